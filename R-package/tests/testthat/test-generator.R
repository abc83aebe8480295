# Without a seed, a call takes one draw from R's generator if it needs one, and none otherwise.
unit_fit <- function(estimator, ...) {
  estimator(income ~ tax_income, linked_survey, "district", linked_register, ...)
}
area_fit <- function(...) {
  sae_fh(mean_income ~ 1, transform(linked_truth, variance = 1:30 / 3), "district", "variance", ...)
}
composition <- seeded(1, composition_case())

draws_taken <- function(call) {
  following <- seeded(1, {
    suppressMessages(suppressWarnings(call))
    runif(1)
  })
  match(following, seeded(1, runif(3))) - 1L
}

test_that("a fit without simulation leaves the generator alone", {
  expect_identical(draws_taken(unit_fit(sae_eblup)), 0L)
  expect_identical(draws_taken(unit_fit(sae_eblup, linkage = link_auto())), 0L)
  expect_identical(draws_taken(unit_fit(sae_eblup, method = "HB")), 0L)
  for (estimator in c(sae_reblup, sae_mq, sae_outlier, sae_ebp)) {
    expect_identical(draws_taken(unit_fit(estimator, mse = "none")), 0L)
  }
  expect_identical(draws_taken(area_fit()), 0L)
  expect_identical(draws_taken(sae_spree(composition$proxy, margins = composition$margins)), 0L)
  expect_identical(draws_taken(try(unit_fit(sae_eblup, size = "absent"), silent = TRUE)), 0L)
})

test_that("a fit does not start a generator that it does not need", {
  withr::local_preserve_seed()
  runif(1)
  set_generator_state(NULL)
  unit_fit(sae_eblup)
  expect_false(exists(".Random.seed", globalenv()))
})

test_that("a simulation takes one draw, and that is its seed", {
  for (estimator in c(sae_eblup, sae_reblup, sae_outlier, sae_ebp)) {
    expect_identical(draws_taken(fit <- unit_fit(estimator, mse = "bootstrap", B = 3)), 1L)
    expect_identical(fit$replicates$seed, seeded(1, floor(runif(1) * .Machine$integer.max)))
  }
  expect_identical(draws_taken(unit_fit(sae_ebp, indicators = "gini", mse = "none", draws = 2)), 1L)
  expect_identical(draws_taken(area_fit(mse = "bootstrap", B = 5)), 1L)
  expect_identical(draws_taken(sae_scramble(linked_register, "tax_income", mismatch = 0.2)), 1L)
  expect_identical(draws_taken(sae_study(list(a = sae_eblup), study_model(10, 20), 2)), 1L)
})

test_that("draws that the arguments take are never given back", {
  drawing <- function() transform(linked_survey, noise = runif(1))
  expect_gte(draws_taken(sae_eblup(income ~ 1, drawing(), "district", linked_register)), 1L)
})
