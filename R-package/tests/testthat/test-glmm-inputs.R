# What users bring to sae_glmm().

local({
  case <- input_case()
  case$sample$y <- seeded(1, rbinom(nrow(case$sample), 1, plogis((case$sample$y - 77) / 6)))
  fit <- function(data = case$sample, population = case$register, formula = y ~ x + sex,
                  area = "area", ...) {
    sae_glmm(formula, data, area, population, ...)
  }
  test_table_forms("sae_glmm()", fit, case)
  test_label_forms("sae_glmm()", fit, case)
  test_formula_forms("sae_glmm()", fit, case)
  test_notices("sae_glmm()", fit, case, enumerates = TRUE, uses_absent = TRUE)

  test_that("a covariate's scale and origin change nothing", {
    for (move in list(function(x) 1e9 * x, function(x) 1e-9 * x, function(x) x + 1e6)) {
      expect_same_estimates(both(fit, case, function(table) transform(table, x = move(x))), fit())
    }
  })

  test_that("area means of a covariate are said not to be enough", {
    means <- summarise_register(case$register, c("area", "sex"), "x")
    doubted <- warned(fit(population = means, size = "count"), "means of `x`.*not enough")
    expect_length(doubted$unassessed, 12L)
  })
})

design <- seeded(1, outcome_design(areas = 12, size = 100))
with_y <- function(values, rows = TRUE, ...) {
  fit_outcome(design, data = within(design$sample, y[rows] <- values), ...)
}

expect_in_range <- function(fit, most = 1) {
  with(fit$estimates, {
    expect_true(all(0 <= lower & lower <= estimate & estimate <= upper & upper <= most))
    expect_true(all(is.finite(mse) & mse > 0 & upper > lower))
  })
}

test_that("a factor whose order makes no the case is doubted", {
  answered <- function(levels) {
    answers <- factor(c("No", "Yes")[design$sample$y + 1], levels)
    fit_outcome(design, data = transform(design$sample, y = answers))
  }
  reversed <- warned(answered(c("Yes", "No")), "The case is \"No\"")
  expect_match(reversed$notes, "The case is", all = FALSE)
  plain <- expect_silent(answered(c("No", "Yes")))
  expect_equal(reversed$estimates$estimate, 1 - plain$estimates$estimate, tolerance = 1e-6)
})

test_that("a response that the family cannot have is refused by name", {
  expect_refusal(with_y(2, 3), "`y` must be 0 or 1, but is 2 in 1 row")
  expect_refusal(with_y(c("no", "yes", "refused")), "3 levels .*\"refused\"")
  expect_refusal(with_y("n/a", 3), "`y` in `data` holds text")
  expect_refusal(with_y(0), "`y` is never a case")
  expect_refusal(with_y(1), "`y` is always a case")
  expect_refusal(with_y("yes"), "`y` is always \"yes\"")
  expect_refusal(with_y(0, family = poisson), "never a case")
  expect_refusal(with_y(design$sample$area %% 2), "No area has both outcomes")
  expect_refusal(with_y(-1, 3, family = poisson), "negative in 1 row")
  expect_refusal(with_y(0.5, 3, family = "negative_binomial"), "fractional in 1 row.*0.5")
  expect_refusal(with_y(Inf, 3, family = poisson), "infinite in 1 row")
  expect_refusal(with_y(3, 3, formula = cbind(y, 2 - y) ~ x), "negative in 1 row")
  expect_refusal(with_y(1, 3, formula = cbind(y, 9 - y) ~ x), "smaller than the sample")
  expect_refusal(with_y(1, 3, formula = cbind(y, 2 - y) ~ x, family = poisson), "= binomial")
})

test_that("families and options without a method are refused", {
  expect_refusal(fit_outcome(design, family = gaussian), "not gaussian.*sae_eblup")
  expect_refusal(fit_outcome(design, family = binomial("cloglog")), "cloglog")
  expect_refusal(fit_outcome(design, family = "binomal"), "\"binomial\".*not \"binomal\"")
  expect_refusal(fit_outcome(design, linkage = link_mixture()), "Use `link_auto\\(\\)`")
  expect_refusal(
    fit_outcome(design, formula = cbind(y, 2 - y) ~ x, data = cbind(design$sample, w = 2),
                weights = "w"),
    "a row for each unit"
  )
  expect_warning(sae_eblup(y ~ x, design$sample, "area", design$register), "Use sae_glmm\\(\\)")
})

test_that("separation gives a finite fit, and a warning that names the coefficient", {
  for (family in names(glmm_families)) {
    for (linkage in list(NULL, link_exchangeable(0.1))) {
      fit <- warned(
        with_y(0, design$sample$z == 1, family = family, linkage = linkage), "separation.*`z`"
      )
      expect_true(fit$converged)
      expect_between(coef(fit)[["z"]], -8, -1)
      expect_in_range(fit, if (fit$family == "binomial") 1 else Inf)
    }
  }
  expect_in_range(warned(with_y(as.double(design$sample$x > 0)), "separation.*`x`"))
})

test_that("half a case is what a level without any gains", {
  flat <- transform(design$sample, y = (1 - z) * seq_along(z) %% 2)
  fit <- suppressWarnings(fit_outcome(design, formula = y ~ z, data = flat))
  expect_equal(sum(fitted(fit)[flat$z == 1]), 0.5, tolerance = 0.05)
})

test_that("a far covariate that is predicted well is no separation", {
  far <- within(design$sample, x[which(y == 1)[1]] <- 80)
  expect_no_match(c("", suppressWarnings(fit_outcome(design, data = far))$notes), "separation")
})

test_that("areas without cases, or with nothing else, get honest estimates", {
  fit <- expect_silent(with_y(rep(0:1, c(60, 20)), 1:80))
  expect_in_range(fit)
  expect_true(all(fit$estimates$estimate[1:3] > 0 & fit$estimates$upper[1:3] > 0.05))
  expect_in_range(suppressWarnings(with_y(as.double(1:240 == 7))))
})

test_that("counts that vary too much for a Poisson model are pointed out, and too little is fine", {
  wide <- seeded(1, outcome_design("negative_binomial", areas = 12, intercept = 1))
  expect_warning(fit_outcome(wide, family = poisson), "negative_binomial")
  narrow <- expect_silent(fit_outcome(design, family = "negative_binomial"))
  expect_identical(narrow$variance[["dispersion"]], 0)
  expect_same_estimates(narrow, fit_outcome(design, family = poisson), 1e-4)
})

test_that("large counts are fitted, with wrong links too", {
  for (family in c("poisson", "negative_binomial")) {
    large <- seeded(1, outcome_design(family, 10, 100, intercept = 8, slope = 0.5, mismatch = 0.2))
    fit <- expect_silent(fit_outcome(large, family = family, linkage = link_exchangeable(0.2)))
    expect_between(abs(coef(fit)[["x"]] - 0.5), 0, 4 * sqrt(vcov(fit)["x", "x"]))
    expect_in_range(fit, Inf)
  }
})
