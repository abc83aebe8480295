# Judges what sae_derive() says of several areas at once.

# `quantities` maps the areas' values to a list of vectors. Returns, for each of those, the means of
# the squared errors, the MSEs and the intervals' hits.
derived_errors <- function(fit, truth, quantities, n = 500) {
  true <- quantities(truth)
  flat <- function(values) unlist(values, use.names = FALSE)
  rows <- suppressWarnings(sae_derive(fit, function(table) flat(quantities(table$estimate)), n))
  covered <- rows$lower <= flat(true) & flat(true) <= rows$upper
  kind <- factor(rep(names(true), lengths(true)), names(true))
  rowsum(cbind((rows$estimate - flat(true))^2, rows$mse, covered), kind) / lengths(true)
}

# Takes a list of derived_errors(), and returns a `ratio` and a `coverage` for each quantity.
derived_calibration <- function(runs) {
  means <- Reduce(`+`, runs) / length(runs)
  data.frame(ratio = sqrt(means[, 2] / means[, 1]), coverage = means[, 3])
}

# Returns "case: quantity" for each that is not calibrated. Ranks are whole numbers, so their
# intervals cover more than their level, and only have to reach 93%.
uncalibrated_quantities <- function(results) {
  unlist(Map(function(result, case) {
    holds <- ifelse(
      rownames(result) == "Ranks", result$coverage >= 0.93,
      is_calibrated(result$ratio, result$coverage)
    )
    sprintf("%s: %s", case, rownames(result)[!holds])
  }, results, names(results)), use.names = FALSE)
}

quantity_columns <- function(results) {
  kinds <- unique(unlist(lapply(results, rownames)))
  c(list(Case = names(results)), calibration_columns(results, setNames(kinds, kinds)))
}
