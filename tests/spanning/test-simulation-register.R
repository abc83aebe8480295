source("../../R-package/tests/testthat/helper-register.R", local = TRUE)

# Runs `once`, which returns a fit and its truth, many times. Warnings are part of a simulation.
repeat_fits <- function(times, once) {
  runs <- seeded(1, replicate(times, suppressWarnings(once()), simplify = FALSE))
  list(fits = lapply(runs, `[[`, 1), truths = lapply(runs, `[[`, 2))
}

judge_runs <- function(runs, rows = TRUE) {
  calibration(lapply(runs$fits, `[[`, "estimates"), runs$truths, rows)
}

expect_calibrated_runs <- function(runs, ...) {
  for (rows in list(...)) {
    judged <- judge_runs(runs, rows)
    expect_between(judged[["ratio"]], 0.9, 1.1)
    expect_between(judged[["coverage"]], 0.92, 0.97)
  }
}

# The mean estimate must lie within four of its standard errors of the truth, and within 15% of it.
expect_recovered <- function(runs, parameters, truth) {
  values <- matrix(sapply(runs$fits, parameters), length(truth))
  errors <- rowMeans(values) - truth
  expect_between(errors / apply(values, 1, sd) * sqrt(ncol(values)), -4, 4)
  expect_lt(max(abs(errors)), 0.15 * max(abs(truth)))
}

all_parameters <- function(fit) c(coef(fit), fit$variance)

test_that("SPREE and its generalised forms recover their parameters, with calibrated MSE", {
  centred <- diag(3) - 1 / 3
  matrix <- centred %*% rbind(c(1, 0.3, 0), c(0, 0.6, 0), c(0, 0, 0.8)) %*% centred
  truths <- list(spree = 1, generalised = 0.7, multivariate = matrix, additive = 1)
  for (method in names(truths)) {
    runs <- repeat_fits(60, function() {
      case <- composition_case(slopes = truths[[method]])
      list(sae_spree(
        case$proxy,
        margins = case$margins, survey = case$survey, method = method, B = 40,
        control = one_thread()
      ), case$truth)
    })
    expect_calibrated_runs(runs, 1:96, 97:120)
    if (method != "additive") expect_recovered(runs, function(fit) fit$variance, 0.02)
    if (method %in% c("generalised", "multivariate")) expect_recovered(
      runs, coef, t(truths[[method]])
    )
  }
})

test_that("post-stratification has a calibrated MSE", {
  runs <- repeat_fits(50, function() {
    case <- stratified_case()
    list(sae_spree(
      case$proxy,
      survey = case$survey, method = "poststratified", stratum = "listed", B = 40,
      control = one_thread()
    ), case$truth)
  })
  expect_calibrated_runs(runs, 1:96, 97:120)
  expect_recovered(runs, all_parameters, 0.03)
})

smoothings <- list(
  common = list(), window = list(smoothing = "window", window = 3),
  separate = list(smoothing = "separate"), direct = list(method = "direct"),
  synthetic = list(method = "synthetic")
)

mortality_runs <- function(estimator, truth) {
  lapply(smoothings, function(smoothing) {
    repeat_fits(30, function() {
      cells <- mortality_case()
      list(
        do.call(estimator, c(list(cells, "town", "age", "deaths", "years"), smoothing)),
        truth(cells)
      )
    })
  })
}

test_that("the relative risk model recovers its variances, with calibrated MSE", {
  runs <- mortality_runs(sae_rates, function(cells) cells$truth)
  for (run in runs) expect_calibrated_runs(run, TRUE, rep(1:19 < 15, 100))
  expect_recovered(runs$common, all_parameters, c(0.02, 0.01))
})

test_that("cohort variances that differ are recovered, with calibrated MSE", {
  variances <- seq(0.1, 0.01, length.out = 19)
  for (smoothing in smoothings[c("window", "separate")]) {
    runs <- repeat_fits(30, function() {
      cells <- mortality_case(years = 2e5, cell_variance = variances)
      list(
        do.call(sae_rates, c(list(cells, "town", "age", "deaths", "years"), smoothing)), cells$truth
      )
    })
    expect_calibrated_runs(runs, TRUE, rep(1:19 < 15, 100))
  }
  expect_recovered(runs, function(fit) fit$cohorts$variance[12:19], variances[12:19])
})

test_that("smoothed life expectancy beats the direct and the synthetic, with calibrated MSE", {
  runs <- mortality_runs(sae_life_expectancy, true_expectancies)
  for (run in runs) expect_calibrated_runs(run, TRUE)
  errors <- sapply(runs, function(run) judge_runs(run)[["mse"]])
  expect_lt(max(errors[1:3]), 0.7 * min(errors[c("direct", "synthetic")]))
})

test_that("population sizes have calibrated MSE, and the bias that was anticipated", {
  expect_calibrated_runs(repeat_fits(60, function() {
    towns <- dual_system_case()
    list(
      sae_dual_system(towns, "town", "register", "found", "both", "excess", "checked"), towns$truth
    )
  }), TRUE)
  for (factor in list(1.04, NULL)) {
    runs <- repeat_fits(100, function() {
      towns <- coverage_case()
      list(sae_coverage(towns, "town", "register", "direct", "variance", factor), towns$truth)
    })
    expect_calibrated_runs(runs, 1:20, 21:80)
    expect_recovered(runs, function(fit) fit$variance, 0.03^2)
    bias <- unlist(lapply(runs$fits, function(fit) fit$estimates$anticipated_bias[1:20]))
    expect_between(sqrt(mean(bias^2) / judge_runs(runs, 1:20)[["mse"]]), 0.9, 1.1)
  }
  expect_recovered(runs, coef, 1.04)
})

test_that("corrected rates recover their model, with calibrated MSE", {
  for (target in c("actual", "underlying")) {
    runs <- repeat_fits(60, function() {
      towns <- progressive_case()
      list(sae_progressive(towns, "town", "shown", "adults", 0.95, 0.044, target), towns[[target]])
    })
    expect_calibrated_runs(runs, TRUE)
    expect_recovered(runs, all_parameters, c(0.7, 0.04^2))
  }
})

test_that("chances of misclassification by area have calibrated MSE", {
  expect_calibrated_runs(repeat_fits(60, function() {
    chances <- rbind(rbeta(40, 95, 5), rbeta(40, 4, 96))
    shown <- rbinom(80, 200, chances)
    cells <- expand.grid(late = 1:0, town = 1:40, early = 1:0)
    cells$count <- c(shown, 200 - shown)
    list(sae_misclassification(cells, "early", "late", "count", "town"), as.vector(chances))
  }), TRUE)
})

rejections <- function(runs) mean(sapply(runs$fits, function(fit) fit$test[["p_value"]]) < 0.05)

audit_runs <- function(times, ...) {
  repeat_fits(times, function() {
    towns <- audit_case(...)
    list(sae_linkage_quality(towns, "town", wrong = "wrong", count = "checked"), towns$truth)
  })
}

test_that("audited rates have calibrated MSE, and their test has its size and some power", {
  runs <- audit_runs(150, areas = 60)
  expect_calibrated_runs(runs, 1:12, 13:60)
  expect_gt(rejections(runs), 0.9)
  expect_between(
    rejections(audit_runs(400, areas = 20, checked = 4, concentration = 1e9)), 0.02, 0.08
  )
})
