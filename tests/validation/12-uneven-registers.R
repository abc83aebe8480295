# The register estimators off their standard designs.

# `rows` is the number of estimates that a town has.
city_cases <- function(title, estimator, truth, rows) {
  designs <- list(
    "1 city, 9 villages of 4,000" = list(), "1 city, 9 towns of 30,000" = list(village = 30000),
    "1 city, 39 villages" = list(areas = 40), "2 cities, 8 villages" = list(cities = 2)
  )
  cases <- lapply(designs, function(design) {
    list(design = design, estimator = estimator, truth = truth, rows = rows)
  })
  setNames(cases, paste0(title, ": ", names(designs)))
}

add_study(
  "cities", "Cities beside villages",
  "`sae_rates()` and `sae_life_expectancy()` run on deaths in 19 age groups. A city has a million
  person-years, and a village 4,000, so that nine villages hold about 450 deaths. There are 500
  replicates. The cells are the calibration of the first city, whose coverage of life expectancy has
  a standard error of 1 point, and of the small places. The form of the floor that these estimators
  put under a variance was chosen on these designs.",
  seconds = 30,
  cases = c(
    city_cases("Rates", sae_rates, function(cells) cells$truth, 19),
    city_cases("Life expectancy", sae_life_expectancy, true_expectancies, 1)
  ),
  measure = function(case) {
    repeated(function() {
      cells <- do.call(city_case, case$design)
      list(case$estimator(cells, "town", "age", "deaths", "years"), case$truth(cells))
    }, seq_len(case$rows), -seq_len(2 * case$rows))
  },
  table = function(results) {
    c(list(Design = names(results)), calibration_columns(results, c(City = 1, Others = 2)))
  },
  outside = uncalibrated,
  explained = c(
    "Rates: 1 city, 9 villages of 4,000", "Life expectancy: 1 city, 9 villages of 4,000",
    "Life expectancy: 1 city, 9 towns of 30,000"
  )
)

total_bias <- function(results) sapply(results, function(result) result$bias[1])

add_study(
  "dual_system_route", "From a coverage survey to population sizes",
  "A register misses 8% of the people, a share that varies between towns. Three towns in four have a
  coverage survey, of the number of people that the row gives. The estimates of `sae_dual_system()`
  go into `sae_coverage()`. There are 500 replicates. The first two cells are the calibration of the
  towns' sizes, and the last is the relative bias of their sum.",
  seconds = 20,
  cases = list(
    "30 surveys of 50" = list(), "30 surveys of 20 to 500" = list(surveyed = c(20, 50, 500)),
    "120 surveys of 10" = list(areas = 160, surveyed = 10),
    "30 surveys of 50, skewed undercount" = list(concentration = 10)
  ),
  measure = function(design) {
    errors <- numeric()
    sampled <- seq_len(0.75 * c(design$areas, 40)[1])
    judged <- repeated(function() {
      towns <- do.call(undercount_case, design)
      dual <- sae_dual_system(towns, "town", "register", "found", "both")
      fit <- sae_coverage(dual$estimates, "area", "listed", "estimate", "mse")
      errors <<- c(errors, sum(fit$estimates$estimate) / sum(towns$truth) - 1)
      list(fit, towns$truth)
    }, sampled, -sampled)
    cbind(judged, bias = mean(errors))
  },
  table = function(results) {
    c(
      list(Design = names(results)),
      calibration_columns(results, c(Surveyed = 1, "Not surveyed" = 2)),
      list("Bias of the total, %" = fixed(100 * total_bias(results), 2))
    )
  },
  outside = function(results) {
    c(uncalibrated(results), if (any(abs(total_bias(results)) > 0.005)) "Bias of the total")
  },
  explained = c("120 surveys of 10", "30 surveys of 50, skewed undercount")
)
