# Reading a population, and summing it by area or cell.

# Model matrices are built for this many values at a time, so that a large register is no burden.
chunk_values <- 4e6

# Returns the population's `table`, its `areas` (from index_labels) and each row's `size`, which is
# NULL where a row is a unit. Rows of size zero are left out of all but the table as `given`.
read_population <- function(population, area, size) {
  table <- as_table(population, "population")
  areas <- required_labels(table, area, "population", "`area`")
  if (is.null(size)) {
    return(list(table = table, given = table, areas = areas))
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
  given <- table
  empty <- character()
  if (any(sizes == 0)) {
    table <- take_rows(table, sizes > 0)
    empty <- setdiff(areas$text, areas$text[areas$code[sizes > 0]])
    areas <- index_labels(table[[area]])
    sizes <- sizes[sizes > 0]
  }
  list(
    table = table, given = given, areas = areas, size = if (any(sizes != 1)) sizes, empty = empty
  )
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
  x <- 0
  offset <- 0
  for (rows in row_chunks(which(!is.na(group)), ncol(design$x))) {
    part <- population_rows(design, population, rows)
    if (!is.null(population$size)) part <- lapply(part, `*`, population$size[rows])
    x <- x + group_totals(part$x, group[rows], count)
    if (!is.null(design$offset)) offset <- offset + group_totals(part$offset, group[rows], count)
  }
  list(size = size, x = x / size, offset = if (!is.null(design$offset)) offset[, 1L] / size)
}

# Returns each group's sums of centred products of the covariates. Rows must be units.
population_products <- function(design, population, group, summary) {
  products <- 0
  check_heap(4 * length(summary$size) * ncol(design$x)^2)
  for (rows in row_chunks(which(!is.na(group)), ncol(design$x))) {
    part <- population_rows(design, population, rows)
    arrays <- list(
      x = part$x, x_offset = part$offset, cell = group[rows],
      cell_means = summary$x, cell_means_offset = summary$offset
    )
    products <- products + engine_call("CellMoments", list(), arrays)$products
  }
  products
}
