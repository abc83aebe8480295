# An element of a fit that not every estimator has.
fit_element <- function(fit, name, description) {
  fit[[name]] %||% abort("This fit (", fit$title, ") has no ", description, ".")
}

#' @rdname linksae-fit
#' @export
coef.linksae <- function(object, complete = TRUE, ...) {
  check_call(...)
  check_flag(complete, "complete")
  object$coefficients
}

#' @rdname linksae-fit
#' @export
vcov.linksae <- function(object, complete = TRUE, ...) {
  check_call(...)
  check_flag(complete, "complete")
  fit_element(object, "vcov", "coefficients")
}

#' @rdname linksae-fit
#' @export
sigma.linksae <- function(object, ...) {
  check_call(...)
  sqrt(fit_element(c(as.list(object$variance), title = object$title), "unit", "unit variance"))
}

#' @rdname linksae-fit
#' @export
fitted.linksae <- function(object, ...) {
  check_call(...)
  sample <- fit_element(object, "sample", "fitted values")
  stats::setNames(sample$fitted, rownames(sample))
}

#' @rdname linksae-fit
#' @export
residuals.linksae <- function(object, type = "response", ...) {
  check_call(...)
  sample <- fit_element(object, "sample", "residuals")
  values <- switch(check_choice(type, c("response", "pearson"), "type"),
    response = sample$response - sample$fitted,
    pearson = pearson_residuals(object)
  )
  stats::setNames(values, rownames(sample))
}

#' @rdname linksae-fit
#' @export
logLik.linksae <- function(object, ...) {
  check_call(...)
  if (!is_within_criterion()) {
    return(fit_element(object, "log_likelihood", "likelihood"))
  }
  warn_of_restricted_likelihood(list(object))
  criterion_likelihood(object)
}

#' @rdname linksae-fit
#' @export
nobs.linksae <- function(object, use.fallback = FALSE, ...) { # nolint: object_name_linter.
  check_call(...)
  nrow(fit_element(object, "sample", "sample"))
}

#' @rdname linksae-fit
#' @export
as.data.frame.linksae <- function(x, ...) as.data.frame(x$estimates, ...)
