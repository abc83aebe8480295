#' Predictions, intervals and effects of a fit
#'
#' `predict()` applies a unit-level fit to another population, such as next year's register. The
#' other methods extract the coefficients, their intervals and the area effects. To predict further
#' areas with [sae_fh()] or [sae_counts()], add them to its data with a missing response.
#'
#' @param object A fit of class `linksae`.
#' @param newdata `NULL` for the fit's own estimates, or another `population` for a unit-level fit,
#'   with the same columns as the first: a data frame, or a form of [sae_population()]. The fit
#'   needs nothing else, and is not fitted again; a bootstrap MSE is drawn anew. Under [link_auto()]
#'   and [link_exchangeable()], the correction stays that of the population that was linked. A fit
#'   whose `format_version` is 1 is refitted from its call, so its data must still be there, and it
#'   cannot have [link_exchangeable()].
#' @param parm `NULL` for all coefficients, or a character or numeric vector that picks some.
#' @inheritParams sae_eblup
#' @return `predict()` gives a data frame of area estimates, like the fit's `estimates`. `confint()`
#'   gives a matrix of normal intervals for the coefficients; those of the areas are in the
#'   estimates. `fixef()` gives the coefficients, and `ranef()` a data frame of the predicted
#'   effects, with a row for each sampled area.
#' @seealso [linksae-fit] for the other methods.
#' @examples
#' fit <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register)
#' confint(fit)
#' head(ranef(fit))
#' head(predict(fit, transform(linked_register, tax_income = 1.02 * tax_income)))
#' @export
predict.linksae <- function(object, newdata = NULL, ...) {
  check_call(...)
  if (is.null(newdata)) {
    return(object$estimates)
  }
  if (is.null(object$call[["population"]]) && is.null(object[["benchmark"]])) {
    abort(
      "`newdata` is a new `population`, and this fit's call has none. To predict further areas ",
      "with sae_fh(), add them to its data with a missing direct estimate."
    )
  }
  if (!is.null(object[["inputs"]])) {
    check_not_benchmarked(object)
    return(fit_for(object, newdata)$estimates)
  }
  if (is_exchangeable(object$linkage)) {
    abort(
      "Under link_exchangeable() the coefficients depend on the population that was linked, so ",
      "there is no prediction for another. Use update(fit, population = ) to fit anew."
    )
  }
  caller <- parent.frame()
  refit(verified_call(object, caller), caller, population = newdata)$estimates
}

#' @rdname predict.linksae
#' @export
confint.linksae <- function(object, parm = NULL, level = 0.95, ...) {
  check_call(...)
  check_level(level)
  names <- names(fixef(object))
  chosen <- if (is.numeric(parm)) names[parm] else parm %||% names
  if (!all(chosen %in% names)) abort("`parm` must pick from ", code(names), ".")
  stats::confint.default(object, chosen, level)
}

#' @importFrom nlme fixef
#' @export
nlme::fixef

#' @importFrom nlme ranef
#' @export
nlme::ranef

#' @rdname predict.linksae
#' @export
fixef.linksae <- function(object, ...) {
  check_call(...)
  fit_element(object, "coefficients", "coefficients")
}

#' @rdname predict.linksae
#' @export
ranef.linksae <- function(object, ...) {
  check_call(...)
  effects <- fit_element(object, "area_effects", "area effects")
  as.data.frame(if (is.matrix(effects)) effects else cbind("(Intercept)" = effects))
}
