# sae_fh() with effects, groups or several responses.

most_responses <- 5L

# Returns a list of formulas, one for each response. cbind(a, b) ~ x stands for a ~ x and b ~ x.
response_formulas <- function(formula) {
  left <- if (inherits(formula, "formula") && length(formula) == 3L) formula[[2L]]
  if (is.call(left) && identical(left[[1L]], quote(cbind))) {
    formula <- lapply(as.list(left)[-1L], function(response) replace(formula, 2L, list(response)))
  }
  formulas <- if (is.list(formula)) unname(formula) else list(formula)
  if (!length(formulas) %in% seq_len(most_responses)) {
    abort("`formula` may have up to ", most_responses, " responses, not ", length(formulas), ".")
  }
  formulas
}

# Returns area_column_names() for each response. One column of sizes may serve them all.
response_columns <- function(formulas, area, variance, std_error, effective_size, sample_size,
                             size) {
  count <- length(formulas)
  if (count == 1L) {
    return(list(area_column_names(area, variance, std_error, effective_size, sample_size, size)))
  }
  arguments <- c("variance", "std_error", "effective_size", "sample_size", "size")
  given <- explaining(mget(arguments, environment()), "Columns must be named in quotes")
  if (length(size) > 1L) abort("`size` must be one column, which serves all the responses.")
  responses <- vapply(formulas, function(formula) {
    deparse1(model_terms(formula, data.frame(x = 0))[[2L]])
  }, "")
  for (name in names(given)[lengths(given) > 0L]) {
    given[[name]] <- in_response_order(given[[name]], name, responses)
  }
  lapply(seq_len(count), function(index) {
    do.call(area_column_names, c(list(area), lapply(given, `[`, index)))
  })
}

in_response_order <- function(columns, name, responses) {
  if (length(columns) == 1L && name %in% c("effective_size", "sample_size", "size")) {
    return(rep(unname(columns), length(responses)))
  }
  given <- names(columns) %||% responses
  if (length(columns) != length(responses) || !setequal(given, responses)) {
    abort(
      code(name), " must name a column for each of the ", length(responses), " responses, in ",
      "order or named ", code(responses), "."
    )
  }
  unname(columns[match(responses, given)])
}

structured_fh_fit <- function(call, formulas, data, columns, layout, covariance, model,
                              settings) {
  check_structured_choices(length(formulas), layout, covariance, model, settings)
  rows <- read_model_rows(data, layout$area, layout$time)
  left_sides <- lapply(formulas, function(formula) all.vars(model_terms(formula, rows$table)[[2L]]))
  others <- c(unlist(c(columns, left_sides)), if (is.character(covariance)) covariance)
  responses <- Map(read_structured_data, formulas, list(rows), columns, list(layout), list(others))
  for (response in responses) note_transformed_response(response$design$terms[[2L]])
  if (length(responses) > 1L) names(responses) <- response_names(responses)
  arrays <- numbered_arrays(lapply(responses, response_arrays), "response")
  if (length(responses) > 1L) arrays$covariances <- sampling_covariances(covariance, responses)
  layout$weights <- group_weights(responses[[1L]], layout$group)
  options <- c(settings, model, responses = length(responses))
  reply <- naming_responses(
    latent_engine_call("Structured", options, arrays, responses, layout), responses, model
  )
  observed <- list2DF(list(
    response = reply$response, fitted = reply$fitted, variance = reply$sampling_variance,
    direct = c(do.call(rbind, lapply(responses, function(response) response$design$y))),
    direct_variance = reply$direct_variance
  ))
  title <- fh_title(model)
  if (length(responses) > 1L) title <- sub("Fay", "multivariate Fay", title, fixed = TRUE)
  new_latent_fit(
    "fh", title, call, reply, responses, layout, observed, settings,
    method = model$method, transform = model$transform, interval = model$interval
  )
}

check_structured_choices <- function(count, layout, covariance, model, settings) {
  if (count > 1L && length(layout$effects) > 0L) {
    abort("`effects` are for one response. Fit the responses one by one, or leave `effects` out.")
  }
  if (count == 1L && !is.null(covariance)) {
    abort("`covariance` is for several responses. Give `formula` as a list, with one for each.")
  }
  refused <- c(
    method = if (!model$method %in% c("REML", "ML")) "method = \"REML\" or \"ML\"",
    mse = if (settings$mse == "jackknife") "an analytic or a bootstrap MSE",
    interval = if (model$interval != "auto") "the default `interval`",
    errors = if (!is.null(model$errors)) "covariates without `covariate_variance`"
  )
  if (length(refused) > 0L) {
    abort("With effects, groups or several responses, sae_fh() needs ", rev(refused)[1L], ".")
  }
}

response_names <- function(responses) {
  names <- vapply(responses, function(response) names(response$design$frame)[1L], "")
  if (anyDuplicated(names)) abort("`formula` has ", code(names[duplicated(names)]), " twice.")
  together <- crossprod(!is.na(sapply(responses, function(response) response$design$y)))
  apart <- which(together < 2L & diag(together) > 1L & upper.tri(together), arr.ind = TRUE)
  if (nrow(apart) > 0L) {
    abort(
      code(names[apart[1L, ]]), " are both observed in fewer than two areas, so nothing tells how ",
      "they are related. Fit them one by one."
    )
  }
  names
}

# The engine does not know whose columns are at fault, so after an error each response is tried
# alone.
naming_responses <- function(reply, responses, model) {
  tryCatch(reply, linksae_error = function(error) {
    settings <- common_settings("none", 2, 0.95, 1, sae_control())
    for (name in names(responses)) {
      tryCatch(
        suppressWarnings(fh_engine_call(responses[[name]], NULL, model, settings)),
        linksae_error = function(own) abort("For ", code(name), ": ", conditionMessage(own))
      )
    }
    stop(error)
  })
}

# Returns a column for each pair of responses, in the engine's order.
sampling_covariances <- function(covariance, responses) {
  table <- responses[[1L]]$table
  values <- matrix(0, nrow(table), choose(length(responses), 2L))
  if (is_number(covariance) && covariance == 0) {
    return(values)
  }
  places <- pair_places(covariance, names(responses))
  for (index in seq_along(places)) {
    values[, places[index]] <- numeric_column(table, covariance[[index]], "data", "`covariance`")
  }
  values
}

# Returns the place of each of the pairs that `covariance` names.
pair_places <- function(covariance, responses) {
  pairs <- which(upper.tri(diag(length(responses))), arr.ind = TRUE)
  forward <- paste0(responses[pairs[, 1L]], ":", responses[pairs[, 2L]])
  backward <- paste0(responses[pairs[, 2L]], ":", responses[pairs[, 1L]])
  given <- names(covariance) %||% if (length(forward) == 1L) forward
  places <- rep(seq_along(forward), 2L)[match(given, c(forward, backward))]
  usable <- length(places) == length(covariance) && !any(is.na(places), duplicated(places))
  if (!is.character(covariance) || !usable) {
    abort(
      "`covariance` must name the column of sampling covariances of each pair of responses, as in ",
      "c(\"", forward[1L], "\" = \"column\"), or be 0 if their errors are independent."
    )
  }
  if (length(places) < length(forward)) {
    inform("The sampling covariance is taken as 0 for ", code(forward[-places]), ".")
  }
  places
}
