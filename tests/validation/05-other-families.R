# Calibration of the estimators that sae_study() does not run, each on its own model. A case is a
# function that returns the calibration of the sampled and of any unsampled areas.

area_level_cases <- function() {
  fh <- function(design, ...) {
    fit <- function(areas) sae_fh(y ~ x, areas, "area", ...)
    function() seeded(1, fh_calibration(fh_designs[[design]], fit, family_replicates))
  }
  robust <- function(design, ...) fh(design, "v", method = "robust", ...)
  each <- function(values, run, prefix = "") {
    setNames(lapply(values, run), paste0("Fay-Herriot, ", prefix, values))
  }
  methods <- c("REML", "ML", "moments", "ANOVA", "Li-Lahiri", "Yoshimori-Lahiri", "HB", "ADM")
  c(
    each(methods, function(method) fh("none", "v", method = method)),
    each(c("jackknife", "bootstrap"), function(mse) fh("none", "v", mse = mse)),
    each(c("log", "logit", "arcsine"), function(name) fh(name, "v", transform = name)),
    each(c("functional", "structural"), function(model) {
      fh(model, "v", covariate_variance = c(x = "c"), error_model = model)
    }),
    list(
      "Fay-Herriot, HB after log" = fh("log", "v", method = "HB", transform = "log"),
      "Fay-Herriot, proportions" = fh("binomial", effective_size = "n"),
      "Fay-Herriot, robust" = robust("none"),
      "Fay-Herriot, robust, uncorrected" = robust("none", correction = "none"),
      "Fay-Herriot, robust, bootstrap" = robust("none", mse = "bootstrap", B = 50)
    ),
    each(c("log", "logit", "arcsine"), function(name) robust(name, transform = name), "robust, ")
  )
}

register_cases <- function() {
  repeating <- function(...) function() repeated(...) # nolint: object_usage_linter.
  spree <- function(method, slopes) {
    repeating(function() {
      case <- composition_case(slopes = slopes)
      fit <- sae_spree(
        case$proxy, margins = case$margins, survey = case$survey, method = method, B = 40
      )
      list(fit, case$truth)
    }, 1:96, 97:120)
  }
  mortality <- function(estimator, truth) {
    repeating(function() {
      cells <- mortality_case()
      list(estimator(cells, "town", "age", "deaths", "years"), truth(cells))
    }, TRUE)
  }
  towns <- function(draw, fit, ..., truth = "truth") {
    repeating(function() {
      table <- draw()
      list(fit(table), table[[truth]])
    }, ...)
  }
  list(
    SPREE = spree("spree", 1), "SPREE, generalised" = spree("generalised", 0.7),
    Rates = mortality(sae_rates, function(cells) cells$truth),
    "Life expectancy" = mortality(sae_life_expectancy, true_expectancies),
    "Dual system" = towns(dual_system_case, function(table) {
      sae_dual_system(table, "town", "register", "found", "both", "excess", "checked")
    }, TRUE),
    Coverage = towns(coverage_case, function(table) {
      sae_coverage(table, "town", "register", "direct", "variance")
    }, 21:80, 1:20),
    "Progressive register" = towns(progressive_case, function(table) {
      sae_progressive(table, "town", "shown", "adults", 0.95, 0.044)
    }, TRUE, truth = "actual"),
    "Linkage audit" = towns(function() audit_case(areas = 60), function(table) {
      sae_linkage_quality(table, "town", wrong = "wrong", count = "checked")
    }, 13:60, 1:12)
  )
}

# An EBP has several indicators; each class of areas shows the one furthest from 95% coverage.
unit_option_cases <- function(family, studies) {
  cases <- lapply(studies, function(study) {
    function() {
      table <- seeded(1, study(family_replicates))
      rows <- sapply(c("sampled", "unsampled"), function(part) {
        rows <- which(startsWith(rownames(table), part))
        rows[which.max(abs(table[rows, "coverage"] - 0.95))]
      })
      as.data.frame(table[rows, ])
    }
  })
  setNames(cases, paste0(family, ", ", gsub("_", " ", sub("hb", "HB", names(studies)))))
}

add_family <- function(...) {
  add_study( # nolint: object_usage_linter.
    ..., measure = function(case) case(), outside = uncalibrated,
    table = function(results) {
      c(
        list(Estimator = names(results)),
        calibration_columns(results, c(Sampled = 1, Unsampled = 2))
      )
    }
  )
}

add_family(
  "family_eblup", "The options of the EBLUP",
  "Each option is tried on a population that follows its model: with survey weights, with unit
  variances that are known or follow an estimated power, by hierarchical Bayes (HB), with random
  slopes, and with a covariate that 30% of units lack (\"two group\" and \"synthetic\"). There
  are 50 areas of 100 units, of which 40 have a sample of 5, and 500 replicates. Where a linkage
  model is named, 25% of links are wrong. Each cell is a calibration.",
  seconds = 130,
  cases = unit_option_cases(
    "EBLUP", eblup_studies[setdiff(names(eblup_studies), c("plain", "mixture"))]
  ),
  explained = paste(
    "EBLUP,", c("two group", "exchangeable weights", "exchangeable variance", "exchangeable slopes")
  )
)

add_family(
  "family_ebp", "Poverty indicators",
  "`sae_ebp()` runs on log-normal incomes in 50 areas of 100 units, of which 40 have a sample of 5.
  There are 500 replicates, with B = 50. Where a linkage model is named, 25% of links are wrong. The
  indicators are the mean, the head count, the poverty gap and its severity; only the first two
  under Box-Cox; and the Gini coefficient and the median in the row \"simulated\". Each cell is
  the calibration of the indicator whose coverage is furthest from 95%.",
  seconds = 620, cases = unit_option_cases("EBP", ebp_studies)
)

add_family(
  "family_fh", "The Fay-Herriot model",
  "`sae_fh()` runs with each of its methods, MSEs, transformations and models of error in a
  covariate, on data that follow that model. There are 40 areas with a direct estimate and 20
  without, and 500 replicates. Untransformed, the area variance is 3 and the sampling variances run
  from 0.6 to 4. Each cell is a calibration.",
  seconds = 100, cases = area_level_cases(), explained = "Fay-Herriot, HB after log"
)

add_family(
  "family_register", "The register estimators",
  "Each estimator runs on data from its own model, with 500 replicates. SPREE has 40 areas and three
  categories, with a survey of 40 units in 32 of the areas and B = 40. Rates and life expectancy
  have 100 towns of about 20,000 person-years. The dual system has 40 towns with a 4% survey, the
  coverage model 80 towns of which 60 are surveyed, and the progressive register 60 towns. The audit
  checks 20 links in each of 48 of 60 towns. Each cell is a calibration.",
  seconds = 50, cases = register_cases()
)
