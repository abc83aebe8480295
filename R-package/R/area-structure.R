# From a model's effects and groups to what the engine takes: each row's member of each effect, and
# the contrasts of rows that are groups' means and changes.

# Returns the `options` and `arrays` of the effects, and their `names`.
effect_inputs <- function(effects, areas) {
  members <- areas$area$code
  terms <- if (is.null(effects[["spatial"]]) || effects$spatial$model == "bym2") {
    list(area = list(options = list(kind = "independent"), arrays = list(members = members)))
  }
  for (effect in effects) {
    name <- if (effect$kind == "nested") "group" else effect$kind
    if (sum(names(effects) == effect$kind) > 1L) name <- paste0("group_", effect$column)
    terms[[name]] <- switch(effect$kind,
      spatial = spatial_term(effect, areas),
      time = time_term(effect, areas),
      nested = nested_term(effect, areas)
    )
  }
  parts <- paste0("effect", seq_along(terms))
  list(
    names = names(terms),
    options = c(effects = length(terms), stats::setNames(lapply(terms, `[[`, "options"), parts)),
    arrays = numbered_arrays(lapply(terms, `[[`, "arrays"), "effect")
  )
}

spatial_term <- function(effect, areas) {
  graph <- read_neighbours(effect$neighbours, areas$area, areas$column, areas$in_order)
  graph <- links_for_model(graph, effect$model)
  list(
    options = list(
      kind = if (effect$model == "sar") "sar" else "icar", areas = graph$count,
      correlation = effect$correlation
    ),
    arrays = c(list(members = areas$area$code), graph[c("from", "to", "weights")])
  )
}

time_term <- function(effect, areas) {
  observed <- !is.na(areas$design$y)
  most <- max(tabulate(areas$area$code[observed]))
  needed <- if (effect$model == "ar1" && is.null(effect$correlation)) 3L else 2L
  with_data <- sort(unique(areas$time$code[observed]))
  if (most < 2L || length(with_data) < needed) {
    abort(
      "The effect in time cannot be told from the area's own: that needs data at ", needed,
      " times, and areas with data at several.",
      if (most == 2L) " With two times, hold `correlation` or use the random walk."
    )
  }
  if (has_own_levels(areas, areas$area$code)) {
    abort(
      "Each area's own effect needs several areas with data, and a formula that does not give ",
      "each its own level."
    )
  }
  gaps <- time_gaps(areas$time, with_data)
  list(
    options = list(kind = effect$model, correlation = effect$correlation, origin = with_data[1L]),
    arrays = list(members = areas$area$code, times = areas$time$code, gaps = gaps)
  )
}

# Whether the covariates can fit any value for each code.
has_own_levels <- function(areas, codes) {
  observed <- !is.na(areas$design$y)
  probe <- sin(1000 * sqrt(codes[observed]))
  max(abs(qr.resid(qr(areas$design$x[observed, , drop = FALSE]), probe))) < 1e-8
}

nested_term <- function(effect, areas) {
  groups <- area_groups(areas, effect$column)
  observed <- !is.na(areas$design$y)
  count <- length(unique(groups$code[observed]))
  if (count < 2L || count == length(unique(areas$area$code[observed]))) {
    abort(
      "An effect of ", code(effect$column), " needs data from several groups, and from several ",
      "areas in some group, but there are ", counted(count, "group"), " for ",
      counted(length(unique(areas$area$code[observed])), "area"), "."
    )
  }
  if (has_own_levels(areas, groups$code)) {
    abort(
      "The formula already gives each group of ", code(effect$column), " its own level. Take it ",
      "out of the formula, or leave out effect_nested()."
    )
  }
  list(options = list(kind = "independent"), arrays = list(members = groups$code))
}

# Returns the indexed groups, with a `code` for each row of the model.
area_groups <- function(areas, column) {
  groups <- required_labels(areas$table, column, "data", "`group`")
  given <- areas$area$code[if (is.null(areas[["places"]])) TRUE else !is.na(areas$places)]
  own <- groups$code[match(seq_along(areas$area$text), given)]
  torn <- given[groups$code != own[given]]
  refuse_any(areas$area$text[torn], code(column), " changes within {areas}.")
  groups$code <- own[areas$area$code]
  groups
}

# Returns the tables that the fit gains, named as there. Each has the `keys` of its rows, and of
# each row the `lengths` of a contrast, whose `rows` and `weights` stand end to end.
contrast_tables <- function(areas, effects, group, weights) {
  single <- list(
    keys = areas$areas["area"], code = areas$area$code, time = areas[["time"]]$code,
    rows = seq_along(areas$labels), weights = rep(1, length(areas$labels)),
    lengths = rep(1L, length(areas$labels))
  )
  groups <- if (!is.null(group)) group_means(areas, group, weights)
  pairs <- if (!is.null(effects[["time"]])) change_pairs(effects$time$changes, areas$time)
  changes <- function(values) {
    if (!is.null(pairs) && !is.null(values)) changes_of(values, pairs, areas$time)
  }
  tables <- list(groups = groups, changes = changes(single), group_changes = changes(groups))
  tables[lengths(tables) > 0L]
}

group_means <- function(areas, column, weights) {
  groups <- area_groups(areas, column)
  times <- max(1L, length(areas[["time"]]$text))
  key <- (groups$code - 1L) * times + (areas[["time"]]$code %||% 1L)
  members <- tabulate(groups$code[!duplicated(areas$area$code)])
  sums <- function(values) stats::ave(values, key, FUN = sum)
  whole <- sums(rep(1L, length(key))) == members[groups$code] & (sums(weights) > 0) %in% TRUE
  warn_of_any(
    groups$text[groups$code[!whole]], "Some areas of {groups} lack a row or a size",
    if (times > 1L) " at some times", ", so the group has no estimate there. Give every row, with ",
    "a complete `size`."
  )
  rows <- which(whole)[order(key[whole])]
  first <- rows[!duplicated(key[rows])]
  keys <- c(
    list(group = groups$value[groups$code[first]]),
    areas$areas[first, intersect("time", names(areas$areas)), drop = FALSE],
    list(n = sums(areas$areas$n)[first], N = sums(areas$areas$N)[first])
  )
  list(
    keys = list2DF(keys), code = groups$code[first], time = areas[["time"]]$code[first],
    rows = rows, weights = (weights / sums(weights))[rows], lengths = rle(key[rows])$lengths
  )
}

# Returns the codes of the times `from` and `to`.
change_pairs <- function(changes, time) {
  if (is.null(changes)) {
    return(list(from = seq_along(time$text[-1L]), to = seq_along(time$text)[-1L]))
  }
  pairs <- lapply(list(from = 1L, to = 2L), function(end) {
    wanted <- clean_text(plain_values(changes[[end]]))
    lacking <- setdiff(wanted, time$text)
    refuse_any(lacking, "`changes` has {times} that `data` lacks; it has ", some(time$text), ".")
    match(wanted, time$text)
  })
  if (any(pairs$from == pairs$to)) abort("Each of the `changes` needs two different times.")
  pairs
}

# The differences between the contrasts of `values` that have the same code at two times.
changes_of <- function(values, pairs, time) {
  codes <- rep(unique(values$code), each = length(pairs$from))
  key <- function(codes, times) (codes - 1) * length(time$text) + times
  place <- function(times) match(key(codes, times), key(values$code, values$time))
  ends <- rbind(place(pairs$from), place(pairs$to))
  ends <- ends[, !is.na(colSums(ends)), drop = FALSE]
  lengths <- values$lengths[ends]
  entries <- sequence(lengths, (cumsum(values$lengths) - values$lengths + 1L)[ends])
  list(
    keys = list2DF(c(
      lapply(values$keys[1L], `[`, ends[1L, ]),
      list(from = time$value[values$time[ends[1L, ]]], to = time$value[values$time[ends[2L, ]]])
    )),
    rows = values$rows[entries],
    weights = values$weights[entries] * rep(rep(c(-1, 1), ncol(ends)), lengths),
    lengths = as.integer(colSums(matrix(lengths, 2L)))
  )
}

# The weights of the areas in their group's mean: their sizes, or else `fallback`.
group_weights <- function(areas, group, fallback = NULL, what = NULL) {
  if (is.null(group) || !all(is.na(areas$areas$N))) {
    return(areas$areas$N)
  }
  if (is.null(fallback)) {
    inform("A group's estimate is the plain mean of its areas. To weight them, give `size`.")
    return(rep(1, length(areas$labels)))
  }
  if (!is.null(what)) {
    inform("A group's estimate weights its areas by their ", what, ". For others, give `size`.")
  }
  fallback
}
