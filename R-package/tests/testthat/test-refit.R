test_that("a refit uses the fit's own formula, whatever its variable holds by now", {
  formula <- income ~ tax_income
  fit <- sae_eblup(formula, linked_survey, "district", linked_register)
  formula <- income ~ 1
  expect_equal(predict(fit, linked_register), fit$estimates)
  expect_equal(sae_sensitivity(fit, 0)$estimates$change, rep(0, 30))
})

# A fit of format 1 has no inputs.
as_format_1 <- function(fit) replace(fit, c("inputs", "format_version"), list(NULL, 1L))

test_that("a refit from the call refuses data that have changed", {
  survey <- linked_survey
  fit <- sae_eblup(income ~ tax_income, survey, "district", linked_register, method = "ML")
  old <- as_format_1(fit)
  expect_equal(predict(old, linked_register), fit$estimates)
  survey$tax_income <- 12 * survey$tax_income
  expect_equal(predict(fit, linked_register), fit$estimates)
  expect_refusal(predict(old, linked_register), "have changed")
  expect_refusal(sae_sensitivity(old), "have changed")
  expect_refusal(drop1(fit), "have changed")
  expect_refusal(sae_subsets(fit), "have changed")
})

test_that("a simulated fit is redone with its own seed, but has no model choice", {
  fit <- sae_ebp(income ~ log(tax_income), linked_survey, "district", linked_register,
                 indicators = "gini", mse = "none", draws = 3)
  expect_equal(predict(fit, linked_register), fit$estimates)
  expect_refusal(sae_subsets(fit), "one response of sae_eblup")
})

test_that("an exchangeable fit of format 1 does not predict another population", {
  fit <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register,
                   linkage = link_exchangeable(0.2))
  expect_refusal(predict(as_format_1(fit), linked_register), "depend on the population")
})
