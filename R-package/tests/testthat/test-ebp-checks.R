fit_income <- function(population, ..., formula = income ~ tax_income, mse = "none") {
  sae_ebp(formula, linked_survey, "district", population, ..., mse = mse, B = 10, seed = 1)
}

test_that("means in place of a census are named, and not assessed", {
  register <- cbind(linked_register, N = 1)
  summarised <- function(by) {
    merge(aggregate(register["tax_income"], register[by], mean),
          aggregate(register["N"], register[by], sum))
  }
  for (by in list("district", c("district", "age_group"))) {
    fit <- warned(fit_income(summarised(by), "N"), "means of `tax_income`")
    expect_identical(fit$unassessed, sprintf("D%02d", 1:30))
  }
  means <- summarised("district")
  warned(fit_income(means, "N", formula = income ~ log(tax_income)), "means of `log")
  linear <- expect_silent(fit_income(means, "N", indicators = "mean", transform = "none"))
  expect_null(linear$unassessed)
  register$tax_income <- round(register$tax_income)
  expect_silent(fit_income(aggregate(N ~ district + tax_income, register, sum), "N"))
  cells <- summarised(c("district", "age_group"))
  expect_silent(fit_income(cells, "N", formula = income ~ age_group))
})

test_that("a covariate of the areas themselves needs only a row an area", {
  case <- poverty_case()
  case$sample$level <- sin(case$sample$area)
  case$census <- data.frame(area = 1:12, level = round(sin(1:12), 3), N = 60)
  expect_silent(fit_poverty(case, formula = y ~ level, size = "N"))
})

test_that("an indicator that no replicate moves gets no MSE, unless its area is a census", {
  case <- poverty_case()
  case$census <- case$census[case$census$area != 1 | seq_len(720) <= 8, ]
  quiet <- function(...) suppressWarnings(fit_poverty(case, ..., mse = "auto", B = 10))
  indicators <- list("mean", "head_count", rich = function(y) mean(y > 1e6))
  for (threshold in c(0.5, 1000)) {
    fit <- quiet(indicators = indicators, threshold = threshold, draws = 10)
    expect_match(fit$notes, "no MSE of \"head_count\", \"rich\" for 11 areas", all = FALSE)
    for (column in c("mse", "cv", "lower", "upper")) {
      expect_true(all(is.na(estimates_of(fit, "head_count", column)[-1])))
    }
    expect_identical(estimates_of(fit, "rich", "mse"), c(0, rep(NA, 11)))
    expect_true(all(estimates_of(fit, "mean", "mse")[-1] > 0))
    expect_identical(subset(fit$direct, indicator == "head_count")$variance, c(0, rep(NA, 11)))
  }
  totals <- quiet(indicators = "head_count", threshold = 1000, type = "total", group = "region")
  expect_identical(totals$groups$mse, c(NA_real_, NA))
  warned(fit_poverty(case, threshold = 1, mse = "auto", B = 10), "no MSE")
  level <- poverty_case()
  level$sample$y <- level$sample$y + 1000
  unasked <- expect_silent(fit_poverty(level, threshold = NULL, mse = "auto", B = 10))
  expect_output(print(unasked), "no MSE of \"head_count\"")
  expect_silent(fit_poverty(poverty_case(), mse = "auto", B = 10, group = "region"))
})

# Responses are `inverse` of a nested error model with these unit errors.
fit_scale <- function(inverse, transform, errors = rnorm, ..., seed = 1) {
  people <- seeded(seed, {
    people <- data.frame(area = rep(1:20, each = 100), x = runif(2000))
    effects <- rnorm(20, sd = 0.1)[people$area]
    cbind(people, y = inverse(3 - 1.5 * people$x + effects + 0.3 * errors(2000)))
  })
  sae_ebp(y ~ x, people[c(TRUE, FALSE), ], "area", people, transform = transform, ...,
          indicators = "mean", mse = "none", seed = 1)
}

test_that("a transformation that the data push beyond its limit warns", {
  reciprocal <- function(z) 1 / z
  fit <- warned(fit_scale(reciprocal, "box_cox"), "lower limit of 0.*negative")
  expect_identical(fit$transform[c("lambda", "limit")], list(lambda = 0, limit = "lower"))
  warned(fit_scale(reciprocal, "box_cox", linkage = link_auto()), "lower limit of 0")
  root <- function(z) z^0.2
  expect_identical(warned(fit_scale(root, "box_cox"), "upper limit of 2")$transform$limit, "upper")
  expect_identical(warned(fit_scale(root, "log_shift"), "upper limit")$transform$limit, "upper")
  heaped <- function(z) pmax(0, exp(z) - 7)
  expect_identical(warned(fit_scale(heaped, "log_shift"), "lower limit")$transform$limit, "lower")
  expect_identical(expect_silent(fit_scale(function(z) z^2, "box_cox"))$transform$limit, "none")
})

test_that("a limit that is reached by chance is printed, without a warning", {
  fits <- lapply(1:6, function(seed) suppressWarnings(fit_scale(exp, "box_cox", seed = seed)))
  stopped <- Filter(function(fit) fit$transform$lambda == 0 && length(fit$notes) == 0L, fits)
  expect_output(print(stopped[[1]]), "lambda is at the lower limit")
})

test_that("the warning of skewness names the scale, and another transformation", {
  warned(
    fit_scale(exp, "log", function(count) -rexp(count), linkage = link_mixture()),
    "on the log scale.*too high, and other.*\"box_cox\" or \"log_shift\""
  )
})
