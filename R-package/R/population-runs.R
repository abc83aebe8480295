# The one way in which a population's rows reach the engine. See PulledRows on the Java side.

# Workers hand back each replicate's error of each estimate of a run; this bounds their number.
most_part_errors <- 2e6

# Returns the `arrays` of a population that is one run, or else a function to `serve` each run that
# the engine asks for, until the caller ends. `cell` is each row's cell of a linkage model. With
# `together`, a table in memory is one run however large it is.
population_runs <- function(units, cell = NULL, errors_an_area = 0, together = FALSE) {
  population <- units$population
  area <- population$areas$code
  caller <- parent.frame()
  reader <- function(parts) part_reader(units$design, population, parts, caller)
  arrays <- function(part) {
    list(
      run.x = part$x, run.x_offset = part$offset, run.area = area[part$rows],
      run.counts = part$size, run.cell = cell[part$rows], run.weights = part$weights,
      run.multipliers = part$multipliers, run.cluster = units[["clusters"]]$of_row[part$rows]
    )
  }
  # A row takes about four numbers beside its covariates.
  width <- ncol(units$design$x) + 4L
  loads <- function(key) run_loads(key, width, errors_an_area, population$stored)
  if ((together && is.null(population$source)) || sum(loads(area)) <= 1) {
    return(list(arrays = arrays(reader(list(seq_along(area)))())))
  }
  parts <- next_part <- NULL
  list(serve = function(question) {
    number <- question[[1L]][2L]
    if (number == 1L) {
      group <- as.integer(question[[2L]])
      key <- if (length(group) > 0L) replace(group, group == 0L, NA)[area] else area
      parts <<- whole_parts(key, area, loads(key))
      next_part <<- reader(parts)
    }
    if (number <= length(parts)) arrays(next_part())
  })
}

# Returns the share of a run that the rows of each key take up. `stored` says for how many rows of a
# database each stands.
run_loads <- function(key, width, errors_a_key, stored) {
  counts <- tabulate(key)
  held <- if (is.null(stored)) counts else group_sizes(list(size = stored), key, length(counts))
  held * width / chunk_values + (counts > 0L) * errors_a_key / most_part_errors
}

# Splits the rows into parts of whole keys, in the order of key and area. A key of NA is left out.
whole_parts <- function(key, area, loads) {
  is_last <- !duplicated(floor(cumsum(loads) - loads), fromLast = TRUE)
  last <- setdiff(cumsum(tabulate(key))[is_last], 0L)
  rows <- order(key, area, method = "radix")
  Map(function(from, to) rows[from:to], c(1L, utils::head(last, -1L) + 1L), last)
}
