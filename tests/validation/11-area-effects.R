# The area-level models with structured effects, several responses or counts.

add_study(
  "area_effects", "Space, time, groups and counts",
  "`sae_fh()` and, for the Poisson and binomial rows, `sae_counts()` run on data from their own
  models. Maps are grids of 81 areas, and panels have 36 areas at 5 times. A fifth of the rows have
  no data. \"No pattern\" is the same fit where the effects are in truth independent. There are
  500 replicates, and the bootstraps have B = 50. The cells are the calibration of the rows with
  data and without, of the changes from one time to the next, and of the means of groups of areas.",
  seconds = 300, cases = effect_designs,
  measure = function(design) seeded(1, effect_calibration(design, family_replicates)),
  table = function(results) {
    c(list(Design = names(results)), calibration_columns(results, c(
      "With data" = "sampled", "Without data" = "unsampled", Changes = "changes", Groups = "groups"
    )))
  },
  outside = uncalibrated, explained = "Poisson, BYM2, two cases an area"
)
