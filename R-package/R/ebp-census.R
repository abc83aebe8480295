# Passing the census of sae_ebp() through the engine, a few whole areas at a time.

# The engine keeps each replicate's error of each estimate of a part; this bounds their number.
most_part_errors <- 2e6

# Returns the census's rows, split into parts of whole areas in the areas' order.
census_parts <- function(area, width, errors_an_area) {
  counts <- tabulate(area)
  load <- counts * width / chunk_values + errors_an_area / most_part_errors
  last <- cumsum(counts)[!duplicated(floor(cumsum(load) - load), fromLast = TRUE)]
  rows <- if (is.unsorted(area)) order(area, method = "radix") else seq_along(area)
  Map(function(from, to) rows[from:to], c(1L, utils::head(last, -1L) + 1L), last)
}

# Returns the `estimate`, `mse`, `lower`, `upper`, `direct` and `direct_variance` of each area and
# indicator, and any `group_sums`. `arrays` hold the sample and the refits.
predict_census <- function(units, indicators, options, arrays, labels) {
  population <- units$population
  parts <- census_parts(
    population$areas$code, ncol(units$design$x), length(indicators$names) * ncol(arrays$refits)
  )
  # Closed forms take less time than sending the census to a worker, which cannot call this R.
  if (indicators$calls_r || all(indicators$additive)) options$future <- NULL
  if (indicators$calls_r) options$calls_r <- TRUE
  bar <- NULL
  if (options$progress && length(parts) > 3L) {
    options$progress <- FALSE
    bar <- utils::txtProgressBar(max = length(parts), style = 3L, file = stderr())
    on.exit(close(bar))
  }
  columns <- c("estimate", "mse", "lower", "upper", "direct", "direct_variance")
  replies <- vector("list", length(parts))
  group_sums <- 0
  for (index in seq_along(parts)) {
    rows <- parts[[index]]
    part <- population_rows(units$design, population, rows)
    census <- list(
      census = part$x, census_offset = part$offset, census_area = population$areas$code[rows],
      census_counts = population$size[rows], census_weights = population$weights[rows],
      census_multipliers = population$multipliers[rows]
    )
    reply <- engine_call("EbpCensus", options, c(arrays, census), labels)
    replies[[index]] <- reply[columns]
    group_sums <- group_sums + reply$group_sums
    if (!is.null(bar)) utils::setTxtProgressBar(bar, index)
  }
  joined <- lapply(columns, function(column) unlist(lapply(replies, `[[`, column)))
  c(stats::setNames(joined, columns), list(group_sums = group_sums))
}

# Repeats each row of a table of areas or groups for each indicator, which follows its first column.
by_indicator <- function(table, indicators) {
  rows <- rep(seq_len(nrow(table)), each = length(indicators$names))
  columns <- lapply(table, `[`, rows)
  list2DF(append(columns, list(indicator = rep(indicators$names, nrow(table))), after = 1L))
}
