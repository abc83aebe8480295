# The robust Fay-Herriot model where areas have outlying effects. Needs other-families.R.

# Adds `shift(count)` to the values of about `share` of the areas, sampled or not.
with_outlying_effects <- function(share, shift) {
  function() {
    areas <- fh_areas(40, 20)
    areas$outlying <- runif(60) < share
    effect <- areas$outlying * shift(60)
    areas[c("y", "truth")] <- areas[c("y", "truth")] + effect
    areas
  }
}

# The regular effects have variance 3, so the shifts are about four and six standard deviations.
validate_robust_fh <- function() {
  designs <- list(
    "5% by +7" = with_outlying_effects(0.05, function(count) 7),
    "5% by +10" = with_outlying_effects(0.05, function(count) 10),
    "10% by N(0, 81)" = with_outlying_effects(0.1, function(count) rnorm(count, sd = 9))
  )
  fits <- list(
    REML = fit_areas,
    Robust = function(areas) fit_areas(areas, method = "robust"),
    Uncorrected = function(areas) fit_areas(areas, method = "robust", correction = "none")
  )
  kind <- function(areas) ifelse(is.na(areas$y), 3, 1 + areas$outlying)
  cases <- expand.grid(fit = names(fits), design = names(designs), stringsAsFactors = FALSE)
  results <- Map(function(fit, design) {
    seeded(1, fh_calibration(designs[[design]], fits[[fit]], family_replicates, kind))
  }, cases$fit, cases$design)
  column <- function(name, row) vapply(results, function(result) result[as.character(row), name], 0)
  cell <- function(row) calibration_cell(column("ratio", row), column("coverage", row))
  write_table("robust fh", list(
    Outliers = cases$design, Method = cases$fit,
    "Regular: MSE" = fixed(column("mse", 1), 2), Calibration = cell(1),
    "Outlying: MSE" = fixed(column("mse", 2), 2), Calibration = cell(2), Unsampled = cell(3)
  ))
  met <- function(row) is_calibrated(column("ratio", row), column("coverage", row))
  is_robust <- cases$fit != "REML"
  c(
    if (!all((met(1) & met(3))[is_robust])) "Robust Fay-Herriot, beside outliers",
    if (!all(met(2)[is_robust])) "Robust Fay-Herriot, outlying areas"
  )
}
