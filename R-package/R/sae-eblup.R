#' Area means under the nested error model
#'
#' Predicts the mean of every area of a population from a sample of its units, by the model
#' \eqn{y = x'\beta + u + e} with normal area effects \eqn{u} and unit errors \eqn{e} (Battese,
#' Harter and Fuller, 1988). With a linkage model it corrects for wrong links between the sample's
#' responses and their covariates.
#'
#' @section Estimates and their MSE:
#' Without a linkage model, or with [link_exchangeable()], an area's estimate is the sum of its
#' sampled responses and the predictions for its other units, over its size. With [link_mixture()]
#' it is the mean prediction for all its units, since a wrongly linked response may belong to
#' another area. An area without sample gets the prediction from its covariates alone.
#'
#' The analytic MSE is that of Prasad and Rao (1990), extended to each linkage model. It allows for
#' the estimated coefficients, variances and mismatch rates, and is the default. The parametric
#' bootstrap redraws the area effects, the unit errors, the wrong links and any audit. Intervals are
#' normal, except that an area without sample takes Student's quantile, because its MSE rests on
#' the estimated area variance.
#'
#' The model assumes that the sampling design is ignorable given the covariates. Outliers inflate
#' its variances, and with fewer than about ten sampled areas the MSE is itself uncertain.
#'
#' @section The data:
#' Areas, blocks and factor levels are matched by label, whatever their type. Outer spaces and
#' encoding are ignored; so are letter case and leading zeros, where that is unambiguous. Rows of
#' `data` with missing values are dropped with a warning, but `population` must be complete. A
#' model may have up to 2,000 columns.
#'
#' With `size`, a row of `population` stands for that many units: numeric covariates hold their
#' means, and factors their level. The mean of a term such as `log(x)` or `x:z` does not follow from
#' those, so `population` then needs a column of exactly that name.
#'
#' @param formula A formula such as `y ~ x`, as for [lm()], without a term for the area.
#' @param data A data frame: the sample, with a row for each unit.
#' @param area A string: the column of `data` and `population` that holds the area.
#' @param population A data frame that covers the whole population, sampled units included, with
#'   the area and the covariates.
#' @param size `NULL` if `population` has a row for each unit, or a string: its column that holds
#'   the number of units in each row.
#' @param linkage `NULL` if all links are right, or [link_exchangeable()] or [link_mixture()].
#' @param method A string: `"REML"` or `"ML"`. A mixture is always fitted by ML.
#' @param mse A string: `"auto"`, `"analytic"`, `"bootstrap"` or `"none"`.
#' @param B A whole number: the bootstrap's replicates.
#' @param level A number between 0 and 1: the coverage of the intervals.
#' @param seed A whole number, which leaves R's random numbers alone; or `NULL` to take one draw
#'   from them, so that [set.seed()] applies.
#' @param control The result of [sae_control()].
#' @param ... Must be empty.
#' @return A list of class `linksae`; see [linksae-fit].
#' @references Battese, G. E., Harter, R. M. and Fuller, W. A. (1988). An error-components model for
#'   prediction of county crop areas using survey and satellite data. *Journal of the American
#'   Statistical Association*, 83, 28-36.
#'
#'   Prasad, N. G. N. and Rao, J. N. K. (1990). The estimation of the mean squared error of
#'   small-area estimators. *Journal of the American Statistical Association*, 85, 163-171.
#' @examples
#' naive <- sae_eblup(income ~ tax_income + age_group, linked_survey, "district", linked_register)
#' fit <- update(naive, linkage = link_mixture())
#' cbind(naive = coef(naive), corrected = coef(fit))
#' head(fit$estimates)
#' @export
sae_eblup <- function(formula, data, area, population, size = NULL, linkage = NULL,
                      method = "REML", mse = "auto", B = 200, level = 0.95, seed = NULL,
                      control = sae_control(), ...) {
  check_call(..., required = c("formula", "data", "area", "population"))
  call <- match.call()
  method <- check_choice(method, c("REML", "ML"), "method")
  settings <- common_settings(mse, B, level, seed, control)
  with_notes({
    units <- read_unit_data(formula, data, area, population, size, linkage)
    if (is_mixture(linkage)) method <- "ML"
    reply <- unit_engine_call("Eblup", units, linkage, c(settings, method = method))
    parameters <- length(reply$coefficients) + 2L + length(reply$rate_parameters)
    new_unit_fit(
      "eblup", "Area means by the nested error EBLUP", call, reply, units, settings,
      method = method,
      variance = stats::setNames(reply$variance, c("area", "unit")),
      log_likelihood = new_log_likelihood(reply$log_likelihood, parameters, length(units$area))
    )
  })
}
