# Counts and exposures by area and cohort, for sae_rates() and sae_life_expectancy().

# Returns the settings of the smoothing, as options for the engine.
smoothing_options <- function(method, smoothing, window) {
  window <- check_count(window, "window", most = 1e6)
  smoothing <- check_choice(smoothing, c("common", "window", "separate"), "smoothing")
  if (smoothing != "window") warn_of_idle(window, "window", sae_rates, "`smoothing = \"window\"`")
  list(
    method = check_choice(method, c("model", "direct", "synthetic"), "method"),
    window = c(common = -1L, window = window, separate = 0L)[[smoothing]]
  )
}

# Returns the `labels`, and the flat `counts` and `exposures`. `roles` is as for key_labels(); its
# last column is put in the order of its numbers, which an `age` or a window must have.
read_cohort_cells <- function(data, roles, count, exposure, options) {
  values <- column_arguments(c("count", "exposure"))
  table <- complete_roles(as_table(data, "data"), c(roles, values), "data")
  if (!is.null(roles$age)) table <- rows_of_an_age(table, roles$age)
  labels <- key_labels(table, roles, "data")
  last <- length(labels)
  ordered <- !is.null(roles$age) || options$window > 0L
  labels[[last]] <- in_age_order(labels[[last]], names(labels)[last], ordered)
  places <- row_cells(labels, "data")
  counts <- flat_counts(table, count, "data", "count", labels, places)
  exposures <- flat_counts(table, exposure, "data", "exposure", labels, places)
  warn_of_lost_zeros(counts, places, labels, count)
  if (options$method != "direct") warn_of_totals(exposures, labels, "data")
  list(labels = labels, counts = counts, exposures = exposures)
}

# Drops the rows of all ages together, and those of unknown age.
rows_of_an_age <- function(table, column) {
  values <- table_column(table, column, "data", "`age`")
  if (is.numeric(values) && is.null(attributes(values))) {
    return(table)
  }
  ages <- with_value_labels(index_labels(unique(values)))
  total <- matches(total_pattern, lower_case(ages$text))
  unknown <- matches(unknown_age_pattern, lower_case(ages$text))
  if (!any(total | unknown) || all(total | unknown)) {
    return(table)
  }
  if (any(total)) {
    inform("Left out the rows where ", code(column), " is ", some(ages$text[total]), ".")
  }
  warn_of_any(
    ages$text[unknown], "Left out the rows where ", code(column), " is {values}. If they hold ",
    "deaths, life expectancy is too high; share them out among the ages."
  )
  take_rows(table, which(!(total | unknown)[index_labels(values)$code]))
}

cohort_engine_call <- function(cells, options, arrays = list()) {
  shape <- label_counts(cells$labels[-1L])
  series_length <- shape[[length(shape)]]
  options <- c(options, series = prod(shape) / series_length, series_length = series_length)
  register_call("CohortRates", options, c(cells[c("counts", "exposures")], arrays), cells$labels)
}

# Builds the fit, with the relative risk model. `cohorts` identifies the cohorts.
cohort_fit <- function(estimator, subject, call, reply, keys, sizes, options, cells, cohorts,
                       values) {
  title <- switch(options$method,
    model = paste(subject, "under the relative risk model"),
    paste(subject, "by the", options$method, "estimator")
  )
  register_fit(
    estimator, title, call, reply, keys, sizes, options,
    variance = c(
      area = reply$area_variance, cell = if (options$window < 0L) reply$cell_variances[1L]
    ),
    area_factors = stats::setNames(reply$area_effects, cells$labels[[1L]]$text),
    cohorts = list2DF(c(
      lapply(cohorts, utils::head, length(reply$pooled_rates)),
      list(rate = reply$pooled_rates, variance = reply$cell_variances)
    )),
    values = values
  )
}
