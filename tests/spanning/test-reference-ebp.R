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

test_that("the mixture's head counts have at most 0.75 of the naive MSE", {
  mse <- function(linkage) {
    study <- ebp_study(
      log_normal_case(mismatch = 0.25), "head_count", linkage = linkage, mse = "none"
    )
    seeded(1, study(30))["sampled head_count", "mse"]
  }
  expect_lt(mse(link_mixture()) / mse(NULL), 0.75)
})
