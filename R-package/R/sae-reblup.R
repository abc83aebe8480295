#' Area means by the outlier-robust EBLUP
#'
#' Fits the nested error model of [sae_eblup()] so that no unit and no area has more than a bounded
#' influence (Sinha and Rao, 2009), and predicts the mean of every area. With [link_exchangeable()]
#' it also corrects for wrong links (Salvati et al., 2021).
#'
#' @section Outliers and bias:
#' The plain predictor takes the unsampled units to hold no outliers. If true outliers lie mostly on
#' one side, as with incomes and turnover, it is biased the other way. A correction trades some of
#' that bias for variance.
#'
#' `"local"` adds the mean of the area's residuals, each bounded at `k_correction` robust standard
#' deviations. It is noisy in small samples, and does nothing for an area without sample. Under a
#' linkage model, each residual counts by the probability that its link is right, so a far outlier
#' counts only where links are sure.
#'
#' `"full"`, which only `sae_reblup()` has, adds bounded weighted residuals of the whole sample
#' (Jiongo, Haziza and Duchesne, 2013). It needs correct links, and its time grows with the number
#' of sampled units times the number of areas.
#'
#' @section The MSE:
#' \describe{
#'   \item{`"analytic"`}{The default. It linearises the predictor and averages over the area
#'     effects. It allows for the estimated coefficients, variances, orders and mismatch rates, and
#'     for the bias that one-sided outliers give all areas alike. It pools the scatter of all areas,
#'     so it is too small for an area that is far more variable than the others. Intervals take
#'     Student's quantile, since the MSE rests on estimated variances.}
#'   \item{`"conditional"`}{The linearisation of Chambers et al. (2014), given each area's own
#'     effect. It is noisy in small samples: M-quantile intervals then cover too seldom, and under a
#'     linkage model it can be far too large.}
#'   \item{`"bootstrap"`}{For `sae_reblup()` only, and the default with the full correction, which
#'     has no linearisation. It draws normal errors, so it assumes that the population holds no
#'     outliers. Where the robust variances are far too low, as with many covariates or nearly tied
#'     responses, it draws with moment estimates.}
#'   \item{`"block_bootstrap"`}{Resamples area residuals, and unit residuals from one donor area at
#'     a time, each bounded at `k_correction` standard deviations. Its intervals come from the
#'     percentiles of its errors. With `bootstrap_scale = "log"` it draws from a regression of the
#'     log response on the logs of those model columns that are positive throughout the population,
#'     and on the other columns as they are. The estimator itself stays on the raw scale.}
#' }
#' Under a linkage model, both bootstraps redraw the wrong links and any audit. Neither draws the
#' bias that skewed responses give, and a warning says when that bias exceeds the error it found.
#'
#' @section Distribution functions and quantiles:
#' These need a `population` with a row for each unit. Without a correction, each unsampled unit
#' stands at its prediction, which makes the distribution too narrow: use `correction = "local"`,
#' which spreads each prediction by the area's bounded residuals. Tail quantiles need more than a
#' few sampled units an area. They have an MSE and intervals only from a bootstrap. A share of
#' 0 or 1 is never certain: its error is at least that of a tail which the whole sample missed.
#'
#' @section When not to rely on it:
#' The fit takes no survey weights and no clusters. It bounds the influence of outlying responses,
#' not of outlying covariates. If half or more of the responses are tied, the robust scale may be
#' zero, which is an error.
#'
#' With many covariates, the robust `variance` is too low, as that of ML is; the MSE allows for it.
#' With three sampled units for each coefficient, M-quantile intervals cover a little too seldom;
#' under [link_mixture()] they cover less, and a warning says so.
#'
#' With [link_exchangeable()], a robust fit discounts the wrong links and also corrects for them, so
#' its slopes are too steep unless a good part of the sample has nearly sure links. The fit's
#' `notes` say when no block has such links. [sae_eblup()] has no such bias.
#'
#' @inheritParams sae_eblup
#' @param linkage `NULL` if all links are right, or [link_exchangeable()]. Linkage errors are far
#'   from normal, so the robust `variance` of the units is then too low; the MSE does not use it.
#' @param correction A string: the correction for the bias that outliers cause, `"none"`, `"local"`
#'   or `"full"`.
#' @param k A positive number: Huber's constant. A residual counts for at most this many standard
#'   deviations, so a very large one gives the EBLUP by ML.
#' @param k_correction A positive number: Huber's constant in the correction and the block
#'   bootstrap.
#' @param mse A string: `"auto"`, `"analytic"`, `"conditional"`, `"bootstrap"`, `"block_bootstrap"`
#'   or `"none"`.
#' @param quantiles `NULL`, or a numeric vector of probabilities at which to estimate each area's
#'   quantiles.
#' @param thresholds `NULL`, or a numeric vector of values at which to estimate each area's
#'   distribution function: its share of units at or below the value.
#' @param bootstrap_scale A string: `"raw"` or `"log"`, the scale of the block bootstrap. The log
#'   scale needs `mse = "block_bootstrap"`, a positive response and a `population` with a row for
#'   each unit.
#' @param k_variance `NULL` for `k`, or a positive number: Huber's constant in the equations of the
#'   variances. The coefficients and area effects keep `k`. A common choice is 2, which makes the
#'   variances more efficient and less robust.
#' @return A list of class `linksae`; see [linksae-fit]. It also has the string `correction` and, if
#'   asked for, the data frames `quantiles` and `distribution`, with the columns `area`,
#'   `probability` or `threshold`, `estimate`, `mse`, `lower` and `upper`.
#' @references Sinha, S. K. and Rao, J. N. K. (2009). Robust small area estimation. *Canadian
#'   Journal of Statistics*, 37, 381-399.
#'
#'   Chambers, R., Chandra, H., Salvati, N. and Tzavidis, N. (2014). Outlier robust small area
#'   estimation. *Journal of the Royal Statistical Society B*, 76, 47-69.
#' @seealso [sae_mq()], [sae_outlier()], [linksae-options] and `vignette("outliers")`.
#' @examples
#' fit <- sae_reblup(income ~ tax_income + age_group, linked_survey, "district", linked_register,
#'   linkage = link_exchangeable(c(exact = 0, strong = 0.1, weak = 0.4), block = "link_quality")
#' )
#' fit
#'
#' # Quantiles get an MSE only from a bootstrap.
#' head(update(fit, correction = "local", quantiles = c(0.25, 0.5, 0.75))$quantiles)
#' @export
sae_reblup <- function(formula, data, area, population, size = NULL, linkage = NULL,
                       correction = c("none", "local", "full"), k = 1.345, k_correction = 3,
                       mse = "auto", B = 200, level = 0.95, seed = NULL, control = sae_control(),
                       quantiles = NULL, thresholds = NULL, bootstrap_scale = c("raw", "log"),
                       k_variance = NULL, type = "mean", group = NULL, ...) {
  call <- check_call(..., required = c("formula", "data", "area", "population"))
  options <- do.call(reblup_options, mget(names(formals(reblup_options)), environment()))
  settings <- common_settings(mse, B, level, seed, control, reblup_mse_methods)
  settings <- c(type_option(type), settings)
  with_notes({
    units <- with_area_means(read_unit_data(
      formula, data, area, population, size, linkage, group = group, fitted = control[["fitted"]]
    ))
    reply <- robust_engine_call("Reblup", units, linkage, c(settings, options))
    fit <- new_robust_fit(
      "reblup", area_title(settings, "the robust EBLUP"), call, reply, units, settings, options,
      variance = stats::setNames(reply$variance, c("area", "unit"))
    )
    with_inputs(fit, environment(), units, reply)
  })
}

reblup_mse_methods <- c("auto", "analytic", "conditional", "bootstrap", "block_bootstrap", "none")

# Checks the estimator's own arguments, and returns them as options for the engine.
reblup_options <- function(correction = c("none", "local", "full"), k = 1.345, k_correction = 3,
                           quantiles = NULL, thresholds = NULL, bootstrap_scale = c("raw", "log"),
                           k_variance = NULL, linkage = NULL, mse = "auto") {
  correction <- check_choice(correction, c("none", "local", "full"), "correction")
  mse <- check_choice(mse, reblup_mse_methods, "mse")
  check_combination("reblup", linkage, mse, c(
    full = correction == "full", distribution = !is.null(c(quantiles, thresholds))
  ))
  c(
    robust_options(correction, k, k_correction, mse, quantiles, thresholds, bootstrap_scale),
    list(k_variance = if (!is.null(k_variance)) check_huber_constant(k_variance, "k_variance"))
  )
}
