# Evaluating the sample's terms on the population, so that each column means the same in both.

# Returns the population's model frame, and `supplied`: model columns that it gives ready made.
#   rows_are_means  whether a row holds the means of several units
#   shared          which rows of the sample lie in areas of the population
population_frame <- function(design, table, rows_are_means, shared) {
  terms <- stats::delete.response(design$terms)
  sampled <- design$frame[setdiff(seq_along(design$frame), attr(design$terms, "response"))]
  check_row_wise(design, terms, sampled)
  ready <- if (rows_are_means) ready_made(design, terms, table) else list()
  computed <- setdiff(seq_along(sampled), which(names(sampled) %in% names(ready$variables)))
  calls <- term_calls(terms, "predvars")[computed]
  values <- population_values(design, unique(unlist(lapply(calls, free_names))), table)
  frame <- stats::setNames(vector("list", length(sampled)), names(sampled))
  frame[names(ready$variables)] <- ready$variables
  frame[computed] <- lapply(calls, function(call) {
    if (is.name(call)) {
      return(plain_values(values[[as.character(call)]]))
    }
    evaluate_variable(call, values, environment(terms), "population")$values
  })
  for (name in names(Filter(is.factor, sampled[computed]))) {
    frame[[name]] <- match_levels(frame[[name]], sampled[[name]], name, shared)
  }
  check_finite(c(frame, ready$columns), table, "population")
  rescaled <- warn_of_other_scale(sampled[computed], frame[computed])
  alike <- setdiff(names(sampled)[computed], rescaled)
  warn_of_remote_values(design, sampled[alike], c(frame[alike], values), function(rows) {
    paste(listed_rows(table, rows), "of `population`")
  })
  list(
    frame = structure(frame, row.names = c(NA, -nrow(table)), class = "data.frame", terms = terms),
    supplied = ready$columns
  )
}

# Returns a table of these columns, in the form that the sample has them.
population_values <- function(design, columns, table) {
  columns <- intersect(columns, names(design$values))
  values <- lapply(stats::setNames(nm = columns), function(column) {
    given <- table_column(table, column, "population", "the formula")
    sampled <- design$values[[column]]
    check_same_coding(value_labels(sampled), given, column)
    aligned <- align_covariate(
      given, sampled, column, !column %in% computed_with(attr(design$terms, "variables"))
    )
    if (is_categorical(aligned)) {
      text <- compared_text(attr(design$terms, "variables"), column)
      check_compared_text(text, aligned, column, "population")
    }
    aligned
  })
  warn_of_codes(values, design$terms, table, "population")
  structure(
    values,
    row.names = c(NA, -nrow(table)), class = "data.frame", rows = attr(table, "rows"),
    count = attr(table, "count")
  )
}

match_levels <- function(values, sampled, name, shared) {
  labels <- index_labels(values)
  places <- match_text(labels$text, levels(sampled), name)
  if (anyNA(places)) {
    abort(
      code(name), " has ", listed(labels$text[is.na(places)], "level"), " in `population` but not ",
      "in the sample, so there is no coefficient to predict with. Merge or recode the levels."
    )
  }
  unknown <- setdiff(which(tabulate(sampled[shared], nlevels(sampled)) > 0L), places)
  if (length(unknown) > 0L && !anyNA(labels$code)) {
    abort(
      code(name), " has ", listed(levels(sampled)[unknown], "level"), " in the sample but not in ",
      "`population`, which must cover the sampled units too. Recode the levels."
    )
  }
  structure(places[labels$code], levels = levels(sampled), class = class(sampled))
}

# Returns a run of the population's rows as `x` and `offset`.
population_rows <- function(design, population, rows) {
  frame <- population$frame
  if (length(rows) < nrow(frame) || is.unsorted(rows)) frame <- take_rows(frame, rows)
  x <- stats::model.matrix(attr(frame, "terms"), frame, contrasts.arg = design$contrasts)
  for (name in names(population$supplied)) x[, name] <- population$supplied[[name]][rows]
  list(x = x, offset = model_offset(frame))
}
