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
# Returns its match.call().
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
  match.call(sys.function(sys.parent()), sys.call(sys.parent()), envir = parent.frame(2L))
}

# Returns an argument's `value` if that is `valid`. The rest completes the sentence "... must be".
check_value <- function(value, name, valid, ...) {
  if (valid) value else abort(code(name), " must be ", ..., ", not ", shown(value), ".")
}

# As match.arg(), but without partial matches. All the choices at once stand for the first.
check_choice <- function(value, choices, name) {
  if (identical(value, choices)) {
    return(choices[1L])
  }
  valid <- is_string(value) && value %in% choices
  check_value(value, name, valid, "one of ", some(choices, most = 20L))
}

is_string <- function(value) is.character(value) && length(value) == 1L && !is.na(value)

are_strings <- function(values) is.character(values) && length(values) > 0L && !anyNA(values)

is_number <- function(value) is.numeric(value) && length(value) == 1L && !is.na(value)

is_fraction <- function(values) values > 0 & values < 1

is_positive <- function(values) values > 0 & values < Inf

check_number <- function(value, name, wanted = "a number", valid = is.finite) {
  as.double(check_value(value, name, is_number(value) && valid(value), wanted))
}

check_count <- function(value, name, least = 1, most = 1e9) {
  valid <- is_number(value) && value >= least && value <= most && value == round(value)
  check_value(value, name, valid, "a whole number from ", least, " to ", with_commas(most))
  as.integer(value)
}

check_level <- function(level) {
  check_number(level, "level", "a number between 0 and 1, such as 0.95", is_fraction)
}

check_flag <- function(value, name) {
  check_value(value, name, isTRUE(value) || isFALSE(value), "TRUE or FALSE")
}

# Warns of a number that was changed from its default in `estimator`, but that the call ignores.
warn_of_idle <- function(value, name, estimator, needs) {
  if (value != formals(estimator)[[name]]) warn(code(name), " has no effect without ", needs, ".")
}

check_column_name <- function(value, name, optional = FALSE) {
  explaining(value, code(name), " must be a column name in quotes")
  valid <- is_string(value) || (optional && is.null(value))
  check_value(value, name, valid, "one column name in quotes")
}

check_column_names <- function(value, name, optional = FALSE) {
  explaining(value, code(name), " must be column names in quotes")
  valid <- are_strings(value) || (optional && is.null(value))
  check_value(value, name, valid, "one or more column names in quotes")
}

# Checks those arguments of the calling function that each name a column, and returns them by name.
column_arguments <- function(required, optional = NULL, frame = parent.frame()) {
  check <- function(name) check_column_name(get(name, frame), name, name %in% optional)
  sapply(c(required, optional), check, simplify = FALSE)
}

require_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort(purpose, " needs the package ", package, ": install.packages(\"", package, "\").")
  }
}
