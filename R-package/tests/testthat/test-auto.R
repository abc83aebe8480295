case <- seeded(5, standard_design(sampled = c(0, rep(6, 9))))
case$sample$w <- seeded(6, runif(nrow(case$sample), 1, 5))
case$register$region <- case$register$area > 20

auto_fit <- function(linkage = link_auto(), data = case$sample, ..., estimator = sae_eblup) {
  estimator(y ~ x, data, "area", case$register, linkage = linkage, ..., seed = 1)
}

auto_ebp <- function(..., transform = "none", mse = "none") {
  auto_fit(..., estimator = sae_ebp, threshold = 110, transform = transform, mse = mse)
}

with_unlinked <- function(sample = case$sample) {
  sample$found <- seq_len(nrow(sample)) %% 5 > 0 & sample$area != 2
  sample[!sample$found, c("x", "block")] <- NA
  sample
}

test_that("the blend finds the slope, the rate and the wrong links, and says so", {
  fit <- expect_silent(auto_fit())
  expect_between(coef(fit)[["x"]], 4.6, 5.3)
  expect_between(fit$linkage$mismatch, 0.15, 0.4)
  expect_gt(mean((case$sample$y != case$sample$y_true)[fit$linkage$match_probability < 0.5]), 0.8)
  expect_equal(sum(fit$linkage$weights), 1)
  expect_output(print(fit), "The correction was (mostly|fully) trusted")
  expect_output(print(summary(fit)), "Weights of the candidates")
  expect_refusal(logLik(fit), "no likelihood")
})

test_that("rates are given or estimated in every way that a mixture allows", {
  sample <- transform(case$sample, sure = block == "b1", score = 1 - standard_rates[block])
  by_block <- auto_fit(link_auto(block = "block"), sample)
  expect_gt(cor(by_block$linkage$mismatch, standard_rates), 0.8)
  logistic <- auto_fit(link_auto(predictors = ~block, safe = "sure"), sample[!sample$sure, ])
  expect_length(logistic$linkage$coefficients, 3)
  safe <- auto_fit(link_auto(safe = "sure"), sample)
  expect_equal(unique(safe$linkage$match_probability[sample$sure]), 1)
  for (link in list(link_auto, link_mixture)) {
    expect_equal(
      auto_fit(link(match_probability = "score"), sample)$estimates,
      auto_fit(link(standard_rates, "block"), sample)$estimates
    )
    expect_refusal(auto_fit(link(match_probability = "w"), sample), "between 0 and 1")
    expect_refusal(link(0.1, match_probability = "score"), "recalibrate")
  }
})

test_that("with no wrong links the in-area mixture is close to REML", {
  clean <- transform(case$sample, y = y_true)
  plain <- auto_fit(NULL, clean)
  blended <- auto_fit(link_auto(0), clean)
  expect_equal(coef(blended), coef(plain), tolerance = 1e-3)
  expect_equal(blended$variance, plain$variance, tolerance = 0.02)
  expect_equal(blended$estimates$mse, plain$estimates$mse, tolerance = 0.1)
})

test_that("equal weights change nothing, and neither does their scale", {
  for (linkage in list(link_auto(), link_mixture())) {
    equal <- auto_fit(linkage, transform(case$sample, w = 3), weights = "w")
    expect_same_estimates(equal, auto_fit(linkage))
    expect_same_estimates(
      auto_fit(linkage, transform(case$sample, w = 1e6 * w), weights = "w"),
      auto_fit(linkage, weights = "w")
    )
    equal <- auto_ebp(linkage, transform(case$sample, w = 3), weights = "w")
    expect_same_estimates(equal, auto_ebp(linkage))
  }
})

test_that("groups and totals add up their areas", {
  for (make in list(auto_fit, function(...) auto_ebp(..., indicators = "head_count"))) {
    means <- make(weights = "w")
    totals <- make(weights = "w", type = "total", group = "region")
    expect_equal(totals$estimates$estimate, 100 * means$estimates$estimate)
    expect_equal(totals$groups$estimate, as.vector(rowsum(totals$estimates$estimate, 1:40 > 20)))
  }
})

test_that("records without a link are used, wherever they stand in the data", {
  sample <- with_unlinked()
  linkage <- link_auto(block = "block", linked = "found")
  fit <- expect_silent(auto_fit(linkage, sample, weights = "w"))
  expect_equal(fit$estimates$n, tabulate(sample$area, 40))
  expect_equal(fit$sample$response, sample$y)
  expect_equal(fit$linkage$match_probability == 0 & !sample$found, !sample$found)
  expect_output(print(fit), paste0(sum(!sample$found), "\\s+records\\s+without\\s+a\\s+link"))
  order <- seeded(1, sample(nrow(sample)))
  shuffled <- auto_fit(linkage, sample[order, ], weights = "w")
  expect_same_estimates(shuffled, fit)
  expect_equal(fitted(shuffled), fitted(fit)[order], tolerance = 1e-6)
  expect_equal(predict(unserialize(serialize(fit, NULL)), case$register), fit$estimates)
  raised <- auto_fit(linkage, transform(sample, y = y + 8 * (area == 2)), weights = "w")
  expect_gt(raised$estimates$estimate[2], fit$estimates$estimate[2] + 0.5)
  expect_equal(nrow(sae_sensitivity(fit, c(0.1, 0.3))$estimates), 80)
})

test_that("rows with a response and no covariate point to `linked`", {
  sample <- with_unlinked()
  warned(auto_fit(NULL, sample), "no covariate in \\d+ rows.*link_auto\\(linked = \\)")
  sample$y[5] <- NA
  warned(auto_fit(link_auto(linked = "found"), sample), "Dropped 1 row .* `y` \\(1\\)\\.$")
  expect_refusal(auto_fit(link_auto(linked = "w")), "TRUE or 1 for records that found a link")
  expect_refusal(auto_fit(link_auto(linked = "no"), cbind(case$sample, no = FALSE)), "No record")
})

test_that("a fully sampled area gets its observed mean, unlinked records included", {
  full <- seeded(5, standard_design(areas = 12, size = 20, sampled = c(20, 8, 8)))
  sample <- with_unlinked(full$sample)
  linkage <- link_auto(linked = "found")
  means <- warned(sae_eblup(y ~ x, sample, "area", full$register, linkage = linkage), "N equals n")
  expect_equal(c(means$estimates$estimate[1], means$estimates$mse[1]), c(full$truth[1], 0))
  poor <- sae_ebp(y ~ x, sample, "area", full$register,
    linkage = linkage, indicators = "head_count", threshold = 112, B = 5, seed = 1
  ) |> warned("N equals n")
  expect_equal(poor$estimates$estimate[1], mean(sample$y[sample$area == 1] < 112))
})

test_that("a correction that cannot be fitted gets no weight, and a warning", {
  control <- sae_control(max_iterations = 1)
  for (make in list(auto_fit, auto_ebp)) {
    fit <- warned(make(control = control), "could not be fitted")
    expect_same_estimates(fit, make(NULL))
    expect_output(print(summary(fit)), "not\\s+trusted")
  }
})

test_that("a varying error scale brings in the third candidate", {
  uneven <- seeded(3, {
    sample <- standard_design(sampled = 10)$sample
    transform(sample, y = 100 + 5 * x + rnorm(400, sd = x^2 / 6))
  })
  expect_gt(auto_fit(data = uneven)$linkage$weights[["in_area_scaled"]], 0)
  expect_equal(auto_fit()$linkage$weights[["in_area_scaled"]], 0)
})

test_that("the EBP blends each indicator, and keeps the blend for another population", {
  sample <- with_unlinked()
  fit <- auto_ebp(link_auto(linked = "found"), sample,
    indicators = c("mean", "head_count", "median"), transform = "box_cox", mse = "auto", B = 5,
    draws = 10, weights = "w"
  )
  expect_equal(rowSums(fit$linkage$weights), c(mean = 1, head_count = 1, median = 1))
  expect_between(estimates_of(fit, "head_count", "lower"), 0, 1)
  expect_equal(predict(fit, case$register), fit$estimates, tolerance = 1e-3)
  fewer <- suppressWarnings(predict(fit, case$register[case$register$area <= 30, ]))
  expect_equal(
    fewer$estimate[fewer$indicator == "head_count"], estimates_of(fit, "head_count")[1:30]
  )
  direct <- fit$direct$estimate[fit$direct$indicator == "mean"]
  expect_equal(direct[2], with(sample[sample$area == 2, ], weighted.mean(y, w)))
})

test_that("the bootstrap agrees with the analytic MSE", {
  drawn <- auto_fit(mse = "bootstrap", B = 300)$estimates$mse
  expect_between(mean(drawn / auto_fit()$estimates$mse), 0.8, 1.1)
})

test_that("many covariates do not collapse the unit variance of either mixture", {
  variances <- seeded(1, replicate(20, {
    small <- standard_design(areas = 20, rates = c(all = 0.25))
    noise <- matrix(rnorm(2000 * 20), 2000, dimnames = list(NULL, paste0("z", 1:20)))
    sample <- cbind(small$sample, noise[as.integer(rownames(small$sample)), ])
    vapply(list(none = NULL, auto = link_auto(), mixture = link_mixture()), function(linkage) {
      suppressWarnings(sae_eblup(
        reformulate(c("x", colnames(noise)), "y"), sample, "area", cbind(small$register, noise),
        linkage = linkage, mse = "none"
      ))$variance[["unit"]]
    }, 0)
  }))
  medians <- apply(variances, 1, median)
  expect_between(medians[["mixture"]], 4, 12)
  # The blend's variance has a share of the uncorrected fit's, which wrong links inflate.
  expect_between(medians[["auto"]], 4, medians[["none"]])
})

test_that("a study can select by the response, and lose links by it", {
  selected <- study_model(size = 200, sample_size = 10, mismatch = 0, selection = 0.5)
  study <- sae_study(
    list(plain = sae_eblup, weighted = study_estimator(sae_eblup, weights = TRUE)), selected, 50,
    seed = 1
  )
  expect_lt(abs(study$summary$bias[2]), study$summary$bias[1] / 3)
  uses <- study_estimator(sae_eblup, linkage = link_auto(linked = "linked"))
  lost <- study_model(mismatch = 0.1, unlinked = c(-1.5, -1.2))
  study <- sae_study(list(drops = sae_eblup, uses = uses), lost, 50, seed = 1)
  expect_lt(abs(study$summary$bias[2]), study$summary$bias[1] / 2)
  expect_refusal(sae_study(list(uses = uses)), "Give the design `unlinked`")
  expect_refusal(study_model(unlinked = 20), "a share between 0 and 1")
  expect_refusal(study_estimator(sae_mq, weights = TRUE), "no survey weights")
})

test_unit_inputs(
  "the blended EBLUP", function(...) sae_eblup(..., linkage = link_auto(block = "block")),
  summary_mse = FALSE, uses_absent = FALSE
)

test_that("a response that depends on its whole column is evaluated on all records together", {
  sample <- transform(with_unlinked(), found = found & y < 125)
  sample$share <- sample$y / mean(sample$y)
  fit <- function(formula) {
    sae_eblup(formula, sample, "area", case$register, linkage = link_auto(linked = "found"))
  }
  expect_equal(fit(I(y / mean(y)) ~ x)$estimates, fit(share ~ x)$estimates)
  expect_equal(fit(scale(y) ~ x)$sample$response, c(scale(sample$y)))
})

test_that("without a covariate that varies within areas, all records count and no rate is told", {
  sample <- transform(with_unlinked(), region = area > 20)
  for (formula in c(y ~ 1, y ~ region)) {
    fit <- expect_silent(
      sae_eblup(formula, sample, "area", case$register, linkage = link_auto(linked = "found"))
    )
    plain <- sae_eblup(formula, sample, "area", case$register)$estimates
    expect_identical(unname(fit$linkage$mismatch), NA_real_)
    expect_lt(mean(abs(fit$estimates$estimate - plain$estimate) / sqrt(plain$mse)), 0.15)
    expect_output(print(summary(fit)), "unknown")
  }
})

test_that("a varying scale that runs off on tied responses is dropped", {
  poor <- transform(linked_survey, poor = as.numeric(income < 0.6 * median(income)))
  expect_warning(
    fit <- sae_eblup(poor ~ tax_income, poor, "district", linked_register, linkage = link_auto()),
    "varying error scale could not be fitted"
  ) |> warned("only 0 and 1")
  expect_equal(fit$linkage$weights[["in_area_scaled"]], 0)
})

test_that("a sensitivity analysis does not take a failed correction for an insensitive one", {
  fit <- suppressWarnings(auto_fit(control = sae_control(max_iterations = 1)))
  expect_warning(sensitivity <- sae_sensitivity(fit, 0.3), "rate of 0.3: The correction")
  expect_false(sensitivity$summary$converged)
})
