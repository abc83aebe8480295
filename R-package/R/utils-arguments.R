shown <- function(value) {
  if (is.atomic(value) && length(value) %in% 1:5 && !is.object(value)) {
    deparse1(unname(value))
  } else if (is.null(value)) {
    "NULL"
  } else {
    paste0("a ", class(value)[1L], " of length ", length(value))
  }
}

suggestion <- function(name, candidates) {
  distance <- utils::adist(name, candidates, ignore.case = TRUE)[1L, ]
  # A longer form of a name, such as `transformation`, is near it too.
  distance[nchar(candidates) > 4L & startsWith(name, as.character(candidates))] <- 1
  if (length(candidates) == 0L || min(distance) > max(1, nchar(name) %/% 3)) {
    return("")
  }
  paste0(" Did you mean ", code(candidates[which.min(distance)]), "?")
}

# Stops if the calling function got anything in `...`, or lacks one of the `required` arguments.
check_call <- function(..., required = character()) {
  if (...length() > 0L) {
    name <- c(...names(), "")[1L]
    if (is.na(name) || !nzchar(name)) abort("The call has too many unnamed arguments.")
    known <- setdiff(names(formals(sys.function(sys.parent()))), "...")
    abort("There is no argument ", code(name), ".", suggestion(name, known))
  }
  caller <- parent.frame()
  for (name in required) {
    if (eval(call("missing", as.name(name)), caller)) abort("The call needs ", code(name), ".")
  }
}

# As match.arg(), but without partial matches. All the choices at once stand for the first.
check_choice <- function(value, choices, name) {
  if (identical(value, choices)) {
    return(choices[1L])
  }
  if (!is_string(value) || !value %in% choices) {
    abort(code(name), " must be one of ", some(choices, most = 20L), ", not ", shown(value), ".")
  }
  value
}

is_string <- function(value) is.character(value) && length(value) == 1L && !is.na(value)

is_number <- function(value) is.numeric(value) && length(value) == 1L && !is.na(value)

# `wanted` completes the sentence "... must be".
check_number <- function(value, name, wanted = "a number", valid = is.finite) {
  if (!is_number(value) || !valid(value)) {
    abort(code(name), " must be ", wanted, ", not ", shown(value), ".")
  }
  as.double(value)
}

check_count <- function(value, name, least = 1, most = 1e9) {
  wanted <- function() {
    paste("a whole number from", least, "to", with_commas(most))
  }
  valid <- function(count) count >= least && count <= most && count == round(count)
  as.integer(check_number(value, name, wanted(), valid))
}

check_level <- function(level) {
  check_number(
    level, "level", "a number between 0 and 1, such as 0.95", function(value) value > 0 && value < 1
  )
}

check_flag <- function(value, name) {
  if (!isTRUE(value) && !isFALSE(value)) {
    abort(code(name), " must be TRUE or FALSE, not ", shown(value), ".")
  }
  value
}

# Warns of a number that was changed from its default in `estimator`, but that the call ignores.
warn_of_idle <- function(value, name, estimator, needs) {
  if (value != formals(estimator)[[name]]) warn(code(name), " has no effect without ", needs, ".")
}

check_column_name <- function(value, name, optional = FALSE) {
  explaining(value, code(name), " must be a column name in quotes")
  if (!is_string(value) && !(optional && is.null(value))) {
    abort(code(name), " must be one column name in quotes, not ", shown(value), ".")
  }
  value
}

require_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort(purpose, " needs the package ", package, ": install.packages(\"", package, "\").")
  }
}
