fit_at <- function(linkage) {
  sae_eblup(income ~ tax_income, linked_survey, "district", linked_register, linkage = linkage)
}

test_that("each row is a refit at that rate, measured in the fit's standard errors", {
  linkage <- link_exchangeable(0.2, "link_quality", area_effect = "damped")
  fit <- sae_eblup(
    income ~ tax_income, linked_survey, "district", linked_register, linkage = linkage
  )
  result <- sae_sensitivity(fit, c(0.2, 0))
  naive <- fit_at(NULL)$estimates$estimate
  shift <- (naive - fit$estimates$estimate) / sqrt(fit$estimates$mse)
  expect_equal(result$estimates$shift, c(shift, 0 * shift))
  expect_equal(result$summary$moved, c(sum(abs(shift) > 1), 0))
  expect_output(print(result), "by assumed mismatch rate")
})

test_that("a mixture stays a mixture", {
  fit <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register,
                   linkage = link_mixture())
  expect_equal(
    sae_sensitivity(fit, 0.1)$estimates$estimate, fit_at(link_mixture(0.1))$estimates$estimate
  )
})

test_that("changed data and unusable fits are errors", {
  survey <- linked_survey
  fit <- sae_eblup(income ~ tax_income, survey, "district", linked_register)
  expect_refusal(sae_sensitivity(fit, 10), "percentage")
  expect_refusal(sae_sensitivity(update(fit, mse = "none")), "needs an MSE")
  expect_refusal(sae_sensitivity(sae_direct(~income, survey, "district")), "takes `linkage`")
  other <- transform(linked_register, tax_income = 1.01 * tax_income)
  expect_refusal(sae_sensitivity(fit, 0.1, other), "have changed")
})
