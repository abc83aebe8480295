test_that("the income case matches sae", {
  census <- reference("income_population.csv")
  formula <- reformulate(setdiff(names(census), c("prov", "N")), "income")
  fit <- warned(
    sae_ebp(
      formula, reference("income_sample.csv.gz"), "prov", census, "N",
      indicators = c("head_count", "poverty_gap"), threshold = 6477.486, shift = 3500, mse = "none"
    ),
    "lacks 47 sampled areas"
  )
  expected <- reference("income_expected.csv")
  expected <- expected[order(expected$prov), c("head_count", "poverty_gap")]
  expect_absolute(fit$estimates$estimate, as.vector(t(expected)), 0.005)
})

# The area and unit variances are as 3 to 6, as in the standard design. The gain shrinks with the
# area variance and the sample, since even correct links then add little to the covariates.
test_that("with 20 units an area, the mixture's head counts have at most 0.75 of the naive MSE", {
  response <- function(register, effect) log_normal_response(register, effect, 0.1 / 3)
  make_case <- function() option_case(response, sampled = 20, mismatch = 0.25)
  mse <- function(linkage) {
    study <- ebp_study(make_case, "head_count", linkage = linkage, mse = "none")
    seeded(1, study(30))["sampled head_count", "mse"]
  }
  expect_lt(mse(link_mixture()) / mse(NULL), 0.75)
})
