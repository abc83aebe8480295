# The indicators of sae_ebp() and sae_direct(), and the engine's calls to those written in R.

additive_indicators <- c("mean", "head_count", "poverty_gap", "poverty_severity")

standard_indicators <- c(
  "mean", "head_count", "poverty_gap", "gini", "quintile_share", "quantile_10", "quantile_25",
  "median", "quantile_75", "quantile_90"
)

# Returns the indicators' `names`, the engine's `kinds`, the quantiles' `probabilities` and the
# user's `functions`, with NULL for the others.
read_indicators <- function(indicators) {
  if (is.function(indicators)) indicators <- list(custom = indicators)
  indicators <- if (is.character(indicators) || is.list(indicators)) as.list(indicators)
  standard <- Position(function(one) identical(one, "standard"), indicators)
  if (!is.na(standard)) {
    indicators <- append(indicators[-standard], as.list(standard_indicators), standard - 1L)
  }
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
  known <- c(additive_indicators, "gini", "quintile_share", "median", "standard")
  for (name in text[!(text %in% setdiff(known, "standard") | is_quantile | is_function)]) {
    abort(
      "There is no indicator \"", name, "\". `indicators` takes ", some(known, most = 10L),
      ", a percentile such as \"quantile_10\", or a function.", suggestion(name, known)
    )
  }
  list(
    names = names, kinds = upper_ascii(replace(text, is_quantile, "quantile")),
    probabilities = percent / 100, additive = text %in% additive_indicators,
    functions = replace(indicators, !is_function, list(NULL)), calls_r = any(is_function)
  )
}

takes_weights <- function(indicator) "weights" %in% names(formals(args(indicator)))

# An argument `threshold` with a default keeps it.
asks_for_threshold <- function(indicator) {
  identical(as.character(formals(args(indicator))["threshold"]), "")
}

# The indicators and their `threshold` as options for the engine. A function's value comes later.
indicator_request <- function(indicators, threshold) {
  list(
    threshold = if (!is.null(threshold) && !is.function(threshold)) {
      check_number(threshold, "threshold", "NULL, a number or a function of the responses")
    },
    kinds = paste(indicators$kinds, collapse = ","),
    probabilities = replace(indicators$probabilities, is.na(indicators$probabilities), 0)
  )
}

# Returns `threshold`, or its value on the sample if it is a function.
sample_threshold <- function(threshold, y, weights) {
  if (is.function(threshold)) {
    explaining(bind_indicator(threshold)$value(y, weights), "The function `threshold` failed")
  } else if (!is.null(threshold)) {
    as.double(threshold)
  }
}

# The line that the engine uses, which is the sample's own where `options` give none.
poverty_line <- function(options, y, weights) {
  engine_call("Threshold", options, list(y = y, weights = weights))$threshold
}

warn_of_remote_threshold <- function(threshold, y) {
  # A line below 1 and below every response is likely meant as a share.
  least <- max(min(y) / 10, min(y, 1))
  if (isTRUE(threshold > 0) && (threshold < least || threshold > 10 * max(y))) {
    warn(
      "The `threshold` ", threshold, " is far outside the sample's responses. It is an amount in ",
      "their units, not a share of the median."
    )
  }
}

# A function without `weights` can only be given units that count alike.
check_indicator_functions <- function(indicators, population) {
  fractional <- population[["fractional"]] %||% any(population$size %% 1 != 0)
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

# Returns `calls(answer)`, where `answer` takes the engine's questions to the indicators' functions
# or is NULL if there are none. Of their warnings, the last is raised at the end.
serving_indicators <- function(indicators, threshold, calls) {
  if (!indicators$calls_r) {
    return(calls(NULL))
  }
  functions <- lapply(indicators$functions, bind_to_threshold, threshold)
  user <- user_code()
  who <- paste0("The indicator `", indicators$names, "`")
  # See RIndicator on the Java side.
  result <- calls(function(question) {
    index <- question[[1L]][1L]
    if (question[[1L]][2L] == 1) {
      return(vapply(seq(2L, length(question), 2L), function(at) {
        sample_indicator(functions[[index]], question[[at + 1L]], question[[at]])
      }, 0))
    }
    user$run(vapply(question[-(1:2)], functions[[index]]$value, 0, question[[2L]]), who[index])
  })
  user$raise_warning()
  result
}

bind_to_threshold <- function(indicator, threshold) {
  if (is.null(indicator)) {
    NULL
  } else if (asks_for_threshold(indicator)) {
    bind_indicator(indicator, threshold = threshold)
  } else {
    bind_indicator(indicator)
  }
}

# Returns the user's function as a checked `value(y, weights)`, and whether it is `weighted`. It
# also gets any arguments in `...`.
bind_indicator <- function(indicator, ...) {
  weighted <- takes_weights(indicator)
  value <- function(y, weights) {
    result <- if (weighted) indicator(y, weights = weights, ...) else indicator(y, ...)
    if (!(is.numeric(result) || is.logical(result)) || !isTRUE(is.finite(result))) {
      stop("it must return one finite number, not ", shown(result), ".", call. = FALSE)
    }
    as.double(result)
  }
  list(value = value, weighted = weighted)
}

# A sample may be too small for a function, or have weights that it cannot take.
sample_indicator <- function(indicator, y, weights) {
  if (!indicator$weighted && any(weights != weights[1L])) {
    return(NA_real_)
  }
  tryCatch(suppressWarnings(indicator$value(y, weights)), error = function(error) NA_real_)
}

# Repeats each row of a table of areas or groups for any indicators, which go before its `n`.
by_indicator <- function(table, indicators) {
  if (is.null(indicators)) {
    return(table)
  }
  rows <- rep(seq_len(nrow(table)), each = length(indicators$names))
  columns <- lapply(table, `[`, rows)
  indicator <- list(indicator = rep(indicators$names, nrow(table)))
  list2DF(append(columns, indicator, after = match("n", names(table)) - 1L))
}
