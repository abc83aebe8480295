#' Summarise a fit
#'
#' Tells what was fitted to how much data, how precise the estimates are, whether the model's
#' normality holds, and what went wrong.
#'
#' @param x Its summary.
#' @param digits A whole number: the significant digits to print.
#' @inheritParams predict.linksae
#' @return A list of class `summary.linksae`, with the `fit` and these elements, each `NULL` where
#'   it does not apply. All but the last are numeric matrices.
#'   \describe{
#'     \item{`coefficients`, `rates`}{The coefficients and the estimated mismatch rates, with their
#'       standard errors.}
#'     \item{`sizes`, `cv`}{Quantiles of the sampled areas' sample sizes and of the population
#'       sizes, and of the coefficients of variation, without those that [sae_export()] would call
#'       `not assessed`.}
#'     \item{`normality`}{The skewness, the kurtosis (3 for a normal) and the Shapiro-Wilk p-value
#'       of the standardised residuals and of the area effects. The test takes at most 5,000 evenly
#'       spaced values. Under a mixture the residuals are those of the links that are more likely
#'       right than wrong; under [link_exchangeable()] the wrong links make them heavy-tailed.}
#'     \item{`r_squared`}{A numeric vector for [sae_eblup()] and [sae_ebp()] without `slopes` or
#'       `missing_covariates = "two_group"`. `marginal` is the share of the variance on the model's
#'       scale that the covariates explain, and `conditional` the share that they and the random
#'       effects do (Nakagawa and Schielzeth, 2013). It uses any survey weights, and under a linkage
#'       model it is that of correctly linked units. It is `NA` where [link_auto()] cannot tell the
#'       share of wrong links.}
#'   }
#' @references Nakagawa, S. and Schielzeth, H. (2013). A general and simple method for obtaining R2
#'   from generalized linear mixed-effects models. *Methods in Ecology and Evolution*, 4, 133-142.
#' @seealso [plot.linksae()] for diagnostic plots, and [sae_compare()] to compare fits.
#' @examples
#' summary(sae_eblup(income ~ tax_income + age_group, linked_survey, "district", linked_register,
#'   linkage = link_mixture(block = "link_quality")
#' ))
#' @export
summary.linksae <- function(object, ...) {
  check_call(...)
  linkage <- object$linkage
  estimates <- object$estimates
  panel <- panel_of(identifiers(object))
  if (nlevels(panel) > most_panels) panel <- NULL
  structure(
    list(
      fit = object,
      coefficients = if (!is.null(object$coefficients)) coefficient_table(object),
      rates = if (isTRUE(linkage$estimated)) {
        rates <- linkage$coefficients %||% linkage$mismatch
        labels <- list(names(rates) %||% "overall", c("Estimate", "Std. Error"))
        matrix(c(rates, linkage$std_error), ncol = 2L, dimnames = labels)
      },
      sizes = quantile_table(list(Sample = estimates$n[estimates$n > 0], Population = estimates$N)),
      cv = quantile_table(split(assessed_cv(object), panel %||% "CV")),
      r_squared = r_squared(object),
      normality = rbind(
        Residuals = if (!is_glmm(object)) normality_checks(standardised_residuals(object)$residual),
        "Area effects" = normality_checks(standardised_effects(object))
      )
    ),
    class = "summary.linksae"
  )
}

coefficient_table <- function(fit) {
  estimate <- fit$coefficients
  error <- if (is.null(fit$vcov)) NA_real_ else sqrt(diag(fit$vcov))
  z <- estimate / error
  cbind(
    Estimate = estimate, "Std. Error" = error, "z value" = z, "Pr(>|z|)" = 2 * stats::pnorm(-abs(z))
  )
}

quantile_table <- function(groups) {
  do.call(rbind, lapply(groups, function(values) {
    if (any(is.finite(values))) {
      quantiles <- stats::quantile(values[is.finite(values)], names = FALSE)
      stats::setNames(quantiles, c("Min", "Q1", "Median", "Q3", "Max"))
    }
  }))
}

normality_checks <- function(values) {
  if (length(values) < 3L || stats::sd(values) == 0) {
    return(NULL)
  }
  standard <- (values - mean(values)) / sqrt(mean((values - mean(values))^2))
  tested <- standard[evenly_spaced(length(values), 5000L)]
  c(
    Skewness = mean(standard^3), Kurtosis = mean(standard^4),
    "Shapiro-Wilk p" = if (stats::sd(tested) > 0) stats::shapiro.test(tested)$p.value else NA
  )
}

#' @rdname summary.linksae
#' @export
print.summary.linksae <- function(x, digits = 4L, ...) {
  check_print_call(...)
  section <- function(title, values, ...) print_section(title, values, digits, ...)
  print_heading(x$fit, digits)
  section("Units behind an estimate", x$sizes)
  section("Coefficients", x$coefficients, stats::printCoefmat, signif.stars = FALSE)
  print_variance(x$fit, digits)
  section("R squared", x$r_squared)
  if (anyNA(x$r_squared)) print_wrapped("It is unknown, because the share of wrong links is.")
  logistic <- !is.null(x$fit$linkage$coefficients)
  section(if (logistic) "Log odds of a wrong link" else "Share of wrong links", x$rates)
  match <- x$fit$linkage[["match_probability"]]
  if (!is.null(match)) {
    links <- c(sum(match < 0.5), length(match)) - (x$fit$linkage[["unlinked"]] %||% 0L)
    doubt <- if (is_blend(x$fit$linkage)) "wrong or outlying" else "wrong"
    cat("\n", links[1L], " of ", links[2L], " links are more likely ", doubt, " than right.\n",
        sep = "")
  }
  section("Weights of the candidates", x$fit$linkage[["weights"]])
  section("Coefficients of variation", x$cv)
  for (text in describe_unassessed(x$fit)) print_wrapped(text)
  section("Normality", x$normality)
  print_notes(x$fit)
  invisible(x)
}
