# Runs the validation studies, writes their tables into docs/validation.md, and names the targets
# missed. Usage: run.R [pattern of the studies to run]
library(linksae)
source("tests/validation/helper-studies.R")
source("tests/validation/helper-tables.R")

# Relative biases in percent from Table 2 of Fabrizi, Salvati and Slawski (2024), in the order of
# paper_estimators(): slope, mismatch rate, area variance and unit variance.
published <- list(
  clean = list(
    c(-27.3, -0.1, -0.3, -0.3, -0.4, -13.1, -0.1, -0.4, -0.6, -0.9),
    c(NA, NA, NA, -0.9, -1.3, NA, NA, NA, -11.9, -13),
    c(-2.4, 0.2, -8, -8.1, -6.4), c(534.2, 330.1, 2.5, 1.8, 1.6)
  ),
  outliers = list(
    c(-27.8, 0.1, -0.2, 0.2, 0, -14, -0.1, -0.2, -0.1, -0.5),
    c(NA, NA, NA, 6.5, 6.2, NA, NA, NA, -6.2, -7.2),
    c(52.2, 53.1, 50, 47.4, 49.5), c(600.9, 398.8, 20.3, 0.6, -0.1)
  )
)

# Each study writes its tables and returns the names of the rows that miss a target.

validate_paper <- function() {
  unlist(lapply(names(published), function(setting) {
    study <- run_study(paper_estimators(), study_model(outliers = setting == "outliers"), 2000)
    rows <- study_rows(study)
    biases <- Map(
      function(parameter, paper) beside_paper(parameter_bias(study, parameter), paper[seq_len(13)]),
      c(Slope = "x", Rate = "mismatch", "Area variance" = "area variance",
        "Unit variance" = "unit variance"),
      published[[setting]]
    )
    target <- if (setting == "clean") efficiency_targets[rows$estimator]
    write_table(paste("paper", setting), c(
      list(Estimator = rows$estimator), biases, list("MSE over naive" = fixed(rows$efficiency, 2)),
      list(Failures = rows$failures)
    ))
    rows$estimator[which(rows$efficiency > target)]
  }))
}

validate_calibration <- function() {
  cases <- calibration_cases()
  field <- function(name) sapply(cases, `[[`, name)
  # Analytic methods are cheap, so they get more replicates than the bootstraps.
  measure <- function(design, wanted = TRUE) {
    mapply(function(case, run) {
      if (!run) {
        return(rep(NA, 4))
      }
      replicates <- if (grepl("bootstrap", case$mse)) 500 else 2000
      summary <- run_study(list(case = case$estimator), design, replicates)$summary
      c(summary$mse_ratio, summary$coverage)
    }, cases, wanted)
  }
  clean <- measure(with_unsampled())
  outliers <- measure(with_unsampled(outliers = TRUE))
  audited <- measure(with_unsampled(audit_size = 25), field("audited"))
  write_table("calibration", list(
    Estimator = field("name"),
    MSE = ifelse(field("default"), paste0("**", field("mse"), "**"), field("mse")),
    Sampled = calibration_cell(clean[1, ], clean[3, ]),
    Unsampled = calibration_cell(clean[2, ], clean[4, ]),
    Outliers = calibration_cell(outliers[1, ], outliers[3, ]),
    Audit = calibration_cell(audited[1, ], audited[3, ])
  ))
  met <- is_calibrated(clean[1, ], clean[3, ]) & is_calibrated(clean[2, ], clean[4, ]) &
    (!field("audited") | is_calibrated(audited[1, ], audited[3, ]))
  field("name")[field("default") & !met]
}

# Writes one table for several studies of the same estimators.
compare_studies <- function(name, studies) {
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
  write_table(name, c(
    list(Estimator = study_rows(studies[[1]])$estimator), unlist(columns, recursive = FALSE)
  ))
  NULL
}

validate_across_areas <- function() {
  estimators <- rival_estimators(design_rates, "block")
  compare_studies("across areas", list(
    Within = run_study(estimators, study_model(), 2000),
    Across = run_study(estimators, study_model(across_areas = TRUE), 2000)
  ))
}

# With one rate for all links, no block anchors the robust exchangeable equations.
validate_one_rate <- function() {
  study <- run_study(rival_estimators(0.25), study_model(mismatch = 0.25), 2000)
  rows <- study_rows(study)
  write_table("one rate", list(
    Estimator = rows$estimator, "Slope bias" = fixed(100 * parameter_bias(study, "x"), 1),
    MSE = fixed(rows$efficiency, 2), Calibration = calibration_cell(rows$mse_ratio, rows$coverage)
  ))
  NULL
}

validate_populations <- function() {
  compare_studies("populations", list(
    Schools = run_study(rival_estimators(0.25), school_design(), 1000),
    Incomes = run_study(rival_estimators(0.2), income_design(), 1000)
  ))
}

validate_no_mismatch <- function() {
  clean <- study_model(mismatch = 0)
  compare_studies("no mismatch", list(
    "Told 2%" = run_study(rival_estimators(0.02), clean, 2000),
    "Told 10%" = run_study(rival_estimators(0.1), clean, 2000)
  ))
}

validate_one_sided <- function() {
  estimators <- list(
    EBLUP = sae_eblup, REBLUP = sae_reblup,
    "REBLUP, local" = study_estimator(sae_reblup, correction = "local"),
    "REBLUP, full" = study_estimator(sae_reblup, correction = "full", B = 50),
    "M-quantile" = sae_mq, "M-quantile, local" = study_estimator(sae_mq, correction = "local"),
    "Outlier mixture" = sae_outlier,
    "Outlier mixture, overall" = study_estimator(sae_outlier, correction = "overall")
  )
  rows <- lapply(list(TRUE, list(unit_mean = 20)), function(outliers) {
    study_rows(run_study(estimators, study_model(mismatch = 0, outliers = outliers), 1000))
  })
  write_table("outliers", list(
    Estimator = names(estimators), "Symmetric: MSE" = fixed(rows[[1]]$efficiency, 2),
    "One-sided: MSE" = fixed(rows[[2]]$efficiency, 2), Bias = fixed(rows[[2]]$bias, 2),
    Calibration = calibration_cell(rows[[2]]$mse_ratio, rows[[2]]$coverage)
  ))
  NULL
}

# The other files of studies use what this one defines.
source("tests/validation/other-families.R")
for (file in list.files("tests/validation", full.names = TRUE)) {
  if (!grepl("/(helper-.*|run|other-families)\\.R$", file)) source(file)
}

studies <- ls(pattern = paste0("^validate_.*", c(commandArgs(TRUE), "")[1]))
missed <- unlist(lapply(studies, do.call, list()))
for (name in missed) cat("Target missed:", name, "\n")

# The page gives the cause of these misses. Any other fails the run.
explained <- c(
  "EBLUP, two group", "Fay-Herriot, HB after log", "Clustered",
  "Robust Fay-Herriot, outlying areas", "Poisson, BYM2, two cases an area",
  "Rates: 1 city, 9 villages of 4,000", "Life expectancy: 1 city, 9 villages of 4,000",
  "Life expectancy: 1 city, 9 towns of 30,000", "120 surveys of 10",
  "30 surveys of 50, skewed undercount", "Informative weights, EBLUP",
  "Informative weights, EBLUP, auto", "Informative weights, EBLUP, mixture",
  "EBLUP, exchangeable weights", "EBLUP, exchangeable variance", "EBLUP, exchangeable slopes",
  "sae_glmm(): Logit, 5 an area"
)
quit(status = as.integer(!all(missed %in% explained)))
