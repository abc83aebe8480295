# An element of a fit that not every estimator has.
fit_element <- function(fit, name, description) {
  fit[[name]] %||% abort("This fit (", fit$title, ") has no ", description, ".")
}

#' @rdname linksae-fit
#' @export
coef.linksae <- function(object, ...) object$coefficients

#' @rdname linksae-fit
#' @importFrom stats vcov
#' @export
vcov.linksae <- function(object, ...) fit_element(object, "vcov", "coefficients")

#' @rdname linksae-fit
#' @export
fitted.linksae <- function(object, ...) {
  sample <- fit_element(object, "sample", "fitted values")
  stats::setNames(sample$fitted, rownames(sample))
}

#' @rdname linksae-fit
#' @export
residuals.linksae <- function(object, ...) {
  check_call(...)
  sample <- fit_element(object, "sample", "residuals")
  stats::setNames(sample$response - sample$fitted, rownames(sample))
}

#' @rdname linksae-fit
#' @importFrom stats logLik
#' @export
logLik.linksae <- function(object, ...) {
  check_call(...)
  fit_element(object, "log_likelihood", "likelihood")
}

#' @rdname linksae-fit
#' @importFrom stats nobs
#' @export
nobs.linksae <- function(object, ...) nrow(fit_element(object, "sample", "sample"))

#' @rdname linksae-fit
#' @export
as.data.frame.linksae <- function(x, ...) {
  x$estimates
}
