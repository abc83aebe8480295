# The published corrections for wrong links, where their assumptions are strained.

# One table for several studies of the same estimators.
side_by_side <- function(studies) {
  columns <- lapply(names(studies), function(title) {
    rows <- study_rows(studies[[title]])
    setNames(
      list(
        fixed(rows$efficiency, 2), calibration_cell(rows$mse_ratio, rows$coverage),
        paste(fixed(100 * rows$warnings / studies[[title]]$replicates, 0), "/", rows$failures)
      ),
      c(paste0(title, ": MSE"), "Calibration", "Warned / failed")
    )
  })
  c(list(Estimator = study_rows(studies[[1]])$estimator), unlist(columns, recursive = FALSE))
}

add_study(
  "one_rate", "One rate for all links",
  "The standard design without its blocks: every link is wrong with a probability of 25%. There are
  2,000 replicates. The slope's bias is in percent, and the MSE is over the naive EBLUP's.",
  seconds = 20, cases = 0.25,
  measure = function(rate) run_study(rival_estimators(rate), study_model(mismatch = rate), 2000),
  table = function(results) {
    rows <- study_rows(results[[1]])
    list(
      Estimator = rows$estimator, "Slope bias" = fixed(100 * parameter_bias(results[[1]], "x"), 1),
      MSE = fixed(rows$efficiency, 2), Calibration = calibration_cell(rows$mse_ratio, rows$coverage)
    )
  }
)

add_study(
  "across_areas", "Wrong links across areas",
  "The standard design, with 2,000 replicates. A wrong link takes its response from within its own
  area, or from across all areas. The MSE is over the naive EBLUP's.",
  seconds = 40, cases = c(Within = FALSE, Across = TRUE),
  measure = function(across) {
    run_study(rival_estimators(design_rates, "block"), study_model(across_areas = across), 2000)
  },
  table = side_by_side
)

add_study(
  "no_mismatch", "No wrong links",
  "The standard design with every link right, and 2,000 replicates. The exchangeable estimators are
  wrongly told a rate of 2% or 10%, and the mixtures estimate theirs. The MSE is over the naive
  EBLUP's.",
  seconds = 30, cases = c("Told 2%" = 0.02, "Told 10%" = 0.1),
  measure = function(rate) run_study(rival_estimators(rate), study_model(mismatch = 0), 2000),
  table = side_by_side
)

add_study(
  "real_populations", "Two real populations",
  "There are 1,000 samples from each of two fixed populations. For the schools of `survey::apipop`,
  `api00` is regressed on `api99`, a tenth of each county is sampled, and 25% of links are wrong.
  For the incomes of `laeken::eusilc`, which are synthetic data modelled on a real survey,
  `eqIncome` is regressed on `py010n`, 3% of each state is sampled, and 20% of links are wrong. The
  MSE is over the naive EBLUP's.",
  seconds = 30,
  cases = list(
    Schools = list(design = school_design, rate = 0.25),
    Incomes = list(design = income_design, rate = 0.2)
  ),
  measure = function(case) run_study(rival_estimators(case$rate), case$design(), 1000),
  table = side_by_side
)
