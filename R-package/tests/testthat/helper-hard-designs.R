# Designs on which an MSE easily fails, for tests and validation. Both have y = 100 + 5 x + u + e
# with variances 3 and 6, and return a `sample`, the areas' `means` and sizes, and their `truth`.

# Five units an area, with covariates of pure noise. The `formula` holds them all.
many_covariates_design <- function(areas, noise, mismatch = 0) {
  design <- standard_design(areas, rates = c(b = mismatch))
  extra <- matrix(rnorm(100 * areas * noise), ncol = noise)
  register <- data.frame(design$register[c("area", "x")], extra)
  rows <- as.integer(rownames(design$sample))
  list(
    sample = cbind(register[rows, ], y = design$sample$y), truth = design$truth,
    means = data.frame(rowsum(register, register$area) / 100, size = 100),
    formula = reformulate(names(register)[-1], "y")
  )
}

fit_crowded <- function(design, estimator, ...) {
  estimator(design$formula, design$sample, "area", design$means, "size", ...)
}

crowded_calibration <- function(fits, designs) {
  calibration(lapply(fits, `[[`, "estimates"), lapply(designs, `[[`, "truth"))
}

# Poisson sampling with probabilities in proportion to exp(tilt e / sd(e) + noise z). It also
# returns the `register`, with the response.
informative_design <- function(areas = 30, sampled = 10, tilt = 0.8, noise = 0, size = 400) {
  area <- rep(seq_len(areas), each = size)
  error <- rnorm(length(area))
  register <- data.frame(area, x = rlnorm(length(area), 1, 0.5), nation = "all")
  register$y <- 100 + 5 * register$x + rnorm(areas, sd = sqrt(3))[area] + sqrt(6) * error
  chance <- exp(tilt * error + noise * rnorm(length(area)))
  register$weight <- pmax(1, rowsum(chance, area)[area] / sampled / chance)
  mean_of <- function(values) colMeans(matrix(values, size))
  list(
    sample = register[runif(length(area)) < 1 / register$weight, ], register = register,
    means = data.frame(area = seq_len(areas), x = mean_of(register$x), size, nation = "all"),
    truth = mean_of(register$y)
  )
}

weighted_means <- function(design, ...) {
  sae_eblup(
    y ~ x, design$sample, "area", design$means, "size",
    weights = "weight", group = "nation", seed = 1, control = sae_control(threads = 1), ...
  )
}

# The share of responses below 110, whose true values by area are `true_poverty(design)`.
weighted_poverty <- function(design, ...) {
  sae_ebp(
    y ~ x, design$sample, "area", design$register,
    indicators = "head_count", threshold = 110, transform = "none", weights = "weight",
    group = "nation", seed = 1, control = sae_control(threads = 1), ...
  )
}

true_poverty <- function(design) with(design$register, as.vector(tapply(y < 110, area, mean)))

# The calibration of the nation's estimate, and the coverage of the areas'.
national_calibration <- function(designs, fit_of, truth_of = function(design) design$truth) {
  fits <- lapply(designs, function(design) suppressMessages(suppressWarnings(fit_of(design))))
  truths <- lapply(designs, truth_of)
  c(
    calibration(lapply(fits, `[[`, "groups"), lapply(truths, mean)),
    areas = calibration(lapply(fits, `[[`, "estimates"), truths)
  )
}
