source("../../R-package/tests/testthat/helper-designs.R", local = TRUE)

checkout <- normalizePath("../..")

in_new_r <- function(code, ...) {
  callr::r(function(code) eval(code, globalenv()), list(substitute(code)), ...)
}

# Reads a file of reference values, which lie beside the checkout and not in it.
reference <- function(file) {
  path <- file.path(checkout, "..", "shared", "reference", file)
  skip_if_not(file.exists(path), "the reference values in ../shared/reference are absent")
  read.csv(path)
}

reference_parameters <- function(case) {
  parameters <- reference("parameters.csv")
  setNames(parameters$value, parameters$parameter)[parameters$case == case]
}

# Every element, not the mean difference that expect_equal() looks at.
expect_relative <- function(actual, expected, tolerance) {
  expect_length(actual, length(expected))
  expect_lt(max(abs(actual / expected - 1)), tolerance)
}

expect_absolute <- function(actual, expected, tolerance) {
  expect_length(actual, length(expected))
  expect_lt(max(abs(actual - expected)), tolerance)
}
