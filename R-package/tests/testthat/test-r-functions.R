# The user's own R functions, which R's thread runs for the engine.
with_function <- function(indicator, threads = 2, ...) {
  sae_ebp(income ~ tax_income, linked_survey, "district", linked_register,
          indicators = list("median", own = indicator), B = 3, draws = 3, seed = 1,
          control = sae_control(threads = threads), ...)
}

test_that("a function gets the values that the engine's own indicators get", {
  upper_median <- function(y) sort(y)[length(y) %/% 2 + 1]
  estimates <- with_function(upper_median)$estimates
  by_indicator <- split(estimates[c("estimate", "mse")], estimates$indicator)
  expect_equal(by_indicator$own, by_indicator$median, ignore_attr = TRUE)
  expect_identical(with_function(upper_median, threads = 1)$estimates, estimates)
})

test_that("a runaway recursion in a function is an error, and the next call works", {
  deep <- function(y) lapply(1, function(i) deep(y))
  expect_refusal(with_function(deep, mse = "none"), "`own` failed")
  expect_identical(with_function(function(y) 7, mse = "none")$estimates$estimate[2], 7)
})

test_that("a function may call the engine itself, or jump out of the call", {
  inner <- NULL
  nesting <- function(y) {
    inner <<- inner %||% with_function(function(y) 7, mse = "none")$estimates$estimate[2]
    inner
  }
  expect_identical(with_function(nesting, mse = "none")$estimates$estimate[2], 7)
  leaving <- function(y) message("enough")
  expect_identical(tryCatch(with_function(leaving), message = conditionMessage), "enough\n")
})

test_that("a bound function gets further arguments, with or without weights", {
  expect_equal(bind_indicator(mean, trim = 0.25)$value(c(1, 2, 4, 90), rep(1, 4)), 3)
  scaled <- function(y, weights, by) sum(y * weights) / by
  expect_equal(bind_indicator(scaled, by = 2)$value(1:2, c(2, 3)), 4)
})
