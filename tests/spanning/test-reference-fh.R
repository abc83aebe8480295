test_that("the milk case matches sae by REML, ML and moments", {
  expected <- reference("milk_expected.csv")
  for (method in c("REML", "ML", "moments")) {
    fit <- sae_fh(yi ~ factor(MajorArea), reference("milk.csv"), "SmallArea", "var", method)
    case <- tolower(method)
    expect_relative(fit$estimates$estimate, expected[[paste0("estimate_", case)]], 1e-6)
    expect_relative(fit$estimates$mse, expected[[paste0("mse_", case)]], 1e-6)
    expect_relative(fit$variance, reference_parameters(paste0("milk_", case))["area"], 1e-6)
  }
})

test_that("the child poverty case matches sae", {
  fit <- sae_fh(
    poverty ~ irs_poverty + irs_nonfiler + food_stamps, reference("saipe89.csv"), "fips",
    std_error = "se"
  )
  expected <- reference("saipe89_expected.csv")
  expected <- expected[match(fit$estimates$area, expected$fips), ]
  expect_relative(fit$estimates$estimate, expected$estimate_reml, 1e-6)
  expect_relative(fit$estimates$mse, expected$mse_reml, 1e-6)
  expect_relative(fit$variance, reference_parameters("saipe89_reml")["area"], 1e-6)
})
