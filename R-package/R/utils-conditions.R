condition_of <- function(kind, ...) {
  structure(
    list(message = paste0(...), call = NULL),
    class = c(paste0("linksae_", kind), kind, "condition")
  )
}

abort <- function(...) stop(condition_of("error", ...))

warn <- function(...) warning(condition_of("warning", ...))

inform <- function(...) message(condition_of("message", ..., "\n"))

`%||%` <- function(value, fallback) if (is.null(value)) fallback else value

# The first few values and a count of the rest: "a", "b" and 3 more.
some <- function(values, quote = "\"", most = 5L) {
  shown <- paste0(quote, utils::head(values, most), quote, collapse = ", ")
  if (length(values) > most) paste0(shown, " and ", length(values) - most, " more") else shown
}

code <- function(names) some(names, quote = "`")

# The decimal mark is named, since `OutDec` may be a comma too.
with_commas <- function(count) format(count, big.mark = ",", decimal.mark = ".", scientific = FALSE)

counted <- function(count, noun) {
  paste0(with_commas(count), " ", noun, if (count != 1) "s")
}

# For messages: 2 areas ("a", "b").
listed <- function(values, noun) paste0(counted(length(values), noun), " (", some(values), ")")

# These raise their message if there are any `values`, which take the place of a word in braces:
# {values} in quotes, {names} as code, and any other plural, such as {areas}, as by listed().
refuse_any <- function(values, ...) if (length(values) > 0L) abort(naming(unique(values), ...))

warn_of_any <- function(values, ...) if (length(values) > 0L) warn(naming(unique(values), ...))

naming <- function(values, ...) {
  text <- as_utf8(paste0(...))
  slot <- regmatches(text, regexec("\\{([a-z ]+)s\\}", text))[[1L]]
  named <- switch(slot[2L], value = some(values), name = code(values), listed(values, slot[2L]))
  sub(slot[1L], named, text, fixed = TRUE)
}

# Evaluates a fit, and keeps the warnings and messages raised on the way in its `notes`.
with_notes <- function(fit) {
  notes <- character()
  keep <- function(condition) notes <<- c(notes, trimws(conditionMessage(condition)))
  result <- withCallingHandlers(fit, linksae_warning = keep, linksae_message = keep)
  result$notes <- unique(c(result$notes, notes))
  result
}

# For a user's function that is called many times. Returns `run(expression, who, ...)`, whose errors
# say `who` failed, and `raise_warning()`, which raises only the last of the warnings.
user_code <- function() {
  warned <- NULL
  run <- function(expression, who, ...) {
    failed <- function(error) abort(who, " failed", ..., ": ", conditionMessage(error))
    withCallingHandlers(tryCatch(expression, error = failed), warning = function(warning) {
      warned <<- paste(who, "warned:", conditionMessage(warning))
      tryInvokeRestart("muffleWarning")
    })
  }
  list(run = run, raise_warning = function() if (!is.null(warned)) warn(warned))
}

# Turns an error of R's own, raised while it handles the user's input, into one of ours.
explaining <- function(expression, ...) {
  tryCatch(expression, error = function(error) {
    if (inherits(error, "linksae_error")) stop(error)
    abort(..., ": ", conditionMessage(error))
  })
}
