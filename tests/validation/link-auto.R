# The studies of link_auto(), with 500 samples each and nothing known of the rate.
source("tests/validation/helper-populations.R")

auto_replicates <- 500

beside_naive <- function(..., weights = FALSE) {
  lapply(list(naive = NULL, ...), function(linkage) {
    study_estimator(sae_eblup, linkage = linkage, weights = weights)
  })
}

# Intervals may cover at most three points less than the lesser of 95% and the naive fit's do.
covers_enough <- function(rows) {
  rows["auto", "coverage"] >= min(0.95, rows["naive", "coverage"]) - 0.03
}

geometric_mean <- function(values) exp(mean(log(values)))

# Writes a table with wrong links and with none. Returns the `ratios` and the names that miss.
population_table <- function(name, populations, clustered = FALSE) {
  linkages <- list(auto = link_auto(), mixture = link_mixture())
  estimators <- do.call(beside_naive, linkages)
  wrong <- lapply(populations, function(make) pooled_study(estimators, make(), auto_replicates))
  right <- lapply(populations, function(make) pooled_study(estimators, make(0), auto_replicates))
  if (clustered) {
    wrong$Clustered <- clustered_study(c(list(naive = NULL), linkages), 0.25, auto_replicates)
    right$Clustered <- clustered_study(c(list(naive = NULL), linkages), 0, auto_replicates)
  }

  column <- function(studies, row, measure) sapply(studies, `[`, row, measure)
  ratios <- function(studies, row) {
    values <- column(studies, row, "efficiency")
    fixed(c(values, geometric_mean(values)), 2)
  }
  cells <- function(studies, row) {
    c(calibration_cell(column(studies, row, "mse_ratio"), column(studies, row, "coverage")), "")
  }
  write_table(name, list(
    Population = c(names(wrong), "Geometric mean"), Mixture = ratios(wrong, "mixture"),
    Auto = ratios(wrong, "auto"), Calibration = cells(wrong, "auto"),
    "Naive calibration" = cells(wrong, "naive"), "None wrong: auto" = ratios(right, "auto"),
    Calibration = cells(right, "auto"), "Naive calibration" = cells(right, "naive")
  ))
  met <- column(wrong, "auto", "efficiency") <= 1.05 & column(right, "auto", "efficiency") <= 1.1 &
    sapply(wrong, covers_enough) & sapply(right, covers_enough)
  list(ratios = column(wrong, "auto", "efficiency"), missed = names(wrong)[!met])
}

validate_auto_populations <- function() {
  ten <- population_table("auto populations", ten_populations())
  further <- population_table("auto further", further_populations(), clustered = TRUE)
  c(ten$missed, further$missed, if (geometric_mean(ten$ratios) > 0.74) "Ten populations")
}

validate_auto_settings <- function() {
  ten <- ten_populations()
  plain <- beside_naive(auto = link_auto())
  unlinked <- beside_naive(auto = link_auto(linked = "linked"))
  losing <- function(name) ten[[name]](0.1, unlinked = c(-1.5, -1.2))
  weighted <- beside_naive(auto = link_auto(), weights = TRUE)
  mixture <- beside_naive(auto = link_mixture(), weights = TRUE)
  selected <- study_model(30, 400, 10, mismatch = 0.25, selection = 0.5)
  schools <- ten[["Schools, score"]](0.25, selection = 0.5)
    unlike <- further_populations()[["Unlike areas"]](across_areas = TRUE)
  settings <- list(
    "Four blocks" = list(plain, study_model(), 0.6),
    "Four blocks, across areas" = list(plain, study_model(across_areas = TRUE), 0.68),
        "Unlike areas, across areas" = list(plain, unlike, 1.05),
        "Four blocks, 90% sampled" = list(plain, study_model(size = 20, sample_size = 18), 1.05),
    "Unlinked: standard" = list(unlinked, losing("Standard"), 0.65),
    "Unlinked: schools, score" = list(unlinked, losing("Schools, score"), 0.65),
    "Unlinked: schools, meals" = list(unlinked, losing("Schools, meals"), 0.65),
    "Selected: standard" = list(weighted, selected, 0.75),
    "Selected: schools, score" = list(weighted, schools, 0.75),
    "Selected: standard, by `link_mixture()`" = list(mixture, selected, 0.75)
  )
  studies <- lapply(settings, function(setting) {
    pooled_study(setting[[1]], setting[[2]], auto_replicates)
  })
  column <- function(row, measure) sapply(studies, `[`, row, measure)
  cells <- function(row) calibration_cell(column(row, "mse_ratio"), column(row, "coverage"))
  write_table("auto settings", list(
    Setting = names(settings), MSE = fixed(column("auto", "efficiency"), 2),
    Bias = fixed(column("auto", "bias"), 2), "Naive bias" = fixed(column("naive", "bias"), 2),
    Calibration = cells("auto"), "Naive calibration" = cells("naive")
  ))
  unbiased <- !startsWith(names(settings), "Selected") | abs(column("auto", "bias")) < 0.1
  met <- column("auto", "efficiency") <= sapply(settings, `[[`, 3) & unbiased &
    sapply(studies, covers_enough)
  names(settings)[!met]
}

# A candidate that fails gives a warning, which at most one sample in 1,000 may.
validate_auto_convergence <- function() {
  estimator <- list(auto = study_estimator(sae_eblup, linkage = link_auto(), mse = "none"))
  populations <- c(ten_populations(), further_populations())
  troubled <- sapply(populations, function(make) pooled_study(estimator, make(), 1000)$troubled)
  write_table("auto convergence", list(
    Populations = length(populations), "Samples of each" = "1,000",
    "Failed candidates, in all" = sum(troubled), "At most, in one" = max(troubled)
  ))
  names(populations)[troubled > 1]
}

validate_auto_covariates <- function() {
  counts <- c(2, 5, 10, 20)
  estimators <- beside_naive(auto = link_auto(), mixture = link_mixture())
  studies <- lapply(counts, function(count) {
    with_noise <- function(unit, area) {
      data.frame(standard_population(unit, area), replicate(count, unit()))
    }
    pooled_study(estimators, simulated_designs(with_noise, rep(100, 20), 5)(), auto_replicates)
  })
  column <- function(row, measure) sapply(studies, `[`, row, measure)
  cells <- function(row) calibration_cell(column(row, "mse_ratio"), column(row, "coverage"))
  write_table("auto covariates", list(
    "Noise covariates" = counts, Auto = fixed(column("auto", "efficiency"), 2),
    Calibration = cells("auto"), Mixture = fixed(column("mixture", "efficiency"), 2),
    Calibration = cells("mixture")
  ))
  coverage <- pmin(column("auto", "coverage"), column("mixture", "coverage"))
  paste(counts, "noise covariates")[coverage < 0.92]
}
