# From the data of sae_fh() to the engine, and from its reply to a fit.

fh_methods <- c(
  "REML", "ML", "moments", "ANOVA", "Li-Lahiri", "Yoshimori-Lahiri", "HB", "ADM", "robust"
)

fh_engine_call <- function(areas, noisy, model, settings) {
  arrays <- c(response_arrays(areas), if (!is.null(noisy)) covariate_error_arrays(noisy, areas))
  options <- c(settings, model, structural = identical(model$errors, "structural"))
  options$method <- sub("-", "_", model$method, fixed = TRUE)
  is_chain <- model$method == "HB" && model$effective_sizes && model$transform == "none"
  if (is_chain || model$interval == "bootstrap") {
    check_heap(8 * settings$replicates * length(arrays$y))
  }
  labels <- list(areas = areas$labels, columns = areas$design$names)
  engine_call("FayHerriot", options, arrays, labels)
}

# See AreaInputs on the Java side.
response_arrays <- function(areas) {
  design <- areas$design
  c(
    list(y = design$y, precision = areas$precision, x = design$x, x_offset = design$offset),
    if (any(areas$areas$n > 0L, na.rm = TRUE)) lapply(areas$areas[c("n", "N")], as.double)
  )
}

# Joins lists of arrays, under names such as "stage2.cluster".
numbered_arrays <- function(parts, prefix) {
  unlist(stats::setNames(parts, sprintf("%s%d", prefix, seq_along(parts))), recursive = FALSE)
}

new_fh_fit <- function(call, reply, areas, model, settings) {
  design <- areas$design
  used <- reply$used
  # Mostly every area is sampled and used, and then nothing needs copying.
  of_used <- function(values) if (length(used) < length(design$y)) values[used] else values
  of_sampled <- function(values) if (anyNA(design$y)) values[!is.na(design$y)] else values
  likelihood <- function(value) new_log_likelihood(value, length(design$names) + 1L, length(used))
  new_fit(
    "fh", fh_title(model), call, reply, areas$areas, settings, coefficient_names = design$names,
    variance = c(area = reply$area_variance),
    method = model$method,
    area_effects = stats::setNames(reply$area_effects, of_used(areas$labels)),
    sample = new_table(list(
      row = of_used(attr(areas$table, "rows")),
      area = structure(used, levels = areas$labels, class = "factor"),
      response = reply$response, fitted = reply$fitted, variance = reply$sampling_variance
    )),
    direct = new_table(list(
      area = of_sampled(areas$areas$area), estimate = of_sampled(design$y),
      variance = of_sampled(reply$direct_variance)
    )),
    shrinkage = new_table(list(
      area = of_used(areas$areas$area), estimate = reply$shrinkage,
      variance = reply$shrinkage_variance
    )),
    log_likelihood = likelihood(reply$log_likelihood),
    ml_log_likelihood = likelihood(reply$ml_log_likelihood),
    transform = model$transform, interval = model$interval, range = reply$range,
    model_matrix = matrix(
      if (length(used) < length(design$y)) design$x[used, ] else design$x, length(used),
      dimnames = list(NULL, design$names)
    ),
    formula = portable_formula(design$terms), area_column = areas$column
  )
}

fh_title <- function(model) {
  paste0(
    "Area values by the Fay-Herriot model",
    if (model$transform != "none") {
      paste0(" on the ", model$transform, " scale")
    } else if (model$effective_sizes) {
      " for proportions"
    },
    if (!is.null(model$errors)) paste0(" with ", model$errors, " covariate errors")
  )
}

note_transformed_response <- function(response) {
  if (is.call(response) && deparse1(response[[1L]]) %in% c("log", "qlogis", "asin", "sqrt")) {
    inform(
      "The variances are taken to be those of ", code(deparse1(response)), " itself. If they are ",
      "on the original scale, give the plain response and use `transform`."
    )
  }
}
