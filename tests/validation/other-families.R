# Calibration of the estimators that sae_study() does not run, each on its own model. The designs
# are those of the tests.
local({
  previous <- setwd("tests/spanning")
  on.exit(setwd(previous))
  helpers <- c(
    file.path("../../R-package/tests/testthat", c("helper-designs.R", "helper-register.R")),
    "helper-fh-calibration.R", "helper-unit-options.R"
  )
  for (helper in helpers) source(helper)
})

family_replicates <- 500

# `once` returns a fit and its truth; `...` are the rows of sampled and of any unsampled areas.
repeated <- function(once, ...) {
  runs <- seeded(1, replicate(family_replicates, suppressWarnings(once()), simplify = FALSE))
  estimates <- lapply(runs, function(run) run[[1]]$estimates)
  judged <- sapply(list(...), calibration, estimates = estimates, truths = lapply(runs, `[[`, 2))
  data.frame(ratio = judged["ratio", ], coverage = judged["coverage", ])
}

area_level_cases <- function() {
  fh <- function(design, ...) {
    fit <- function(areas) sae_fh(y ~ x, areas, "area", ...)
    seeded(1, fh_calibration(fh_designs[[design]], fit, family_replicates))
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
  spree <- function(method, slopes) {
    repeated(function() {
      case <- composition_case(slopes = slopes)
      fit <- sae_spree(
        case$proxy, margins = case$margins, survey = case$survey, method = method, B = 40
      )
      list(fit, case$truth)
    }, 1:96, 97:120)
  }
  mortality <- function(estimator, truth) {
    repeated(function() {
      cells <- mortality_case()
      list(estimator(cells, "town", "age", "deaths", "years"), truth(cells))
    }, TRUE)
  }
  towns <- function(draw, fit, ..., truth = "truth") {
    repeated(function() {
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

# An EBP has several indicators; each part shows the one that is furthest from 95% coverage.
unit_option_cases <- function() {
  run <- function(study) {
    table <- seeded(1, study(family_replicates))
    rows <- sapply(c("sampled", "unsampled"), function(part) {
      rows <- which(startsWith(rownames(table), part))
      rows[which.max(abs(table[rows, "coverage"] - 0.95))]
    })
    as.data.frame(table[rows, ])
  }
  titled <- function(family, studies) {
    setNames(
      lapply(studies, run), paste0(family, ", ", gsub("_", " ", sub("hb", "HB", names(studies))))
    )
  }
  options <- setdiff(names(eblup_studies), c("plain", "mixture"))
  c(titled("EBLUP", eblup_studies[options]), titled("EBP", ebp_studies))
}

validate_other_families <- function() {
  cases <- c(unit_option_cases(), area_level_cases(), register_cases())
  cell <- function(row) {
    sapply(cases, function(case) calibration_cell(case$ratio[row], case$coverage[row]))
  }
  write_table(
    "other families", list(Estimator = names(cases), Sampled = cell(1), Unsampled = cell(2))
  )
  met <- sapply(cases, function(case) all(is_calibrated(case$ratio, case$coverage)))
  names(cases)[!met]
}

validate_head_counts <- function() {
  cells <- expand.grid(sampled = c(5, 20), units = c(2, 4))
  mse <- function(mismatch, linkage) {
    mapply(function(sampled, units) {
      response <- function(register, effect) {
        log_normal_response(register, effect, 0.1 / (1 + units))
      }
      make_case <- function() option_case(response, sampled, mismatch)
      study <- ebp_study(make_case, "head_count", linkage = linkage, mse = "none")
      seeded(1, study(family_replicates))["sampled head_count", "mse"]
    }, cells$sampled, cells$units)
  }
  naive <- mse(0.25, NULL)
  mixture <- mse(0.25, link_mixture()) / naive
  auto <- mse(0.25, link_auto()) / naive
  write_table("head counts", list(
    "Area : unit variance" = paste("1 :", cells$units), "Sampled an area" = cells$sampled,
    Auto = fixed(auto, 2), Mixture = fixed(mixture, 2),
    "Correct links" = fixed(mse(0, NULL) / naive, 2)
  ))
  if (any(auto > mixture + 0.03)) "Head counts"
}
