# Reading a population, and summing it by area or cell.

# Model matrices are built for this many values at a time, so that a large register is no burden.
chunk_values <- 4e6

# Returns
#   table   the population's rows, without those of size zero
#   areas   their areas, from index_labels()
#   size    each row's number of units, or NULL where that is 1 throughout
#   empty   the areas that have no units
#   chosen  whether each area is to be estimated, or NULL for all
#   own     the rows of `table` that the user's table gave, with all their columns
#   added   the sampled units that follow those rows, or NULL
#   sample  the table from which they were taken
#   shares  the factors whose levels came from shares
#   given   the population as the user has it, from as_population()
#   source  for a table in a database, of which `table` is only an outline; see read_outline()
#   stored  its number of rows behind each row of `table`; `fractional` says if a size is not whole
# `needs` comes from population_needs(). Later steps add
#   frame, supplied       with_population_frame(): as from population_frame(), unless they stream
#   added_rows            with_stored_frame(): the same of the `added` units
#   weights, multipliers  with_row_values(): each row's weight in indicators and variance multiplier
read_population <- function(population, area, size, needs) {
  given <- as_population(population)
  shares <- used_shares(given$shares, area, size, needs)
  population <- if (is_database(given$table) && length(shares) == 0L) {
    read_outline(given, area, size, needs)
  } else {
    list(table = given_rows(given, area))
  }
  population[c("given", "shares")] <- list(given, names(shares))
  population$areas <- required_labels(population$table, area, "population", "`area`")
  population$size <- population$source$stored
  if (!is.null(size)) population$size <- row_sizes(population$table, size, population$areas)
  if (length(shares) > 0L) {
    population[c("table", "size")] <- split_by_shares(
      population$table, population$size, shares, needs$sample
    )
    population$areas <- index_labels(population$table[[area]])
  }
  population$own <- population$table
  if (given$unsampled) {
    population <- with_sampled_units(population, area, needs)
    population$areas <- index_labels(population$table[[area]])
  }
  population <- without_empty_rows(population, area)
  population$chosen <- if (!is.null(given$areas)) chosen_areas(given$areas, population$areas, area)
  if (is.null(population$source)) population else with_kept_cells(population)
}

# What a call needs of its population, besides the area and the covariates of its `terms`: columns
# of `labels` and of `values` that the sample has too, and of `groups` that join whole areas.
# `columns` are the sample's, named by the argument that names them.
population_needs <- function(terms, sample, columns, groups, linkage, rows_are_means) {
  by_argument <- function(...) unname(columns[names(columns) %in% c(...)])
  list(
    terms = terms, sample = sample, linkage = linkage, rows_are_means = rows_are_means,
    labels = by_argument(if (is_exchangeable(linkage)) "block", "cluster"),
    values = by_argument("unit_variance", "population_weights"),
    groups = if (is.character(groups)) groups
  )
}

# Returns the user's table, with the area column under the sample's name for it.
given_rows <- function(given, area) {
  # A table of shares is a summary already.
  table <- if (is_database(given$table)) collect_table(given$table) else given$table
  table <- as_table(table, "population")
  if (!is.null(given[["area"]])) {
    table[[area]] <- table_column(table, given$area, "population", "its `area`")
  }
  if (is.null(given[["mark"]])) table else given$mark(table)
}

row_sizes <- function(table, size, areas) {
  sizes <- numeric_column(table, size, "population", "`size`")
  refuse_any(
    areas$text[areas$code[!is.finite(sizes) | sizes < 0]], "The size ", code(size), " is missing, ",
    "infinite or negative in {areas}. Give each row's number of units."
  )
  if (all(sizes == 0)) abort("The size ", code(size), " is zero in every row of `population`.")
  sizes
}

without_empty_rows <- function(population, area) {
  kept <- population$size > 0
  if (!all(kept)) {
    areas <- population$areas
    population$empty <- setdiff(areas$text, areas$text[areas$code[kept]])
    population$table <- take_rows(population$table, kept)
    population$own <- take_rows(population$own, kept[seq_len(nrow(population$own))])
    population$areas <- index_labels(population$table[[area]])
  }
  population$size <- if (any(population$size[kept] != 1)) population$size[kept]
  population
}

# Whether the spread of the covariates between units is known.
has_unit_rows <- function(population) population$source$unit_rows %||% is.null(population$size)

# Adds the element `name`, which `read` gives for the rows of a table from its `column`; or NULL.
with_row_values <- function(population, name, column, read) {
  if (!is.null(column) && as_utf8(column) %in% names(population$source$columns)) {
    return(with_stored_values(population, name, column, read))
  }
  population[[name]] <- read(population$table)
  population
}

# Returns a function that gives the next of the `parts` each time, as population_rows() does. A part
# is a vector of the population's rows, and holds whole areas. The function serves until the call of
# `frame` ends.
part_reader <- function(design, population, parts, frame = parent.frame()) {
  source <- population$source
  varies <- is.null(population$frame) || length(c(source$averaged, source$values)) > 0L
  if (!is.null(source) && varies) {
    return(stored_part_reader(design, population, parts, frame))
  }
  index <- 0L
  function() {
    index <<- index + 1L
    rows <- parts[[index]]
    # The units of a cell that a database has counted are all alike.
    if (!is.null(source)) {
      rows <- rep(rows, population$stored[rows])
      population$size <- NULL
    }
    population_rows(design, population, rows)
  }
}

# Passes over these rows in runs, and returns the last `result` of step(result, part), where `part`
# is as from population_rows(). If `means_do`, cells that a database has summed stand for its rows,
# and a wide `x` may come as entries.
fold_population <- function(design, population, rows, result, step, means_do = FALSE) {
  if (!is.null(population$source) && (!means_do || is.null(population$frame))) {
    return(fold_stored(design, population, rows, result, step))
  }
  compact <- means_do && is_entries(design$x) && length(population$supplied) == 0L
  for (run in row_chunks(rows, ncol(design$x))) {
    result <- step(result, population_rows(design, population, run, compact))
  }
  result
}

row_chunks <- function(rows, width) {
  length <- max(1, chunk_values %/% width)
  lapply(seq.int(1, length(rows), by = length), function(first) {
    rows[first:min(length(rows), first + length - 1)]
  })
}

group_totals <- function(values, group, count) {
  # A table of area means has one row for each group already.
  if (length(group) == count && is.double(values) && identical(group, seq_len(count))) {
    return(matrix(values, count))
  }
  totals <- rowsum(values, group, reorder = FALSE)
  result <- matrix(0, count, ncol(totals))
  result[unique(group), ] <- totals
  result
}

group_sizes <- function(population, group, count) {
  if (is.null(population$size)) {
    return(as.double(tabulate(group, count)))
  }
  group_totals(population$size[!is.na(group)], group[!is.na(group)], count)[, 1L]
}

# Returns the `size`, covariate means `x` and mean `offset` of groups of rows. A row whose group is
# NA is left out.
summarise_population <- function(design, population, group, count) {
  size <- group_sizes(population, group, count)
  means <- fold_population(design, population, which(!is.na(group)), 0, function(sums, part) {
    totals <- function(values) {
      if (is_entries(values)) {
        return(entry_totals(values, part$size, group[part$rows], count))
      }
      group_totals(if (is.null(part$size)) values else values * part$size, group[part$rows], count)
    }
    sums + cbind(totals(part$x), if (!is.null(part$offset)) totals(part$offset))
  }, means_do = TRUE) / size
  list(
    size = size, x = means[, seq_len(ncol(design$x)), drop = FALSE],
    offset = if (!is.null(design$offset)) means[, ncol(means)]
  )
}

# Returns each group's sums of centred products of the covariates. Rows must be units.
population_products <- function(design, population, group, summary) {
  check_heap(4 * length(summary$size) * ncol(design$x)^2)
  fold_population(design, population, which(!is.na(group)), 0, function(sums, part) {
    arrays <- list(
      x = part$x, x_offset = part$offset, cell = group[part$rows],
      cell_means = summary$x, cell_means_offset = summary$offset
    )
    sums + engine_call("CellMoments", list(), arrays)$products
  })
}
