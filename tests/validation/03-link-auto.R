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

# Returns "case: bound" for each bound that `link_auto()` breaks. Its intervals may cover two points
# less than the lesser of 95% and the naive fit's. Its calibration may reach 1.3, or the naive fit's.
broken_bounds <- function(results, most) {
  auto <- function(measure) pooled_column(results, "auto", measure)
  naive <- function(measure) pooled_column(results, "naive", measure)
  is_short <- function(measure) auto(measure) < pmin(0.95, naive(measure)) - 0.02 - 1e-9
  broken <- cbind(
    MSE = auto("efficiency") > most, areas = is_short("coverage"), nation = is_short("nation"),
    ratio = auto("mse_ratio") > pmax(1.3, naive("mse_ratio"))
  )
  paste0(names(results)[row(broken)], ": ", colnames(broken)[col(broken)])[broken]
}

nation_cells <- function(results) {
  percent <- function(row) fixed(100 * pooled_column(results, row, "nation"), 0)
  paste0(percent("auto"), " (", percent("naive"), ")")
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
    "Naive calibration" = cells(wrong, "naive"), Nation = c(nation_cells(wrong), ""),
    "None wrong: auto" = ratios(right, "auto"), Calibration = cells(right, "auto"),
    "Naive calibration" = cells(right, "naive"), Nation = c(nation_cells(right), "")
  )
}

auto_efficiency <- function(results, links) {
  pooled_column(lapply(results, `[[`, links), "auto", "efficiency")
}

harmed_populations <- function(results, most_wrong = 1.02, most_right = 1.05) {
  right <- setNames(lapply(results, `[[`, "right"), paste0(names(results), ", none wrong"))
  c(broken_bounds(lapply(results, `[[`, "wrong"), most_wrong), broken_bounds(right, most_right))
}

# Bounds of 0.66 on ten populations and of 0.64 on eleven hold all 21 to 0.65.
slight_gain <- function(results, most) {
  if (geometric_mean(auto_efficiency(results, "wrong")) > most) "Geometric mean"
}

# A known limit keeps a bound of its own.
past_limit <- function(rows, measure, least = 0, most = Inf) {
  value <- rows["auto", measure]
  if (value < least || value > most) paste("The known limit of", measure)
}

add_study(
  "auto_populations", "`link_auto()` on ten populations",
  "The constants of `link_auto()` were chosen on these populations and on those of the later
  studies unless they say otherwise. There are 500 samples from each.
  The first two are the standard design, the second with outlying units. The next three have 40
  areas of 100 units, 10 of them sampled, and pool five fixed populations from one model. In all
  five, any link is wrong with a probability of 25%. The others come from `survey::apipop`,
  `sampling::swissmunicipalities` and `laeken::eusilc`, with a tenth of each area sampled (3% of
  the incomes) and 20% of links wrong.

  \"Mixture\" and \"Auto\" are the EBLUP's MSE under `link_mixture()` and `link_auto()` over the
  naive one's. \"Calibration\" is that of `link_auto()`. \"Nation\" is the percentage of its
  intervals that cover the mean of all areas, with the naive fit's in brackets. The last four
  columns repeat the study with every link right.",
  seconds = 160, cases = population_studies(ten_populations()), measure = wrong_and_right,
  table = population_table,
  explained = "Schools, enrolment, none wrong: MSE",
  outside = function(results) {
    known <- past_limit(results[["Schools, enrolment"]]$right, "efficiency", most = 1.08)
    c(harmed_populations(results), slight_gain(results, 0.66), known)
  }
)

add_study(
  "auto_further", "`link_auto()` on eleven further populations",
  "The columns are those of the ten populations, with 500 samples
  each. The first seven are simulated, with 25% of links wrong. The next three are real
  (`sampling::MU284`, `sampling::belgianmunicipalities` and `nlme::MathAchieve`), with 10% to 25%
  of each area sampled and 20% of links wrong. In the last, 25% are wrong, two whole clusters of
  five units are sampled in each area, and no fit is told of the clusters.",
  seconds = 170,
  cases = c(population_studies(further_populations()), Clustered = function(linkages, rate = 0.25) {
    clustered_study(c(list(naive = NULL), linkages), rate, auto_replicates)
  }),
  measure = wrong_and_right, table = population_table, explained = "Clustered: areas",
  outside = function(results) {
    known <- past_limit(results$Clustered$wrong, "coverage", least = 0.89)
    c(harmed_populations(results), slight_gain(results, 0.64), known)
  }
)

add_study(
  "auto_skewed", "`link_auto()` on skewed responses",
  "The columns are those of the ten populations, with 500 samples each and 15% of links wrong. In
  the first two, the response is a gamma covariate plus a log-normal error, without area effects;
  600 units are sampled from 45 areas, and 990 from 30. In the third, 70% of the responses all but
  equal their prediction, and the others have an extra income that differs by area. The last is the
  equivalised income of `laeken::eusilc` on the household's wages and pensions, with 4% sampled in
  45 districts.",
  seconds = 120, cases = population_studies(skewed_populations()), measure = wrong_and_right,
  table = population_table, outside = function(results) harmed_populations(results, 1.1, 1.1)
)

add_study(
  "auto_linkers", "`link_auto()` on links as a linker makes them",
  "Five populations have 40 areas of 200 units, of which 8 are sampled. The response is
  10 + 2 age + 2 tax + u + e, with standard deviations of 0.7 for u and 1 for e. A quarter of the
  links are wrong. An \"alike\" partner is among the five nearest in age. Unless the record takes
  its partner's area, it keeps its own. There are 500 samples, and MSEs are over the naive fit's.",
  seconds = 60, cases = linker_designs(),
  measure = function(make) {
    pooled_study(beside_naive(auto = link_auto(), mixture = link_mixture()), make(), auto_replicates)
  },
  table = function(results) {
    ratios <- function(row) fixed(pooled_column(results, row, "efficiency"), 2)
    list(
      "Wrong links" = names(results), Mixture = ratios("mixture"), Auto = ratios("auto"),
      Calibration = pooled_cells(results, "auto"),
      "Naive calibration" = pooled_cells(results, "naive"), Nation = nation_cells(results)
    )
  },
  outside = function(results) {
    short <- names(results)[pooled_column(results, "auto", "coverage") < 0.92]
    c(broken_bounds(results, c(0.51, 0.73, 0.71, 0.32, 0.48)), short)
  }
)

add_study(
  "auto_others", "`link_auto()` on nine other populations",
  "The columns are those of the ten populations, with 500 samples each. No constant was chosen on
  the last three. The simulated ones have 25% of links wrong: errors with a Pareto tail, a fifth of
  incomes underreported, windfalls for one in twenty, incomes cut off at the top, and a minority
  with a steeper slope. The real ones have 20% wrong: `ggplot2::diamonds` by colour and clarity,
  `ggplot2::txhousing` by city, `sampling::belgianmunicipalities` and `ggplot2::midwest`.",
  seconds = 260, cases = population_studies(other_populations()), measure = wrong_and_right,
  table = population_table, explained = "Texan house sales: nation",
  outside = function(results) {
    known <- past_limit(results[["Texan house sales"]]$wrong, "nation", least = 0.87)
    c(harmed_populations(results), known)
  }
)

# Returns the mean reported rate, and the shares of fits that give one and whose interval holds it.
reported_rates <- function(table, formula, sampled, mismatch) {
  rates <- replicate(100, {
    linked <- sae_scramble(table, "y", mismatch, area = "area")
    sample <- linked[sample(nrow(linked), sampled), ]
    fit <- sae_eblup(formula, sample, "area", table, linkage = link_auto(), mse = "none")
    fit$linkage[["rate"]]
  }) |> suppressWarnings()
  told <- !is.na(rates[1, ])
  holds <- rates[2, told] <= mismatch & mismatch <= rates[3, told]
  c(rate = mean(rates[1, told]), told = mean(told), coverage = mean(holds))
}

rate_cases <- list(
  Standard = standard_population,
  "Log-normal errors" = function(unit, area) {
    x <- qgamma(pnorm(unit()), 3, 0.2)
    data.frame(x, y = x + exp(0.5 + 1.3 * unit()))
  },
  "Skewed errors" = linear_population(3, function(unit) 2 * (qexp(pnorm(unit())) - 1)),
  "Heavy tails" = linear_population(4, function(unit) qt(pnorm(unit()), 3)),
  Multiplicative = function(unit, area) {
    x <- exp(0.7 * unit() + 0.2 * area())
    data.frame(x, y = x * exp(0.1 * area() + 0.25 * unit()))
  },
  "Most answers repeat the register" = function(unit, area) {
    x <- unit()
    data.frame(x, y = 5 * x + ifelse(unit() < 0.52, 0.05 * unit(), 3 + 2 * area() + 3 * unit()))
  },
  "Weak covariate" = linear_population(1, function(unit) 2 * unit())
)

add_study(
  "auto_rates", "The share of wrong links that `link_auto()` reports",
  "Each population has 30 areas of 200 units, with errors as in the studies above. There are 100
  samples of 600 units with no wrong link, and 100 with 20% wrong. \"Told\" is the percentage of
  fits that report a rate at all. The mean rate and its interval's coverage are of those fits.",
  seconds = 70, cases = rate_cases,
  measure = function(draw) {
    area <- rep(1:30, each = 200)
    table <- cbind(draw(function() rnorm(6000), function() rnorm(30)[area]), area)
    rbind(reported_rates(table, y ~ x, 600, 0), reported_rates(table, y ~ x, 600, 0.2))
  },
  table = function(results) {
    column <- function(row, measure) fixed(100 * pooled_column(results, row, measure), 0)
    list(
      Population = names(results), "None wrong: rate" = column(1, "rate"), Told = column(1, "told"),
      Coverage = column(1, "coverage"), "20% wrong: rate" = column(2, "rate"),
      Told = column(2, "told"), Coverage = column(2, "coverage")
    )
  },
  outside = function(results) {
    misleads <- function(rows) {
      misses <- rows[, "told"] * (1 - rows[, "coverage"])
      any(misses > 0.12, rows[1, "told"] * rows[1, "rate"] >= 0.05, na.rm = TRUE)
    }
    names(Filter(misleads, results))
  }
)

# A `design` is made only when its case runs. `most` bounds the MSE over the naive fit's, and
# `least` the coverage.
auto_settings <- local({
  setting <- function(design, most, linkage = link_auto(), weights = FALSE, least = 0) {
    estimators <- beside_naive(auto = linkage, weights = weights)
    run <- function() pooled_study(estimators, design, auto_replicates)
    list(most = most, least = least, run = run)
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
      setting(further_populations()[["Unlike areas"]](across_areas = TRUE), 1.05, least = 0.9),
    "Across areas, 80% sampled" = setting(
      simulated_designs(function(unit, area) {
        x <- unit()
        data.frame(x, y = 10 + 2 * x + 0.7 * area() + unit())
      }, rep(25, 30), 20)(across_areas = TRUE), 1.05, least = 0.9
    ),
    "Four blocks, 90% sampled" = setting(study_model(size = 20, sample_size = 18), 1.05),
    "Unlinked: standard" = unlinked("Standard"),
    "Unlinked: schools, score" = unlinked("Schools, score"),
    "Unlinked: schools, meals" = unlinked("Schools, meals"),
    "Unlinked by age" = setting(
      simulated_designs(function(unit, area) {
        young <- unit() > 0.52
        data.frame(young, y = 30 - 10 * young + 1.4 * area() + 3 * unit())
      }, rep(400, 30), 20)(0, unlinked = c("TRUE" = 0.5, "FALSE" = 0.05), unlinked_by = "young"),
      1.02, link_auto(linked = "linked")
    ),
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
  records. In \"Unlinked by age\" no link is wrong, but half of the young and 5% of the others find
  none. In \"Selected\", 25% of links are wrong, the chance of being sampled is in proportion to
  `exp(s / 2)`, and both fits have the survey weights; its standard population has 30 areas of 400
  units, with about 10 sampled. The MSE is over the naive fit's, and biases are in root MSEs of the
  naive fit.",
  seconds = 100, cases = auto_settings, measure = function(setting) setting$run(),
  table = function(results) {
    column <- function(row, measure) fixed(pooled_column(results, row, measure), 2)
    list(
      Setting = names(results), MSE = column("auto", "efficiency"), Bias = column("auto", "bias"),
      "Naive bias" = column("naive", "bias"), Calibration = pooled_cells(results, "auto"),
      "Naive calibration" = pooled_cells(results, "naive"), Nation = nation_cells(results)
    )
  },
  outside = function(results) {
    short <- pooled_column(results, "auto", "coverage") < sapply(auto_settings, `[[`, "least")
    biased <- startsWith(names(results), "Selected") &
      abs(pooled_column(results, "auto", "bias")) >= 0.1
    c(broken_bounds(results, sapply(auto_settings, `[[`, "most")), names(results)[short | biased])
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
