source("../../R-package/tests/testthat/helper-area.R", local = TRUE)

# Returns, for areas with sample and without, the root of the mean estimated MSE over the true root
# MSE, and the coverage. `draw` gives a table with the `truth`, `fit` its fit, and `by` the classes.
fh_calibration <- function(draw, fit, runs, by = sampled_or_not) {
  rows <- do.call(rbind, lapply(seq_len(runs), function(run) {
    areas <- draw()
    result <- suppressWarnings(fit(areas))$estimates
    covered <- result$lower <= areas$truth & areas$truth <= result$upper
    rowsum(cbind(result$mse, (result$estimate - areas$truth)^2, covered, 1), by(areas))
  }))
  sums <- rowsum(rows, rownames(rows), reorder = FALSE)
  data.frame(
    ratio = sqrt(sums[, 1] / sums[, 2]), coverage = sums[, 3] / sums[, 4],
    mse = sums[, 2] / sums[, 4]
  )
}

sampled_or_not <- function(areas) ifelse(is.na(areas$y), "unsampled", "sampled")

# Ten areas with very uneven sampling variances, and three without sample, judged by variance.
few_areas_calibration <- function(runs, area_variance = 1, ...) {
  fh_calibration(
    function() fh_areas(10, 3, area_variance, c(0.1, 1, 10)),
    function(areas) fit_areas(areas, ...), runs,
    function(areas) ifelse(is.na(areas$y), Inf, areas$v)
  )
}

# Each design has 40 areas with sample and 20 without.
fh_designs <- local({
  transformed <- function(back, slope, scale, mean) {
    function() {
      areas <- fh_areas(40, 20, 3 * scale, c(0.6, 1.2, 2.4, 4) * scale, mean)
      transform(areas, truth = back(areas$truth), v = areas$v * slope(areas$y)^2, y = back(areas$y))
    }
  }
  noisy <- function(structural) {
    function() {
      x <- if (structural) rnorm(60) else qnorm(ppoints(60))[order(sin(7 * 1:60))]
      areas <- fh_areas(40, 20, mean = function(unused) 10 + 2 * x)
      areas$c <- c(0, 0.1, 0.4)
      areas$x <- x + rnorm(60, sd = sqrt(areas$c))
      areas
    }
  }
  list(
    none = function() fh_areas(40, 20),
    log = transformed(exp, exp, 0.04, function(x) 3 + 0.3 * x),
    logit = transformed(plogis, dlogis, 0.08, function(x) -1.2 + 0.5 * x),
    arcsine = transformed(
      function(t) sin(t)^2, function(t) sin(2 * t), 0.003, function(x) 0.7 + x / 12
    ),
    binomial = function() {
      areas <- fh_areas(40, 20, 0.005, mean = function(x) 0.35 + x / 20)
      areas$truth <- pmin(pmax(areas$truth, 0), 1)
      areas$n <- c(30, 60, 120, 240)
      areas$y <- rbinom(60, areas$n, areas$truth) / areas$n + 0 * areas$y
      areas
    },
    functional = noisy(FALSE), structural = noisy(TRUE)
  )
})
