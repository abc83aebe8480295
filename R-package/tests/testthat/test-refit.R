test_that("a refit uses the fit's own formula, whatever its variable holds by now", {
  formula <- income ~ tax_income
  fit <- sae_eblup(formula, linked_survey, "district", linked_register)
  formula <- income ~ 1
  expect_equal(predict(fit, linked_register), fit$estimates)
  expect_equal(sae_sensitivity(fit, 0)$estimates$change, rep(0, 30))
})

test_that("every refit refuses data that have changed", {
  survey <- linked_survey
  fit <- sae_eblup(income ~ tax_income, survey, "district", linked_register, method = "ML")
  survey$tax_income <- 12 * survey$tax_income
  expect_refusal(predict(fit, linked_register), "have changed")
  expect_refusal(sae_sensitivity(fit), "have changed")
  expect_refusal(drop1(fit), "have changed")
  expect_refusal(sae_subsets(fit), "have changed")
})

test_that("a simulated fit is redone with its own seed, but has no model choice", {
  fit <- sae_ebp(income ~ log(tax_income), linked_survey, "district", linked_register,
                 indicators = "gini", mse = "none", draws = 3)
  expect_equal(predict(fit, linked_register), fit$estimates)
  expect_refusal(sae_subsets(fit), "sae_eblup\\(\\) and sae_fh\\(\\) only")
})

test_that("an exchangeable fit does not predict another population", {
  fit <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register,
                   linkage = link_exchangeable(0.2))
  expect_refusal(predict(fit, linked_register), "depend on the population")
})
