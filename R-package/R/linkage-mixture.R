# What link_mixture() sends to the engine, and what a fit keeps of the answer.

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
  values <- plain_values(table[[safe]])
  if (!(is.logical(values) || is.numeric(values)) || !all(values %in% 0:1)) {
    abort(
      "The `safe` column ", code(safe), " must be TRUE or 1 for links known to be right and FALSE ",
      "or 0 for the others, but it holds ", some(unique(values)), "."
    )
  }
  which(values == 1)
}

mixture_result <- function(linkage, request, reply) {
  result <- list(
    model = "mixture", mismatch = linkage$mismatch, estimated = is.null(linkage$mismatch),
    block = linkage$block, safe = linkage$safe, match_probability = reply$match_probability
  )
  if (result$estimated) {
    parameters <- stats::setNames(reply$rate_parameters, request$names)
    result$std_error <- stats::setNames(reply$rate_errors, request$names)
    if (is.null(linkage$predictors)) {
      result$mismatch <- parameters
    } else {
      result$mismatch <- reply$row_mismatch
      result$coefficients <- parameters
    }
  }
  result
}
