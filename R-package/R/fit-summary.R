#' @rdname linksae-fit
#' @export
summary.linksae <- function(object, ...) {
  linkage <- object$linkage
  structure(
    list(
      fit = object,
      coefficients = coefficient_table(object$coefficients, sqrt(diag(object$vcov))),
      rates = if (isTRUE(linkage$estimated)) {
        cbind(
          Estimate = linkage$coefficients %||% linkage$mismatch, "Std. Error" = linkage$std_error
        )
      },
      cv = stats::quantile(object$estimates$cv, na.rm = TRUE)
    ),
    class = "summary.linksae"
  )
}

coefficient_table <- function(estimate, error) {
  if (is.null(estimate)) {
    return(NULL)
  }
  z <- estimate / error
  cbind(
    Estimate = estimate, "Std. Error" = error, "z value" = z, "Pr(>|z|)" = 2 * stats::pnorm(-abs(z))
  )
}

#' @rdname linksae-fit
#' @export
print.summary.linksae <- function(x, digits = 4L, ...) {
  print_heading(x$fit, digits)
  if (!is.null(x$coefficients)) {
    cat("\nCoefficients:\n")
    stats::printCoefmat(x$coefficients, digits = digits, signif.stars = FALSE)
  }
  print_variance(x$fit, digits)
  if (!is.null(x$rates)) {
    logistic <- !is.null(x$fit$linkage$coefficients)
    cat(if (logistic) "\nLog odds of a wrong link:\n" else "\nShare of wrong links:\n")
    print(x$rates, digits = digits)
  }
  if (!anyNA(x$cv)) {
    cat("\nCoefficients of variation:\n")
    print(x$cv, digits = digits)
  }
  print_notes(x$fit)
  invisible(x)
}
