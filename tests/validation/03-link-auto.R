# The studies of link_auto(), with nothing known of the rate.

auto_replicates <- 500

beside_naive <- function(..., weights = FALSE) {
  lapply(list(naive = NULL, ...), function(linkage) {
    study_estimator(sae_eblup, linkage = linkage, weights = weights)
  })
}

# Of results from pooled_study(), one estimator's measure, and its calibration.
pooled_column <- function(results, row, measure) sapply(results, `[`, row, measure)

pooled_cells <- function(results, row) {
  calibration_cell(
    pooled_column(results, row, "mse_ratio"), pooled_column(results, row, "coverage")
  )
}

# Intervals may cover at most three points less than the lesser of 95% and the naive fit's do.
covers_enough <- function(results) {
  naive <- pooled_column(results, "naive", "coverage")
  pooled_column(results, "auto", "coverage") >= pmin(0.95, naive) - 0.03
}

geometric_mean <- function(values) exp(mean(log(values)))

# `study(linkages, ...)` runs on one population, whose rate of wrong links `...` may change.
wrong_and_right <- function(study) {
  list(
    wrong = study(list(auto = link_auto(), mixture = link_mixture())),
    right = study(list(auto = link_auto()), 0)
  )
}

population_studies <- function(populations) {
  lapply(populations, function(make) {
    function(linkages, ...) {
      pooled_study(do.call(beside_naive, linkages), make(...), auto_replicates)
    }
  })
}

population_table <- function(results) {
  wrong <- lapply(results, `[[`, "wrong")
  right <- lapply(results, `[[`, "right")
  ratios <- function(studies, row) {
    values <- pooled_column(studies, row, "efficiency")
    fixed(c(values, geometric_mean(values)), 2)
  }
  cells <- function(studies, row) c(pooled_cells(studies, row), "")
  list(
    Population = c(names(wrong), "Geometric mean"), Mixture = ratios(wrong, "mixture"),
    Auto = ratios(wrong, "auto"), Calibration = cells(wrong, "auto"),
    "Naive calibration" = cells(wrong, "naive"), "None wrong: auto" = ratios(right, "auto"),
    Calibration = cells(right, "auto"), "Naive calibration" = cells(right, "naive")
  )
}

auto_efficiency <- function(results, links) {
  pooled_column(lapply(results, `[[`, links), "auto", "efficiency")
}

harmed_populations <- function(results) {
  is_safe <- function(links, most) {
    auto_efficiency(results, links) <= most & covers_enough(lapply(results, `[[`, links))
  }
  names(results)[!(is_safe("wrong", 1.05) & is_safe("right", 1.1))]
}

add_study(
  "auto_populations", "`link_auto()` on ten populations",
  "The few constants of `link_auto()` were chosen on these populations, with 500 samples from each.
  The first two are the standard design, the second with outlying units. The next three have 40
  areas of 100 units, 10 of them sampled, and pool five fixed populations from one model. In all
  five, any link is wrong with a probability of 25%. The others come from `survey::apipop`,
  `sampling::swissmunicipalities` and `laeken::eusilc`, with a tenth of each area sampled (3% of
  the incomes) and 20% of links wrong.

  \"Mixture\" and \"Auto\" are the EBLUP's MSE under `link_mixture()` and `link_auto()` over the
  naive one's. \"Calibration\" is that of `link_auto()`. The last three columns repeat the study
  with every link right.",
  seconds = 160, cases = population_studies(ten_populations()), measure = wrong_and_right,
  table = population_table,
  outside = function(results) {
    gain <- geometric_mean(auto_efficiency(results, "wrong"))
    c(harmed_populations(results), if (gain > 0.74) "Geometric mean")
  }
)

add_study(
  "auto_further", "`link_auto()` on eleven further populations",
  "No constant was chosen on these. The columns are those of the ten populations, with 500 samples
  each. The first seven are simulated, with 25% of links wrong. The next three are real
  (`sampling::MU284`, `sampling::belgianmunicipalities` and `nlme::MathAchieve`), with 10% to 25%
  of each area sampled and 20% of links wrong. In the last, 25% are wrong, two whole clusters of
  five units are sampled in each area, and no fit is told of the clusters.",
  seconds = 170,
  cases = c(population_studies(further_populations()), Clustered = function(linkages, rate = 0.25) {
    clustered_study(c(list(naive = NULL), linkages), rate, auto_replicates)
  }),
  measure = wrong_and_right, table = population_table, outside = harmed_populations,
  explained = "Clustered"
)

# A `design` is made only when its case runs. `most` bounds the MSE over the naive fit's.
auto_settings <- local({
  setting <- function(design, most, linkage = link_auto(), weights = FALSE) {
    estimators <- beside_naive(auto = linkage, weights = weights)
    list(most = most, run = function() pooled_study(estimators, design, auto_replicates))
  }
  unlinked <- function(name) {
    setting(
      ten_populations()[[name]](0.1, unlinked = c(-1.5, -1.2)), 0.65, link_auto(linked = "linked")
    )
  }
  selected <- function(design = study_model(30, 400, 10, mismatch = 0.25, selection = 0.5), ...) {
    setting(design, 0.75, ..., weights = TRUE)
  }
  list(
    "Four blocks" = setting(study_model(), 0.6),
    "Four blocks, across areas" = setting(study_model(across_areas = TRUE), 0.68),
    "Unlike areas, across areas" =
      setting(further_populations()[["Unlike areas"]](across_areas = TRUE), 1.05),
    "Four blocks, 90% sampled" = setting(study_model(size = 20, sample_size = 18), 1.05),
    "Unlinked: standard" = unlinked("Standard"),
    "Unlinked: schools, score" = unlinked("Schools, score"),
    "Unlinked: schools, meals" = unlinked("Schools, meals"),
    "Selected: standard" = selected(),
    "Selected: schools, score" =
      selected(ten_populations()[["Schools, score"]](0.25, selection = 0.5)),
    "Selected: standard, by `link_mixture()`" = selected(linkage = link_mixture())
  )
})

add_study(
  "auto_settings", "`link_auto()` with blocks, missing links and weights",
  "Each row has 500 samples. \"Four blocks\" is the standard design, whose blocks the fit is not
  told. Below, `s` is the standardised response. In \"Unlinked\", 10% of links are wrong, a record
  finds no link with the probability `plogis(-1.5 - 1.2 * s)`, and the naive fit drops those
  records. In \"Selected\", 25% of links are wrong, the chance of being sampled is in proportion to
  `exp(s / 2)`, and both fits have the survey weights; its standard population has 30 areas of 400
  units, with about 10 sampled. The MSE is over the naive fit's, and biases are in root MSEs of the
  naive fit.",
  seconds = 100, cases = auto_settings, measure = function(setting) setting$run(),
  table = function(results) {
    column <- function(row, measure) fixed(pooled_column(results, row, measure), 2)
    list(
      Setting = names(results), MSE = column("auto", "efficiency"), Bias = column("auto", "bias"),
      "Naive bias" = column("naive", "bias"), Calibration = pooled_cells(results, "auto"),
      "Naive calibration" = pooled_cells(results, "naive")
    )
  },
  outside = function(results) {
    gains <- pooled_column(results, "auto", "efficiency") <= sapply(auto_settings, `[[`, "most")
    biased <- startsWith(names(results), "Selected") &
      abs(pooled_column(results, "auto", "bias")) >= 0.1
    names(results)[!gains | biased | !covers_enough(results)]
  }
)

add_study(
  "auto_covariates", "`link_auto()` with many covariates",
  "There are 500 samples of 100 units from 20 areas, with 25% of links wrong. One covariate matters,
  as in the standard design, and the others are noise. \"Auto\" and \"Mixture\" are MSEs over the
  naive fit's.",
  seconds = 30, cases = setNames(nm = c(2, 5, 10, 20)),
  measure = function(count) {
    with_noise <- function(unit, area) {
      data.frame(standard_population(unit, area), replicate(count, unit()))
    }
    estimators <- beside_naive(auto = link_auto(), mixture = link_mixture())
    pooled_study(estimators, simulated_designs(with_noise, rep(100, 20), 5)(), auto_replicates)
  },
  table = function(results) {
    ratios <- function(row) fixed(pooled_column(results, row, "efficiency"), 2)
    list(
      "Noise covariates" = names(results), Auto = ratios("auto"),
      Calibration = pooled_cells(results, "auto"), Mixture = ratios("mixture"),
      Calibration = pooled_cells(results, "mixture")
    )
  },
  outside = function(results) {
    names(results)[sapply(results, function(rows) min(rows[-1, "coverage"])) < 0.92]
  }
)

add_study(
  "auto_convergence", "Convergence of `link_auto()`",
  "`link_auto()` blends several fits, its candidates, and warns if one of them fails. The table
  counts the samples with a warning or a failure, on the ten and the further populations with their
  wrong links, leaving out the clustered one.",
  seconds = 170, cases = c(ten_populations(), further_populations()),
  measure = function(make) {
    estimator <- list(auto = study_estimator(sae_eblup, linkage = link_auto(), mse = "none"))
    pooled_study(estimator, make(), 1000)$troubled
  },
  table = function(results) {
    list(
      Populations = length(results), "Samples of each" = "1,000",
      "Failed candidates, in all" = sum(unlist(results)), "At most, in one" = max(unlist(results))
    )
  },
  outside = function(results) names(results)[unlist(results) > 1]
)
