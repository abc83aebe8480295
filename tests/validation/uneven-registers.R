# The register estimators off their standard designs. Needs other-families.R.

uneven_table <- function(name, cases, parts, more = list()) {
  cell <- function(row) {
    sapply(cases, function(case) calibration_cell(case$ratio[row], case$coverage[row]))
  }
  write_table(name, c(list(Design = names(cases)), setNames(lapply(1:2, cell), parts), more))
}

# Each city has a million person-years.
validate_cities <- function() {
  designs <- list(
    "1 city, 9 villages of 4,000" = list(), "1 city, 9 towns of 30,000" = list(village = 30000),
    "1 city, 39 villages" = list(areas = 40), "2 cities, 8 villages" = list(cities = 2)
  )
  run <- function(estimator, truth, rows, title) {
    cases <- lapply(designs, function(design) {
      repeated(function() { # nolint: object_usage_linter.
        cells <- do.call(city_case, design)
        list(estimator(cells, "town", "age", "deaths", "years"), truth(cells))
      }, seq_len(rows), -seq_len(2 * rows))
    })
    setNames(cases, paste0(title, ": ", names(designs)))
  }
  cases <- c(
    run(sae_rates, function(cells) cells$truth, 19, "Rates"),
    run(sae_life_expectancy, true_expectancies, 1, "Life expectancy")
  )
  uneven_table("cities", cases, c("City", "Others"))
  met <- sapply(cases, function(case) all(is_calibrated(case$ratio, case$coverage)))
  names(cases)[!met]
}

validate_dual_system_route <- function() {
  designs <- list(
    "30 surveys of 50" = list(), "30 surveys of 20 to 500" = list(surveyed = c(20, 50, 500)),
    "120 surveys of 10" = list(areas = 160, surveyed = 10),
    "30 surveys of 50, skewed undercount" = list(concentration = 10)
  )
  cases <- lapply(designs, function(design) {
    errors <- numeric()
    sampled <- seq_len(0.75 * c(design$areas, 40)[1])
    judged <- repeated(function() { # nolint: object_usage_linter.
      towns <- do.call(undercount_case, design)
      dual <- sae_dual_system(towns, "town", "register", "found", "both")
      fit <- sae_coverage(dual$estimates, "area", "listed", "estimate", "mse")
      errors <<- c(errors, sum(fit$estimates$estimate) / sum(towns$truth) - 1)
      list(fit, towns$truth)
    }, sampled, -sampled)
    c(judged, bias = mean(errors))
  })
  bias <- sapply(cases, `[[`, "bias")
  uneven_table(
    "dual system route", cases, c("Surveyed", "Not surveyed"),
    list("Bias of the total, %" = fixed(100 * bias, 2))
  )
  met <- sapply(cases, function(case) all(is_calibrated(case$ratio, case$coverage)))
  names(cases)[!met | abs(bias) > 0.005]
}
