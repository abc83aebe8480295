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
  calls <- as.list(attr(terms, "predvars"))[-1L][computed]
  values <- population_values(design, unique(unlist(lapply(calls, all.vars))), table)
  frame <- stats::setNames(vector("list", length(sampled)), names(sampled))
  frame[names(ready$variables)] <- ready$variables
  frame[computed] <- lapply(calls, function(call) {
    explaining(
      suppressWarnings(eval(call, values, environment(terms))),
      "The formula cannot be evaluated on `population`"
    )
  })
  for (name in names(Filter(is.factor, sampled[computed]))) {
    frame[[name]] <- match_levels(frame[[name]], sampled[[name]], name, shared)
  }
  check_finite(c(frame, ready$columns), table, "population")
  warn_of_other_scale(sampled[computed], frame[computed])
  list(
    frame = structure(frame, row.names = c(NA, -nrow(table)), class = "data.frame", terms = terms),
    supplied = ready$columns
  )
}

population_values <- function(design, columns, table) {
  columns <- intersect(columns, names(design$values))
  declared <- declared_categories(design$terms)
  values <- read_covariates(table, columns, "population", columns)
  for (column in columns) {
    check_same_coding(design$value_labels[[column]], table[[column]], column)
    values[[column]] <- align_covariate(
      values[[column]], design$values[[column]], column, column %in% declared, table[[column]]
    )
  }
  values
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
