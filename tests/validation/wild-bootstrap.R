# The two bootstraps of sae_ebp(), and its choice between them, where log incomes are not normal.
# Each population has 30 areas of 250 units; 27 have samples of 5 to 45.

# Each has mean 0 and variance 1.
wild_errors <- list(
  normal = function(x) rnorm(length(x)),
  "t with 5 degrees" = function(x) rt(length(x), 5) / sqrt(5 / 3),
  "5% three times as wide" = function(x) {
    rnorm(length(x), sd = ifelse(runif(length(x)) < 0.05, 3, 1)) / sqrt(1.4)
  },
  "skewed to the left" = function(x) (log(rgamma(length(x), 2)) - digamma(2)) / sqrt(trigamma(2)),
  "wider for the poor" = function(x) rnorm(length(x)) * exp(-0.3 * x - 0.09)
)

standard_values <- function(y, line) {
  c(
    mean(y), mean(y < line), mean(pmax(0, 1 - y / line)), laeken::gini(y)$value / 100,
    laeken::qsr(y)$value, laeken::weightedQuantile(y, NULL, c(0.1, 0.25, 0.5, 0.75, 0.9))
  )
}

# Returns the error, MSE and cover of each estimate, by each method in turn.
wild_replicate <- function(errors, mismatch = 0, ...) {
  census <- data.frame(area = rep(1:30, each = 250), x = rnorm(7500))
  y <- exp(3 + 0.5 * census$x + rnorm(30, sd = 0.15)[census$area] + 0.4 * errors(census$x))
  sizes <- c(rep(seq(5, 45, 5), 3), 0, 0, 0)
  sample <- cbind(census, y)[rep(1:250, 30) <= sizes[census$area], ]
  if (mismatch > 0) sample <- sae_scramble(sample, "y", mismatch = mismatch, block = "area")
  truth <- c(sapply(split(y, census$area), standard_values, 12))
  fit <- function(indicators, mse, replicates) {
    suppressWarnings(sae_ebp(
      y ~ x, sample, "area", census, ..., indicators = indicators, threshold = 12, mse = mse,
      B = replicates, draws = 50
    ))
  }
  tables <- lapply(c(bootstrap = "bootstrap", wild = "wild"), function(mse) {
    table <- fit("standard", mse, 50)$estimates
    data.frame(
      indicator = table$indicator, error = table$estimate - truth, mse = table$mse,
      covered = table$lower <= truth & truth <= table$upper
    )
  })
  tables$auto <- tables[[fit("mean", "auto", 2)$mse_method]]
  do.call(rbind, Map(cbind, method = names(tables), tables))
}

# Returns the `coverage` and the `ratio` of the root MSE to the true one, by indicator and method.
wild_study <- function(errors, populations = 30, ...) {
  rows <- do.call(rbind, lapply(seq_len(populations), function(run) wild_replicate(errors, ...)))
  means <- function(values) tapply(values, rows[c("indicator", "method")], mean)
  list(coverage = means(rows$covered), ratio = sqrt(means(rows$mse) / means(rows$error^2)))
}

validate_wild_bootstrap <- function() {
  coverage <- lapply(wild_errors, function(errors) seeded(1, wild_study(errors))$coverage)
  methods <- c(Parametric = "bootstrap", Wild = "wild", Default = "auto")
  columns <- lapply(methods, function(method) {
    vapply(coverage, function(table) {
      paste0(fixed(100 * mean(table[, method]), 1), " (", fixed(100 * min(table[, method]), 1), ")")
    }, "")
  })
  write_table("wild bootstrap", c(list(Errors = names(wild_errors)), columns))
  default <- vapply(coverage, function(table) mean(table[, "auto"]), 0)
  if (any(default < 0.92)) "EBP, errors that are not normal"
}
