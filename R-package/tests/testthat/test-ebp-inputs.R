# The rows of a census stand for identical units, so the tests of summaries by means do not apply.
test_ebp_inputs <- function(name, ..., enumerates = TRUE, uses_absent = TRUE) {
  case <- input_case()
  options <- list(..., B = 6, seed = 1, draws = 4)
  fit <- function(data = case$sample, population = case$register, formula = y ~ x + sex,
                  area = "area", ...) {
    do.call(sae_ebp, c(list(formula, data, area, population, ...), options))
  }
  test_table_forms(name, fit, case)
  test_label_forms(name, fit, case)
  test_formula_forms(name, fit, case)
  test_notices(name, fit, case, enumerates, uses_absent)
  test_value_errors(name, fit, case)
  test_model_errors(name, fit, case)
  if (identical(options$transform, "none")) test_scales(name, fit, case)
}

test_ebp_inputs("the EBP", indicators = "mean")
test_ebp_inputs("the simulated EBP", indicators = "median", transform = "none", enumerates = FALSE)
test_ebp_inputs(
  "the mixture EBP", indicators = "mean", linkage = link_mixture(block = "block"),
  transform = "none", enumerates = FALSE
)
test_ebp_inputs(
  "the exchangeable EBP", indicators = "mean",
  linkage = link_exchangeable(c(b1 = 0.05, b2 = 0.1), "block", 50),
  enumerates = FALSE, uses_absent = FALSE
)

test_that("shares do not depend on the unit of money", {
  case <- poverty_case()
  for (transform in c("log", "box_cox", "log_shift")) {
    run <- function(factor) {
      case$sample$y <- factor * case$sample$y
      fit_poverty(
        case, indicators = c("poverty_gap", "gini"), threshold = NULL, transform = transform,
        mse = "auto", B = 4, draws = 4
      )
    }
    for (factor in c(1e9, 1e-9)) expect_same_estimates(run(factor), run(1), 1e-4)
  }
})

test_that("the sizes of a census of cells are checked", {
  case <- poverty_case()
  for (size in c(NA, -1, 0, 0.1)) {
    case$census$count <- ifelse(case$census$area == 2, size, 1)
    expect_refusal(fit_poverty(case, size = "count"), "\"2\"")
  }
  case$census$count <- ifelse(case$census$area == 2, 0.5, 1)
  case$census$x <- seq_len(720) / 720
  expect_refusal(fit_poverty(case, size = "count"), "whole units.*\"2\"")
})
test_ebp_inputs("the blended EBP", linkage = link_auto(), threshold = 75, uses_absent = FALSE)
