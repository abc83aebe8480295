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

test_that("the grapes case matches sae's spatial model by REML and ML", {
  expected <- reference("grapes_expected.csv")
  for (method in c("REML", "ML")) {
    fit <- sae_fh(
      grapehect ~ area + workdays - 1, reference("grapes.csv"), "id", "var", method,
      effects = effect_spatial(reference("grapes_neighbours.csv"))
    )
    case <- tolower(method)
    parameters <- reference_parameters(paste0("grapes_", case))
    expect_relative(c(coef(fit), fit$variance, fit$correlation), parameters, 1e-5)
    expect_relative(fit$estimates$estimate, expected[[case]], 1e-5)
    expect_relative(fit$estimates$mse, expected[[paste0(case, "_mse")]], 0.02)
  }
})

test_that("the space-time case matches sae", {
  effects <- list(effect_spatial(reference("spacetime_neighbours.csv")), effect_time("Time"))
  fit <- sae_fh(Y ~ X1 + X2, reference("spacetime.csv"), "Area", "Var", effects = effects)
  parameters <- c(coef(fit), rbind(fit$variance, fit$correlation))
  expect_relative(parameters, reference_parameters("spacetime_reml"), 1e-5)
  expect_relative(fit$estimates$estimate, reference("spacetime_expected.csv")$reml, 1e-5)
})
