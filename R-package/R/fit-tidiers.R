#' Tidy a fit for broom
#'
#' Methods for `tidy()`, `glance()` and `augment()`, which the packages broom and generics export.
#'
#' @param component A string: `"coefficients"`, or `"estimates"` for the areas. The default is the
#'   first that the fit has.
#' @param conf.int `TRUE` or `FALSE`: whether to add intervals to the coefficients.
#' @param conf.level A number between 0 and 1: their coverage.
#' @param data `NULL`, or the data frame that was fitted, whose columns are then kept.
#' @param exponentiate `TRUE` or `FALSE`: whether to give the exponentials of the coefficients,
#'   their intervals and the area effects, as for a model of logarithms. For [sae_glmm()] they are
#'   odds ratios or rate ratios. Standard errors and tests stay on the model's scale.
#' @param effects `NULL` for the coefficients, or a character vector as in broom.mixed: `"fixed"`
#'   for the coefficients, `"ran_pars"` for the standard deviations and correlations of the random
#'   terms, and `"ran_vals"` for the area effects. The table then starts with the `effect`, and
#'   with the `group` and `level` where those apply.
#' @inheritParams plot.linksae
#' @return A tibble, or a data frame without the package tibble. `tidy()` has a row for each
#'   coefficient or estimate, `glance()` one row, and `augment()` a row for each row used, with
#'   `.fitted`, `.resid` and, for a mixture, `.match_probability`. The areas' estimates always have
#'   their intervals.
#'
#'   `glance()` names the `estimator`, `linkage` and `mse_method`, and gives `nobs`, the number of
#'   `areas`, the `area_variance`, `unit_variance` and `median_cv`, and whether the fit `converged`.
#'   It also gives the `transform` with its `lambda`, `scale` and `shift`, whether the fit is
#'   `weighted` by survey weights, and whether a parameter is `at_limit`, which `print()` then
#'   names. Its `logLik` is the one behind its `AIC` and `BIC`; see [sae_subsets()]. `r2_marginal`
#'   and `r2_conditional` are as in [summary.linksae()].
#' @examplesIf requireNamespace("broom", quietly = TRUE)
#' fit <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register)
#' broom::tidy(fit, conf.int = TRUE)
#' broom::glance(fit)
#' broom::augment(fit, linked_survey)
#' @name linksae-tidiers
NULL

# nolint start: object_name_linter. The names are those of broom.

#' @rdname linksae-tidiers
#' @exportS3Method generics::tidy
tidy.linksae <- function(x, component = NULL, conf.int = FALSE, conf.level = 0.95,
                         exponentiate = FALSE, effects = NULL, ...) {
  check_call(...)
  check_flag(conf.int, "conf.int")
  of_model <- check_flag(exponentiate, "exponentiate") || !is.null(effects)
  component <- component %||%
    if (is.null(x$coefficients) && !of_model) "estimates" else "coefficients"
  if (check_choice(component, c("coefficients", "estimates"), "component") == "estimates") {
    if (!missing(conf.level) && !identical(conf.level, x$level)) {
      abort("The areas' intervals have the fit's own `level`. Fit again to change it.")
    }
    if (of_model) abort("`exponentiate` and `effects` are for the model, not for the estimates.")
    return(as_tidy(x$estimates))
  }
  check_number(conf.level, "conf.level", "between 0 and 1", is_fraction)
  as_tidy(tidy_effects(x, effects, if (conf.int) conf.level, if (exponentiate) exp else identity))
}

#' @rdname linksae-tidiers
#' @exportS3Method generics::glance
glance.linksae <- function(x, ...) {
  check_call(...)
  likelihood <- function(statistic) {
    if (is.null(x$log_likelihood)) NA_real_ else c(statistic(criterion_likelihood(x)))
  }
  numbers <- c(x$variance, transform_parameters(x), r_squared(x), NA_real_)
  number <- function(name) unname(numbers[name])
  as_tidy(data.frame(
    estimator = x$estimator, linkage = x$linkage$model, mse_method = x$mse_method,
    nobs = nrow(x[["sample"]]) %||% NA_integer_, areas = length(unique(x$estimates$area)),
    area_variance = number("area"), unit_variance = number("unit"),
    median_cv = stats::median(assessed_cv(x), na.rm = TRUE), logLik = likelihood(identity),
    AIC = likelihood(stats::AIC), BIC = likelihood(stats::BIC), converged = x$converged,
    transform = transform_of(x)$name, lambda = number("lambda"), scale = number("scale"),
    shift = number("shift"), weighted = !is.null(survey_weights(x)),
    at_limit = length(limits_reached(x)) > 0L, r2_marginal = number("marginal"),
    r2_conditional = number("conditional")
  ))
}

#' @rdname linksae-tidiers
#' @exportS3Method generics::augment
augment.linksae <- function(x, data = NULL, ...) {
  sample <- fit_element(x, "sample", "fitted values")
  check_call(...)
  if (!is.null(data) && !is_fitted_data(x, data)) {
    abort("`data` must be the data frame that was fitted, with all its rows in the same order.")
  }
  table <- if (is.null(data)) {
    sample[intersect(c("row", "area", "time", "response"), names(sample))]
  } else {
    data[sample$row, , drop = FALSE]
  }
  table$.variable <- sample[["variable"]]
  table$.fitted <- sample$fitted
  table$.resid <- sample$response - sample$fitted
  table$.match_probability <- x$linkage[["match_probability"]]
  as_tidy(table)
}

# nolint end

# `level` is that of the intervals, or NULL for none.
tidy_effects <- function(fit, effects, level, scaled) {
  if (length(effects) == 0L) {
    return(tidy_coefficients(fit, level, scaled))
  }
  tables <- lapply(unique(effects), function(effect) {
    cbind(effect, switch(check_choice(effect, c("fixed", "ran_pars", "ran_vals"), "effects"),
      fixed = tidy_coefficients(fit, level, scaled),
      ran_pars = tidy_variances(fit),
      ran_vals = tidy_area_effects(fit, scaled)
    ))
  })
  if (!is.null(level) && !"fixed" %in% effects) abort("`conf.int` is for \"fixed\" effects only.")
  stacked(tables)
}

tidy_coefficients <- function(fit, level, scaled) {
  table <- data.frame(names(fixef(fit)), coefficient_table(fit))
  names(table) <- c("term", "estimate", "std.error", "statistic", "p.value")
  table$estimate <- scaled(table$estimate)
  if (!is.null(level)) {
    table[c("conf.low", "conf.high")] <- as.data.frame(scaled(confint(fit, level = level)))
  }
  table
}

tidy_variances <- function(fit) {
  sd <- sqrt(fit_element(fit, "variance", "variances"))
  slopes <- effect_spreads(fit[["area_covariance"]])
  if (!is.null(slopes)) sd <- sd[!grepl("^area(:|$)", names(sd))]
  correlation <- fit[["correlation"]]
  of_units <- grepl("^(unit|outlier)", names(sd))
  data.frame(
    group = c(
      rep("area", length(slopes)), replace(names(sd), names(sd) == "unit", "Residual"),
      names(correlation)
    ),
    term = c(
      names(slopes), ifelse(of_units, "sd__Observation", "sd__(Intercept)"),
      rep("correlation", length(correlation))
    ),
    estimate = c(slopes, sd, correlation, use.names = FALSE)
  )
}

tidy_area_effects <- function(fit, scaled) {
  effects <- ranef(fit)
  data.frame(
    group = "area", level = rownames(effects), term = rep(names(effects), each = nrow(effects)),
    estimate = scaled(unlist(effects, use.names = FALSE))
  )
}

# Binds tables by rows, with NA in the columns that one lacks.
stacked <- function(tables) {
  columns <- unique(unlist(lapply(tables, names)))
  columns <- union(intersect(c("effect", "group", "level"), columns), columns)
  do.call(rbind, lapply(tables, function(table) {
    table[setdiff(columns, names(table))] <- NA
    table[columns]
  }))
}

# Ranks are compared, because the fit may hold a transformation of the response.
is_fitted_data <- function(fit, data) {
  if (is.list(fit$formula)) {
    first <- fit$sample[fit$sample$variable == fit$estimates$variable[1L], ]
    return(is_fitted_data(list(formula = fit$formula[[1L]], sample = first), data))
  }
  scope <- environment(fit[["inputs"]]$arguments$formula %||% fit$formula)
  response <- tryCatch(
    {
      table <- as_table(data, "data")
      values <- evaluate_variable(fit$formula[[2L]], table, scope, "data")$values
      if (is_glmm(fit)) values <- outcome_values(values, "y", table, fit$family == "binomial")$y
      as.double(values)[match(fit$sample$row, attr(table, "rows"))]
    },
    error = function(error) NULL
  )
  !anyNA(response) && identical(rank(as.double(response)), rank(fit$sample$response))
}

as_tidy <- function(table) {
  rownames(table) <- NULL
  if (requireNamespace("tibble", quietly = TRUE)) tibble::as_tibble(table) else table
}
