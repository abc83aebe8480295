fit <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register)
mixture <- update(fit, linkage = link_mixture(block = "link_quality"))

test_that("extractors agree with nlme's", {
  peer <- nlme::lme(income ~ tax_income, linked_survey, ~ 1 | district)
  expect_equal(fixef(fit), fixef(peer), tolerance = 1e-6)
  expect_equal(ranef(fit), ranef(peer), tolerance = 1e-4, ignore_attr = TRUE)
  expect_identical(dimnames(ranef(fit)), dimnames(ranef(peer)))
  expect_equal(
    unname(confint(fit, 2, level = 0.9)[1, ]),
    fixef(peer)[[2]] + qnorm(c(0.05, 0.95)) * sqrt(vcov(peer)[2, 2]),
    tolerance = 1e-6
  )
  expect_refusal(confint(fit, "tax"), "`tax_income`")
})

test_that("predict() takes another population", {
  expect_identical(predict(fit), as.data.frame(fit))
  richer <- transform(linked_register, tax_income = tax_income + 1)
  expect_equal(predict(fit, richer)$estimate, fit$estimates$estimate + coef(fit)[[2]])
  expect_refusal(predict(fit, new_data = richer), "Did you mean `newdata`")
})

test_that("the summary counts, tests and tells", {
  summary <- summary(fit)
  expect_equal(unname(summary$cv[1, ]), unname(quantile(fit$estimates$cv)))
  expect_equal(summary$normality["Residuals", 3], shapiro.test(residuals(fit))$p.value)
  expect_gt(summary$normality["Residuals", "Kurtosis"], 5)
  expect_between(summary(mixture)$normality["Residuals", "Kurtosis"], 2.3, 3.5)
  printed <- paste(capture.output(summary(mixture)), collapse = " ")
  expect_match(printed, "30, of which 2 without sample.*wrong\\s+links.*weak.*more likely wrong")
  incomplete <- replace(linked_survey, cbind(1, 5), NA)
  expect_output(print(summary(suppressWarnings(update(fit, data = incomplete)))), "Dropped 1 row")
})

test_that("broom's verbs work", {
  skip_if_not_installed("broom")
  tidied <- broom::tidy(fit, conf.int = TRUE)
  expect_equal(tidied$std.error, unname(sqrt(diag(vcov(fit)))))
  expect_equal(tidied$conf.low, unname(confint(fit)[, 1]))
  expect_equal(as.data.frame(broom::tidy(fit, "estimates")), fit$estimates)
  expect_equal(unlist(broom::glance(fit)[c("nobs", "AIC")]), c(nobs = 420, AIC = AIC(fit)))
  incomplete <- replace(linked_survey, cbind(1, 5), NA)
  augmented <- broom::augment(suppressWarnings(update(mixture, data = incomplete)), incomplete)
  expect_equal(augmented$.fitted + augmented$.resid, linked_survey$income[-1])
  expect_gt(cor(augmented$.match_probability, !augmented$wrong_link), 0.7)
})

test_that("a comparison has the textbook statistics", {
  result <- sae_compare(fit, mixture, cv_limit = 0.025)
  sampled <- fit$estimates[fit$estimates$n > 0, ]
  means <- tapply(linked_survey$income, linked_survey$district, mean)
  variances <- tapply(linked_survey$income, linked_survey$district, var) *
    (1 / sampled$n - 1 / sampled$N)
  brown <- sum((means - sampled$estimate)^2 / (variances + sampled$mse))
  expect_identical(result$summary$fit, c("fit", "mixture", "direct"))
  expect_equal(
    unlist(result$summary[1, c("correlation", "precision_gain", "brown", "p_value", "reliable")]),
    c(
      cor(means, sampled$estimate), median(variances / sampled$mse), brown,
      1 - pchisq(brown, 28), mean(fit$estimates$cv <= 0.025)
    ),
    ignore_attr = TRUE
  )
  expect_equal(result$correlation[1, 2], cor(fit$estimates$estimate, mixture$estimates$estimate))
  given <- sae_direct(
    ~tax_income, transform(linked_survey, district = tolower(district)), "district"
  )
  expect_equal(
    sae_compare(fit, direct = given)$summary$correlation[1],
    cor(given$estimates$estimate, sampled$estimate)
  )
  expect_refusal(sae_compare(fit, limit = 0.1), "`limit` must be a fit")
})

test_that("residuals are standardised by their own variance", {
  unequal <- update(fit, unit_variance = "tax_income", variance_power = NULL)
  peer <- nlme::lme(
    income ~ tax_income, linked_survey, ~ 1 | district, weights = nlme::varPower(form = ~tax_income)
  )
  expect_equal(
    standardised_residuals(unequal)$residual, as.vector(residuals(peer, type = "pearson")),
    tolerance = 1e-3
  )
})
