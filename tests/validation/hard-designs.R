# Unit-level MSEs with many covariates and under informative weights, and the M-quantile mixture
# as published. Needs other-families.R.
source("R-package/tests/testthat/helper-hard-designs.R")

uncalibrated <- function(title, rows) {
  paste0(title, ", ", rownames(rows))[!is_calibrated(rows$ratio, rows$coverage)]
}

validate_many_covariates <- function() {
  clean <- list(
    EBLUP = sae_eblup, "Outlier mixture" = sae_outlier, REBLUP = sae_reblup, "M-quantile" = sae_mq
  )
  mixed <- list("EBLUP, mixture" = sae_eblup, "M-quantile, mixture" = sae_mq)
  judge <- function(estimators, areas, mismatch, linkage) {
    designs <- seeded(1, replicate(
      family_replicates, many_covariates_design(areas, 20, mismatch),
      simplify = FALSE
    ))
    sapply(estimators, function(estimator) {
      fits <- lapply(designs, function(design) {
        suppressWarnings(fit_crowded(design, estimator, linkage = linkage))
      })
      warned <- mean(lengths(lapply(fits, `[[`, "notes")) > 0)
      c(crowded_calibration(fits, designs), units = 5 * areas, warned = warned)
    })
  }
  rows <- as.data.frame(t(cbind(judge(clean, 12, 0, NULL), judge(mixed, 20, 0.25, link_mixture()))))
  write_table("many covariates", list(
    Estimator = rownames(rows), Units = rows$units, MSE = fixed(rows$mse, 2),
    Calibration = calibration_cell(rows$ratio, rows$coverage),
    "Warned, %" = fixed(100 * rows$warned, 0)
  ))
  uncalibrated("Many covariates", rows[rows$warned < 0.5, ])
}

validate_informative_weights <- function() {
  judge <- function(design, fit_of, ...) {
    designs <- seeded(1, replicate(family_replicates, design(), simplify = FALSE))
    national_calibration(designs, fit_of, ...)
  }
  under <- function(linkage) function(design) weighted_means(design, linkage = linkage)
  rows <- as.data.frame(rbind(
    EBLUP = judge(informative_design, weighted_means),
    "EBLUP, 100 areas" = judge(function() informative_design(100, size = 150), weighted_means),
    "EBLUP, neutral weights" =
      judge(function() informative_design(tilt = 0, noise = 0.8), weighted_means),
    "EBLUP, auto" = judge(informative_design, under(link_auto())),
    "EBLUP, mixture" = judge(informative_design, under(link_mixture())),
    "EBP, head count" =
      judge(informative_design, function(design) weighted_poverty(design, B = 50), true_poverty)
  ))
  write_table("informative weights", list(
    Estimator = rownames(rows), Nation = calibration_cell(rows$ratio, rows$coverage),
    Areas = calibration_cell(rows$areas.ratio, rows$areas.coverage)
  ))
  uncalibrated("Informative weights", rows)
}

validate_each_order <- function() {
  linkages <- list("By block" = link_mixture(block = "block"), Overall = link_mixture())
  estimators <- lapply(linkages, function(linkage) {
    study_estimator(sae_mq, linkage = linkage, mixture_fit = "each_order")
  })
  columns <- lapply(c(Clean = "clean", Outliers = "outliers"), function(setting) {
    study <- run_study(estimators, study_model(outliers = setting == "outliers"), 500)
    rows <- study_rows(study)
    list(
      slope = beside_paper(parameter_bias(study, "x"), published[[setting]][[1]][9:10]),
      rate = beside_paper(parameter_bias(study, "mismatch"), published[[setting]][[2]][9:10]),
      calibration = calibration_cell(rows$mse_ratio, rows$coverage)
    )
  })
  columns <- unlist(columns, recursive = FALSE)
  names(columns) <- sub(".", ": ", names(columns), fixed = TRUE)
  write_table("each order", c(list(Rates = names(linkages)), columns))
  NULL
}
