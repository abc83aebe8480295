# The indicators of sae_ebp(), and the engine's calls to those that are functions in R.

additive_indicators <- c("mean", "head_count", "poverty_gap", "poverty_severity")

# Returns the indicators' `names`, the engine's `kinds`, the quantiles' `probabilities` and the
# user's `functions`, with NULL for the others.
read_indicators <- function(indicators) {
  if (is.function(indicators)) indicators <- list(custom = indicators)
  indicators <- if (is.character(indicators) || is.list(indicators)) as.list(indicators)
  is_function <- vapply(indicators, is.function, NA)
  if (length(indicators) == 0L || !all(is_function | vapply(indicators, is_string, NA))) {
    abort("`indicators` must hold strings such as \"head_count\", or functions in a named list.")
  }
  text <- as.character(replace(indicators, is_function, "function"))
  names <- names(indicators) %||% character(length(text))
  unnamed <- is.na(names) | !nzchar(names)
  if (any(is_function & unnamed)) {
    abort("Name each function in `indicators`, as in list(\"mean\", spread = sd).")
  }
  names[unnamed] <- text[unnamed]
  if (anyDuplicated(names)) abort("`indicators` has ", some(names[duplicated(names)]), " twice.")
  percent <- suppressWarnings(as.double(sub("^quantile_", "", text)))
  percent <- ifelse(text == "median", 50, ifelse(startsWith(text, "quantile_"), percent, NA))
  is_quantile <- !is.na(percent) & percent > 0 & percent < 100
  known <- c(additive_indicators, "gini", "median")
  for (name in text[!(text %in% known | is_quantile | is_function)]) {
    abort(
      "There is no indicator \"", name, "\". `indicators` takes ", some(known, most = 10L),
      ", a percentile such as \"quantile_10\", or a function.", suggestion(name, known)
    )
  }
  list(
    names = names, kinds = toupper(replace(text, is_quantile, "quantile")),
    probabilities = percent / 100, additive = text %in% additive_indicators,
    functions = replace(indicators, !is_function, list(NULL)), calls_r = any(is_function)
  )
}

takes_weights <- function(indicator) "weights" %in% names(formals(args(indicator)))

# A function without `weights` can only be given units that count alike.
check_indicator_functions <- function(indicators, population) {
  fractional <- any(population$size != round(population$size %||% 0))
  for (index in which(lengths(indicators$functions) > 0L)) {
    if ((fractional || !is.null(population$weights)) &&
      !takes_weights(indicators$functions[[index]])) {
      abort(
        "With `population_weights` or sizes that are not whole, the indicator ",
        code(indicators$names[index]), " needs an argument `weights`."
      )
    }
  }
}

# What the running call's functions need, and what they raised.
indicator_calls <- new.env(parent = emptyenv())

# Evaluates engine calls that may call the indicators' functions, and raises what those raised.
serving_indicators <- function(indicators, calls) {
  if (!indicators$calls_r) {
    return(calls)
  }
  start_callbacks()
  outer <- indicator_calls$state
  on.exit(indicator_calls$state <- outer)
  state <- indicator_calls$state <- list2env(indicators, parent = emptyenv())
  result <- tryCatch(calls, linksae_error = function(error) {
    if (inherits(state$failure, "interrupt")) {
      signalCondition(state$failure)
      invokeRestart("abort")
    }
    if (is.null(state$failure)) stop(error)
    abort("The indicator ", code(state$failed), " failed: ", conditionMessage(state$failure))
  })
  if (!is.null(state$warning)) warn(state$warning)
  result
}

# The engine calls this, with several versions of an area end to end in `values`. No condition may
# leave it: one is kept for serving_indicators(), and the empty answer ends the engine's work.
answer_indicator <- function(index, values, weights, is_sample) {
  state <- indicator_calls$state
  indicator <- state$functions[[index]]
  if (!is.null(state$failure)) {
    return(double())
  }
  if (is_sample) {
    return(sample_indicator(indicator, values, weights))
  }
  fail <- function(condition) {
    state$failure <- condition
    state$failed <- state$names[index]
    double()
  }
  keep <- function(warning) {
    state$warning <- paste0(
      "The indicator ", code(state$names[index]), " warned: ", conditionMessage(warning)
    )
    tryInvokeRestart("muffleWarning")
  }
  tryCatch(
    withCallingHandlers(apply_indicator(indicator, values, weights), warning = keep),
    error = fail, interrupt = fail
  )
}

apply_indicator <- function(indicator, values, weights) {
  weighted <- takes_weights(indicator)
  vapply(seq_len(length(values) / length(weights)), function(draw) {
    y <- values[(draw - 1) * length(weights) + seq_along(weights)]
    result <- if (weighted) indicator(y, weights = weights) else indicator(y)
    if (!(is.numeric(result) || is.logical(result)) || !isTRUE(is.finite(result))) {
      stop("it must return one finite number, not ", shown(result), ".", call. = FALSE)
    }
    as.double(result)
  }, 0)
}

# A sample may be too small for a function, or have weights that it cannot take.
sample_indicator <- function(indicator, values, weights) {
  if (!takes_weights(indicator) && any(weights != weights[1L])) {
    return(NA_real_)
  }
  tryCatch(
    suppressWarnings(apply_indicator(indicator, values, weights)),
    error = function(error) NA_real_
  )
}
