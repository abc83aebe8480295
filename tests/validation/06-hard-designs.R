# Unit-level MSEs with many covariates and under informative weights.

# A case that fits several estimators to the same designs returns a list of their results.
as_rows <- function(results) as.data.frame(do.call(rbind, unlist(unname(results), FALSE)))

add_study(
  "many_covariates", "Many covariates",
  "The standard model is fitted with twenty covariates of noise beside the real one, to samples of 5
  units in each of 12 or 20 areas. There are 500 replicates. The last two rows have 25% of links
  wrong, and the others none. The MSE is in the response's squared units.",
  seconds = 60,
  cases = list(
    list(areas = 12, mismatch = 0, estimators = list(
      EBLUP = sae_eblup, "Outlier mixture" = sae_outlier, REBLUP = sae_reblup, "M-quantile" = sae_mq
    )),
    list(areas = 20, mismatch = 0.25, linkage = link_mixture(), estimators = list(
      "EBLUP, mixture" = sae_eblup, "M-quantile, mixture" = sae_mq
    ))
  ),
  measure = function(case) {
    designs <- seeded(1, replicate(
      family_replicates, many_covariates_design(case$areas, 20, case$mismatch),
      simplify = FALSE
    ))
    lapply(case$estimators, function(estimator) {
      fits <- lapply(designs, function(design) {
        suppressWarnings(fit_crowded(design, estimator, linkage = case$linkage))
      })
      warned <- mean(lengths(lapply(fits, `[[`, "notes")) > 0)
      c(crowded_calibration(fits, designs), units = 5 * case$areas, warned = warned)
    })
  },
  table = function(results) {
    rows <- as_rows(results)
    list(
      Estimator = rownames(rows), Units = rows$units, MSE = fixed(rows$mse, 2),
      Calibration = calibration_cell(rows$ratio, rows$coverage),
      "Warned, %" = fixed(100 * rows$warned, 0)
    )
  },
  outside = function(results) {
    rows <- as_rows(results)
    rownames(rows)[rows$warned < 0.5 & !is_calibrated(rows$ratio, rows$coverage)]
  }
)

weighted_case <- function(fit = weighted_means, ..., design = list(),
                          truth = function(design) design$truth) {
  function() {
    designs <- seeded(1, replicate(family_replicates, do.call(informative_design, design), FALSE))
    national_calibration(designs, function(design) fit(design, ...), truth)
  }
}

add_study(
  "informative_weights", "Weights that follow the response",
  "The standard model has correct links here, and 30 areas of 400 units (or 100 areas of 150). About
  10 units an area are sampled, each with a chance in proportion to `exp(0.8 * e)`, where `e` is its
  standardised error. Neutral weights vary as much, but by chance. Every fit has the weights, and
  there are 500 replicates. The cells are the calibration of the national estimate, and of the
  areas' estimates.",
  seconds = 70,
  cases = list(
    EBLUP = weighted_case(),
    "EBLUP, 100 areas" = weighted_case(design = list(100, size = 150)),
    "EBLUP, neutral weights" = weighted_case(design = list(tilt = 0, noise = 0.8)),
    "EBLUP, auto" = weighted_case(linkage = link_auto()),
    "EBLUP, mixture" = weighted_case(linkage = link_mixture()),
    "EBP, head count" = weighted_case(weighted_poverty, B = 50, truth = true_poverty)
  ),
  measure = function(case) case(),
  table = function(results) {
    rows <- as.data.frame(do.call(rbind, results))
    list(
      Estimator = names(results), Nation = calibration_cell(rows$ratio, rows$coverage),
      Areas = calibration_cell(rows$areas.ratio, rows$areas.coverage)
    )
  },
  outside = uncalibrated, explained = c("EBLUP", "EBLUP, auto", "EBLUP, mixture")
)
