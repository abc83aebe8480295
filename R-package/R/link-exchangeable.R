# The cells (area by block) within which link_exchangeable() lets links be exchanged.

exchangeable_request <- function(linkage, units) {
  blocks <- read_blocks(linkage$block, units)
  cells <- index_cells(units$area, blocks$sample, length(blocks$labels$text))
  summary <- if (is.null(blocks$population)) {
    cells_from_areas(units, cells)
  } else {
    cells_from_population(units, cells, blocks)
  }
  rates <- rate_table(linkage, units$area_column)
  list(
    options = list(linkage = "exchangeable", damped = linkage$area_effect == "damped"),
    arrays = list(
      cell = cells$of_row, cell_block = cells$block, cell_sizes = summary$size,
      cell_means = summary$x, cell_means_offset = summary$offset, cell_products = summary$products,
      cell_rate = find_rates(
        rates, unit_area_labels(units), cells$area, blocks$labels, cells$block
      ),
      cell_multipliers = summary$multipliers[cells$of_row],
      mismatch = rates$values, audit_size = linkage$audit_size
    )
  )
}

cell_key <- function(area, block, block_count) {
  if (max(area) > .Machine$integer.max / block_count) block_count <- as.double(block_count)
  (area - 1L) * block_count + block
}

# Numbers the pairs of area and block that occur. Returns the cell `of_row`, and each cell's `key`,
# `area`, `block` and `count` of rows.
index_cells <- function(area, block, block_count) {
  cells <- index_integers(if (block_count == 1L) area else cell_key(area, block, block_count))
  before <- cells$value - 1
  list(
    of_row = cells$code, key = cells$value, area = as.integer(before %/% block_count + 1),
    block = as.integer(before %% block_count + 1), count = tabulate(cells$code)
  )
}

# Returns the blocks' `labels`, their codes in the `sample`, and any cell keys in the `population`.
read_blocks <- function(block, units) {
  if (is.null(block)) {
    return(list(labels = list(text = "all"), sample = 1L))
  }
  if (!block %in% names(units$population$table)) {
    inform(
      "`population` has no column ", code(block), ", so each block is given its area's covariate ",
      "means and its share of the sample."
    )
    labels <- required_labels(units$table, block, "data", "`block`")
    return(list(labels = labels, sample = labels$code))
  }
  labels <- required_labels(units$population$table, block, "population", "`block`")
  sampled <- index_labels(units$table[[block]])
  places <- match_labels(sampled, labels, block)
  if (anyNA(places)) {
    abort(
      "`population` lacks ", listed(sampled$text[is.na(places)], "sampled block"), " of ",
      code(block), ". It must cover the sampled units too."
    )
  }
  keys <- cell_key(units$population$areas$code, labels$code, length(labels$text))
  list(labels = labels, sample = places[sampled$code], population = keys)
}

cells_from_population <- function(units, cells, blocks) {
  population <- units$population
  keys <- cells$key
  group <- match(blocks$population, keys)
  sizes <- check_sizes(
    group_sizes(population, group, length(keys)), cells$count,
    paste(units$labels[cells$area], blocks$labels$text[cells$block], sep = ", "),
    "area and block pair", units$size_column
  )
  summary <- summarise_population(units$design, population, group, length(keys))
  summary$size <- sizes
  summary$multipliers <- mean_multipliers(population, group, length(keys))
  if (has_unit_rows(population)) {
    summary$products <- population_products(units$design, population, group, summary)
  }
  summary
}

# Each cell takes its area's means and spread, and its block's share of the whole sample.
cells_from_areas <- function(units, cells) {
  population <- units$population
  area_size <- units$areas$N[cells$area]
  share <- group_totals(cells$count, cells$block, max(cells$block))[cells$block] / sum(cells$count)
  size <- pmax(area_size * share, cells$count, pmin(2, area_size))
  products <- if (has_unit_rows(population)) {
    by_area <- population_products(units$design, population, population$areas$code, units$means)
    by_area[cells$area, , drop = FALSE] * size / area_size
  }
  list(
    size = size, x = units$means$x[cells$area, , drop = FALSE],
    offset = units$means$offset[cells$area], products = products,
    multipliers = mean_multipliers(population, population$areas$code, nrow(units$areas))[cells$area]
  )
}

# Returns the mean variance multiplier of groups of rows, or NULL if the population has none.
mean_multipliers <- function(population, group, count) {
  if (is.null(population$multipliers)) {
    return(NULL)
  }
  totals <- list(size = population$multipliers * (population$size %||% 1))
  group_sizes(totals, group, count) / group_sizes(population, group, count)
}
