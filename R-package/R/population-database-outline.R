# A population in a database is known to R by its outline: a row for each cell of units that agree
# in their keys, which are the area and any block, group or cluster. Where the model is linear in
# its numbers, the factors are keys too and the database gives each cell's means.

cell_column <- "(cell)"

# Past this many cells, an outline by factors would be much like the census itself.
most_summed_cells <- 2e5

# Returns the outline as `table`, and the `source` of its rows. That also has
#   area, keys  the names of the area column, and of all keys
#   ids         each cell's keys as they were fetched
#   stored      each cell's number of rows
#   size        the name of the size column, unless `unit_rows` says that each row is one unit
#   averaged    the columns of which the table holds each cell's mean, if it was summed
#   extremes    their least and greatest values by cell
read_outline <- function(given, area, size, needs) {
  source <- database_source(given$table, area, given[["area"]])
  covariates <- formula_columns(stats::delete.response(needs$terms), needs$sample, "data")
  require_columns <- function(columns, role) {
    for (column in columns) table_column(source$columns, column, "population", role)
  }
  require_columns(area, "`area`")
  require_columns(size, "`size`")
  if (is.null(size)) require_columns(covariates, "the formula")
  present <- function(...) intersect(as_utf8(c(...)), names(source$columns))
  source[c("area", "keys", "covariates", "size", "mark", "gaps")] <- list(
    present(area), present(area, needs$labels, needs$groups), present(covariates), present(size),
    given[["mark"]], given[["gaps"]]
  )
  source <- with_column_types(source, union(source$keys, source$covariates))
  read <- function(source) summed_outline(source, needs) %||% counted_outline(source, needs)
  outline <- read(source)
  if (anyNA(index_labels(outline$table[[source$area]])$code)) {
    source$where <- not_empty_sql(source)
    outline <- read(source)
  }
  outline
}

# Returns the covariates whose means give the model's, or NULL if some term is not linear in them.
averaged_columns <- function(source, needs) {
  terms <- stats::delete.response(needs$terms)
  averaged <- Filter(function(column) is_averaged(needs$sample[[column]]), source$covariates)
  averaged <- setdiff(averaged, c(source$keys, declared_categories(terms)))
  # A labelled code for missing need not be an extreme, and would go unseen.
  are_numbers <- vapply(averaged, function(column) {
    sampled <- needs$sample[[column]]
    is.numeric(sampled) && is.null(value_labels(sampled)) &&
      all(source$types[[column]] %in% number_types)
  }, NA)
  calls <- term_calls(terms)
  quantity <- uses_of(calls, averaged) > 0L
  coding <- attr(terms, "factors") > 0L
  if (all(are_numbers) && all(vapply(calls, is_linear, NA, averaged)) &&
        (length(coding) == 0L || all(colSums(coding & quantity) <= 1L))) {
    averaged
  }
}

# Has the database sum the cells, or returns NULL where that will not do.
summed_outline <- function(source, needs) {
  can_sum <- !is.null(source$dialect) && length(source$size) == 0L && is.null(source$mark)
  averaged <- if (can_sum) averaged_columns(source, needs)
  if (is.null(averaged) || (length(averaged) > 0L && !needs$rows_are_means)) {
    return(NULL)
  }
  keys <- union(source$keys, setdiff(source$covariates, averaged))
  select <- c(
    lapply(keys, fetched_key_sql, source), "CAST(COUNT(*) AS DOUBLE PRECISION)",
    lapply(averaged, summary_sql, source)
  )
  sql <- select_sql(
    source, unlist(select), NULL, "GROUP BY", toString(lapply(keys, key_sql, source)),
    "LIMIT", clean_text(most_summed_cells + 1)
  )
  cells <- query_rows(source, sql, c(keys, "", rep(averaged, each = 3L)))
  if (length(cells[[1L]]) > most_summed_cells) {
    return(NULL)
  }
  source$keys <- keys
  source$averaged <- averaged
  counts <- length(keys) + 1L
  outline <- new_outline(source, lapply(cells[seq_along(keys)], key_ids), cells[[counts]])
  with_summary <- function(place) {
    places <- counts + 3L * (seq_along(averaged) - 1L) + place
    outline$table[averaged] <- lapply(cells[places], as.double)
    outline$table
  }
  outline$source$extremes <- append_values(with_summary(2L), with_summary(3L))
  outline$table <- with_summary(1L)
  outline
}

# Counts the cells as the keys stream by. A column that is logical in the sample gets its value that
# is least like 0 or 1, for averaged_flags().
counted_outline <- function(source, needs) {
  flags <- Filter(function(column) is.logical(needs$sample[[column]]), source$covariates)
  flags <- setdiff(flags, source$keys)
  cells <- fold_rows(source, c(source$size, flags), NULL, function(cells, run) {
    size <- rep(1, length(run$ids[[1L]]))
    if (length(source$size) > 0L) {
      size <- numeric_column(run$table, source$size, "population", "`size`")
      size[size < 0] <- NA
    }
    totals <- rbind(cells$totals, cbind(size != 0, size, size != 0 & size != 1, size %% 1))
    ids <- if (is.null(cells)) run$ids else Map(c, cells$ids, run$ids)
    cell <- match_ids(ids, ids)
    list(
      ids = lapply(ids, `[`, cell == seq_along(cell)),
      totals = unname(rowsum(totals, cell, reorder = FALSE)),
      flags = lapply(stats::setNames(nm = flags), function(flag) {
        values <- c(cells$flags[[flag]], run$table[[flag]])
        if (is.numeric(values)) values[which.max((!values %in% 0:1) + abs(values - 0.5))]
      })
    )
  })
  outline <- new_outline(source, cells$ids, cells$totals[, 1L])
  outline$table[source$size] <- cells$totals[, 2L]
  outline$source$unit_rows <- isTRUE(all(cells$totals[, 3L] == 0))
  outline$fractional <- any(cells$totals[, 4L] > 0)
  flags <- cells$flags[lengths(cells$flags) > 0L]
  outline$table[names(flags)] <- flags
  outline
}

new_outline <- function(source, ids, stored) {
  if (length(stored) == 0L) abort("`population` has no rows.")
  if (anyDuplicated(match_ids(ids, ids))) {
    abort(
      "The connection rounds the values of ", code(names(ids)), " in `population`, so that some ",
      "cannot be told apart. Connect with bigint = \"integer64\", or make them text."
    )
  }
  table <- Map(function(ids, column) key_values(ids, source$types[[column]]), ids, names(ids))
  table[[cell_column]] <- seq_along(stored)
  source[c("ids", "stored", "unit_rows")] <- list(ids, stored, TRUE)
  list(table = stored_table(table, table[[source$area]]), source = source)
}

# Rows in a database have no numbers, so listed_rows() names their `areas`.
stored_table <- function(columns, areas) {
  count <- length(areas)
  new_table(as.list(columns), count, rows = seq_len(count), count = count, areas = areas)
}

# Returns the first place of each of `rows` in `reference`. Both are lists of columns.
match_ids <- function(rows, reference) {
  found <- match(rows[[1L]], reference[[1L]])
  known <- match(reference[[1L]], reference[[1L]])
  for (k in seq_along(reference)[-1L]) {
    pair <- function(code, values) code + (match(values, reference[[k]]) - 1) * length(known)
    pairs <- pair(known, reference[[k]])
    found <- match(pair(found, rows[[k]]), pairs)
    known <- match(pairs, pairs)
  }
  found
}

# Brings the source in line with the cells that the population has kept, and adds the number of rows
# that each of its rows stands for, as `stored`.
with_kept_cells <- function(population) {
  cells <- population$own[[cell_column]]
  population$source$ids <- lapply(population$source$ids, `[`, cells)
  population$source$stored <- population$source$stored[cells]
  population$stored <- c(population$source$stored, rep(1, NROW(population$added)))
  population$table <- stored_table(population$table, population$areas$value[population$areas$code])
  population
}

# As with_population_frame(). The population gets a frame only if its cells' means will do.
with_stored_frame <- function(population, design, rows_are_means, shared) {
  check_row_wise(design, stats::delete.response(design$terms), design$frame[-1L])
  means <- summed_frame(design, population, shared)
  population$source[c("rows_are_means", "shared")] <- list(rows_are_means, shared)
  population$source$state$checked <- !is.null(means)
  if (!is.null(population$added)) {
    population$added_rows <- added_frame(design, population$added, NULL)
    if (!is.null(means)) means <- append_values(means, population$added_rows)
  }
  c(population, means)
}

# Returns the frame of the cells' means, or NULL if there is anything to say of them or of their
# extremes. Those are too few values to be sure by, so the rows themselves are then read.
summed_frame <- function(design, population, shared) {
  extremes <- population$source$extremes
  doubt <- function(condition) NULL
  if (!is.null(extremes)) {
    tryCatch(
      {
        extremes <- stored_table(extremes, extremes[[population$source$area]])
        population_frame(design, extremes, FALSE, shared)
        population_frame(design, population$own, FALSE, shared)
      },
      linksae_warning = doubt, linksae_error = doubt
    )
  }
}
