# How the options of sae_eblup() reach the engine, and what a fit keeps of them.

# Returns what read_unit_data() does, with the areas' `means` and the model's further terms.
read_eblup_units <- function(formula, terms, area, population, size, linkage, slopes, missing,
                             group, fitted) {
  marked <- if (missing != "error") {
    reserved <- c(check_column_name(area, "area"), linkage_columns(linkage, terms$table))
    mark_incomplete(formula, terms$table, population, reserved, missing == "two_group")
  }
  gaps <- marked$columns
  two_groups <- length(gaps) > 0L && missing == "two_group"
  units <- read_unit_data(
    formula, NULL, area, if (length(gaps) > 0L) marked$population else population, size, linkage,
    c(terms$columns, missing_covariates = if (two_groups) incomplete_column),
    table = if (two_groups) marked$table else terms$table,
    # To estimate their power, the engine needs the distinct multipliers of each area.
    outlined = c(group, if (is.null(terms$power)) terms$unit_variance),
    group = group, fitted = fitted
  )
  units <- with_unit_terms(units, terms)
  if (two_groups) {
    rows <- match(attr(units$table, "rows"), attr(terms$table, "rows"))
    units$unmarked <- take_rows(terms$table, rows)
    return(with_two_groups(units, gaps))
  }
  units <- if (length(gaps) > 0L) with_synthetic_part(units) else with_area_means(units)
  if (!is.null(slopes)) {
    columns <- slope_columns(slopes, units)
    units$slopes <- list(
      sample = units$design$x[, columns, drop = FALSE],
      means = units$means$x[, columns, drop = FALSE], names = units$design$names[columns]
    )
  }
  units
}

eblup_arrays <- function(units) {
  population <- units$population
  c(
    list(
      slopes = units$slopes$sample, slope_means = units$slopes$means,
      unknown_counts = units$unknown_counts
    ),
    if (!is.null(units$multipliers)) {
      list(
        population_multipliers = population$multipliers, multiplier_area = population$areas$code,
        multiplier_counts = population$size %||% rep(1, length(population$multipliers))
      )
    }
  )
}

new_eblup_fit <- function(call, reply, units, settings, method) {
  weighted <- !is.null(units[["weights"]])
  predictor <- if (method == "HB") "model" else if (weighted) "pseudo-EBLUP" else "EBLUP"
  names <- c("(Intercept)", units$slopes$names)
  fit <- new_nested_fit(
    "eblup", area_title(settings, "the nested error", predictor), call, reply, units, settings,
    reply$log_likelihood, further = choose(length(names) + 1L, 2L) - 1L,
    method = if (!is_auto(reply$linkage)) method
  )
  if (!is.null(units$slopes)) {
    effects <- reply$effects[tabulate(units$area, nrow(reply$effects)) > 0L, , drop = FALSE]
    fit$area_effects <- structure(effects, dimnames = list(names(fit$area_effects), names))
    fit$area_covariance <- named_square(reply$effect_covariance, names)
  }
  if (!is.null(units[["unmarked"]])) {
    fit$variance[["unit_incomplete"]] <- fit$variance[["unit"]] * exp(reply$variance_power[1L])
  }
  fit
}
