source("tests/spanning/helper-effect-calibration.R", chdir = TRUE)

# The models with area effects, several responses or counts.
validate_area_effects <- function() {
  results <- lapply(effect_designs, function(design) seeded(1, effect_calibration(design, 500)))
  classes <- c(
    "With data" = "sampled", "Without data" = "unsampled", Changes = "changes", Groups = "groups"
  )
  write_table("area effects", c(list(Design = names(results)), lapply(classes, function(class) {
    sapply(results, function(result) {
      calibration_cell(result[class, "ratio"], result[class, "coverage"])
    })
  })))
  names(Filter(function(result) !all(is_calibrated(result$ratio, result$coverage)), results))
}
