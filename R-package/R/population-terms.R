# Evaluating the sample's terms on the population, so that each column means the same in both.

# Adds the `frame` and `supplied` of population_frame(), for all the population's rows.
with_population_frame <- function(population, design, rows_are_means, shared) {
  added <- population$added
  # Sampled units that have been added bring their own levels.
  if (!is.null(added)) shared <- FALSE
  if (!is.null(population$source)) {
    return(with_stored_frame(population, design, rows_are_means, shared))
  }
  rows <- population_frame(design, population$own, rows_are_means, shared, population$shares)
  if (!is.null(added)) rows <- append_values(rows, added_frame(design, added, names(rows$supplied)))
  c(population, rows)
}

# Returns a table's model frame, and `supplied`: model columns that it gives ready made.
#   rows_are_means  whether a row holds the means of several units
#   shared          which rows of the sample the table must cover; or NULL if it is only a part of
#                   the population, too little to judge by
#   shares          the factors whose levels came from shares
population_frame <- function(design, table, rows_are_means, shared = NULL, shares = NULL,
                             table_name = "population") {
  terms <- stats::delete.response(design$terms)
  sampled <- .subset(design$frame, seq_along(design$frame) != attr(design$terms, "response"))
  is_whole <- !is.null(shared)
  if (is_whole) check_row_wise(design, terms, sampled)
  ready <- if (rows_are_means) ready_made(design, terms, table, shares) else list()
  computed <- which(!names(sampled) %in% names(ready$variables))
  calls <- term_calls(terms, "predvars")
  values <- population_values(design, free_names(as.call(c(quote(list), calls[computed]))), table)
  if (is_whole) warn_of_population_values(design, values)
  frame <- stats::setNames(vector("list", length(sampled)), names(sampled))
  frame[names(ready$variables)] <- ready$variables
  for (index in computed) {
    call <- calls[[index]]
    known <- sampled[[index]]
    frame[index] <- list(if (is.name(call)) {
      plain_values(.subset2(values, as.character(call)))
    } else if (is.factor(known) && !any(shared)) {
      evaluate_with_levels(call, values, design, which(!duplicated(known)), table_name)
    } else {
      evaluate_variable(call, values, environment(terms), table_name)$values
    })
  }
  for (name in names(sampled)[computed][vapply(sampled[computed], is.factor, NA)]) {
    frame[[name]] <- match_levels(frame[[name]], sampled[[name]], name, shared)
  }
  check_finite(c(frame, ready$columns), table, table_name)
  if (is_whole) {
    without <- function(indexes, warned) indexes[!names(sampled)[indexes] %in% warned]
    alike <- without(computed, warn_of_other_codes(design$values, values))
    alike <- without(alike, warn_of_other_scale(sampled[alike], frame[alike]))
    warn_of_remote_values(design, sampled[alike], c(frame[alike], values), function(rows) {
      paste(listed_rows(table, rows), "of `population`")
    })
  }
  list(frame = new_table(frame, nrow(table), terms = terms), supplied = ready$columns)
}

# A term such as relevel(factor(x), "b") needs every level, which a part of the population may lack.
# It is evaluated with these `rows` of the sample appended.
evaluate_with_levels <- function(call, values, design, rows, table_name) {
  columns <- intersect(free_names(call), names(values))
  padded <- list2DF(lapply(stats::setNames(nm = columns), function(column) {
    known <- column_rows(design$values[[column]], rows)
    append_values(values[[column]], if (is.factor(known)) known else plain_values(known))
  }))
  padded <- structure(padded, rows = seq_len(nrow(padded)), count = nrow(padded))
  whole <- evaluate_variable(call, padded, environment(design$terms), table_name)$values
  column_rows(whole, seq_len(nrow(values)))
}

warn_of_population_values <- function(design, values) {
  for (column in names(values)[!are_plain_numbers(values)]) {
    if (!is_categorical(values[[column]])) next
    text <- compared_text(attr(design$terms, "variables"), column)
    check_compared_text(text, values[[column]], column, "population")
  }
  warn_of_codes(values, design$terms, values, "population")
}

# Returns a table of these columns, in the form that the sample has them.
population_values <- function(design, columns, table) {
  columns <- columns[columns %in% names(design$values)]
  values <- .subset(table, columns)
  names(values) <- columns
  are_alike <- are_plain_numbers(values) & are_plain_numbers(design$values[columns]) &
    !anyDuplicated(names(table))
  for (column in columns[!are_alike]) {
    given <- table_column(table, column, "population", "the formula")
    sampled <- design$values[[column]]
    check_same_coding(value_labels(sampled), given, column)
    values[[column]] <- align_covariate(
      given, sampled, column, !column %in% computed_with(attr(design$terms, "variables"))
    )
  }
  new_table(
    values, nrow(table),
    rows = attr(table, "rows"), count = attr(table, "count"), areas = attr(table, "areas")
  )
}

match_levels <- function(values, sampled, name, shared) {
  labels <- index_labels(values)
  places <- match_text(labels$text, levels(sampled), name)
  refuse_any(
    labels$text[is.na(places)], code(name), " has {levels} in `population` but not in the sample, ",
    "so there is no coefficient to predict with. Merge or recode the levels."
  )
  unknown <- setdiff(which(tabulate(sampled[shared], nlevels(sampled)) > 0L), places)
  refuse_any(
    if (!anyNA(labels$code)) levels(sampled)[unknown], code(name), " has {levels} in the sample ",
    "but not in `population`, which must cover the sampled units too. Recode the levels."
  )
  structure(places[labels$code], levels = levels(sampled), class = class(sampled))
}

# Returns a run of the population as `frame`, `x` and `offset`, with any `size`, `weights` and
# `multipliers`. `rows` says to which row of the population's table each row of `x` belongs.
# If `compact`, `x` may be the entries of compact_matrix().
population_rows <- function(design, population, rows, compact = FALSE) {
  frame <- population$frame
  if (length(rows) < nrow(frame) || is.unsorted(rows, strictly = TRUE)) {
    frame <- take_rows(frame, rows)
  }
  build <- if (compact) compact_matrix else model_matrix
  x <- build(attr(frame, "terms"), frame, contrasts.arg = design$contrasts)
  for (name in names(population$supplied)) x[, name] <- population$supplied[[name]][rows]
  list(
    frame = frame, x = x, offset = model_offset(frame), rows = rows, size = population$size[rows],
    weights = population$weights[rows], multipliers = population$multipliers[rows]
  )
}
