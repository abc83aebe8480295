# Streaming the rows of a population in a database. R evaluates the terms on each run of them, just
# as on a data frame.

# Starts reading these columns, and returns a function that gives so many more rows as the `ids` of
# their keys and a `table`; or NULL if there are none. The query ends with the call of `frame`.
row_reader <- function(source, columns, where = NULL, order = NULL, frame = parent.frame()) {
  columns <- unique(c(columns, source$gaps))
  select <- c(lapply(source$keys, fetched_key_sql, source), source$columns[columns])
  sql <- select_sql(source, unlist(select), where, if (!is.null(order)) c("ORDER BY", order))
  fetch <- open_query(source, sql, c(source$keys, columns), frame)
  function(count) {
    fetched <- fetch(count)
    if (length(fetched) == 0L || length(fetched[[1L]]) == 0L) {
      return(NULL)
    }
    ids <- lapply(fetched[seq_along(source$keys)], key_ids)
    # Whether SQLite gives integers or doubles depends on the run.
    table <- lapply(fetched[length(ids) + seq_along(columns)], function(values) {
      if (is.numeric(values)) as.double(plain_values(values)) else values
    })
    table <- stored_table(table, if (length(ids) > 0L) ids[[1L]] else table[[1L]])
    if (!is.null(source$mark)) {
      table <- source$mark(table)
      ids[[incomplete_column]] <- table[[incomplete_column]]
    }
    list(ids = ids, table = table)
  }
}

# Passes over the rows in any order, and returns the last result of `step(result, run)`. `width` is
# the number of values that a step makes of a row.
fold_rows <- function(source, columns, where, step, width = 0) {
  next_rows <- row_reader(source, columns, where)
  count <- ceiling(chunk_values / (2 * max(width, length(c(source$keys, columns)), 8)))
  result <- NULL
  while (!is.null(run <- next_rows(count))) result <- step(result, run)
  if (is.null(result)) abort("`population` has no rows.")
  result
}

# Returns the share of the rows that lack each of those `columns` that the table has.
stored_missing_shares <- function(table, columns) {
  source <- database_source(table)
  columns <- intersect(columns, names(source$columns))
  if (length(columns) == 0L) {
    return(numeric())
  }
  counts <- fold_rows(source, columns, not_empty_sql(source), function(counts, run) {
    (counts %||% 0) + c(nrow(run$table), lengths(lapply(run$table, missing_rows)))
  })
  counts[-1L] / counts[[1L]]
}

# The condition that a row has units.
with_units_sql <- function(source) {
  if (length(source$size) > 0L) paste(source$columns[[source$size]], "<> 0")
}

# Adds each row's cell as `rows`, and any `size`, to a run.
in_cells <- function(run, source) {
  run$rows <- match_ids(run$ids, source$ids)
  if (anyNA(run$rows)) abort_changed()
  if (!source$unit_rows) run$size <- run$table[[source$size]]
  run
}

abort_changed <- function() {
  abort(
    "`population` gave other rows on a second reading, so there is no result. Its table must not ",
    "change during the call, nor its query draw rows at random."
  )
}

# As fold_rows(), for runs with their cells, and making sure that every row of the outline came.
fold_cells <- function(source, columns, step, width = 0) {
  seen <- 0
  columns <- c(columns, source$size)
  result <- fold_rows(source, columns, with_units_sql(source), function(result, run) {
    run <- in_cells(run, source)
    seen <<- seen + tabulate(run$rows, length(source$stored))
    step(result, run)
  }, width)
  if (any(seen != source$stored)) abort_changed()
  result
}

# As with_row_values(), with the mean for each cell. Its rows get their own values when they stream.
with_stored_values <- function(population, name, column, read) {
  source <- population$source
  column <- intersect(as_utf8(column), names(source$columns))
  totals <- fold_cells(source, column, function(totals, run) {
    size <- run$size %||% 1
    values <- cbind(read(run$table) * size, size)
    (totals %||% 0) + group_totals(values, run$rows, length(source$stored))
  })
  added <- if (!is.null(population$added)) read(population$added)
  population[[name]] <- c(totals[, 1L] / totals[, 2L], added)
  population$source$values[[name]] <- list(column = column, read = read)
  population
}

# The columns that a run needs for its model matrix and its further values.
model_columns <- function(design, source) {
  ready <- if (source$rows_are_means) c(names(design$frame)[-1L], colnames(design$x))
  values <- unlist(lapply(source$values, `[[`, "column"))
  unique(c(source$covariates, intersect(ready, names(source$columns)), values))
}

# Returns a run as population_rows() does, and keeps what check_stored_rows() needs of it.
stored_part <- function(design, source, run) {
  rows <- population_frame(design, run$table, source$rows_are_means)
  if (!isTRUE(source$state$checked)) keep_witnesses(design, source, run$table, rows$frame)
  rows$size <- run$size
  for (name in names(source$values)) rows[[name]] <- source$values[[name]]$read(run$table)
  part <- population_rows(design, rows, seq_along(run$rows))
  part$rows <- run$rows
  rownames(part$x) <- NULL
  part
}

# The same for those of the population's `rows` that came from the sample, or NULL.
added_part <- function(design, population, rows) {
  rows <- rows[rows > nrow(population$own)]
  if (length(rows) == 0L) {
    return(NULL)
  }
  part <- population_rows(design, population$added_rows, rows - nrow(population$own))
  part[c("rows", "size", "weights", "multipliers")] <- list(
    rows, if (!has_unit_rows(population)) rep(1, length(rows)), population$weights[rows],
    population$multipliers[rows]
  )
  part
}

# As fold_population().
fold_stored <- function(design, population, rows, result, step) {
  source <- population$source
  wanted <- seq_len(nrow(population$table)) %in% rows
  result <- fold_cells(source, model_columns(design, source), function(last, run) {
    last <- last %||% list(result)
    part <- stored_part(design, source, run)
    kept <- wanted[part$rows]
    if (!all(kept)) part <- lapply(part, column_rows, kept)
    if (any(kept)) list(step(last[[1L]], part)) else last
  }, ncol(design$x))[[1L]]
  check_stored_rows(design, source, source$shared)
  added <- added_part(design, population, rows)
  if (is.null(added)) result else step(result, added)
}

# As part_reader(). One query gives the rows part by part.
stored_part_reader <- function(design, population, parts, frame) {
  source <- population$source
  cells <- lapply(parts, function(rows) rows[rows <= length(source$stored)])
  part_of <- integer(length(source$stored))
  part_of[unlist(cells)] <- rep(seq_along(cells), lengths(cells))
  areas <- !duplicated(source$ids[[1L]]) & part_of > 0L
  ids <- source$ids[[1L]][areas]
  is_whole <- all(part_of > 0L)
  next_rows <- if (any(areas)) {
    row_reader(
      source, c(model_columns(design, source), source$size),
      c(with_units_sql(source), if (!is_whole) among_sql(source, source$area, ids)),
      part_order_sql(source, ids, part_of[areas]), frame
    )
  }
  index <- 0L
  function() {
    index <<- index + 1L
    expected <- source$stored * (part_of == index)
    part <- NULL
    if (any(expected > 0)) {
      run <- in_cells(next_rows(sum(expected)) %||% abort_changed(), source)
      if (any(tabulate(run$rows, length(expected)) != expected)) abort_changed()
      part <- stored_part(design, source, run)
    }
    if (index == max(part_of)) {
      if (!is.null(next_rows(1L))) abort_changed()
      check_stored_rows(design, source, source$shared & is_whole)
    }
    added <- added_part(design, population, parts[[index]])
    if (!is.null(added)) part <- append_values(part, added)
    part$frame <- NULL
    places <- match(part$rows, parts[[index]])
    if (is.unsorted(places)) lapply(part, column_rows, order(places, method = "radix")) else part
  }
}

# What sorts the areas with these `ids` by their `part`. The area itself lets an index serve.
part_order_sql <- function(source, ids, part) {
  if (all(part == part[1L])) {
    return(NULL)
  }
  if (is.numeric(ids) && !is.unsorted(part[order(ids)])) {
    return(key_sql(source$area, source))
  }
  among <- vapply(split(ids, part), among_sql, "", source = source, column = source$area)
  paste("CASE", paste("WHEN", among, "THEN", seq_along(among), collapse = " "), "END")
}
