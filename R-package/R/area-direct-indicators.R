# The indicators of sae_direct(). The engine turns each into values whose weighted mean has its
# variance, and the design then does for those what it does for any response.

read_direct_indicators <- function(indicators, threshold, population_weights, type) {
  if (is.null(indicators)) {
    given <- c(threshold = !is.null(threshold), population_weights = !is.null(population_weights))
    if (any(given)) abort(code(names(which(given))), " is for `indicators`. Name some.")
    return(NULL)
  }
  if (type == "proportion") {
    abort("With `indicators`, `type` is \"mean\" or \"total\". The head count is a proportion.")
  }
  wanted <- read_indicators(indicators)
  check_totals(wanted, type)
  wanted
}

direct_indicators_fit <- function(call, direct, indicators, threshold, type, settings) {
  units <- direct$units
  weights <- units$weights * (units$unit_weights %||% 1)
  check_indicator_weights(indicators, weights, units$areas$code)
  options <- indicator_request(indicators, threshold)
  options$threshold <- sample_threshold(threshold, units$y, weights)
  line <- poverty_line(options, units$y, weights)
  warn_of_remote_threshold(options[["threshold"]], units$y)
  reply <- direct_indicators_call(direct, indicators, line, type, settings)
  estimates <- matrix(reply$estimate, length(indicators$names))
  unassessed <- for_each_indicator(indicators$names, function(index) {
    warn_of_missing_indicator(estimates[index, ], units, indicators$functions[[index]], line)
    own_type <- if (indicators$kinds[index] == "HEAD_COUNT" && type != "total") "proportion"
    report_verdicts(reply$verdicts[index, ], direct, reply$values[, index], own_type %||% type)
  })
  check_direct_totals(reply, direct, type)
  reply$explains_missing_estimates <- TRUE
  fit <- new_direct_fit(call, "indicators", units, reply, type, settings, indicators)
  fit$threshold <- line
  fit$unassessed_by_indicator <- unassessed
  fit
}

check_indicator_weights <- function(indicators, weights, area) {
  refuse_any(
    if (any(weights < 0)) indicators$names[!indicators$additive],
    "The design has negative weights, with which there is no {values}. Calibrate with `bounds`."
  )
  unweighted <- !vapply(indicators$functions, function(own) is.null(own) || takes_weights(own), NA)
  refuse_any(
    if (any(unweighted) && any(weights != weights[match(area, area)])) indicators$names[unweighted],
    "The weights differ within areas, so the indicator {names} needs an argument `weights`."
  )
}

# Returns direct_engine_call() of the indicators, with their linearised `values`.
direct_indicators_call <- function(direct, indicators, threshold, type, settings) {
  units <- direct$units
  totals <- type == "total"
  counts <- rep_len(units$unit_weights %||% 1, length(units$y))
  arrays <- list(
    y = units$y, area = units$areas$code, weights = units$weights,
    unit_weights = if (totals) rep(1, length(counts)) else counts
  )
  linear <- serving_indicators(indicators, threshold, function(answer) {
    options <- indicator_request(indicators, threshold)
    engine_call("DirectIndicators", options, arrays, answer = answer)
  })
  values <- if (totals) counts * linear$values else linear$values
  estimates <- if (!totals) c(t(linear$estimates))
  reply <- direct_engine_call(direct, values, indicators$kinds, type, settings$level, estimates)
  c(reply, list(values = values))
}

warn_of_missing_indicator <- function(estimate, units, own, threshold) {
  missing <- which(is.na(estimate))
  if (length(missing) == 0L) {
    return(invisible())
  }
  rows <- units$areas$code == missing[1L]
  cause <- if (is.null(own)) {
    "its denominator is zero."
  } else {
    value <- bind_to_threshold(own, threshold)$value
    failure <- tryCatch(
      suppressWarnings(value(units$y[rows], units$weights[rows])), error = identity
    )
    paste("the function failed:", if (inherits(failure, "error")) conditionMessage(failure))
  }
  warn("There is no estimate for ", listed(units$areas$text[missing], "area"), ", because ", cause)
}

# Returns `work(index)` for each indicator. A warning or message is raised once, with the names of
# the indicators that gave it.
for_each_indicator <- function(names, work) {
  raised <- list()
  results <- lapply(seq_along(names), function(index) {
    keep <- function(condition) {
      text <- trimws(conditionMessage(condition))
      is_warning <- inherits(condition, "warning")
      raised[[text]] <<- list(names = c(raised[[text]]$names, names[index]), warns = is_warning)
      invokeRestart(if (is_warning) "muffleWarning" else "muffleMessage")
    }
    withCallingHandlers(work(index), linksae_warning = keep, linksae_message = keep)
  })
  for (text in names(raised)) {
    raise <- if (raised[[text]]$warns) warn else inform
    raise("For ", some(raised[[text]]$names), ": ", text)
  }
  stats::setNames(results, names)
}

# The direct variances of sae_ebp() are those of independent units. Where `data` is a design with
# clusters, this returns the fit with that design's in their place.
with_clustered_direct <- function(fit, data, units, indicators, settings) {
  design <- if (is_survey_design(data)) plain_design(data, list())
  clusters <- first_phase(design)[["cluster"]][[1L]]
  if (!inherits(design, "svyrep.design") && !anyDuplicated(clusters)) {
    return(fit)
  }
  records <- units$records
  columns <- list(
    y = records$y, area = records$area, counts = in_record_order(units$unit_weights, units) %||% 1
  )
  blank <- rep(NA_real_, attr(records$table, "count"))
  columns <- lapply(columns, replace, x = blank, list = attr(records$table, "rows"))
  areas <- seq_along(units$population$areas$text)[units[["predicted"]] %||% TRUE]
  variances <- function() {
    direct <- direct_from_design(
      ~y, with_variables(design, list2DF(columns)), c(area = "area", population_weights = "counts"),
      "mean"
    )
    direct$variances_only <- TRUE
    reply <- direct_indicators_call(direct, indicators, fit$threshold, "mean", settings)
    c(matrix(reply$mse, length(indicators$names))[, match(areas, direct$units$areas$value)])
  }
  variance <- tryCatch(without_notes(variances()), linksae_error = function(error) {
    inform("The direct estimates have no variance. ", conditionMessage(error))
    NA_real_
  })
  sizes <- if (holds_totals(fit)) fit[["weight_totals"]][areas] %||% units$areas$N else 1
  scale <- rep(unname(sizes)^2, each = length(indicators$names))
  open <- !is_census(fit$estimates) & !is.na(fit$direct$variance)
  fit$direct$variance[open] <- rep_len(scale * variance, length(open))[open]
  fit
}
