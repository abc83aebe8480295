#' What an estimator returns
#'
#' Every estimator returns a plain list of class `linksae`. It holds nothing of Java, so it can be
#' saved with [saveRDS()] and read anywhere. The results are in its element `estimates`. An element
#' that does not apply to a fit is `NULL`, and each estimator's page lists what it adds.
#'
#' @section Elements:
#' \describe{
#'   \item{`estimates`}{A data frame with a row for each area of the population, sorted by label:
#'     `area`, the sample size `n`, the population size `N`, the `estimate`, its mean squared error
#'     `mse`, its coefficient of variation `cv` (a fraction), and the `lower` and `upper` limit of
#'     its interval. What is not known or was not asked for is `NA`. A fit with several rows for
#'     each area tells them apart by columns between `area` and `n`, such as `indicator`.}
#'   \item{`joint_error`}{With an MSE, how the errors of the estimates go together, for
#'     [sae_draws()] and [sae_derive()]. Its layout is not for other use.}
#'   \item{`groups`}{With `group`, a data frame like `estimates` with a row for each `group` of
#'     areas.}
#'   \item{`members`}{With groups or changes, the weights by which they follow from `estimates`, for
#'     [sae_benchmark()]. Its layout is not for other use.}
#'   \item{`direct`}{Where the fit keeps them, a data frame of the direct estimates, which use an
#'     area's own data alone: their `area`, `estimate` and `variance`.}
#'   \item{`coefficients`, `vcov`}{A numeric vector named as by [lm()], and its covariance matrix.}
#'   \item{`variance`}{A named numeric vector: `area`, `cluster` and `unit`, as far as the model has
#'     them.}
#'   \item{`clusters`}{With `cluster`, a data frame of each sampled cluster's `area`, `cluster`,
#'     `n`, `N` (`NA` if the population does not identify it) and predicted `effect`.}
#'   \item{`area_effects`}{A numeric vector named by sampled area; with random slopes, a matrix.}
#'   \item{`linkage`}{A list of the `model` (`"none"`, `"auto"`, `"exchangeable"` or `"mixture"`)
#'     and the rates of wrong links, `mismatch`. [link_auto()], [link_exchangeable()] and
#'     [link_mixture()] each say what they add.}
#'   \item{`sample`}{A data frame of the rows used: their `row` number in `data`, `area`,
#'     `response` and `fitted` value, and the `multiplier` of the unit variance where that varies.}
#'   \item{`converged`, `iterations`}{A logical and a whole number.}
#'   \item{`estimator`, `title`, `method`, `mse_method`}{Strings that say what was computed.
#'     `mse_method` tells what `mse = "auto"` chose.}
#'   \item{`type`, `range`}{Of some estimators: a string such as `"mean"` or `"total"`, and the two
#'     limits that the model sets to an area's value.}
#'   \item{`replicates`}{After a bootstrap or a jackknife, a list of the number `run`, the number
#'     that `failed`, and the `seed`.}
#'   \item{`log_likelihood`}{A `logLik` object, where the model has a likelihood.}
#'   \item{`r_squared`}{Where there is one, the numeric vector that [summary.linksae()] shows.}
#'   \item{`inputs`}{Of a unit-level fit: its parameters, arguments and the columns of the sample
#'     that it used, for [predict()] and [sae_sensitivity()]. Its layout is not for other use. Like
#'     `sample`, it holds the respondents' own values, so treat a saved fit as microdata.}
#'   \item{`unassessed`}{Where there are any, the labels of the areas whose MSE must not be trusted,
#'     as when they only pass for fully enumerated. They are never flagged as reliable.}
#'   \item{`notes`}{A character vector of the warnings and messages that the fit gave.}
#'   \item{`call`, `formula`, `level`, `version`, `format_version`}{The call, its formula and
#'     interval level, and the versions of linksae and of this layout. Cite the former.}
#' }
#'
#' @param x,object A fit of class `linksae`.
#' @param digits A whole number: the significant digits to print.
#' @param type A string: `"response"`, or `"pearson"` for residuals over their standard deviation
#'   under the model. For units that is `sigma()`, times the root of any variance multiplier; under
#'   [link_exchangeable()] and without a unit variance it is the residuals' own.
#' @param complete,use.fallback `TRUE` or `FALSE`, as other packages pass them. Both values give the
#'   same result, since a fit has no aliased coefficient and knows its rows.
#' @param ... Must be empty, except that `as.data.frame()` takes the arguments of its generic.
#' @return `coef()` and `vcov()` give those elements, and `as.data.frame()` the estimates.
#'
#'   `fitted()` gives, for each row used, the value that the model predicts from the row's own
#'   covariates and its area's effect; `residuals()` gives the response less that. Both are numeric
#'   vectors with the row names of `data`. `nobs()` counts those rows.
#'
#'   `logLik()` gives the maximised log-likelihood: restricted under REML, and a pseudo-likelihood
#'   under [link_exchangeable()] or for a mixture with survey weights. `sigma()` gives the root of
#'   the unit variance. With a transformation, fitted values, residuals and `sigma()` are on its
#'   scale.
#'
#'   A method stops with an error if the fit lacks what it asks for, except that `coef()` gives
#'   `NULL`. `print()` describes the model, names any parameter at the end of its range, and returns
#'   the fit invisibly.
#' @seealso [summary.linksae()], [plot.linksae()], [predict.linksae()] and [linksae-tidiers];
#'   [sae_table()] and [sae_export()] to publish the estimates.
#' @examples
#' fit <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register,
#'   linkage = link_mixture()
#' )
#' summary(fit)
#' head(as.data.frame(fit))
#' @name linksae-fit
NULL

fit_format_version <- 3L

estimate_columns <- c("estimate", "mse", "lower", "upper")

# Builds a fit from an engine's reply, and warns of anything that went wrong in it.
#   areas              a data frame of `area`, `n`, `N` and any other columns that identify a row
#   ...                further elements; they replace the defaults
#   coefficient_names  those of the reply's `coefficients` and `vcov`, if the fit is to have them
new_fit <- function(estimator, title, call, reply, areas, settings, ..., coefficient_names = NULL) {
  check_estimates(reply, areas)
  fit <- list(
    estimates = estimates_table(areas, reply), joint_error = new_joint_error(reply, areas),
    coefficients = if (!is.null(coefficient_names)) {
      stats::setNames(reply$coefficients, coefficient_names)
    },
    vcov = if (!is.null(coefficient_names)) named_square(reply$vcov, coefficient_names),
    variance = NULL, linkage = reply$linkage %||% linkage_result(NULL),
    converged = reply$converged, iterations = reply$iterations,
    estimator = estimator, title = title, method = NULL, mse_method = reply$mse_method,
    replicates = if (reply$replicates > 0L) {
      list(run = reply$replicates, failed = reply$failed_replicates, seed = settings$seed)
    },
    notes = character(), call = call, level = settings$level, format_version = fit_format_version,
    version = unname(getNamespaceVersion("linksae"))
  )
  fit[...names()] <- list(...)
  warn_of_trouble(fit)
  structure(fit, class = "linksae")
}

# Builds the fit of a unit-level model, from read_unit_data() and unit_engine_call().
new_unit_fit <- function(estimator, title, call, reply, units, settings, ...) {
  fit <- new_fit(
    estimator, title, call, reply, by_indicator(units$areas, units[["indicators"]]), settings,
    coefficient_names = units$design$names,
    area_effects = if (!is.null(reply$area_effects)) of_sampled_areas(reply$area_effects, units),
    sample = sample_table(units, reply),
    formula = portable_formula(units$design$terms), type = if (settings$totals) "total" else "mean",
    ...
  )
  fit$groups <- reply[["groups"]]
  fit$members <- reply[["members"]]
  fit
}

of_sampled_areas <- function(values, units) {
  sampled <- which(tabulate(units$records$area) > 0L)
  stats::setNames(values[sampled], units$labels[sampled])
}

area_title <- function(settings, ...) {
  paste("Area", if (settings$totals) "totals" else "means", "by", ...)
}

sample_table <- function(units, reply) {
  records <- units$records
  table <- new_table(list(
    row = attr(records$table, "rows"),
    area = structure(records$area, levels = units$labels, class = "factor"),
    response = records$y, fitted = reply$fitted
  ))
  attr(table, "row.names") <- .row_names_info(records$table, 0L) # nolint: object_name_linter.
  if (!is.null(units[["multipliers"]])) {
    power <- if (units$estimates_power) reply$variance_power[1L] else 1
    table$multiplier <- units$multipliers^power
  }
  table
}

estimates_table <- function(areas, reply) {
  cv <- if (identical(reply$mse_method, "none")) reply$mse else cv_of(reply)
  new_table(c(
    as.list(areas),
    list(
      estimate = reply$estimate, mse = reply$mse, cv = cv, lower = reply$lower, upper = reply$upper
    )
  ))
}

cv_of <- function(table) {
  cv <- sqrt(table$mse) / abs(table$estimate)
  replace(cv, is.nan(cv), NA)
}

named_square <- function(values, names) {
  matrix(values, length(names), length(names), dimnames = list(names, names))
}

# A formula's environment could drag a whole function's data into a saved fit.
portable_formula <- function(terms) {
  formula <- stats::formula(terms)
  environment(formula) <- globalenv()
  formula
}

# Returns NULL where the `value` is NA.
new_log_likelihood <- function(value, parameters, observations) {
  if (!is.na(value)) structure(value, df = parameters, nobs = observations, class = "logLik")
}

# The last guard against a silent NaN.
check_estimates <- function(reply, areas) {
  refuse_any(
    if (!isTRUE(reply$explains_missing_estimates)) areas$area[!is.finite(reply$estimate)],
    "The fit gave no finite estimate for {areas}. Check the data for extreme values, or simplify ",
    "the model."
  )
  if (reply$mse_method != "none" && !isTRUE(reply$explains_missing_mse)) {
    failed <- !(is.finite(reply$mse) & reply$mse >= 0)
    warn_of_any(areas$area[failed], "The MSE could not be estimated for {areas}.")
  }
}

warn_of_trouble <- function(fit) {
  if (!fit$converged) {
    warn(
      "The fit did not converge in ", counted(fit$iterations, "iteration"), ", so do not rely on ",
      "it. Simplify the model, or raise `max_iterations` in sae_control()."
    )
  }
  if (isTRUE(fit$replicates$failed > 0L)) {
    warn(
      fit$replicates$failed, " of ", fit$replicates$run, " replicates failed and were left out of ",
      "the MSE, which may therefore be too small."
    )
  }
}
