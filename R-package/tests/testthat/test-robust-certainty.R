crowded <- seeded(1, replicate(40, many_covariates_design(12, 20), simplify = FALSE))

test_that("with many covariates and no outliers, the outlier mixture is close to REML", {
  fits <- lapply(crowded, fit_crowded, sae_outlier)
  reml <- lapply(crowded, fit_crowded, sae_eblup)
  unit <- function(fits) vapply(fits, function(fit) fit$variance[["unit"]], 0)
  expect_between(median(unit(fits) / unit(reml)), 0.9, 1.05)
  result <- crowded_calibration(fits, crowded)
  expect_lt(result[["mse"]], 1.1 * crowded_calibration(reml, crowded)[["mse"]])
  expect_between(result[["ratio"]], 0.9, 1.1)
  expect_between(result[["coverage"]], 0.92, 0.97)
})

test_that("the REBLUP's MSE allows for many covariates", {
  for (mse in c("analytic", "bootstrap")) {
    fits <- lapply(crowded, fit_crowded, sae_reblup, mse = mse, B = 20, seed = 1)
    expect_between(crowded_calibration(fits, crowded)[["ratio"]], 0.9, 1.1)
  }
})

test_that("the M-quantile mixture keeps its scale with many covariates, and warns", {
  for (seed in 1:5) {
    design <- seeded(seed, many_covariates_design(20, 20, 0.25))
    fit <- suppressWarnings(fit_crowded(design, sae_mq, linkage = link_mixture()))
    expect_match(fit$notes, "fits 22 coefficients to about", all = FALSE)
    expect_lt(fit$linkage$mismatch, 0.5)
  }
})

case <- robust_case(rates = c(b = 0))
count <- nrow(case$sample)

test_that("nearly tied responses do not give the bootstrap a variance of zero", {
  case$sample$y <- seeded(1, rnorm(count, sd = ifelse(runif(count) < 0.7, 1e-4, 5)))
  fit <- robust_fit(sae_reblup, case, mse = "bootstrap", B = 50, seed = 1)
  # The unsampled units' own errors, which no predictor escapes.
  least <- with(fit$estimates, (N - n) / N^2) * var(case$sample$y)
  expect_lt(fit$variance[["unit"]], 1e-4)
  expect_true(all(fit$estimates$mse > least / 2))
})

test_that("a bootstrap that misses the bias from a long tail says so", {
  case$sample$y <- seeded(1, ifelse(runif(count) < 0.85, rnorm(count, sd = 0.1), 5 + rexp(count)))
  warned(robust_fit(sae_outlier, case, mse = "bootstrap", B = 50, seed = 1), "lack the bias")
})

test_that("a share beyond the sample's range has the interval of Clopper and Pearson", {
  for (estimator in list(sae_reblup, sae_mq)) {
    shares <- robust_fit(
      estimator, case,
      thresholds = c(0, 1000), mse = "block_bootstrap", B = 20, seed = 1
    )$distribution
    unsampled <- shares[shares$area == 10, ]
    expect_equal(unsampled$estimate, c(0, 1))
    expect_equal(unsampled$upper[1], binom.test(0, count)$conf.int[2])
    expect_equal(unsampled$lower[2], binom.test(count, count)$conf.int[1])
    expect_true(all(shares$mse > 0 & shares$upper > shares$lower))
  }
})

test_that("a mixture that has lost nearly every link warns, and has no MSE of zero", {
  outcomes <- lapply(1:30, function(seed) {
    case$sample$y <- seeded(seed, {
      round(3 * rnorm(20))[case$sample$area] + (runif(count) < 0.3) * rnorm(count, sd = 3)
    })
    tryCatch(
      suppressWarnings(robust_fit(sae_mq, case, linkage = link_mixture())),
      linksae_error = function(error) NULL
    )
  })
  fits <- Filter(function(fit) isTRUE(fit$linkage$mismatch > 0.8), outcomes)
  expect_gt(length(fits), 5)
  for (fit in fits) {
    expect_match(fit$notes, "of the links for wrong", all = FALSE)
    expect_true(all(fit$estimates$mse > 0))
  }
})
