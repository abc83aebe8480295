# Completing a population of unsampled units with the sample's.

# Returns the population with the sampled units of its areas after its own rows. Its `table` then
# has only the columns that `needs` names, and `added` holds those units as the sample has them.
with_sampled_units <- function(population, area, needs) {
  given <- population$given
  sample <- given[["sample"]] %||% needs$sample
  population$sample <- sample
  # The unit of a record without a link has not been taken out of the population.
  unlinked <- unlinked_rows(needs$linkage, sample)
  if (any(unlinked)) sample <- take_rows(sample, !unlinked)
  sampled <- index_labels(sample[[area]])
  places <- match_labels(sampled, population$areas, area)
  wanted <- !is.na(places)
  if (!is.null(given$areas)) {
    wanted <- wanted | !is.na(match_labels(sampled, index_labels(given$areas), area))
  }
  added <- take_rows(sample, which(wanted[sampled$code]))
  if (nrow(added) == 0L) {
    return(population)
  }
  if (!is.null(given[["mark"]])) added <- given$mark(added)
  check_added_units(added, c(needs$labels, needs$values), needs$terms)
  own <- population$table
  of_area <- match(places[sampled$code], population$areas$code)[wanted[sampled$code]]
  labels <- c(area, needs$labels, incomplete_column)
  columns <- intersect(as_utf8(c(labels, needs$values, needs$groups)), names(own))
  table <- lapply(stats::setNames(nm = columns), function(column) {
    if (column %in% needs$values) {
      sampled <- as_numbers(added[[column]], column, "data")
      c(as_numbers(own[[column]], column, "population"), sampled)
    } else if (column %in% labels || (anyNA(of_area) && column %in% names(added))) {
      append_labels(own[[column]], added[[column]], column)
    } else {
      column_rows(own[[column]], c(seq_len(nrow(own)), of_area))
    }
  })
  rows <- c(attr(own, "rows"), attr(added, "rows"))
  population$table <- new_table(table, rows = rows, count = attr(own, "count"))
  population$size <- if (!is.null(population$size)) c(population$size, rep(1, nrow(added)))
  population$added <- added
  population
}

check_added_units <- function(added, columns, terms) {
  covariates <- formula_columns(stats::delete.response(terms), added, "data")
  for (column in intersect(c(covariates, columns), names(added))) {
    rows <- missing_rows(added[[column]])
    is_needed <- length(rows) > 0L && (column %in% columns || needs_value(terms, column, added))
    refuse_rows(
      added, if (is_needed) rows, "With `unsampled = TRUE` the sample completes `population`, but ",
      code(column), " is missing in {rows} of `data`. Fill it in, or move those units to ",
      "`population` with their values."
    )
  }
}

# Appends the `sampled` labels to the population's, in its spelling and, if it has them all, type.
append_labels <- function(values, sampled, column) {
  reference <- index_labels(values)
  labels <- index_labels(sampled)
  places <- match_labels(labels, reference, column)[labels$code]
  if (!anyNA(places)) {
    return(column_rows(values, c(seq_along(values), match(places, reference$code))))
  }
  kind <- if (is_categorical(reference$value) || is_categorical(labels$value)) "text" else "value"
  new <- which(is.na(places))
  places[new] <- length(reference$text) + labels$code[new]
  c(reference[[kind]], labels[[kind]])[c(reference$code, places)]
}

# Returns the `frame` of the added units, and as `supplied` their values of these model columns.
added_frame <- function(design, added, supplied) {
  part <- population_frame(design, added, FALSE, table_name = "data")
  if (length(supplied) > 0L) {
    x <- population_rows(design, part, seq_len(nrow(added)))$x
    part$supplied <- lapply(stats::setNames(nm = supplied), function(name) unname(x[, name]))
  }
  part
}

# Appends `second` to `first`: values of one kind, or lists or frames of them. Factors must agree in
# their codes.
append_values <- function(first, second) {
  if (is.null(first)) {
    return(second)
  }
  if (is.list(first)) {
    joined <- Map(append_values, first, second[names(first)])
    if (is.data.frame(first)) {
      joined <- new_table(joined, nrow(first) + nrow(second), terms = attr(first, "terms"))
    }
    return(joined)
  }
  if (is.matrix(first)) {
    return(rbind(first, second, deparse.level = 0L))
  }
  joined <- c(as.vector(unclass(first)), as.vector(unclass(second)))
  attributes(joined) <- attributes(unname(first))
  joined
}
