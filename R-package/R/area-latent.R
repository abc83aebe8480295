# The call and the fit that all models with area effects share: sae_counts(), and sae_fh() with
# effects, groups or several responses.

# `responses` holds a result of read_area_data() for each, named by response if there are several.
# Returns the engine's reply, with the `effects`' names and the `tables` of contrast_tables().
latent_engine_call <- function(task, options, arrays, responses, layout) {
  areas <- responses[[1L]]
  effects <- effect_inputs(layout$effects, areas)
  tables <- contrast_tables(areas, layout$effects, layout$group, layout$weights)
  joined <- function(part) unlist(lapply(tables, `[[`, part), use.names = FALSE)
  arrays <- c(arrays, effects$arrays, list(
    contrast_rows = as.integer(joined("rows")), contrast_weights = as.double(joined("weights")),
    contrast_lengths = as.integer(joined("lengths"))
  ))
  labels <- list(areas = areas$labels, columns = areas$design$names)
  reply <- engine_call(task, c(options, effects$options), arrays, labels)
  c(reply, list(effects = effects$names, tables = tables))
}

# The arguments that give a model its structure. Groups are those of a nested effect by default.
area_layout <- function(area, effects, group) {
  effects <- check_effects(effects)
  list(
    area = area, effects = effects, time = effects[["time"]]$column,
    group = check_column_name(group, "group", optional = TRUE) %||% effects[["nested"]]$column
  )
}

# Returns a response's data, with any rows that a panel lacks.
read_structured_data <- function(formula, rows, columns, layout, reserved, ...) {
  reserved <- c(reserved, layout$group, unlist(lapply(layout$effects, `[[`, "column")))
  areas <- read_area_data(formula, rows, columns, reserved, ...)
  if (is.null(layout$time)) areas else complete_panel(areas)
}

# Stacks a table for each response into one with a row for each row and response.
by_response <- function(tables) {
  if (length(tables) == 1L) {
    return(tables[[1L]])
  }
  count <- nrow(tables[[1L]])
  stacked <- do.call(rbind, unname(tables))[order(rep(seq_len(count), length(tables))), ]
  keys <- names(stacked) %in% c("area", "group", "time")
  list2DF(c(stacked[keys], list(variable = rep(names(tables), count)), stacked[!keys]))
}

# `observed` has a row for each estimate, with its `direct` estimate and `direct_variance`, and its
# columns of `sample`. The `response` is NA in a row that was not used.
new_latent_fit <- function(estimator, title, call, reply, responses, layout, observed, settings,
                           ...) {
  areas <- responses[[1L]]
  cells <- by_response(lapply(responses, `[[`, "areas"))
  keys <- cells[!names(cells) %in% c("n", "N")]
  prefixes <- if (length(responses) > 1L) paste0(names(responses), ":") else ""
  columns <- lapply(responses, function(response) response$design$names)
  names <- paste0(rep(prefixes, lengths(columns)), unlist(columns))
  parameters <- latent_parameters(reply, layout$effects, names(responses))
  used <- which(!is.na(observed$response))
  likelihood <- function(value) {
    new_log_likelihood(value, length(names) + parameters$count, length(used))
  }
  row <- rep(seq_along(areas$labels), each = length(responses))[used]
  formulas <- lapply(responses, function(response) portable_formula(response$design$terms))
  fit <- new_fit(
    estimator, title, call, reply, cells, settings, coefficient_names = names,
    effects = if (length(layout$effects) > 0L) {
      vapply(layout$effects, describe_effect, "", USE.NAMES = FALSE)
    },
    area_effects = lasting_effects(reply, areas, names(responses)),
    sample = list2DF(c(
      list(
        row = attr(areas$table, "rows")[cumsum(!is.na(areas[["places"]] %||% areas$labels))[row]],
        area = structure(areas$area$code[row], levels = areas$area$text, class = "factor")
      ),
      lapply(keys[-1L], `[`, used),
      lapply(observed[!names(observed) %in% c("direct", "direct_variance")], `[`, used),
      list(standardised = reply$standardised[used])
    )),
    direct = list2DF(lapply(
      c(keys, list(estimate = observed$direct, variance = observed$direct_variance)),
      `[`, !is.na(observed$direct)
    )),
    log_likelihood = likelihood(reply$log_likelihood),
    ml_log_likelihood = likelihood(reply$ml_log_likelihood),
    formula = if (length(formulas) == 1L) formulas[[1L]] else unname(formulas),
    area_column = areas$column, ..., range = reply$range
  )
  gained <- c(parameters[names(parameters) != "count"], contrast_results(reply, responses))
  fit[names(gained)] <- gained
  if (length(reply$tables) > 0L) {
    fit$members <- lapply(reply$tables, contrast_members, keys, length(responses))
  }
  if (!is.null(layout$time)) check_common_movement(fit$sample, layout$time)
  fit
}

# Returns the `variance`, any `correlation` or `area_covariance`, and the `count` of estimates.
latent_parameters <- function(reply, effects, responses) {
  if (length(responses) > 1L) {
    covariance <- named_square(reply$covariances, responses)
    return(list(
      variance = stats::setNames(diag(covariance), paste0("area:", responses)),
      area_covariance = covariance, count = sum(lower.tri(covariance, diag = TRUE))
    ))
  }
  variance <- stats::setNames(reply$covariances[1L, ], reply$effects)
  correlated <- Filter(function(effect) effect$model %in% c("sar", "ar1"), effects)
  free <- names(Filter(function(effect) is.null(effect$correlation), correlated))
  correlation <- stats::setNames(reply$correlations, reply$effects)[names(correlated)]
  correlation[free[variance[free] == 0]] <- NA
  for (name in free[which(is_at_bound(correlation[free]))]) {
    inform(
      "The correlation in ", if (name == "time") "time" else "space", " is at its bound of ",
      round(correlation[[name]], 3L), ". ",
      if (correlation[[name]] < 0.5) {
        "Unless the values truly alternate, consider holding it at 0."
      } else if (name == "time") {
        "The random walk may suit the data better."
      } else {
        "BYM2, or a covariate for the trend across the map, may suit the data better."
      }
    )
  }
  list(
    variance = variance, correlation = if (length(correlation) > 0L) correlation,
    count = length(variance) + length(free)
  )
}

# With gaps in time that are not whole steps, the lower bound is just above zero.
is_at_bound <- function(correlation) {
  abs(correlation) > most_correlation - 1e-9 | abs(correlation + most_correlation - 1) < 1e-12
}

lasting_effects <- function(reply, areas, responses) {
  values <- rowSums(reply$effect_values[, reply$effects != "time", drop = FALSE])
  if (length(responses) > 1L) {
    return(t(matrix(values, length(responses), dimnames = list(responses, areas$area$text))))
  }
  stats::setNames(values[!duplicated(areas$area$code)], areas$area$text)
}

# Returns the tables of groups and changes.
contrast_results <- function(reply, responses) {
  count <- length(responses)
  done <- 0L
  lapply(reply$tables, function(table) {
    rows <- done + seq_len(count * length(table$lengths))
    done <<- done + length(rows)
    values <- reply$contrasts[rows, , drop = FALSE]
    owner <- rep(seq_along(table$lengths), table$lengths)
    keys <- by_response(lapply(responses, function(response) {
      if (count > 1L) table$keys$n <- c(rowsum(response$areas$n[table$rows], owner))
      table$keys
    }))
    result <- estimates_table(keys, list(
      estimate = values[, 1L], mse = values[, 2L], lower = values[, 3L], upper = values[, 4L]
    ))
    # A change may be near zero however well it is known, so it has no CV.
    result[names(result) != "cv" | is.null(keys[["from"]])]
  })
}

# Returns the `keys` of the estimates that add up to each `row` of a table, with their `weight`.
contrast_members <- function(table, keys, responses) {
  each_response <- function(rows) c(outer(seq_len(responses), (rows - 1L) * responses, `+`))
  list2DF(c(lapply(keys, `[`, each_response(table$rows)), list(
    row = each_response(rep(seq_along(table$lengths), table$lengths)),
    weight = rep(table$weights, each = responses)
  )))
}
