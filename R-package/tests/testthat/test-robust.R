case <- robust_case()
estimators <- list(sae_reblup, sae_mq, sae_outlier)

test_that("with no mismatches the exchangeable forms equal the plain ones", {
  for (estimator in estimators[1:2]) {
    for (correction in c("none", "local")) {
      plain <- robust_fit(estimator, case, correction = correction, quantiles = 0.3)
      linked <- robust_fit(
        estimator, case,
        linkage = link_exchangeable(0), correction = correction, quantiles = 0.3
      )
      parts <- c("estimates", "vcov", "quantiles")
      expect_equal(linked[parts], plain[parts], tolerance = 1e-7)
    }
  }
})

test_that("a wild response moves no other area, but shows in the MSE", {
  wild <- function(value) replace(case, "sample", list(within(case$sample, y_true[1] <- value)))
  for (estimator in estimators) {
    mild <- robust_fit(estimator, wild(1e4), y_true ~ x)$estimates
    extreme <- robust_fit(estimator, wild(1e10), y_true ~ x)$estimates
    expect_lt(max(abs(extreme$estimate - mild$estimate)[-1]), 0.01)
    expect_true(all(extreme$mse > 1e6 * mild$mse))
  }
})

test_that("ties give a finite result or a clear error", {
  y <- case$sample$y
  most <- seq_along(y) %% 4 > 0
  responses <- list(round(y / 10), ifelse(most, y, 0), ifelse(most, 0, y), as.double(y > 113))
  calls <- c(
    lapply(estimators, list), list(list(sae_mq, linkage = link_mixture())),
    lapply(estimators[1:2], list, correction = "local", linkage = link_exchangeable(0.1))
  )
  fit_to <- function(call, response) {
    case$sample$y <- response
    suppressWarnings(do.call(robust_fit, c(call[1], list(case), call[-1])))
  }
  for (call in calls) {
    for (response in responses) {
      fit <- tryCatch(fit_to(call, response), linksae_error = conditionMessage)
      if (is.character(fit)) {
        expect_match(fit, "[Tt]ied")
      } else {
        expect_true(all(is.finite(as.matrix(fit$estimates[c("estimate", "mse", "lower")]))))
      }
    }
  }
  for (call in calls[1:3]) {
    expect_refusal(fit_to(call, ifelse(most, 2 * case$sample$x, y)), "exactly on one line")
  }
})

test_that("an audit's error raises the MSE, and less so as the audit grows", {
  for (estimator in estimators[1:2]) {
    mse <- vapply(list(10, 1000, NULL), function(size) {
      linkage <- link_exchangeable(standard_rates, "block", size)
      mean(robust_fit(estimator, case, linkage = linkage)$estimates$mse)
    }, 0)
    expect_equal(mse[1] - mse[3], 100 * (mse[2] - mse[3]))
    expect_gt(mse[1], mse[3])
  }
})

test_that("bootstraps redraw wrong links, and do not depend on the threads", {
  case <- seeded(1, standard_design())
  bootstrap <- function(estimator, mse, linkage, threads = 1) {
    robust_fit(
      estimator, case, if (is.null(linkage)) y_true ~ x else y ~ x,
      linkage = linkage, mse = mse, B = 40, seed = 1, control = sae_control(threads)
    )$estimates
  }
  exchangeable <- link_exchangeable(standard_rates, "block", 25)
  for (choice in list(
    list(sae_reblup, "bootstrap", exchangeable), list(sae_reblup, "block_bootstrap", exchangeable),
    list(sae_mq, "block_bootstrap", exchangeable), list(sae_mq, "block_bootstrap", link_mixture())
  )) {
    linked <- do.call(bootstrap, choice)
    expect_identical(do.call(bootstrap, c(choice, 3)), linked)
    expect_gt(median(linked$mse / bootstrap(choice[[1]], choice[[2]], NULL)$mse), 1.15)
  }
})

test_that("the log-scale bootstrap follows multiplicative errors", {
  register <- seeded(1, data.frame(area = rep(1:20, each = 50), x = rlnorm(1000)))
  register$x <- register$x * ifelse(register$area > 10, 10, 1)
  register$y <- seeded(
    2, register$x * exp(rnorm(20, sd = 0.1)[register$area] + rnorm(1000, sd = 0.3))
  )
  case <- list(sample = register[seq(1, 1000, 5), ], register = register)
  for (estimator in estimators[1:2]) {
    contrast <- vapply(c("raw", "log"), function(scale) {
      fit <- robust_fit(
        estimator, case,
        mse = "block_bootstrap", bootstrap_scale = scale, B = 60, seed = 1
      )
      median(fit$estimates$mse[11:20]) / median(fit$estimates$mse[1:10])
    }, 0)
    expect_lt(contrast[["raw"]], 4)
    expect_gt(contrast[["log"]], 20)
  }
})

test_that("a fit that does not converge says so, and failed replicates are counted", {
  for (estimator in estimators) {
    control <- sae_control(max_iterations = 2)
    expect_false(warned(robust_fit(estimator, case, control = control), "not converge")$converged)
  }
  control <- sae_control(max_iterations = robust_fit(sae_reblup, case)$iterations)
  fit <- warned(
    robust_fit(sae_reblup, case, mse = "block_bootstrap", seed = 1, control = control), "failed"
  )
  expect_between(fit$replicates$failed, 1, 198)
})

test_that("a combination without a method names those that have one", {
  refused <- function(estimator, pattern, ...) {
    expect_refusal(robust_fit(estimator, case, ...), pattern)
  }
  exchangeable <- link_exchangeable(0.1)
  refused(sae_reblup, "sae_mq\\(\\)", linkage = link_mixture())
  refused(sae_reblup, "\"local\"", correction = "full", linkage = exchangeable)
  refused(sae_reblup, "\"local\"", correction = "full", quantiles = 0.5)
  refused(sae_reblup, "\"bootstrap\"", correction = "full", mse = "analytic")
  refused(sae_reblup, "`linkage` must be", linkage = "mixture")
  refused(sae_mq, "\"block_bootstrap\"", mse = "bootstrap")
  refused(sae_mq, "\"none\", \"local\"", correction = "full")
  refused(sae_mq, "sae_reblup", linkage = link_exchangeable(0.1, area_effect = "damped"))
  refused(sae_mq, "block_bootstrap", bootstrap_scale = "log")
  refused(sae_outlier, "sae_reblup", linkage = exchangeable)
  refused(sae_outlier, "\"analytic\", \"bootstrap\"", mse = "block_bootstrap")
  for (k in list(0, Inf, NA, "1")) refused(sae_mq, "`k` must be", k = k)
  refused(sae_outlier, "`k_correction` must be", k_correction = -1)
  for (estimator in list(sae_reblup, sae_mq, sae_outlier)) {
    warned(robust_fit(estimator, case, k_correction = 2), "`k_correction` has no effect without")
  }
  expect_silent(study_estimator(sae_mq, k_correction = 2, mse = "block_bootstrap"))
  refused(sae_mq, "`quantiles` must be", quantiles = c(25, 50))
  refused(sae_mq, "`thresholds` must be", thresholds = NA)
  refused(sae_mq, "both sides", grid = c(0.6, 0.7))
  log_scale <- function(...) refused(sae_mq, ..., mse = "block_bootstrap", bootstrap_scale = "log")
  log_scale("positive response", I(y - 110) ~ x)
  log_scale("offset", y ~ offset(x))
  case$register <- summarise_register(case$register, "area", "x")
  log_scale("row for each unit", size = "count")
  refused(sae_reblup, "`quantiles`.*row for each unit", size = "count", quantiles = 0.5)
})
