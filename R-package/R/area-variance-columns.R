# Standard errors, variances and margins of error look alike, so a column's name is the best clue.

error_measures <- list(
  "standard errors" = c("se", "stderr", "stderror", "standarderror", "sterr"),
  "margins of error" = c("moe", "marginoferror", "marginerror"),
  "relative errors" = c("cv", "rse"),
  "standard deviations" = c("sd", "stddev"),
  variances = c("var", "variance", "vardir", "mse")
)

name_words <- function(name) {
  if (!grepl("[^a-z0-9]", name, perl = TRUE, useBytes = TRUE)) {
    return(name)
  }
  spaced <- gsub("([a-z])([A-Z])", "\\1 \\2", name, perl = TRUE)
  strsplit(lower_case(spaced), "[^a-z0-9]+", perl = TRUE)[[1L]]
}

# The measure that a name suggests, or NA. A name that speaks of a square suggests variances.
named_measure <- function(column) {
  words <- name_words(column)
  words <- c(words, paste0(words, c(words[-1L], "")), paste(words, collapse = ""))
  measures <- rep(names(error_measures), lengths(error_measures))
  found <- measures[unlist(error_measures, use.names = FALSE) %in% words]
  squared <- length(found) > 0L && any(words %in% c("sq", "squared", "square", "2"))
  if (squared || "variances" %in% found) "variances" else found[1L]
}

# Stops or warns if a column's name says that it holds something other than `argument` takes.
# `other` is the argument, if any, that takes the other of variances and standard errors.
check_variance_column <- function(column, argument, other = NULL, holds = "variances") {
  measure <- if (is.null(column)) NA else named_measure(column)
  # The standard deviation of an estimate is its standard error.
  if (is.na(measure) || measure == holds ||
        (measure == "standard deviations" && holds == "standard errors")) {
    return(invisible())
  }
  remedy <- switch(measure,
    "margins of error" = "Divide it by its normal quantile (1.645 at 90%) for standard errors",
    "relative errors" = "Multiply it by the estimates for standard errors",
    if (is.null(other)) "Convert it" else paste0("Write ", other, " = \"", column, "\"")
  )
  complain <- if (measure %in% c("relative errors", "standard deviations")) warn else abort
  complain(
    code(column), " is how ", measure, " are named, but ", code(argument), " takes ", holds, ". ",
    remedy, "; or, if it holds ", holds, ", rename it."
  )
}
