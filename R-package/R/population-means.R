# Which terms can be had from a population that holds means. The mean of a term follows from the
# means of its columns only if it is linear in them; any other must be supplied under its own name.

# Returns the `variables` of the model frame and the `columns` of the model matrix that the
# population supplies. A variable that only supplied columns need gets any value. The factors in
# `shares` vary within a row too, so no term may join one to another such or to a mean.
ready_made <- function(design, terms, table, shares = NULL) {
  calls <- term_calls(terms)
  # A column by itself is linear in its values.
  if (all(vapply(calls, is.name, NA), attr(terms, "order") == 1L)) {
    return(list())
  }
  frame <- design$frame[setdiff(seq_along(design$frame), attr(design$terms, "response"))]
  averaged <- names(design$values)[vapply(design$values, is_averaged, NA)]
  quantity <- uses_of(calls, averaged) > 0L & !vapply(calls, is_call_to, NA, category_makers)
  split <- uses_of(calls, shares) > 0L
  joined <- uses_of(calls, c(averaged, shares)) > 1L
  curved <- (quantity & !vapply(calls, is_linear, NA, averaged)) | (split & joined)
  named <- curved & names(frame) %in% names(table) & vapply(frame, is_averaged_column, NA)
  lacking <- curved & !named
  offsets <- seq_along(frame) %in% attr(terms, "offset")
  refuse_without_means(names(frame)[lacking & offsets])
  given <- function(names) {
    lapply(stats::setNames(nm = names), numeric_column, table = table, "population", "the formula")
  }
  variables <- given(names(frame)[named])
  coding <- attr(terms, "factors") > 0L
  if (length(coding) == 0L) {
    return(list(variables = variables))
  }
  whole <- colSums(coding & lacking) > 0L | colSums(coding & (quantity | split)) > 1L
  columns <- colnames(design$x)[attr(design$x, "assign") %in% which(whole)]
  refuse_without_means(setdiff(columns, names(table)))
  unused <- (quantity | curved) & !named & !offsets & rowSums(coding[, !whole, drop = FALSE]) == 0L
  variables[names(frame)[unused]] <- lapply(frame[unused], column_rows, rep(1L, nrow(table)))
  list(variables = variables, columns = given(columns))
}

# How many of these columns each of the calls uses.
uses_of <- function(calls, names) vapply(calls, function(call) sum(free_names(call) %in% names), 0)

is_averaged <- function(values) !is_categorical(values) && !is.logical(values)

is_averaged_column <- function(values) is_averaged(values) && NCOL(values) == 1L

is_call_to <- function(expression, names) {
  is.call(expression) && function_name(expression) %in% names && is.name(expression[[2L]])
}

is_linear <- function(expression, averaged) {
  if (!is.call(expression) || !any(free_names(expression) %in% averaged)) {
    return(TRUE)
  }
  arguments <- as.list(expression)[-1L]
  varies <- uses_of(arguments, averaged) > 0L
  allowed <- switch(function_name(expression),
    "+" = , "-" = , "(" = , I = , offset = , as.numeric = , as.double = TRUE,
    "*" = sum(varies) == 1L,
    "/" = , scale = !any(varies[-1L]),
    FALSE
  )
  allowed && all(vapply(arguments, is_linear, NA, averaged))
}

refuse_without_means <- function(columns) {
  refuse_any(
    columns, "With `size`, `population` holds means, and the mean of {names} does not follow ",
    "from them. Add a column of exactly that name with the term's mean in each row, or give a ",
    "population with a row for each unit."
  )
}
