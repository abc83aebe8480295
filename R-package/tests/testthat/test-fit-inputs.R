# Everything that these fits are made from is local, and gone when they return.
local_fit <- function(estimator, ..., copies = 1) {
  survey <- linked_survey
  register <- linked_register[rep(seq_len(nrow(linked_register)), copies), ]
  middle <- 30
  bend <- function(x) abs(x - middle) # nolint: object_usage_linter.
  estimator(
    income ~ tax_income + bend(tax_income) + age_group, survey, "district", register, ...,
    B = 10, seed = 1
  )
}

saved <- function(fit) unserialize(serialize(fit, NULL))

changed_register <- transform(
  linked_register[linked_register$district != "D05", ], tax_income = 1.02 * tax_income
)

kinds <- list(
  list(sae_eblup), list(sae_eblup, method = "HB"), list(sae_eblup, slopes = ~tax_income),
  list(sae_eblup, weights = "weight", unit_variance = "tax_income", type = "total"),
  list(sae_eblup, linkage = link_mixture(predictors = ~link_quality), mse = "bootstrap"),
  list(sae_reblup, correction = "full"), list(sae_mq, linkage = link_mixture()),
  list(sae_outlier, correction = "overall"), list(sae_ebp, transform = "box_cox")
)

test_that("a saved fit predicts another population as a new fit to it would", {
  for (kind in kinds) {
    fit <- saved(suppressWarnings(do.call(local_fit, kind)))
    anew <- suppressWarnings(do.call(kind[[1]], c(
      list(income ~ tax_income + abs(tax_income - 30) + age_group, linked_survey, "district"),
      list(changed_register, B = 10, seed = 1), kind[-1]
    )))
    expect_equal(suppressWarnings(predict(fit, changed_register)), anew$estimates, tolerance = 1e-5)
  }
})

test_that("a prediction takes the fit's parameters, and does not search for them again", {
  for (kind in kinds[-2]) {
    fit <- suppressWarnings(do.call(local_fit, kind))
    again <- suppressWarnings(fit_for(fit, changed_register, mse = "none"))
    # The outlier mixture iterates for its effects, with the parameters held.
    if (fit$estimator != "outlier") expect_identical(again$iterations, 0L)
    expect_equal(again$inputs$parameters, fit$inputs$parameters, tolerance = 1e-12)
  }
})

test_that("an exchangeable fit keeps the correction of the population that was linked", {
  fit <- saved(local_fit(sae_eblup, linkage = link_exchangeable(0.1, "link_quality")))
  expect_equal(predict(fit, linked_register), fit$estimates)
  older <- transform(linked_register, age_group = replace(age_group, 1:60, age_group[61]))
  dummies <- function(table) rowsum(model.matrix(~age_group, table)[, -1], table$district)
  gain <- (dummies(older) - dummies(linked_register)) %*% coef(fit)[-(1:3)] / fit$estimates$N
  expect_equal(predict(fit, older)$estimate, fit$estimates$estimate + as.vector(gain))
})

test_that("contrasts, survey designs and groups with gaps are kept with the sample", {
  fit <- withr::with_options(list(contrasts = c("contr.sum", "contr.poly")), local_fit(sae_eblup))
  expect_equal(predict(fit, linked_register), fit$estimates)
  gappy <- function(table) within(table, tax_income[seq(1, nrow(table), 5)] <- NA)
  fit <- sae_eblup(income ~ tax_income, gappy(linked_survey), "district", gappy(linked_register),
    missing_covariates = "two_group"
  )
  expect_equal(predict(fit, gappy(linked_register)), fit$estimates)
  skip_if_not_installed("survey")
  design <- survey::svydesign(~1, weights = ~weight, data = linked_survey)
  fit <- sae_eblup(income ~ tax_income, design, "district", linked_register)
  expect_equal(predict(saved(fit), linked_register), fit$estimates)
})

test_that("parameters that no longer suit the columns are not used", {
  fit <- local_fit(sae_eblup)
  fit$inputs$contrasts[1] <- "contr.SAS"
  expect_equal(predict(fit, linked_register), fit$estimates)
  fit$inputs$contrasts[1] <- "contr.treatment"
  fit$inputs$parameters[2] <- 0
  expect_equal(predict(fit, linked_register), fit$estimates)
})

test_that("sensitivity works on fits from a function or lapply()", {
  for (estimator in list(sae_eblup, sae_mq, sae_ebp)) {
    fit <- lapply(0.1, function(rate) local_fit(estimator, linkage = link_exchangeable(rate)))[[1]]
    gc()
    lower <- local_fit(estimator, linkage = link_exchangeable(0.05), mse = "none")
    expect_equal(
      sae_sensitivity(fit, c(0.05, 0.1))$estimates$estimate,
      c(lower$estimates$estimate, fit$estimates$estimate)
    )
  }
})

test_that("a population is held only while its fit lives, and can be given again", {
  fit <- local_fit(sae_eblup, copies = 3)
  expect_identical(fit[names(fit) != "inputs"], saved(fit)[names(fit) != "inputs"])
  fit <- saved(fit)
  gc()
  expect_refusal(sae_sensitivity(fit, 0.1), "Give it as `population`")
  tripled <- rbind(linked_register, linked_register, linked_register)
  expect_equal(sae_sensitivity(fit, 0, tripled)$estimates$change, rep(0, 30), tolerance = 1e-6)
})

test_that("the same call gives an identical fit, also once saved", {
  make <- function() sae_eblup(income ~ tax_income, linked_survey, "district", linked_register)
  expect_true(identical(make(), saved(make())))
})

test_that("a fit does not grow with its census", {
  bytes <- function(copies) {
    spread <- local({
      census <- double(1e4 * copies)
      function(y) max(y) - min(y)
    })
    fit <- local_fit(sae_ebp, indicators = list(spread = spread), mse = "none", draws = 2,
                     linkage = link_exchangeable(0.1), copies = copies)
    length(serialize(fit, NULL))
  }
  bytes(1)
  expect_lt(bytes(10), 1.02 * bytes(1))
})
