# What a unit-level fit keeps of its call, so that it can predict and be refitted by itself.

# Adds the element `inputs`, and the areas that they leave `unassessed`, and keeps to any chosen
# areas. `frame` is that of the estimator's call.
with_inputs <- function(fit, frame, units, reply) {
  warn_of_ignored_clusters(fit, frame)
  if (!is.null(units$population$chosen)) fit <- with_chosen_areas(fit, units$population)
  fit$unassessed <- union(fit[["unassessed"]], units[["unassessed"]])
  given <- setdiff(names(fit$call)[-1L], c("formula", "data", "population", "seed", "control"))
  pairs <- units[["pairs"]]
  response <- units$records$y
  if (!is.null(pairs)) response <- column_rows(response, pairs$record)
  formula <- repeatable_formula(units$design, response)
  arguments <- c(list(formula = formula), mget(given, frame))
  # A survey design's weights have become a column.
  arguments$weights <- units[["weight_column"]]
  sample <- some_columns(units[["unmarked"]] %||% units$records$table, units$columns)
  fit$inputs <- list(
    arguments = portable(arguments, names(sample)), sample = sample,
    convergence = unclass(frame$control)[c("tolerance", "max_iterations")],
    contrasts = getOption("contrasts"), columns = units$design$names,
    parameters = joined_parameters(reply_part(reply, "state.")), linked = reply[["linked"]],
    population = hold_population(units, arguments[["group"]], fit$estimates$estimate)
  )
  if (!is.null(pairs)) fit$inputs$pairs <- some_columns(pairs$table, units$columns)
  # Rows that the fit dropped still complete a population of unsampled units.
  whole <- units$population[["sample"]]
  if (NROW(whole) > nrow(sample)) {
    fit$inputs$whole_sample <- some_columns(whole, c(units$columns, incomplete_column))
  }
  fit$r_squared <- r_squared(fit, reply[["r_squared"]])
  fit
}

some_columns <- function(table, columns) {
  new_table(.subset(table, names(table) %in% as_utf8(columns)), nrow(table))
}

# Calls the fit's estimator on its own sample, with the arguments in `...` replaced. `fitted` holds
# what the call is to take from the fit in place of finding it again, and goes in its `control`.
call_again <- function(fit, population, fitted = NULL, ...) {
  inputs <- fit$inputs
  arguments <- inputs$arguments
  arguments$data <- inputs[["pairs"]] %||% inputs$sample
  arguments$population <- as_population(population)
  if (!is.null(inputs[["whole_sample"]])) {
    arguments$population$sample <- as_table(inputs$whole_sample, "data")
  }
  arguments$seed <- own_seed(fit)
  arguments$control <- do.call(sae_control, inputs$convergence)
  arguments$control$fitted <- fitted
  arguments[...names()] <- list(...)
  if (identical(arguments[["mse"]], "none")) arguments$bootstrap_scale <- NULL
  before <- options(contrasts = inputs$contrasts)
  on.exit(options(before))
  do.call(paste0("sae_", fit$estimator), arguments)
}

# Returns the fit for another population, from its parameters.
fit_for <- function(fit, population, ...) {
  fitted <- fit$inputs[c("columns", "parameters", "linked")]
  again <- call_again(fit, population, fitted, ...)
  # Another locale or population can code the same columns otherwise, and then the parameters are
  # of no use.
  scale <- stats::sd(fit$sample$response)
  if (any(abs(again$sample$fitted - fit$sample$fitted) > 1e-5 * scale)) {
    fitted$parameters <- NULL
    return(without_notes(call_again(fit, population, fitted, ...)))
  }
  warn_of_trouble(fit[c("converged", "iterations")])
  again
}

# What call_again() sent, as far as it suits the model's columns.
usable_fit <- function(fitted, columns) {
  if (identical(fitted$columns, columns)) {
    return(fitted)
  }
  if (!is.null(fitted[["linked"]])) {
    abort(
      "The formula now gives other model columns than the fit has, as in another locale. Fit the ",
      "model again."
    )
  }
}

# A fit's parameters are one vector, whose attribute `parts` has the name and length of each.
joined_parameters <- function(named) {
  structure(unlist(named, use.names = FALSE), parts = lengths(named))
}

named_parameters <- function(parameters) {
  parts <- attr(parameters, "parts")
  split(as.vector(parameters), rep(factor(names(parts), names(parts)), parts))
}

# The options and arrays that give the engine an earlier fit's parameters. Format 2 has no `parts`.
fitted_request <- function(parameters) {
  if (is.null(attr(parameters, "parts"))) {
    return(list(arrays = list(parameters = parameters)))
  }
  named <- named_parameters(parameters)
  list(
    options = list(state = paste(names(named), collapse = ",")),
    arrays = with_prefix(named, "state.")
  )
}
