# Passing the census of sae_ebp() through the engine, a few whole areas at a time.

# Fits the model and its replicates in one call, and then predicts the census part by part.
ebp_engine_calls <- function(units, linkage, indicators, groups, settings) {
  linked <- linkage_request(linkage, units)
  options <- c(
    settings, linked$options,
    list(
      estimates_power = units$estimates_power, area_count = nrow(units$areas),
      group_count = nrow(groups$table)
    )
  )
  arrays <- c(
    sample_arrays(units), linked$arrays,
    list(
      sizes = units$areas$N, weights = units$weights, multipliers = units$multipliers,
      unit_weights = units$unit_weights, group = groups$code
    )
  )
  labels <- list(areas = units$labels, columns = units$design$names)
  reply <- with_linkage(engine_call("EbpFit", options, arrays, labels), linkage, linked, units)
  # A blend has several candidates, and any other fit is its own only one.
  refits <- reply[startsWith(names(reply), "refits")]
  predict_with <- function(candidate, refits, answer) {
    predict_census(
      units, indicators, c(options, candidate = candidate), c(arrays, list(refits = refits)),
      labels, answer
    )
  }
  predictions <- serving_indicators(indicators, reply$threshold, function(answer) {
    Map(predict_with, seq_along(refits), refits, list(answer))
  })
  # The last candidate has all the records, and so gives the direct estimates.
  last <- predictions[[length(predictions)]]
  reply[c("direct", "direct_variance")] <- last[c("direct", "direct_variance")]
  reply[estimate_columns] <- last[estimate_columns]
  if (is_auto(linkage)) {
    if (length(refits) == 1L && !is.null(units$unlinked)) {
      reply[c("direct", "direct_variance")] <- list(NA_real_, NA_real_)
    }
    blend <- blend_predictions(predictions, options, c(arrays, refits), labels)
    reply[c(estimate_columns, "parameters")] <- blend[c(estimate_columns, "parameters")]
    reply$linkage$weights <- t(blend$blend_weights)
    dimnames(reply$linkage$weights) <- list(indicators$names, candidate_names)
  }
  if (!is.null(groups)) groups$table <- by_indicator(groups$table, indicators)
  split_group_estimates(reply, groups)
}

blend_predictions <- function(predictions, options, arrays, labels) {
  tables <- lapply(predictions, function(prediction) do.call(cbind, prediction[estimate_columns]))
  names(tables) <- paste0("estimates", seq_along(tables))
  options$future <- NULL
  engine_call("EbpBlend", options, c(arrays, tables, predictions[[1L]]["area_weights"]), labels)
}

# The engine keeps each replicate's error of each estimate of a part; this bounds their number.
most_part_errors <- 2e6

# Returns the census's rows, split into parts of whole areas in the areas' order. Rows whose area is
# NA are left out. `stored` says for how many rows of a database each stands.
census_parts <- function(area, width, errors_an_area, stored = NULL) {
  counts <- tabulate(area)
  held <- if (is.null(stored)) counts else group_sizes(list(size = stored), area, length(counts))
  load <- held * width / chunk_values + (counts > 0L) * errors_an_area / most_part_errors
  last <- setdiff(cumsum(counts)[!duplicated(floor(cumsum(load) - load), fromLast = TRUE)], 0L)
  rows <- if (isFALSE(is.unsorted(area))) seq_along(area) else order(area, method = "radix")
  Map(function(from, to) rows[from:to], c(1L, utils::head(last, -1L) + 1L), last)
}

# Returns the `estimate`, `mse`, `lower`, `upper`, `direct` and `direct_variance` of each area and
# indicator, and the `area_weights`. Any groups follow the areas in the first four. `arrays` hold
# the sample and the refits.
predict_census <- function(units, indicators, options, arrays, labels, answer) {
  population <- units$population
  area <- population$areas$code
  if (!is.null(units[["predicted"]])) area[!units$predicted[area]] <- NA
  parts <- census_parts(
    area, ncol(units$design$x), length(indicators$names) * ncol(arrays$refits), population$stored
  )
  next_part <- part_reader(units$design, population, parts)
  # Closed forms take less time than sending the census to a worker.
  if (all(indicators$additive)) options$future <- NULL
  bar <- NULL
  if (options$progress && length(parts) > 3L) {
    options$progress <- FALSE
    bar <- utils::txtProgressBar(max = length(parts), style = 3L, file = stderr())
    on.exit(close(bar), add = TRUE)
  }
  columns <- c(estimate_columns, "direct", "direct_variance", "area_weights")
  replies <- vector("list", length(parts))
  group_sums <- 0
  for (index in seq_along(parts)) {
    census <- census_arrays(units, next_part())
    reply <- engine_call("EbpCensus", options, c(arrays, census), labels, answer)
    replies[[index]] <- reply[columns]
    group_sums <- group_sums + reply$group_sums
    if (!is.null(bar)) utils::setTxtProgressBar(bar, index)
  }
  joined <- lapply(columns, function(column) unlist(lapply(replies, `[[`, column)))
  names(joined) <- columns
  if (!is.null(arrays[["group"]])) {
    groups <- run_job("EbpGroups", options, list(group_sums = group_sums), labels)
    if (!all(indicators$additive)) {
      whole <- predict_whole_groups(units, indicators, options, arrays, labels, answer)
      simulated <- rep(!indicators$additive, options$group_count)
      groups[estimate_columns] <- Map(replace, groups[estimate_columns], list(simulated), whole)
    }
    joined[estimate_columns] <- Map(c, joined[estimate_columns], groups[estimate_columns])
  }
  joined
}

census_arrays <- function(units, part) {
  list(
    census = part$x, census_offset = part$offset,
    census_area = units$population$areas$code[part$rows],
    census_cluster = units[["clusters"]]$of_row[part$rows],
    census_counts = part$size, census_weights = part$weights, census_multipliers = part$multipliers
  )
}

# Returns the `estimate_columns` of the indicators that are not additive, by group and indicator.
# A group's Gini coefficient is no sum over its areas, so the census passes once more for each
# level, in parts of whole groups: a part is as large as its largest group.
predict_whole_groups <- function(units, indicators, options, arrays, labels, answer) {
  area <- units$population$areas$code
  levels <- split(arrays$group, (seq_along(arrays$group) - 1L) %/% options$area_count)
  errors <- sum(!indicators$additive) * ncol(arrays$refits)
  replies <- do.call(c, lapply(levels, function(group) {
    group <- group - min(group) + 1L
    parts <- census_parts(group[area], ncol(units$design$x), errors, units$population$stored)
    parts <- lapply(parts, function(rows) {
      rows[order(group[area[rows]], area[rows], method = "radix")]
    })
    next_part <- part_reader(units$design, units$population, parts)
    lapply(parts, function(rows) {
      census <- census_arrays(units, next_part())
      needing_whole_groups(indicators, engine_call(
        "EbpCensus", options, c(arrays, census, list(whole_groups = group)), labels, answer
      ))
    })
  }))
  lapply(estimate_columns, function(name) unlist(lapply(replies, `[[`, name), use.names = FALSE))
}

needing_whole_groups <- function(indicators, prediction) {
  withCallingHandlers(prediction, linksae_error = function(error) {
    if (grepl("Java's memory|too many units", conditionMessage(error))) {
      abort(
        some(indicators$names[!indicators$additive]), " cannot be added up from areas, so all the ",
        "rows of a `group` are needed at once. Leave out the largest groups, or those indicators. ",
        conditionMessage(error)
      )
    }
  })
}

# Repeats each row of a table of areas or groups for each indicator, which goes before its `n`.
by_indicator <- function(table, indicators) {
  rows <- rep(seq_len(nrow(table)), each = length(indicators$names))
  columns <- lapply(table, `[`, rows)
  indicator <- list(indicator = rep(indicators$names, nrow(table)))
  list2DF(append(columns, indicator, after = match("n", names(table)) - 1L))
}
