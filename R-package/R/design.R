# From a formula and a table to a response and a model matrix.

most_model_columns <- 2000

# Returns the terms of a formula. A dot stands for every column but those in `reserved`.
model_terms <- function(formula, table, reserved = character(), name = "formula", sides = 2L) {
  if (is_string(formula)) {
    formula <- explaining(stats::as.formula(formula, globalenv()), code(name), " is no formula")
  }
  if (!inherits(formula, "formula") || length(formula) != sides + 1L) {
    abort(code(name), " must be a formula such as ", if (sides == 2L) "y ", "~ x.")
  }
  if (has_random_term(formula[[sides + 1L]])) {
    abort("Leave terms such as (1 | area) out of ", code(name), ": `area` gives the area effect.")
  }
  usable <- vapply(table, is.atomic, NA) & !names(table) %in% setdiff(reserved, all.vars(formula))
  # Simplifying leaves no trace of the variables that the formula subtracts.
  subtracts <- "-" %in% all.names(formula)
  expanded <- explaining(
    stats::terms(
      formula, data = if ("." %in% all.vars(formula)) table[usable], simplify = subtracts
    ),
    code(name), " cannot be used"
  )
  if (subtracts) stats::terms(stats::formula(expanded)) else expanded
}

has_random_term <- function(expression) {
  if (!is.call(expression)) {
    return(FALSE)
  }
  operator <- as.character(expression[[1L]])[1L]
  operator %in% c("|", "||") ||
    (operator %in% c("+", "-", "(") && any(vapply(as.list(expression)[-1L], has_random_term, NA)))
}

# The columns of the table that the terms use. Any other name must be a constant.
formula_columns <- function(terms, table, table_name) {
  names <- all.vars(attr(terms, "variables"))
  is_constant <- function(name) {
    value <- get0(name, environment(terms))
    is_bare <- any(vapply(as.list(attr(terms, "variables")), identical, NA, as.name(name)))
    !is_bare && is.atomic(value) && length(value) > 0L && NROW(value) < nrow(table)
  }
  columns <- setdiff(names, Filter(is_constant, setdiff(names, names(table))))
  for (column in columns) table_column(table, column, table_name, "the formula")
  columns
}

# Evaluates the terms on a table without missing covariates.
#   y, x, offset  the response, the model matrix and the offset; the first and last may be NULL
#   terms, frame, values, contrasts, value_labels  for evaluating the same terms on another table
#   as_numbers    logical columns to be taken as 0 and 1, because another table holds their means
model_design <- function(terms, table, table_name, as_numbers = character()) {
  columns <- formula_columns(terms, table, table_name)
  response <- if (attr(terms, "response") > 0L) all.vars(terms[[2L]])
  declared <- declared_categories(terms)
  values <- read_covariates(table, columns, table_name, c(declared, response))
  for (column in setdiff(intersect(response, columns), declared)) {
    if (is_categorical(values[[column]])) abort_as_text(values[[column]], column, table_name)
  }
  warn_of_codes(values[setdiff(columns, declared)], terms, table, table_name)
  values[as_numbers] <- lapply(values[as_numbers], as.double)
  frame <- evaluate_terms(terms, values, table, table_name)
  terms <- attr(frame, "terms")
  y <- if (!is.null(response)) as_numbers(frame[[1L]], names(frame)[1L], table_name)
  covariates <- setdiff(seq_along(frame), attr(terms, "response"))
  for (index in setdiff(covariates, which(vapply(frame, is.numeric, NA)))) {
    frame[[index]] <- as_model_variable(frame[[index]], names(frame)[index])
  }
  check_finite(unclass(frame)[covariates], table, table_name)
  check_width(terms, frame)
  x <- explaining(stats::model.matrix(terms, frame), "The formula cannot be used")
  if (ncol(x) == 0L) abort("The formula needs an intercept or a covariate.")
  list(
    y = y, x = x, offset = model_offset(frame), names = column_names(x, as_numbers),
    terms = terms, frame = frame, values = values, contrasts = attr(x, "contrasts"),
    value_labels = lapply(unclass(table)[columns], attr, "labels", exact = TRUE)
  )
}

evaluate_terms <- function(terms, values, table, table_name) {
  values <- structure(values, row.names = c(NA, -nrow(table)), class = "data.frame")
  # check_finite() reports what R's warning of "NaNs produced" would.
  explaining(
    suppressWarnings(stats::model.frame(terms, values, na.action = NULL)),
    "The formula cannot be evaluated on ", code(table_name)
  )
}

model_offset <- function(frame) {
  offset <- explaining(stats::model.offset(frame), "The offset cannot be used")
  if (!is.null(offset)) as.double(offset)
}

as_model_variable <- function(values, name) {
  if (!is_categorical(values) && !is.logical(values)) {
    return(values)
  }
  if (!is.factor(values)) values <- factor(values)
  if (any(tabulate(values, nlevels(values)) == 0L)) values <- droplevels(values)
  if (nlevels(values) < 2L) {
    abort("The covariate ", code(name), " is constant in the sample. Remove it from the formula.")
  }
  values
}

column_names <- function(x, logical_columns) {
  if (length(logical_columns) == 0L) {
    return(colnames(x))
  }
  vapply(strsplit(colnames(x), ":", fixed = TRUE), function(parts) {
    paste0(parts, ifelse(gsub("`", "", parts) %in% logical_columns, "TRUE", ""), collapse = ":")
  }, "")
}

check_finite <- function(frame, table, table_name) {
  for (name in names(frame)) {
    values <- unclass(frame[[name]])
    if (if (is.double(values)) is.finite(sum(values)) else !anyNA(values)) next
    rows <- which(rowSums(!is.finite(as.matrix(values))) > 0)
    if (length(rows) > 0L) {
      abort(
        code(name), " is missing or infinite in ", listed_rows(table, rows), " of ",
        code(table_name), ". Correct those values, or change the formula."
      )
    }
  }
}

# Counts the model's columns before R tries to allocate them.
check_width <- function(terms, frame) {
  coding <- attr(terms, "factors")
  if (length(coding) == 0L) {
    return(invisible())
  }
  is_factor <- vapply(frame, is.factor, NA)
  levels <- vapply(frame, function(values) max(nlevels(values), NCOL(values)), 0)
  widths <- round(exp(colSums(log(levels - (is_factor & coding == 1L)) * (coding > 0L))))
  if (sum(widths) + 1 > most_model_columns) {
    abort(
      "The formula gives ", counted(sum(widths) + 1, "column"), ", and the limit is ",
      most_model_columns, ". ", code(names(which.max(widths))), " alone gives ", max(widths),
      ": merge its categories, or remove it."
    )
  }
  check_heap(8 * nrow(frame) * (sum(widths) + 1))
}
