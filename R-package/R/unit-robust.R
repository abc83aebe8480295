# What the robust estimators share: their checks, the population's units and the distributions.

most_distribution_points <- 1000

check_huber_constant <- function(value, name) {
  check_number(value, name, "a positive, finite number", is_positive)
}

check_correction_constant <- function(value, used, estimator) {
  value <- check_huber_constant(value, "k_correction")
  if (!used) warn_of_idle(value, "k_correction", estimator, "a `correction`")
  value
}

# Returns distinct numbers in ascending order, or NULL. `wanted` completes "... must be NULL or".
check_points <- function(values, name, wanted, valid) {
  usable <- is.numeric(values) && length(values) %in% seq_len(most_distribution_points) &&
    !anyNA(values) && all(valid(values))
  wanted <- paste("NULL or up to", most_distribution_points, wanted)
  check_value(values, name, usable || is.null(values), wanted)
  if (usable) sort(unique(as.double(values)))
}

robust_options <- function(correction, k, k_correction, mse, quantiles, thresholds,
                           bootstrap_scale) {
  scale <- check_choice(bootstrap_scale, c("raw", "log"), "bootstrap_scale")
  if (scale == "log" && !identical(mse, "block_bootstrap")) {
    abort("`bootstrap_scale = \"log\"` needs `mse = \"block_bootstrap\"`.")
  }
  used <- correction != "none" || mse == "block_bootstrap"
  list(
    correction = correction,
    k = check_huber_constant(k, "k"),
    k_correction = check_correction_constant(k_correction, used, sae_reblup),
    quantiles = check_points(quantiles, "quantiles", "numbers between 0 and 1", is_fraction),
    thresholds = check_points(thresholds, "thresholds", "finite numbers", is.finite),
    log_bootstrap = scale == "log"
  )
}

# Calls a robust estimator, with the population's units if the options need them.
robust_engine_call <- function(task, units, linkage, options) {
  needs <- c(
    quantiles = !is.null(options$quantiles), thresholds = !is.null(options$thresholds),
    "bootstrap_scale = \"log\"" = options$log_bootstrap
  )
  if (!any(needs)) {
    return(unit_engine_call(task, units, linkage, options))
  }
  if (!has_unit_rows(units$population)) {
    abort(
      "For ", code(names(needs)[needs]), ", `population` must have a row for each unit, and no ",
      "`size`. Area means, with any MSE on the raw scale, also work from a summary."
    )
  }
  check_heap(8 * sum(units$areas$N) * ncol(units$design$x))
  runs <- population_runs(units, together = TRUE)
  unit_engine_call(task, units, linkage, c(options, needs_units = TRUE), runs = runs)
}

# Returns a row for each area and point, from the engine's columns. `points` is a named list of one.
distribution_table <- function(areas, points, columns) {
  count <- length(points[[1L]])
  if (count == 0L) {
    return(NULL)
  }
  area <- rep(seq_len(nrow(areas)), each = count)
  point <- rep(seq_len(count), nrow(areas))
  rows <- area + nrow(areas) * (point - 1L)
  list2DF(c(
    list(area = areas$area[area]), lapply(points, `[`, point),
    lapply(c(estimate = 1L, mse = 2L, lower = 3L, upper = 4L), function(k) columns[rows, k])
  ))
}

corrected_title <- function(title, correction) {
  if (correction == "none") title else paste0(title, ", with the ", correction, " bias correction")
}

# Huber's function of a skewed linkage error does not average zero, so without nearly sure links to
# anchor them the exchangeable equations overcorrect.
overcorrection_note <- function(linkage) {
  if (!is_exchangeable(linkage) || min(check_rates(linkage$mismatch, linkage$block)) < 0.05) {
    return(character())
  }
  paste(
    "No block has nearly sure links, so this robust correction makes the slopes too steep: by",
    "7% to 10% in simulations with a quarter of the links wrong. Compare with sae_eblup()."
  )
}

new_robust_fit <- function(estimator, title, call, reply, units, settings, options, ...) {
  new_unit_fit(
    estimator, corrected_title(title, options$correction), call, reply, units, settings,
    correction = options$correction, notes = overcorrection_note(reply$linkage),
    quantiles = distribution_table(
      units$areas, list(probability = options$quantiles), reply$quantiles
    ),
    distribution = distribution_table(
      units$areas, list(threshold = options$thresholds), reply$shares
    ),
    ...
  )
}
