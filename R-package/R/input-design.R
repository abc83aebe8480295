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
  evaluated <- attr(formula, "linksae_evaluated")
  attr(formula, "linksae_evaluated") <- NULL
  names <- all.names(formula)
  if (any(c("|", "||") %in% names) && has_random_term(formula[[sides + 1L]])) {
    abort("Leave terms such as (1 | area) out of ", code(name), ": `area` gives the area effect.")
  }
  usable <- if ("." %in% names && "." %in% all.vars(formula)) {
    vapply(table, is.atomic, NA) & !names(table) %in% setdiff(reserved, all.vars(formula))
  }
  # Simplifying leaves no trace of the variables that the formula subtracts.
  subtracts <- "-" %in% names
  expanded <- explaining(
    stats::terms(formula, data = if (!is.null(usable)) table[usable], simplify = subtracts),
    code(name), " cannot be used"
  )
  if (subtracts) expanded <- stats::terms(stats::formula(expanded))
  if (is.null(environment(expanded))) environment(expanded) <- globalenv()
  attr(expanded, "linksae_evaluated") <- evaluated
  expanded
}

has_random_term <- function(expression) {
  if (!is.call(expression)) {
    return(FALSE)
  }
  operator <- as.character(expression[[1L]])[1L]
  operator %in% c("|", "||") ||
    (operator %in% c("+", "-", "(") && any(vapply(as.list(expression)[-1L], has_random_term, NA)))
}

# Returns the model of a table without missing covariates. `frame` may be that of a table from which
# rows have since been dropped.
#   y, x, offset  the response, the model matrix and the offset; the first and last may be NULL
#   terms, frame, values, contrasts  for evaluating the same terms on another table
#   as_numbers    logical columns that are taken as 0 and 1, because another table holds their means
#   build         makes the model matrix of terms and a frame
model_design <- function(terms, table, table_name, as_numbers = character(),
                         frame = evaluate_terms(terms, table, table_name),
                         build = model_matrix) {
  frame <- frame_rows(frame, table)
  terms <- attr(frame, "terms")
  values <- formula_values(terms, table, table_name)
  for (name in as_numbers) values[[name]] <- as.double(values[[name]])
  y <- if (attr(terms, "response") > 0L) read_response(frame, table_name)
  ranges <- plain_ranges(values)
  warn_of_codes(values, terms, table, table_name, ranges)
  warn_of_labelled_categories(values, terms)
  is_covariate <- seq_along(frame) != attr(terms, "response")
  for (index in which(is_covariate & !vapply(unclass(frame), is.numeric, NA))) {
    frame[[index]] <- as_model_variable(frame[[index]], names(frame)[index])
  }
  bounded <- colnames(ranges)[is.finite(ranges[2L, ] - ranges[1L, ])]
  check_finite(.subset(frame, is_covariate), table, table_name, bounded)
  check_width(terms, frame)
  x <- explaining(build(terms, frame), "The formula cannot be used")
  if (ncol(x) == 0L) abort("The formula needs an intercept or a covariate.")
  list(
    y = y, x = x, offset = model_offset(frame), names = column_names(x, as_numbers),
    terms = terms, frame = frame, values = values, contrasts = attr(x, "contrasts")
  )
}

read_response <- function(frame, table_name) {
  values <- .subset2(frame, 1L)
  name <- names(frame)[1L]
  if (is_categorical(values) && !looks_like_numbers(values)) {
    share <- paste0("I(", name, " == ", some(stats::na.omit(values)[1L]), ")")
    abort_as_text(values, name, table_name, paste0("; or, for a category's share, write ", share))
  }
  as_numbers(values, name, table_name)
}

model_offset <- function(frame) {
  if (!is.null(attr(attr(frame, "terms"), "offset")) || "(offset)" %in% names(frame)) {
    as.double(explaining(stats::model.offset(frame), "The offset cannot be used"))
  }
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

# The variables named in `bounded` are known to hold no infinite value.
check_finite <- function(frame, table, table_name, bounded = character()) {
  for (name in names(frame)) {
    values <- unclass(frame[[name]])
    may_be_infinite <- is.double(values) && !name %in% bounded
    if (if (may_be_infinite) is.finite(sum(values)) else !anyNA(values)) next
    refuse_rows(
      table, which(rowSums(!is.finite(as.matrix(values))) > 0),
      code(name), " is missing or infinite in {rows} of ", code(table_name),
      ". Correct those values, or change the formula.",
      if (table_name == "population" && anyNA(values)) " sae_eblup() has `missing_covariates`."
    )
  }
}

# Returns the number of model columns that each term gives.
term_widths <- function(terms, frame) {
  coding <- attr(terms, "factors")
  if (length(coding) == 0L) {
    return(numeric())
  }
  if (all(are_plain_numbers(frame))) {
    return(stats::setNames(rep(1, ncol(coding)), colnames(coding)))
  }
  is_factor <- vapply(frame, is.factor, NA)
  levels <- vapply(frame, function(values) max(nlevels(values), NCOL(values)), 0)
  round(exp(colSums(log(levels - (is_factor & coding == 1L)) * (coding > 0L))))
}

# Counts the model's columns before R tries to allocate them.
check_width <- function(terms, frame) {
  widths <- term_widths(terms, frame)
  if (sum(widths) + 1 > most_model_columns) {
    abort(
      "The formula gives ", counted(sum(widths) + 1, "column"), ", and the limit is ",
      most_model_columns, ". ", code(names(which.max(widths))), " alone gives ", max(widths),
      ": merge its categories, or remove it."
    )
  }
  check_heap(8 * nrow(frame) * (sum(widths) + 1))
}
