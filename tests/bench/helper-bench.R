source("../../R-package/tests/testthat/helper-designs.R", local = TRUE)

# Returns the median seconds that code takes, after `warm` runs that are not timed.
seconds <- function(code, runs = 9, warm = runs) {
  work <- substitute(code)
  caller <- parent.frame()
  times <- vapply(seq_len(warm + runs), function(run) {
    started <- Sys.time()
    suppressMessages(eval(work, caller))
    as.double(Sys.time() - started, units = "secs")
  }, 0)
  median(tail(times, runs))
}

# Prints a row of the table.
report <- function(work, ours, beside, theirs) {
  duration <- function(time) {
    if (time < 1) paste(signif(1000 * time, 3), "ms") else paste(signif(time, 3), "s")
  }
  ratio <- function(value) if (value < 0.5) paste0("1/", signif(1 / value, 3)) else signif(value, 3)
  cells <- c(work, duration(ours), beside, duration(theirs), ratio(ours / theirs))
  cat("|", paste(cells, collapse = " | "), "|\n")
}

bench_formula <- y ~ x1 + x2 + x3 + x4 + x5

# Returns a `sample` in random order with five covariates, of which the share `mismatch` is wrongly
# linked within areas, and a `population` of area means with their `size`.
bench_data <- function(areas, units, mismatch = 0) {
  area <- sample(rep_len(seq_len(areas), units))
  x <- matrix(rnorm(5 * units), units, dimnames = list(NULL, paste0("x", 1:5)))
  y <- 100 + drop(x %*% (5:1)) + rnorm(areas, sd = sqrt(3))[area] + rnorm(units, sd = sqrt(6))
  list(
    sample = data.frame(area, x, y = y[derange(area, runif(units) < mismatch)]),
    population = data.frame(
      area = seq_len(areas), size = 50 * tabulate(area), rowsum(x, area) / tabulate(area) / 50
    )
  )
}

fit_lmer <- function(sample, formula = bench_formula) {
  lme4::lmer(update(formula, . ~ . + (1 | area)), sample)
}

# Returns the seconds that this many fits take together, once lme4 is loaded and warm.
lmer_seconds <- function(count, ...) {
  seconds(fit_lmer(...), 5)
  seconds(for (replicate in seq_len(count)) fit_lmer(...), 1, 0)
}
