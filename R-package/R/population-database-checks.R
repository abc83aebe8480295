# The checks of a population need all its rows at once. Of rows that stream by, a few witnesses are
# kept for them: evenly spaced ones, one of each level, and those that lie furthest out.

spaced_witnesses <- 2000

keep_witnesses <- function(design, source, table, frame) {
  state <- source$state
  take <- function(rows, places) lapply(rows, function(part) lapply(part, column_rows, places))
  telling <- function(rows) take(rows, telling_rows(design, rows$table, rows$frame))
  run <- list(table = c(table), frame = c(frame), place = list(area = attr(table, "areas")))
  share <- nrow(table) / sum(source$stored)
  spaced <- take(run, evenly_spaced(nrow(table), ceiling(share * spaced_witnesses)))
  state$witnesses <- list(
    spaced = append_values(state$witnesses$spaced, spaced),
    telling = telling(append_values(state$witnesses$telling, telling(run)))
  )
}

telling_rows <- function(design, table, frame) {
  table <- table[!names(table) %in% names(Filter(is.numeric, frame))]
  known <- c(as.list(design$frame)[names(frame)], design$values[names(table)])
  rows <- Map(function(values, known) {
    if (is.matrix(values)) {
      NULL
    } else if (is_averaged(values)) {
      outlying_rows(as.double(values), known)
    } else {
      utils::head(which(!duplicated(unclass(values))), most_model_columns)
    }
  }, c(frame, table), known)
  unique(c(1L, unlist(rows, use.names = FALSE)))
}

# Returns the ends, a row of each labelled value, and the nearest and furthest at each doubling of
# the distance from the `sampled` range. That keeps every gap that remote_values() looks for.
outlying_rows <- function(values, sampled) {
  labelled <- if (is.numeric(value_labels(sampled))) match(value_labels(sampled), values, 0L)
  sampled <- plain_values(sampled)
  range <- if (is.numeric(sampled)) value_range(sampled) else c(-Inf, Inf)
  far <- which(values < range[1L] | values > range[2L])
  far <- far[order(values[far])]
  step <- floor(log2(beyond_range(values[far], range))) + (values[far] < range[1L]) / 2
  far <- far[!duplicated(step) | !duplicated(step, fromLast = TRUE)]
  c(which.min(values), which.max(values), labelled[labelled > 0L], far)
}

# Runs the checks after the first pass over the rows. `shared` is as for population_frame().
check_stored_rows <- function(design, source, shared) {
  state <- source$state
  if (!isTRUE(state$checked)) {
    rows <- append_values(state$witnesses$spaced, state$witnesses$telling)
    table <- stored_table(rows$table, rows$place$area)
    population_frame(design, table, source$rows_are_means, shared)
    state$checked <- TRUE
  }
}

# Returns the first column of each numeric variable as `frame`, with its `area`: all the
# population's rows, or from a database those with each area's least and greatest value.
numeric_extremes <- function(design, population) {
  first_columns <- function(frame) lapply(Filter(is.numeric, frame), function(x) as.matrix(x)[, 1L])
  area <- population$areas$code
  if (is.null(population$source)) {
    return(list(frame = first_columns(population$frame), area = area))
  }
  fold_stored(design, population, seq_along(area), NULL, function(kept, part) {
    rows <- append_values(kept, list(frame = first_columns(part$frame), area = area[part$rows]))
    ends <- unique(unlist(lapply(rows$frame, function(values) {
      sorted <- order(rows$area, values)
      sorted[!duplicated(rows$area[sorted]) | !duplicated(rows$area[sorted], fromLast = TRUE)]
    })))
    list(frame = lapply(rows$frame, `[`, ends), area = rows$area[ends])
  })
}
