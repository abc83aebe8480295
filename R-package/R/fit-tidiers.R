#' Tidy a fit for broom
#'
#' Methods for `tidy()`, `glance()` and `augment()`, which the packages broom and generics export.
#'
#' @param x A fit of class `linksae`.
#' @param component A string: `"coefficients"`, or `"estimates"` for the areas. The default is the
#'   first that the fit has.
#' @param conf.int `TRUE` or `FALSE`: whether to add intervals to the coefficients.
#' @param conf.level A number between 0 and 1: their coverage.
#' @param data `NULL`, or the data frame that was fitted, whose columns are then kept.
#' @param ... Not used.
#' @return A tibble, or a data frame without the package tibble. `tidy()` has a row for each
#'   coefficient or estimate, `glance()` one row, and `augment()` a row for each row used, with
#'   `.fitted`, `.resid` and, for a mixture, `.match_probability`.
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
tidy.linksae <- function(x, component = NULL, conf.int = FALSE, conf.level = 0.95, ...) {
  component <- component %||% if (is.null(x$coefficients)) "estimates" else "coefficients"
  if (check_choice(component, c("coefficients", "estimates"), "component") == "estimates") {
    if (!missing(conf.level) && !identical(conf.level, x$level)) {
      abort("The areas' intervals have the fit's own `level`. Fit again to change it.")
    }
    return(as_tidy(x$estimates))
  }
  table <- data.frame(names(fixef(x)), coefficient_table(x))
  names(table) <- c("term", "estimate", "std.error", "statistic", "p.value")
  if (check_flag(conf.int, "conf.int")) {
    table[c("conf.low", "conf.high")] <- as.data.frame(confint(x, level = conf.level))
  }
  as_tidy(table)
}

#' @rdname linksae-tidiers
#' @exportS3Method generics::glance
glance.linksae <- function(x, ...) {
  likelihood <- function(statistic) if (is.null(x$log_likelihood)) NA_real_ else c(statistic(x))
  variance <- function(name) unname(c(x$variance, NA_real_)[name])
  as_tidy(data.frame(
    estimator = x$estimator, linkage = x$linkage$model, mse_method = x$mse_method,
    nobs = nrow(x[["sample"]]) %||% NA_integer_, areas = length(unique(x$estimates$area)),
    area_variance = variance("area"), unit_variance = variance("unit"),
    median_cv = stats::median(assessed_cv(x), na.rm = TRUE), logLik = likelihood(stats::logLik),
    AIC = likelihood(stats::AIC), BIC = likelihood(stats::BIC), converged = x$converged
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
    sample[c("row", "area", "response")]
  } else {
    data[sample$row, , drop = FALSE]
  }
  table$.fitted <- sample$fitted
  table$.resid <- sample$response - sample$fitted
  table$.match_probability <- x$linkage[["match_probability"]]
  as_tidy(table)
}

# nolint end

# Ranks are compared, because the fit may hold a transformation of the response.
is_fitted_data <- function(fit, data) {
  response <- tryCatch(eval(fit$formula[[2L]], data, baseenv()), error = function(error) NULL)
  is.data.frame(data) && length(response) == nrow(data) &&
    identical(rank(as.double(plain_values(response))[fit$sample$row]), rank(fit$sample$response))
}

as_tidy <- function(table) {
  rownames(table) <- NULL
  if (requireNamespace("tibble", quietly = TRUE)) tibble::as_tibble(table) else table
}
