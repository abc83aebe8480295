# A short version of `make validate`, with bounds widened for its fewer replicates.
source("../validation/helper-studies.R", local = TRUE)

test_that("corrected estimators remove the slope's bias and reach their efficiency", {
  study <- run_study(paper_estimators(), study_model(), 200)
  efficiency <- study_rows(study)[names(efficiency_targets), "efficiency"]
  expect_between(efficiency, 0.45, efficiency_targets + 0.03)
  expect_between(parameter_bias(study, "x")[names(efficiency_targets)], -0.03, 0.03)
  expect_between(parameter_bias(study, "x")[["EBLUP, naive"]], -0.3, -0.25)
})

test_that("default MSEs are calibrated, with known and with audited rates", {
  cases <- Filter(function(case) case$default && case$mse == "analytic", calibration_cases())
  estimators <- setNames(lapply(cases, `[[`, "estimator"), sapply(cases, `[[`, "name"))
  for (audit_size in list(NULL, 25)) {
    chosen <- is.null(audit_size) | sapply(cases, `[[`, "audited")
    summary <- run_study(estimators[chosen], with_unsampled(audit_size = audit_size), 250)$summary
    expect_between(summary$mse_ratio, 0.86, 1.15)
    expect_between(summary$coverage, 0.9, 0.985)
    expect_lte(max(summary$failures), 1)
  }
})

test_that("the bootstraps of the EBLUP redraw the linkage errors", {
  linkages <- list(
    exchangeable = link_exchangeable(design_rates, "block"), mixture = link_mixture()
  )
  estimators <- lapply(linkages, function(linkage) {
    study_estimator(sae_eblup, linkage = linkage, mse = "bootstrap", B = 10)
  })
  expect_between(run_study(estimators, study_model(), 80)$summary$mse_ratio, 0.88, 1.12)
})

test_that("the mixture helps on the schools, and warns where it harms on skewed incomes", {
  schools <- study_rows(run_study(rival_estimators(0.25)[1:3], school_design(), 40))
  expect_between(schools$efficiency[2:3], 0.3, 0.6)
  expect_lte(schools$warnings[3], 3)
  incomes <- study_rows(run_study(rival_estimators(0.2)[1:3], income_design(), 40))
  expect_gt(incomes$efficiency[3], 2)
  expect_gte(incomes$warnings[3], 36)
})

test_that("link_auto() gains on the standard design, and does no harm on skewed incomes", {
  estimators <- list(naive = sae_eblup, auto = study_estimator(sae_eblup, linkage = link_auto()))
  standard <- study_rows(run_study(estimators, study_model(), 200))
  expect_between(standard["auto", "efficiency"], 0.45, 0.63)
  expect_lt(study_rows(run_study(estimators, income_design(), 100))["auto", "efficiency"], 1.1)
})

test_that("link_auto()'s MSEs hold when most of an area is sampled", {
  estimators <- list(
    analytic = study_estimator(sae_eblup, linkage = link_auto()),
    bootstrap = study_estimator(sae_eblup, linkage = link_auto(), mse = "bootstrap", B = 10)
  )
  study <- run_study(estimators, study_model(size = 8, sample_size = 6, mismatch = 0.25), 80)
  expect_between(study$summary$mse_ratio, 0.88, 1.12)
})
