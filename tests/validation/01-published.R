# The simulation study of Fabrizi, Salvati and Slawski (2024).

# Relative biases in percent from its Table 2, in the order of paper_estimators(): slope, mismatch
# rate, area variance and unit variance.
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

paper_study <- function(setting, estimators = paper_estimators(), replicates = 2000) {
  run_study(estimators, study_model(outliers = setting == "outliers"), replicates)
}

paper_table <- function(results) {
  study <- results[[1]]
  rows <- study_rows(study)
  biases <- Map(
    function(parameter, paper) beside_paper(parameter_bias(study, parameter), paper[seq_len(13)]),
    c(Slope = "x", Rate = "mismatch", "Area variance" = "area variance",
      "Unit variance" = "unit variance"),
    published[[names(results)]]
  )
  c(
    list(Estimator = rows$estimator), biases,
    list("MSE over naive" = fixed(rows$efficiency, 2), Failures = rows$failures)
  )
}

add_study(
  "paper_clean", "The published study",
  "The standard design, with 2,000 replicates. The first four columns give the relative bias of a
  parameter in percent, with that of Table 2 of Fabrizi, Salvati and Slawski (2024) in brackets.
  The rate is that of wrong links, which a mixture is told, or estimates by block, or estimates as
  one number. The MSE is over the naive EBLUP's. The last row is spared the wrong links, and shows
  the best that a correction could do.",
  seconds = 50, cases = c(clean = "clean"), measure = paper_study, table = paper_table,
  outside = function(results) {
    efficiency <- study_rows(results$clean)[names(efficiency_bounds), "efficiency"]
    names(efficiency_bounds)[efficiency > efficiency_bounds]
  }
)

add_study(
  "paper_outliers", "The published study with outliers",
  "The same estimators and columns on the standard design with outliers, with 2,000 replicates. A
  variance's bias is measured against that of the regular areas or units.",
  seconds = 50, cases = c(outliers = "outliers"), measure = paper_study, table = paper_table
)

add_study(
  "each_order", "The M-quantile mixture as published",
  "`sae_mq()` with `mixture_fit = \"each_order\"` fits the mixture anew at each order, as the paper
  does. The design is the standard one, without outliers and with them, and has 500 replicates.
  Slopes and rates are relative biases in percent, with the paper's Table 2 in brackets. A rate's
  bias has a standard error of about 1.",
  seconds = 25, cases = c(Clean = "clean", Outliers = "outliers"),
  measure = function(setting) {
    linkages <- list(block = link_mixture(block = "block"), overall = link_mixture())
    estimators <- lapply(linkages, function(linkage) {
      study_estimator(sae_mq, linkage = linkage, mixture_fit = "each_order")
    })
    study <- paper_study(setting, estimators, 500)
    rows <- study_rows(study)
    list(
      slope = beside_paper(parameter_bias(study, "x"), published[[setting]][[1]][9:10]),
      rate = beside_paper(parameter_bias(study, "mismatch"), published[[setting]][[2]][9:10]),
      calibration = calibration_cell(rows$mse_ratio, rows$coverage)
    )
  },
  table = function(results) {
    columns <- unlist(results, recursive = FALSE)
    names(columns) <- sub(".", ": ", names(columns), fixed = TRUE)
    c(list(Rates = c("By block", "Overall")), columns)
  }
)
