design <- seeded(6, standard_design(areas = 30, sampled = c(0, 1, 4, 6, 7)))
design$sample$score <- seeded(
  4, qlogis(pmax(standard_rates[design$sample$block], 0.03)) + rnorm(108)
)
fit <- function(..., data = design$sample, formula = y ~ x) {
  sae_eblup(formula, data, "area", design$register, linkage = link_mixture(...))
}

test_that("each way of giving the rates maximises the enumerated likelihood", {
  block <- match(design$sample$block, names(standard_rates))
  sure <- block == 1
  ways <- list(
    list(fit(standard_rates, "block"), function(rates) standard_rates[block]),
    list(fit(), function(rates) rep(rates, 108)),
    list(fit(safe = "sure", data = cbind(design$sample, sure)), function(rates) rates * !sure),
    list(
      fit(predictors = ~score), function(rates) plogis(rates[1] + rates[2] * design$sample$score)
    )
  )
  for (way in ways) {
    ours <- way[[1]]
    rates <- if (ours$linkage$estimated) ours$linkage$coefficients %||% ours$linkage$mismatch
    at <- function(theta) {
      enumerated_mixture(
        design$sample, theta[1:2], theta[3:4], way[[2]](theta[-(1:4)])
      )
    }
    theta <- c(coef(ours), ours$variance, rates)
    exact <- at(theta)
    expect_equal(c(logLik(ours)), exact$log, tolerance = 1e-10)
    expect_equal(ours$area_effects, exact$effect)
    expect_equal(ours$linkage$match_probability, exact$match)
    log_likelihood <- function(theta) at(theta)$log
    expect_lt(
      max(abs(sapply(seq_along(theta), central_difference, f = log_likelihood, at = theta))), 1e-4
    )
    errors <- sqrt(diag(solve(-optimHess(theta, log_likelihood))))
    expect_equal(c(sqrt(diag(vcov(ours))), ours$linkage$std_error), errors[-(3:4)],
                 tolerance = 1e-3, ignore_attr = TRUE)
  }
})

test_that("rates by block equal the logistic model in blocks, and may be exactly zero", {
  by_block <- fit(block = "block")
  logistic <- fit(predictors = ~block)
  expect_identical(by_block$linkage$mismatch[["b1"]], 0)
  expect_equal(by_block$estimates, logistic$estimates, tolerance = 1e-5)
  expect_equal(unname(by_block$linkage$mismatch[design$sample$block]), logistic$linkage$mismatch,
               tolerance = 1e-5)
  marked <- fit(
    block = "block", safe = "sure", data = cbind(design$sample, sure = design$sample$block == "b1")
  )
  expect_equal(marked$estimates, by_block$estimates, tolerance = 1e-6)
})

test_that("without mismatches it is the ML fit, predicting all units", {
  plain <- sae_eblup(y_true ~ x, design$sample, "area", design$register, method = "ML")
  effects <- replace(numeric(30), as.integer(names(plain$area_effects)), plain$area_effects)
  expected <- coef(plain)[[1]] + coef(plain)[[2]] *
    tapply(design$register$x, design$register$area, mean)
  all_safe <- cbind(design$sample, sure = 1)
  fits <- list(
    fit(0, formula = y_true ~ x), fit(safe = "sure", data = all_safe, formula = y_true ~ x)
  )
  for (ours in fits) {
    expect_equal(
      c(coef(ours), ours$variance, logLik(ours)), c(coef(plain), plain$variance, logLik(plain))
    )
    expect_equal(ours$estimates$estimate, as.vector(expected) + effects)
    expect_equal(mean(ours$estimates$mse), mean(plain$estimates$mse), tolerance = 0.02)
    expect_equal(ours$linkage$match_probability, rep(1, 108))
  }
})

test_that("match probabilities follow the rows used", {
  shuffled <- seeded(1, sample(108))
  expect_equal(
    fit(data = design$sample[shuffled, ])$linkage$match_probability,
    fit()$linkage$match_probability[shuffled]
  )
})

test_that("a skewed response gives a warning", {
  skewed <- design$sample
  skewed$y <- 100 + 5 * skewed$x + seeded(5, rlnorm(108, 0, 1.5))
  warned(fit(data = skewed), "skewness.*too low")
})

test_that("contradictory or unusable descriptions are errors", {
  expect_refusal(link_mixture(0.1, predictors = ~score), "without `mismatch`")
  expect_refusal(link_mixture(predictors = "score"), "one-sided")
  expect_refusal(link_mixture(30), "percentage")
  expect_refusal(fit(safe = "block"), "TRUE or 1")
  expect_refusal(fit(safe = "sure"), "no column `sure`, which `safe` names")
  expect_refusal(fit(predictors = ~ score + I(2 * score)), "collinear")
  expect_refusal(fit(standard_rates[-1], "block"), "no rate for block \"b1\"")
})
