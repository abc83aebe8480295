# `make validate` runs every design, and for longer.
for (name in c("SAR", "BYM2, no pattern", "Subareas", "Two responses", "Poisson, AR(1)")) {
  test_that(paste("the default MSE is calibrated:", name), {
    result <- withr::with_seed(1, effect_calibration(effect_designs[[name]], 100))
    expect_between(result$ratio, 0.9, 1.1)
    expect_between(result$coverage, 0.92, 0.97)
    expect_lt(result$warned[1], 0.05)
  })
}
