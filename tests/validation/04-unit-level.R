# The estimators of area means: each of their MSE methods, and what they do with outliers.

mse_methods <- calibration_cases()

method_field <- function(name) sapply(mse_methods, `[[`, name)

# A batch is a design and the `rows` of mse_methods that run on it. The cheap analytic methods share
# one batch, so that its populations are drawn once, and get more replicates than the bootstraps.
method_batches <- function(column, wanted = TRUE, ...) {
  resamples <- grepl("bootstrap", method_field("mse"))
  batch <- function(rows, replicates) {
    list(column = column, rows = rows, replicates = replicates, settings = list(...))
  }
  c(list(batch(which(wanted & !resamples), 2000)), lapply(which(wanted & resamples), batch, 500))
}

# Returns the `mse_ratio` and `coverage` of every method in a column, or NA where it has none.
method_column <- function(results, column, areas = "sampled") {
  rows <- do.call(rbind, results)
  rows <- rows[rows$column == column & rows$areas == areas, ]
  rows[match(seq_along(mse_methods), rows$estimator), ]
}

method_columns <- function(results) {
  list(
    Sampled = method_column(results, "clean"),
    Unsampled = method_column(results, "clean", "unsampled"),
    Outliers = method_column(results, "outliers"), Audit = method_column(results, "audit")
  )
}

add_study(
  "calibration", "Every MSE method for area means",
  "The standard design has four more areas here, which have no sample. An estimator without a
  linkage model gets correct links. The default MSE method is in bold. The bootstraps have B = 100
  and 500 replicates, and the other methods 2,000 replicates. Each cell is a calibration: of the
  sampled areas, of the unsampled ones, of the sampled ones with outliers, and of the sampled ones
  where the rates come from an audit of 25 links a block. \"Local\", \"full\" and \"overall\" are
  values of `correction`, and \"damped\" is the `area_effect` of `link_exchangeable()`.",
  seconds = 1250,
  cases = c(
    method_batches("clean"), method_batches("outliers", outliers = TRUE),
    method_batches("audit", method_field("audited"), audit_size = 25)
  ),
  measure = function(batch) {
    estimators <- setNames(lapply(mse_methods[batch$rows], `[[`, "estimator"), batch$rows)
    study <- run_study(estimators, do.call(with_unsampled, batch$settings), batch$replicates)
    cbind(study$summary, column = batch$column)
  },
  table = function(results) {
    mse <- method_field("mse")
    c(
      list(
        Estimator = method_field("name"),
        MSE = ifelse(method_field("default"), paste0("**", mse, "**"), mse)
      ),
      lapply(method_columns(results), function(rows) {
        calibration_cell(rows$mse_ratio, rows$coverage)
      })
    )
  },
  outside = function(results) {
    holds <- lapply(method_columns(results), function(rows) {
      is_calibrated(rows$mse_ratio, rows$coverage)
    })
    holds$Audit <- holds$Audit | !method_field("audited")
    method_field("name")[method_field("default") & !Reduce(`&`, holds)]
  }
)

add_study(
  "one_sided", "Symmetric and one-sided outliers",
  "The standard design with outliers and correct links, and 1,000 replicates. The outlying errors
  have mean 0 in the first column, and mean 20 in the other three. The MSE is over the EBLUP's, and
  the bias is the mean error in the response's units. The full correction's bootstrap has B = 50.",
  seconds = 20, cases = list(symmetric = TRUE, one_sided = list(unit_mean = 20)),
  measure = function(outliers) {
    estimators <- list(
      EBLUP = sae_eblup, REBLUP = sae_reblup,
      "REBLUP, local" = study_estimator(sae_reblup, correction = "local"),
      "REBLUP, full" = study_estimator(sae_reblup, correction = "full", B = 50),
      "M-quantile" = sae_mq, "M-quantile, local" = study_estimator(sae_mq, correction = "local"),
      "Outlier mixture" = sae_outlier,
      "Outlier mixture, overall" = study_estimator(sae_outlier, correction = "overall")
    )
    study_rows(run_study(estimators, study_model(mismatch = 0, outliers = outliers), 1000))
  },
  table = function(results) {
    rows <- results$one_sided
    list(
      Estimator = rows$estimator, "Symmetric: MSE" = fixed(results$symmetric$efficiency, 2),
      "One-sided: MSE" = fixed(rows$efficiency, 2), Bias = fixed(rows$bias, 2),
      Calibration = calibration_cell(rows$mse_ratio, rows$coverage)
    )
  }
)
