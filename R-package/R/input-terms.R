# Evaluating a formula's variables as model.frame() does: on the columns as the user has them, and
# before any row is dropped. Only the results are cleaned.

# The columns of the table that the terms use. Other names are left to the formula's environment.
formula_columns <- function(terms, table, table_name) {
  names(formula_values(terms, table, table_name))
}

formula_values <- function(terms, table, table_name) {
  names <- free_names(attr(terms, "variables"))
  table_columns(table, names[names %in% names(table)], table_name, "the formula")
}

# Returns the model frame of all rows of the table, with their `rows` and its `terms` as attributes.
evaluate_terms <- function(terms, table, table_name) {
  calls <- term_calls(terms)
  columns <- formula_values(terms, table, table_name)
  is_plain <- are_plain_numbers(columns)
  check_term_columns(terms, columns[!is_plain], table_name)
  earlier <- attr(terms, "linksae_evaluated")
  predictors <- earlier$predictors %||% calls
  frame <- vector("list", length(calls))
  names(frame) <- vapply(calls, variable_name, "")
  ready <- vapply(predictors, is.name, NA) & names(frame) %in% names(columns)[is_plain]
  frame[ready] <- columns[names(frame)[ready]]
  if (attr(terms, "response") > 0L && !is.null(earlier$response)) {
    frame[[1L]] <- earlier$response
    ready[1L] <- TRUE
  }
  for (index in which(!ready)) {
    variable <- evaluate_variable(predictors[[index]], table, environment(terms), table_name)
    frame[[index]] <- variable$values
    predictors[[index]] <- variable$predictor
  }
  attr(terms, "predvars") <- as.call(c(quote(list), predictors))
  new_table(frame, nrow(table), terms = terms, rows = attr(table, "rows"))
}

# As model.matrix() spells it.
variable_name <- function(call) {
  if (is.name(call)) as.character(call) else deparse1(call, backtick = TRUE)
}

# Returns the formula with what its terms took from all rows, such as a spline's knots or a response
# relative to its median, so that it gives the same on the rows that were kept.
repeatable_formula <- function(design, response) {
  formula <- stats::formula(design$terms)
  is_column <- names(design$frame) %in% names(design$values)
  if (!all(is_column)) {
    attr(formula, "linksae_evaluated") <- list(
      predictors = term_calls(design$terms, "predvars"), response = if (!is_column[1L]) response
    )
  }
  formula
}

# Returns a variable's clean `values`, and the `predictor`: the call that gives it on other rows.
evaluate_variable <- function(call, table, scope, table_name) {
  if (is.name(call) && as.character(call) %in% names(table)) {
    return(list(values = clean_values(.subset2(table, as.character(call))), predictor = call))
  }
  names <- free_names(call)
  columns <- unclass(table)[intersect(names, names(table))]
  outside <- mget(setdiff(names, names(table)), scope, ifnotfound = list(NULL), inherits = TRUE)
  attempt <- function(rows, places) attempt_variable(call, columns, scope, rows, places)
  count <- attr(table, "count")
  # A vector from outside the table goes with the rows where the user has them.
  result <- if (any(vapply(outside, may_have_rows, NA))) {
    attempt(match(seq_len(count), attr(table, "rows")), attr(table, "rows"))
  } else {
    attempt(seq_len(nrow(table)), seq_len(nrow(table)))
  }
  # Terms such as poly(x, 2) and y < median(y) cannot bear a missing value in any row.
  if (result$missing > 0L && !any(vapply(outside, NROW, 0) == count)) {
    complete <- setdiff(seq_len(nrow(table)), unlist(lapply(columns, missing_rows)))
    again <- attempt(complete, match(seq_len(nrow(table)), complete))
    if (again$missing < result$missing) result <- again
  }
  if (result$missing >= nrow(table)) check_no_text(call, columns, table_name)
  if (!is.null(result$failure)) explain_failure(call, result$failure, outside, table, table_name)
  result
}

may_have_rows <- function(value) is.list(value) || is.environment(value) || length(value) > 1L

# Evaluates a call on these `rows` of its columns, and takes these `places` of the result.
attempt_variable <- function(call, columns, scope, rows, places) {
  pick <- function(values, rows) {
    if (identical(rows, seq_len(NROW(values)))) values else column_rows(values, rows)
  }
  tryCatch(
    {
      whole <- evaluate_call(call, lapply(columns, pick, rows), scope)
      if (!is.atomic(whole) || NROW(whole) != length(rows)) {
        stop("it gives ", shown(whole), ", not a value for each of ", counted(length(rows), "row"))
      }
      values <- pick(clean_result(whole), places)
      list(
        values = values, predictor = stats::makepredictcall(whole, call),
        missing = length(missing_rows(values))
      )
    },
    error = function(error) list(failure = conditionMessage(error), missing = Inf)
  )
}

# check_finite() reports what R's warning of "NaNs produced" would.
evaluate_call <- function(call, columns, scope) {
  run <- function(columns) suppressWarnings(eval(call, columns, scope))
  columns <- lapply(columns, visible_values, call)
  if (!any(vapply(columns, inherits, NA, "haven_labelled"))) {
    return(run(columns))
  }
  # Many functions of numbers refuse labelled ones.
  tryCatch(run(columns), error = function(error) run(lapply(columns, plain_values)))
}

# A column as a call sees it: the user's own, except where R would misread it. That is so with text
# in no valid encoding, 64-bit integers, and codes that SPSS declares missing but the call ignores.
visible_values <- function(values, call) {
  if (inherits(values, "integer64")) {
    return(plain_values(values))
  }
  readable <- function(text) replace(text, !validEnc(text), as_utf8(text[!validEnc(text)]))
  if (is.factor(values) && !all(validEnc(levels(values)))) {
    levels(values) <- readable(levels(values))
  } else if (is.character(values) && !all(validEnc(values))) {
    values <- readable(values)
  }
  if (is.null(attr(values, "na_values")) && is.null(attr(values, "na_range"))) {
    return(values)
  }
  labels <- value_labels(values)
  text <- constants_in(call, is.character)
  numbers <- as.double(constants_in(call))
  named <- c(numbers, -numbers, labels[names(labels) %in% text], text)
  codes <- unclass(values)
  codes[is.na(plain_values(values)) & !codes %in% named] <- NA
  structure(codes, class = oldClass(values))
}

value_labels <- function(values) attr(values, "labels", exact = TRUE)

clean_values <- function(values) {
  values <- plain_values(values)
  if (is_categorical(values)) clean_categories(values) else values
}

# The level that addNA() makes is a category like any other.
clean_result <- function(values) {
  if (is.factor(values) && anyNA(levels(values))) levels(values)[is.na(levels(values))] <- "NA"
  clean_values(values)
}

# Blames text for a call that gives nothing, if it computes with text or the text holds numbers.
check_no_text <- function(call, columns, table_name) {
  for (name in names(Filter(is_categorical, columns))) {
    if (name %in% computed_with(call) || looks_like_numbers(columns[[name]])) {
      abort_as_text(columns[[name]], name, table_name)
    }
  }
}

# A name that is nowhere, or that finds only some unrelated object, was meant as a column.
explain_failure <- function(call, failure, outside, table, table_name) {
  is_alone <- !any(free_names(call) %in% names(table))
  for (name in names(outside)) {
    is_wrong <- name %in% computed_with(call) && (is_alone || is.function(outside[[name]]))
    if (is.null(outside[[name]]) || is_wrong) table_column(table, name, table_name, "the formula")
  }
  abort(code(variable_name(call)), " cannot be evaluated on ", code(table_name), ": ", failure)
}

# Returns the rows in which these variables of the frame are missing, by the column that makes them
# so, or else by variable. A NaN that a term makes of a number, as log(-1) does, is a fault instead.
missing_in_terms <- function(frame, table, variables = seq_along(frame)) {
  found <- list()
  for (index in variables) {
    values <- .subset2(frame, index)
    if (!anyNA(values)) next
    calls <- term_calls(attr(frame, "terms"))
    rows <- missing_rows(values)
    causes <- lapply(unclass(table)[intersect(free_names(calls[[index]]), names(table))],
                     function(column) rows[missing_rows(column_rows(column, rows))])
    own <- setdiff(rows, unlist(causes))
    if (is.double(values)) own <- own[rowSums(is.nan(as.matrix(column_rows(values, own)))) == 0]
    name <- names(frame)[index]
    causes[[name]] <- c(causes[[name]], own)
    found <- merge_missing(found, causes)
  }
  found
}

merge_missing <- function(found, further) {
  for (name in names(further)) found[[name]] <- union(found[[name]], further[[name]])
  found
}

# The rows of a model frame that remain in the table.
frame_rows <- function(frame, table) {
  if (identical(attr(frame, "rows"), attr(table, "rows"))) {
    return(frame)
  }
  take_rows(frame, match(attr(table, "rows"), attr(frame, "rows")))
}
