# A wide model matrix, kept as its entries, so that the columns of a large factor are never built.

# Entries pay from this many columns, and while they are at most this share of the matrix.
least_sparse_columns <- 32
most_entry_share <- 0.25

# Returns plain_columns() or stats::model.matrix(), or where that pays a list of the `row`, `column`
# and `value` of the matrix's entries. The list has the matrix's attributes, and answers to dim(),
# colnames() and `[`.
compact_matrix <- function(terms, frame, ...) {
  plain <- plain_columns(terms, frame)
  if (!is.null(plain)) {
    return(plain)
  }
  variables <- term_variables(terms, frame)
  if (is.null(variables)) {
    return(stats::model.matrix(terms, frame, ...))
  }
  count <- nrow(frame)
  cells <- lapply(variables, function(used) level_cells(Filter(is.factor, used), count))
  firsts <- lapply(cells, function(cell) match(seq_len(max(cell)), cell))
  # A term is its factors' coding times its numbers: a row for each combination of levels will do.
  probe <- take_rows(frame, unlist(firsts))
  for (index in which(!vapply(probe, is.factor, NA))) {
    probe[[index]] <- replace(unclass(probe[[index]]), TRUE, 1)
  }
  coded <- stats::model.matrix(terms, probe, ...)
  places <- split(seq_len(nrow(probe)), rep(seq_along(firsts), lengths(firsts)))
  columns <- lapply(seq_along(variables) - attr(terms, "intercept"), function(term) {
    which(attr(coded, "assign") == term)
  })
  codings <- Map(function(rows, columns) coded[rows, columns, drop = FALSE], places, columns)
  kept <- Map(function(coding, cell) rowSums(coding != 0) * tabulate(cell), codings, cells)
  if (sum(unlist(kept, use.names = FALSE)) > most_entry_share * count * ncol(coded)) {
    return(stats::model.matrix(terms, frame, ...))
  }
  parts <- Map(term_entries, variables, cells, codings, columns)
  joined <- function(name) unlist(lapply(parts, `[[`, name), use.names = FALSE)
  structure(
    list(
      row = joined("row"), column = joined("column"), value = joined("value"),
      dim = c(count, ncol(coded)), names = colnames(coded)
    ),
    assign = attr(coded, "assign"), contrasts = attr(coded, "contrasts"), class = "linksae_entries"
  )
}

# Returns the variables of each term, after none for any intercept; or NULL unless the terms are
# wide, and each is a matrix alone or a product of factors and plain numbers.
term_variables <- function(terms, frame) {
  widths <- term_widths(terms, frame)
  if (sum(widths) < max(least_sparse_columns, length(widths) / most_entry_share)) {
    return(NULL)
  }
  uses <- attr(terms, "factors") > 0L
  variables <- lapply(seq_len(ncol(uses)), function(term) unclass(frame)[which(uses[, term])])
  is_plain <- function(used) {
    all(vapply(used, function(values) is.numeric(unclass(values)) && !anyNA(values), NA)) &&
      (length(used) == 1L || !any(vapply(used, is.array, NA)))
  }
  intercept <- rep(list(list()), attr(terms, "intercept"))
  if (all(vapply(variables, is_plain, NA))) c(intercept, variables)
}

# Numbers the combinations of levels that occur.
level_cells <- function(factors, count) {
  Reduce(function(cell, values) {
    key <- (cell - 1) * nlevels(values) + as.integer(values)
    match(key, unique(key))
  }, factors, rep(1L, count))
}

# `coding` has a row for each `cell`, and a column for each of the model's `columns`.
term_entries <- function(used, cell, coding, columns) {
  numbers <- lapply(Filter(Negate(is.factor), used), function(values) as.double(unclass(values)))
  if (length(numbers) == length(used)) {
    return(list(
      row = rep.int(seq_along(cell), length(columns)),
      column = rep.int(columns, rep.int(length(cell), length(columns))),
      value = Reduce(`*`, numbers) %||% rep(1, length(cell))
    ))
  }
  by_cell <- t(coding)
  nonzero <- which(by_cell != 0)
  counts <- as.integer(colSums(by_cell != 0))
  row <- rep.int(seq_along(cell), counts[cell])
  entry <- sequence(counts[cell], from = (cumsum(counts) - counts + 1L)[cell])
  list(
    row = row, column = columns[(nonzero - 1L) %% length(columns) + 1L][entry],
    value = Reduce(`*`, lapply(numbers, `[`, row), by_cell[nonzero][entry])
  )
}

is_entries <- function(x) inherits(x, "linksae_entries")

#' @export
dim.linksae_entries <- function(x) x$dim

#' @export
dimnames.linksae_entries <- function(x) list(NULL, x$names)

# Returns a plain matrix.
#' @export
`[.linksae_entries` <- function(x, rows, columns, drop = TRUE) {
  rows <- seq_len(nrow(x))[rows]
  columns <- seq_len(ncol(x))[columns]
  places <- cbind(match(x$row, rows), match(x$column, columns))
  kept <- !is.na(places[, 1L] + places[, 2L])
  part <- matrix(0, length(rows), length(columns), dimnames = list(NULL, x$names[columns]))
  part[places[kept, , drop = FALSE]] <- x$value[kept]
  part[match(rows, rows), match(columns, columns), drop = drop]
}

# As group_totals(), with each row counted `size` times if that is given.
entry_totals <- function(x, size, group, count) {
  values <- if (is.null(size)) x$value else x$value * size[x$row]
  place <- group[x$row] + count * (x$column - 1L)
  matrix(group_totals(values, place, count * ncol(x)), count)
}

# Returns a model matrix as arrays for the engine.
matrix_arrays <- function(x) {
  if (is_entries(x)) {
    list(x = x$value, x.row = x$row, x.column = x$column, x.dim = x$dim)
  } else if (inherits(x, "linksae_columns")) {
    c(stats::setNames(unclass(x), paste0("x.", seq_along(x))), list(x.dim = dim(x)))
  } else {
    list(x = x)
  }
}
