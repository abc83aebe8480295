# The cells (area by block) within which link_exchangeable() lets links be exchanged.

exchangeable_request <- function(linkage, units, area_means) {
  blocks <- read_blocks(linkage$block, units)
  count <- length(blocks$labels$text)
  key <- if (count == 1L) units$area else cell_key(units$area, blocks$sample, count)
  indexed <- index_integers(key)
  keys <- indexed$value
  cells <- list(
    of_row = indexed$code,
    area = as.integer((keys - 1) %/% count + 1), block = as.integer((keys - 1) %% count + 1)
  )
  cells$count <- tabulate(cells$of_row, length(keys))
  summary <- if (is.null(blocks$population)) {
    cells_from_areas(units, cells, area_means)
  } else {
    cells_from_population(units, cells, keys, blocks)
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

# Returns the blocks' `labels`, and their codes in the `sample` and, if it has them, `population`.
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
  list(labels = labels, sample = places[sampled$code], population = labels$code)
}

cells_from_population <- function(units, cells, keys, blocks) {
  population <- units$population
  group <- match(
    cell_key(population$areas$code, blocks$population, length(blocks$labels$text)), keys
  )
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
cells_from_areas <- function(units, cells, area_means) {
  population <- units$population
  area_size <- units$areas$N[cells$area]
  share <- group_totals(cells$count, cells$block, max(cells$block))[cells$block] / sum(cells$count)
  size <- pmax(area_size * share, cells$count, pmin(2, area_size))
  products <- if (has_unit_rows(population)) {
    by_area <- population_products(units$design, population, population$areas$code, area_means)
    by_area[cells$area, , drop = FALSE] * size / area_size
  }
  list(
    size = size, x = area_means$x[cells$area, , drop = FALSE],
    offset = area_means$offset[cells$area], products = products,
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
