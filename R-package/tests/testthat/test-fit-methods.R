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

test_that("sigma() and the types of residuals agree with nlme's", {
  peer <- nlme::lme(income ~ tax_income, linked_survey, ~ 1 | district)
  expect_equal(sigma(fit), sigma(peer), tolerance = 1e-6)
  for (type in c("response", "pearson")) {
    expect_equal(residuals(fit, type = type), residuals(peer, type = type),
                 tolerance = 1e-5, ignore_attr = TRUE)
  }
  expect_length(residuals(mixture, "pearson"), 420)
  expect_refusal(residuals(fit, type = "deviance"), "\"response\", \"pearson\"")
  expect_refusal(sigma(sae_direct(~income, linked_survey, "district")), "no unit variance")
})

test_that("no method ignores an argument", {
  skip_if_not_installed("broom")
  methods <- list(
    coef, vcov, sigma, fitted, residuals, nobs, logLik, fixef, ranef, confint, predict, summary,
    print, plot, broom::tidy, broom::glance, broom::augment
  )
  for (method in methods) expect_refusal(method(fit, robust = TRUE), "no argument `robust`")
  expect_identical(vcov(fit, complete = FALSE), fit$vcov)
  expect_identical(rownames(as.data.frame(fit, row.names = paste0("r", 1:30)))[30], "r30")
  expect_output(print(list(fit), quote = FALSE, max = 1000), "Coefficients")
})

test_that("tidy() exponentiates, and gives the random terms as lme4 has them", {
  skip_if_not_installed("broom")
  skip_if_not_installed("lme4")
  ratios <- broom::tidy(fit, conf.int = TRUE, conf.level = 0.8, exponentiate = TRUE)
  expect_equal(log(ratios$conf.high), unname(coef(fit) + qnorm(0.9) * sqrt(diag(vcov(fit)))))
  expect_equal(log(ratios$estimate), unname(coef(fit)))
  slopes <- sae_eblup(Reaction ~ Days, lme4::sleepstudy, "Subject",
                      rbind(lme4::sleepstudy, lme4::sleepstudy), slopes = ~Days)
  peer <- lme4::lmer(Reaction ~ Days + (Days | Subject), lme4::sleepstudy)
  parts <- split(broom::tidy(slopes, effects = c("ran_vals", "fixed", "ran_pars")), ~effect)
  expect_equal(parts$ran_pars$estimate, as.data.frame(lme4::VarCorr(peer))$sdcor, tolerance = 1e-3)
  expect_identical(parts$ran_pars$term[3:4], c("cor__(Intercept).Days", "sd__Observation"))
  expect_equal(parts$ran_vals$estimate, as.data.frame(ranef(peer))$condval, tolerance = 1e-3)
  expect_equal(parts$fixed$estimate, unname(fixef(peer)))
  expect_equal(broom::tidy(fit, effects = "ran_pars")$estimate^2, unname(fit$variance))
  expect_refusal(broom::tidy(fit, effects = "random"), "\"ran_pars\"")
  expect_refusal(broom::tidy(fit, "estimates", exponentiate = TRUE), "not for the estimates")
  expect_refusal(broom::tidy(fit, conf.int = TRUE, conf.level = 95), "`conf.level` must")
})
