# What a mixture sends to the engine about its rates, and what a fit keeps of the answer.

most_estimated_rates <- 500

# Besides `options` and `arrays`, returns the `names` of the estimated parameters.
mixture_request <- function(linkage, units) {
  table <- units$table
  blocks <- if (!is.null(linkage$block)) index_labels(table[[linkage$block]])
  request <- list(
    options = list(linkage = "mixture"),
    arrays = list(safe_rows = if (!is.null(linkage$safe)) safe_rows(table, linkage$safe))
  )
  if (!is.null(linkage$mismatch)) {
    rates <- rate_table(linkage, units$area_column)
    found <- find_rates(rates, unit_area_labels(units), units$area, blocks, blocks$code)
    request$arrays$mismatch <- rates$values[found]
  } else if (has_rates_by_record(linkage)) {
    request$arrays$mismatch <- record_rates(table, linkage$match_probability)
  } else if (!is.null(linkage$predictors)) {
    design <- model_design(predictor_terms(linkage, table), table, "data")
    if (!is.null(design$offset)) abort("`predictors` cannot have an offset.")
    request$arrays$predictors <- design$x
    request$names <- design$names
  } else if (!is.null(blocks)) {
    warn_of_lookalikes(blocks, linkage$block, "data")
    request$arrays$block <- blocks$code
    request$names <- blocks$text
  }
  if (length(request$names) > most_estimated_rates) {
    abort(
      "The mixture would estimate ", length(request$names), " parameters for its rates, and the ",
      "limit is ", most_estimated_rates, ". Merge blocks, or use fewer `predictors`."
    )
  }
  request
}

safe_rows <- function(table, safe) {
  which(flag_column(table, safe, "safe", "links known to be right"))
}

# Beside another source of the rates, probabilities only compare the pairs of a record.
has_rates_by_record <- function(linkage) {
  !is.null(linkage[["match_probability"]]) &&
    length(c(linkage$mismatch, linkage$block, linkage$predictors)) == 0L
}

pair_probabilities <- function(table, column) {
  values <- numeric_column(table, column, "data", "`match_probability`")
  # Linkage software rounds, and can pass 1 by a hair.
  refuse_rows(
    table, which(values < -1e-9 | values > 1 + 1e-9),
    "`match_probability` must lie between 0 and 1, but ", code(column), " does not in {rows}. ",
    "Give a percentage as a fraction, or a score in `predictors`."
  )
  pmin(pmax(values, 0), 1)
}

# Returns each record's probability of a wrong link, which is kept just below 1.
record_rates <- function(table, column) {
  values <- pair_probabilities(table, column)
  if (all(values < 1e-9)) abort(code(column), " gives no link a chance of being right.")
  pmin(1 - values, 1 - 1e-12)
}

mixture_result <- function(linkage, request, reply) {
  result <- list(
    model = linkage$model, mismatch = linkage$mismatch %||% reply$row_mismatch,
    estimated = is.null(linkage$mismatch) && !has_rates_by_record(linkage),
    block = linkage$block, safe = linkage$safe, match_probability = reply$match_probability
  )
  if (result$estimated) {
    result$std_error <- stats::setNames(reply$rate_errors, request$names)
    name <- if (is.null(linkage$predictors)) "mismatch" else "coefficients"
    result[[name]] <- stats::setNames(reply$rate_parameters, request$names)
  }
  result
}
