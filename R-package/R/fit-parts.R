# What plots, comparisons and summaries read from a fit of any family.

check_fit <- function(fit, name = "`fit`") {
  if (!inherits(fit, "linksae")) abort(name, " must be a fit of linksae, not ", shown(fit), ".")
}

# The columns of the estimates that identify a row: `area`, and any such as `indicator`.
identifiers <- function(fit) fit$estimates[seq_len(match("n", names(fit$estimates)) - 1L)]

# The further tables of estimates that a fit may have.
side_tables <- c("groups", "quantiles", "distribution", "changes", "group_changes")

# Whether the fit comes from new_latent_fit().
is_latent <- function(fit) !is.null(fit[["sample"]][["standardised"]])

holds_totals <- function(fit) {
  identical(fit[["type"]], "total") || fit$estimator %in% c("coverage", "dual_system", "spree")
}

# A Fay-Herriot fit may hold either, so it passes.
check_same_type <- function(fit, other, name) {
  if (holds_totals(fit) != holds_totals(other) && !"fh" %in% c(fit$estimator, other$estimator)) {
    abort("Of the fit and ", code(name), ", one holds totals and the other does not.")
  }
}

# A factor of what identifies a row besides its area, in order of appearance, or NULL.
panel_of <- function(identifiers) {
  others <- identifiers[names(identifiers) != "area"]
  if (length(others) == 0L) {
    return(NULL)
  }
  text <- do.call(paste, c(unname(others), sep = ", "))
  factor(text, unique(text))
}

# Returns the row of `table` for each row of `identifiers`, matching by label, or NA.
match_rows <- function(identifiers, table, table_name) {
  wanted <- 0
  given <- 0
  for (column in names(identifiers)) {
    reference <- index_labels(table_column(table, column, table_name, "the fit"))
    labels <- index_labels(identifiers[[column]])
    wanted <- wanted * length(reference$text) + match_labels(labels, reference, column)[labels$code]
    given <- given * length(reference$text) + reference$code
  }
  match(wanted, given, incomparables = NA)
}

# Returns the direct `estimate` and its `variance` for each row of the fit's estimates, or NULL.
# They come from `direct` if that is given, else from the fit, else from its sample. A
# variance that is not to be believed is NA.
direct_estimates <- function(fit, direct = NULL) {
  if (!is.null(direct)) {
    check_fit(direct, "`direct`")
    check_same_type(fit, direct, "direct")
    check_same_threshold(fit, direct)
    table <- cbind(
      identifiers(direct), direct$estimates["estimate"], variance = assessed_mse(direct)
    )
  } else {
    table <- fit[["direct"]] %||% sample_means(fit)
  }
  if (is.null(table)) {
    return(NULL)
  }
  keys <- identifiers(fit)
  table <- matching_indicators(table, keys)
  if (!all(names(keys) %in% names(table))) {
    if (nlevels(panel_of(keys)) > 1L) {
      abort("`direct` has one estimate for each area, so the fit must too. Fit one indicator.")
    }
    keys <- keys["area"]
  }
  rows <- match_rows(keys, table, "direct")
  if (all(is.na(rows))) abort("`direct` and the fit have no area in common.")
  aligned <- fit$estimates
  aligned[c("estimate", "mse")] <- table[rows, c("estimate", "variance")]
  variance <- if (is.null(direct)) assessed_mse(fit, aligned) else aligned$mse
  data.frame(estimate = aligned$estimate, variance = variance)
}

check_same_threshold <- function(fit, direct) {
  lines <- c(fit[["threshold"]], direct[["threshold"]])
  shared <- intersect(fit$estimates[["indicator"]], direct$estimates[["indicator"]])
  free <- grepl("^(mean|gini|quintile_share|median|quantile_.*)$", shared)
  if (length(lines) == 2L && !all(free) && !isTRUE(all.equal(lines[1L], lines[2L]))) {
    warn(
      "The fit's poverty line is ", signif(lines[1L], 7L), ", and that of `direct` is ",
      signif(lines[2L], 7L), ". Give sae_direct() the fit's `threshold`."
    )
  }
}

# Returns the rows of a table of direct estimates that can stand beside these identifiers.
matching_indicators <- function(table, keys) {
  given <- unique(table[["indicator"]])
  wanted <- keys[["indicator"]] %||% if (length(given) > 1L) "mean" else given
  if (length(given) > 0L && !any(given %in% wanted)) {
    abort("`direct` has the indicators ", some(given), ", but not ", some(unique(wanted)), ".")
  }
  if (length(given) > 1L) table[table$indicator %in% wanted, ] else table
}

sample_means <- function(fit) {
  if (is.null(fit[["sample"]]) || length(identifiers(fit)) > 1L) {
    return(NULL)
  }
  areas <- index_labels(fit$sample$area)
  means <- engine_call("SampleMeans", list(totals = holds_totals(fit)), list(
    y = fit$sample$response, area = areas$code, trials = fit$sample[["trials"]],
    weights = sample_weights(fit), cluster = if (!is.null(fit[["clusters"]])) sample_clusters(fit),
    sizes = as.double(fit$estimates$N)[match_rows(list(area = areas$value), fit$estimates, "fit")]
  ))
  data.frame(area = areas$value, means)
}

# The row of the fit's `clusters` for each row of its `sample`.
sample_clusters <- function(fit) {
  labels <- table_column(fit$inputs$sample, fit$inputs$arguments$cluster, "data", "`cluster`")
  match_rows(list(area = fit$sample$area, cluster = labels), fit$clusters, "fit")
}

# The survey weights of the rows of the fit's `sample`, or NULL.
sample_weights <- function(fit) {
  inputs <- fit[["inputs"]]
  numeric_column(inputs$sample, inputs$arguments[["weights"]], "data", "`weights`")
}

# The standard deviations and correlations of the area effects, named as by broom.mixed; or NULL.
effect_spreads <- function(covariance) {
  if (is.null(covariance)) {
    return(NULL)
  }
  sd <- sqrt(diag(covariance))
  pairs <- lower.tri(covariance)
  names <- outer(names(sd), names(sd), function(row, column) paste0("cor__", column, ".", row))
  stats::setNames(
    c(sd, (covariance / outer(sd, sd))[pairs]), c(paste0("sd__", names(sd)), names[pairs])
  )
}

is_trusted_link <- function(fit) (fit$linkage[["match_probability"]] %||% 1) >= 0.5

pearson_residuals <- function(fit) {
  sample <- fit$sample
  if (is_glmm(fit)) {
    return((sample$response - sample$expected) / sample$sd)
  }
  residual <- sample$response - sample$fitted
  # A robust predictor follows an outlier, which therefore shows only about the regression.
  if (!is.null(fit[["robustness"]])) {
    return((residual + unname(fit$area_effects)) / sqrt(sample$variance + fit$variance[["area"]]))
  }
  sample[["standardised"]] %||% (residual / if (!is.null(sample[["variance"]])) {
    sample$variance / sqrt(sample$variance + fit$variance[["area"]])
  } else if ("unit" %in% names(fit$variance) && !is_exchangeable(fit$linkage)) {
    sqrt(fit$variance[["unit"]] * (sample[["multiplier"]] %||% 1))
  } else {
    stats::sd(residual[is_trusted_link(fit)])
  })
}

# Returns the `fitted` values and standardised `residual`s by which to judge the model, or NULL.
# Under a mixture these are of the links that are more likely right than wrong.
standardised_residuals <- function(fit) {
  sample <- fit[["sample"]]
  if (is.null(sample[["fitted"]])) {
    return(NULL)
  }
  table <- data.frame(area = sample$area, fitted = sample$fitted, residual = pearson_residuals(fit))
  table[is_trusted_link(fit) & is.finite(table$residual), ]
}

# The predicted area effects on the intercept, or NULL if there are none to look at. Each is divided
# by its own standard deviation, A / sqrt(A + D), since a small sample shrinks an effect more.
standardised_effects <- function(fit) {
  effects <- fit[["area_effects"]]
  if (is.matrix(effects)) effects <- effects[, 1L]
  if (!any(effects != 0) || is.null(fit[["sample"]]) || is_latent(fit)) {
    return(NULL)
  }
  area <- fit$variance[["area"]]
  if (is_glmm(fit)) {
    # A sample that leaves an effect as uncertain as it was tells next to nothing of it.
    return(effects / sqrt(pmax(area - fit$effect_errors^2, 1e-4 * area)))
  }
  precision <- rep_len(1 / (fit$sample[["multiplier"]] %||% 1), nrow(fit$sample))
  counts <- tapply(precision, fit$sample$area, sum)[names(effects)]
  sampling <- fit$sample[["variance"]] %||% (fit$variance[["unit"]] / as.vector(counts))
  clusters <- fit[["clusters"]]
  if (is.data.frame(clusters)) {
    precisions <- 1 / (fit$variance[["cluster"]] + fit$variance[["unit"]] / clusters$n)
    sampling <- 1 / as.vector(tapply(precisions, clusters$area, sum)[names(effects)])
  }
  effects * sqrt(area + sampling) / area
}

# Takes the MSE and interval from these rows of a reply, whose caller says why.
blank_mse <- function(reply, rows) {
  for (name in intersect(c("mse", "lower", "upper", "direct_variance"), names(reply))) {
    reply[[name]][rows] <- NA
  }
  c(reply, explains_missing_mse = TRUE)
}
