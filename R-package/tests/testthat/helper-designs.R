# The standard design of Fabrizi, Salvati and Slawski (2024, section 5.1), written in R apart from
# the engine: y = 100 + 5 x + u + e with variances 3 and 6, and four blocks in each area.

standard_rates <- c(b1 = 0, b2 = 0.1, b3 = 0.4, b4 = 0.6)

# Returns a `sample` with the linked `y` and the rightly linked `y_true`, the `register`, and each
# area's `truth`. `sampled` is recycled over the areas.
standard_design <- function(areas = 40, size = 100, sampled = 5, rates = standard_rates,
                            outliers = FALSE) {
  count <- areas * size
  area <- rep(seq_len(areas), each = size)
  block <- rep(seq_along(rates), length.out = count)
  x <- exp(rnorm(count, 1, 0.5))
  area_variance <- ifelse(outliers & seq_len(areas) > 0.9 * areas, 20, 3)
  unit_variance <- ifelse(outliers & runif(count) < 0.03, 150, 6)
  y <- 100 + 5 * x + rnorm(areas, sd = sqrt(area_variance))[area] +
    rnorm(count, sd = sqrt(unit_variance))
  owner <- derange(area * length(rates) + block, runif(count) < rates[block])
  place <- integer(count)
  place[order(area, runif(count))] <- seq_len(size)
  rows <- which(place <= rep_len(sampled, areas)[area])
  register <- data.frame(area = area, block = names(rates)[block], x = x)
  list(
    sample = cbind(register[rows, ], y = y[owner[rows]], y_true = y[rows]),
    register = register,
    truth = as.vector(rowsum(y, area)) / size
  )
}

# Returns whose response each unit gets when the wrong units of each cell form a random cycle.
derange <- function(cell, wrong) {
  units <- which(wrong)
  units <- units[order(cell[units], runif(length(units)))]
  following <- c(units[-1], NA)
  following[!duplicated(cell[units], fromLast = TRUE)] <- units[!duplicated(cell[units])]
  replace(seq_along(cell), units, following)
}

# Evaluates code under a seed, and leaves the generator as it was.
seeded <- function(seed, code) withr::with_seed(seed, code)

# Summarises fits against true means, both given as lists with one entry for each replicate.
calibration <- function(estimates, truths, areas = TRUE) {
  rows <- do.call(
    rbind, Map(function(table, truth) cbind(table, truth)[areas, ], estimates, truths)
  )
  mse <- mean((rows$estimate - rows$truth)^2)
  c(
    mse = mse, ratio = sqrt(mean(rows$mse) / mse),
    coverage = mean(rows$lower <= rows$truth & rows$truth <= rows$upper)
  )
}

expect_between <- function(value, lower, upper, label = deparse1(substitute(value))) {
  expect(
    isTRUE(all(value >= lower & value <= upper)),
    sprintf("%s is %s, not within [%g, %g].", label, toString(signif(value, 4)), lower, upper)
  )
}

expect_refusal <- function(code, pattern) expect_error(code, pattern, class = "linksae_error")

# Returns the value of code that must warn.
warned <- function(code, pattern) {
  expect_warning(value <- code, pattern, class = "linksae_warning")
  value
}
