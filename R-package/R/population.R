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
# `needs` comes from population_needs().
read_population <- function(population, area, size, needs) {
  given <- as_population(population)
  shares <- used_shares(given$shares, area, size, needs)
  population <- list(table = given_rows(given, area), given = given, shares = names(shares))
  population$areas <- required_labels(population$table, area, "population", "`area`")
  population$size <- row_sizes(population$table, size, population$areas)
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
  population$chosen <- chosen_areas(given$areas, population$areas, area)
  population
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
  table <- as_table(given$table, "population")
  if (!is.null(given[["area"]])) {
    table[[area]] <- table_column(table, given$area, "population", "its `area`")
  }
  if (is.null(given[["mark"]])) table else given$mark(table)
}

row_sizes <- function(table, size, areas) {
  if (is.null(size)) {
    return(NULL)
  }
  sizes <- numeric_column(table, size, "population", "`size`")
  invalid <- !is.finite(sizes) | sizes < 0
  if (any(invalid)) {
    abort(
      "The size ", code(size), " is missing, infinite or negative in ",
      listed(areas$text[unique(areas$code[invalid])], "area"), ". Give each row's number of units."
    )
  }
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
has_unit_rows <- function(population) is.null(population$size)

# Adds the element `name`, which `read` gives for the rows of a table from its `column`.
with_row_values <- function(population, name, column, read) {
  population[[name]] <- if (!is.null(column)) read(population$table)
  population
}

# Returns a function that gives the next of the `parts` each time, as population_rows() does. A part
# is a vector of the population's rows, and holds whole areas.
part_reader <- function(design, population, parts) {
  index <- 0L
  function() {
    index <<- index + 1L
    population_rows(design, population, parts[[index]])
  }
}

# Adds up `summand`, a function of a result of population_rows(), over these rows.
sum_population <- function(design, population, rows, summand) {
  total <- 0
  for (run in row_chunks(rows, ncol(design$x))) {
    total <- total + summand(population_rows(design, population, run))
  }
  total
}

row_chunks <- function(rows, width) {
  length <- max(1, chunk_values %/% width)
  lapply(seq(1, length(rows), by = length), function(first) {
    rows[first:min(length(rows), first + length - 1)]
  })
}

group_totals <- function(values, group, count) {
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
  means <- sum_population(design, population, which(!is.na(group)), function(part) {
    totals <- function(values) {
      group_totals(if (is.null(part$size)) values else values * part$size, group[part$rows], count)
    }
    cbind(totals(part$x), if (!is.null(part$offset)) totals(part$offset))
  }) / size
  list(
    size = size, x = means[, seq_len(ncol(design$x)), drop = FALSE],
    offset = if (!is.null(design$offset)) means[, ncol(means)]
  )
}

# Returns each group's sums of centred products of the covariates. Rows must be units.
population_products <- function(design, population, group, summary) {
  check_heap(4 * length(summary$size) * ncol(design$x)^2)
  sum_population(design, population, which(!is.na(group)), function(part) {
    arrays <- list(
      x = part$x, x_offset = part$offset, cell = group[part$rows],
      cell_means = summary$x, cell_means_offset = summary$offset
    )
    engine_call("CellMoments", list(), arrays)$products
  })
}
