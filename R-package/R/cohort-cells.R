# Counts and exposures by area and cohort, for sae_rates() and sae_life_expectancy().

# Returns the settings of the smoothing, as options for the engine.
smoothing_options <- function(method, smoothing, window) {
  window <- check_count(window, "window", most = 1e6)
  smoothing <- check_choice(smoothing, c("common", "window", "separate"), "smoothing")
  list(
    method = check_choice(method, c("model", "direct", "synthetic"), "method"),
    window = c(common = -1L, window = window, separate = 0L)[[smoothing]]
  )
}

# Returns the `labels`, and the flat `counts` and `exposures`. `roles` is as for key_labels(); its
# last column is put in the order of its numbers, which must exist if `ordered`.
read_cohort_cells <- function(data, roles, count, exposure, ordered) {
  values <- list(
    count = check_column_name(count, "count"), exposure = check_column_name(exposure, "exposure")
  )
  table <- complete_roles(as_table(data, "data"), c(roles, values), "data")
  labels <- key_labels(table, roles, "data")
  last <- length(labels)
  labels[[last]] <- in_age_order(labels[[last]], names(labels)[last], ordered)
  places <- row_cells(labels, "data")
  list(
    labels = labels,
    counts = flat_counts(table, count, "data", "count", labels, places),
    exposures = flat_counts(table, exposure, "data", "exposure", labels, places)
  )
}

# Sorts labels such as 5, "5-9", "[5,10)", "<1" and "85+" by the age at which they `start`.
in_age_order <- function(labels, column, required) {
  if (!is.null(labels$alias) && !anyNA(labels$alias)) {
    labels[c("text", "value")] <- list(labels$alias)
  }
  if (required && any(startsWith(labels$text, "("))) {
    abort(
      "The age groups of ", code(column), " are open on the left, so their first age is unclear. ",
      "Use cut(right = FALSE), or give the age at which each starts."
    )
  }
  start <- if (is.numeric(labels$value)) as.double(labels$value) else number_in(labels$text, 1L)
  start[grepl("^(<|under|less|below)", labels$text, ignore.case = TRUE)] <- 0
  unclear <- !is.finite(start) | start %in% start[duplicated(start)]
  if (any(unclear)) {
    if (!required) {
      return(labels)
    }
    abort(
      "The order of ", code(column), " is unclear at ", some(labels$text[unclear]), ". Give each ",
      "group as the number at which it starts, or as a label such as \"5-9\" or \"85+\"."
    )
  }
  sorted <- order(start)
  list(
    code = order(sorted)[labels$code], text = labels$text[sorted],
    value = typed_labels(labels$value[sorted], labels$text[sorted]), start = start[sorted]
  )
}

number_in <- function(text, which) {
  numbers <- regmatches(text, gregexpr("[0-9]+(\\.[0-9]+)?", text))
  as.double(vapply(numbers, `[`, "", which))
}

# A label that says where its group ends shows whether a group is missing.
check_ages_adjoin <- function(ages, column) {
  count <- length(ages$start)
  gap <- ages$start[-1L] - number_in(ages$text, 2L)[-count]
  apart <- which(gap < 0 | gap > 1)
  if (length(apart) > 0L) {
    abort(
      "The age groups ", some(ages$text[apart[1L] + 0:1]), " of ", code(column), " do not adjoin. ",
      "A life table needs every age once."
    )
  }
}

cohort_engine_call <- function(cells, options, arrays = list()) {
  shape <- label_counts(cells$labels[-1L])
  series_length <- shape[[length(shape)]]
  engine_call(
    "CohortRates", c(options, series = prod(shape) / series_length, series_length = series_length),
    c(cells[c("counts", "exposures")], arrays),
    labels = list(areas = cells$labels[[1L]]$text, columns = describe_cells(cells$labels[-1L]))
  )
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

# The columns that identify the cohorts, as they are named in a result.
cohort_columns <- function(labels, single = NULL) {
  labels[[1L]]$value <- NA
  identifying_columns(labels, single)[-1L]
}
