# The intervals of the Fay-Herriot model with ten sampled areas. Needs other-families.R.
validate_few_areas <- function() {
  cases <- expand.grid(interval = c("auto", "normal"), a = c(0.1, 1, 10), stringsAsFactors = FALSE)
  coverage <- t(mapply(function(interval, a) {
    seeded(1, few_areas_calibration(2000, a, interval = interval))$coverage
  }, cases$interval, cases$a))
  columns <- lapply(1:4, function(column) fixed(100 * coverage[, column], 1))
  write_table("few areas", c(
    list(A = cases$a, Interval = cases$interval),
    setNames(columns, c("D = 0.1", "D = 1", "D = 10", "Unsampled"))
  ))
  if (any(coverage[cases$interval == "auto", ] < 0.92)) "Fay-Herriot, ten areas"
}
