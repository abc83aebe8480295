#' Area values under the Fay-Herriot model
#'
#' Improves the direct estimate \eqn{y} of each area with covariates of the area, such as register
#' totals. In the model of Fay and Herriot (1979), \eqn{y} is normal about the true value
#' \eqn{\theta} with a known sampling variance \eqn{D}, and \eqn{\theta} is normal about
#' \eqn{x'\beta} with variance \eqn{A}. The prediction moves \eqn{y} towards \eqn{x'\beta} by the
#' share \eqn{B = D / (A + D)}.
#'
#' @section The data:
#' A missing direct estimate marks an area without sample, which gets the prediction from its
#' covariates. Covariates must be complete. Merge them, with `all.y = TRUE`, to the estimates of
#' [sae_direct()] and give `variance = "mse"`; its `n` and `N` are then found by themselves. After
#' [survey::svyby()], give `std_error = "se"`.
#'
#' The sampling variances are taken as known. Those of small samples are noisy, which makes the MSE
#' too small: smooth them with [sae_smooth()]. An area whose variance is zero keeps its direct
#' estimate and is left out of the fit, with a warning. Its MSE is 0 if it was fully enumerated. It
#' is `NA` if its `n` is known and not its whole `N`, or else if its estimate is exactly 0 or 1.
#'
#' @section Methods:
#' \describe{
#'   \item{`"REML"`, `"ML"`}{The restricted and the full likelihood.}
#'   \item{`"moments"`, `"ANOVA"`}{The moment estimators of Fay and Herriot (1979) and of Prasad and
#'     Rao (1990). Like the two above, they can give \eqn{A = 0}, and then ignore every direct
#'     estimate.}
#'   \item{`"Li-Lahiri"`, `"Yoshimori-Lahiri"`}{Adjusted restricted likelihoods, which keep \eqn{A}
#'     positive. The second stays much closer to REML.}
#'   \item{`"HB"`}{Hierarchical Bayes with flat priors on \eqn{\beta} and \eqn{A}, by numerical
#'     integration. Estimates and parameters are posterior means, and the MSE is the posterior
#'     variance. It needs five more sampled areas than coefficients. The flat prior is cautious:
#'     with a few dozen sampled areas, the MSE of areas without sample errs on the high side, most
#'     of all after `"log"`.}
#'   \item{`"ADM"`}{The approximation to `"HB"` of Morris and Tang (2011).}
#'   \item{`"robust"`}{Maximum likelihood with the influence of each area bounded; see below.}
#' }
#'
#' @section MSE and intervals:
#' The default MSE is analytic and second-order unbiased, with each method's own bias term. The
#' jackknife of Jiang, Lahiri and Wan (2002) refits once for each sampled area, so its time is
#' quadratic in their number. The parametric bootstrap has no bias correction, and runs a little
#' low. `"HB"` and `"ADM"` have only their posterior variance.
#'
#' `"normal"` intervals are the estimate plus and minus a normal quantile times the root MSE. They
#' cover too little where \eqn{A} is uncertain. Where its standard error exceeds a fifth of it, an
#' `"auto"` interval therefore reaches as far to each side as it must to hold `level` of the area's
#' posterior, under Jeffreys's prior on \eqn{A}. Elsewhere it is normal, and a little wider without
#' sample. Under `"HB"` its limits are posterior quantiles. `"efficient"` is the interval of
#' Yoshimori and Lahiri (2014), which is always shorter than the direct estimate's. `"bootstrap"` is
#' that of Chatterjee, Lahiri and Li (2008), for which `B = 1000` is advisable. These two estimate a
#' positive \eqn{A} of their own, whatever the `method`, so they are not centred on the estimate.
#'
#' With fewer than about 20 sampled areas, or with \eqn{A} far below the sampling variances, the MSE
#' is itself uncertain, above all for areas without sample: rely on the interval.
#'
#' @section Transformations:
#' Give the estimates and variances on the original scale; the variances are converted by the delta
#' method, which is poor where an estimate's coefficient of variation exceeds about 0.3. The
#' estimate is the conditional mean of the back-transformed value, and its MSE and interval are on
#' the original scale too. The coefficients and \eqn{A} stay on the model's scale. Under `"HB"` with
#' `"log"`, the posterior is taken as normal on the log scale.
#'
#' @section Proportions:
#' With `effective_size`, the sampling variance is \eqn{\theta (1 - \theta) / n}, which also serves
#' for direct estimates of 0 and 1. The arcsine turns that into \eqn{1 / (4 n)}. That is too small
#' where areas expect only one or two cases, which inflates \eqn{A} and the MSE of areas without
#' sample. Where the regression runs past 0 or 1, the fit warns, adds the overshoot to the area's
#' error, and widens its interval to hold the direct estimate's.
#'
#' Without a transformation the variance depends on the true value. `"HB"` then samples the
#' posterior by a Markov chain whose length is 50 times the argument `B`, so its result depends a
#' little on `seed`. The other methods give the best linear predictor, with each variance at its
#' expectation under the model.
#'
#' @section Covariates measured with error:
#' The errors must be independent of each other and of the direct estimates. The `"functional"`
#' model of Ybarra and Lohr (2008) takes the true covariates as fixed; it is fitted by moments, and
#' its MSE is the jackknife's. The `"structural"` model takes them as normal about a regression on
#' the exact covariates, and is more precise where that holds. Neither goes with `"HB"`, `"ADM"`, or
#' the `"efficient"` and `"bootstrap"` intervals.
#'
#' @section Outliers:
#' `method = "robust"` solves the equations of Sinha and Rao (2009) at the area level (Warnholz,
#' 2016). A residual counts for at most `k` standard deviations, so a few odd areas neither tilt the
#' regression nor inflate \eqn{A}, unless their covariates are extreme too. As `k` grows, the fit
#' becomes that of `"ML"`. Without outliers it loses a little precision.
#'
#' The `"local"` correction takes outliers to be real, and keeps each prediction within
#' `k_correction` standard errors of its direct estimate. With `correction = "none"`, an outlier is
#' put down to the larger of the area's two variances. Where \eqn{D > A} the prediction then stays
#' near the regression, which is right for a faulty direct estimate, and far worse than `"REML"` for
#' an area that really differs; a warning names the clear cases.
#'
#' The MSE and the interval take outliers to be real. They come from a second model, in which a
#' small share of the areas have a much larger variance: the MSE is the expected squared error of
#' the estimate there, given the data, and an `"auto"` interval has equal tails there. It is
#' stretched to hold the prediction and, for an area named in the warning, the regression's interval
#' too. It covers outlying areas less often than `level`, above all the mild ones, which are hard to
#' tell from noise. `mse = "bootstrap"` simulates the part of the MSE in which the area is no
#' outlier. Where \eqn{D < A}, neither the estimate nor its interval is safe from a faulty direct
#' estimate.
#'
#' A robust fit has no likelihood, and so no [AIC()]. It does not go with the jackknife, the
#' `"efficient"` and `"bootstrap"` intervals, covariates measured with error, or `effective_size`
#' without a transformation.
#'
#' @section Space, time and groups:
#' With `effects`, areas borrow from their neighbours, their other times or their group; see
#' [effect_spatial()]. [sae_moran()] tests whether a plain fit's neighbours are alike. These models,
#' and those with `group` or several responses, are fitted by REML or ML, with the analytic or the
#' bootstrap MSE and the default interval. They take no `covariate_variance`, and `effective_size`
#' only with a transformation. A row whose variance is zero informs the others if `sample_size` and
#' `size` show it to be a census. Otherwise it is left out, and neither it nor its groups and
#' changes have an MSE.
#'
#' @section Several responses:
#' Give `formula` as a list of two to five formulas, or with `cbind()` on its left, and a column for
#' each in `variance`. The responses' area effects may be correlated in any way, so one that is
#' precise helps one that is not, or that is missing. Estimates from the same sample have correlated
#' errors too, which `covariance` gives. The `estimates` have a row for each area and `variable`,
#' and `area_covariance` is the matrix of the effects. A transformation applies to all responses.
#'
#' @param formula A formula such as `estimate ~ x`, with the direct estimate on its left, or a list
#'   of them.
#' @param data A data frame with a row for each area, sampled or not; with [effect_time()], for each
#'   area and time.
#' @param area A string: the column that holds the area.
#' @param variance A string: the column of sampling variances. With several responses, one for each,
#'   in order or named. Give this, `std_error` or `effective_size`.
#' @param method A string: `"REML"`, `"ML"`, `"moments"`, `"ANOVA"`, `"Li-Lahiri"`,
#'   `"Yoshimori-Lahiri"`, `"HB"`, `"ADM"` or `"robust"`.
#' @param mse A string: `"auto"`, `"analytic"`, `"jackknife"`, `"bootstrap"` or `"none"`.
#' @inheritParams sae_eblup
#' @param interval A string: `"auto"`, `"normal"`, `"efficient"` or `"bootstrap"`.
#' @param transform A string: `"none"`, `"log"`, `"logit"` or `"arcsine"` (of the square root).
#' @param std_error `NULL`, or a string: the column of standard errors.
#' @param effective_size `NULL`, or for proportions a string: the column of sample sizes divided by
#'   design effects, as from [sae_smooth_proportion()].
#' @param covariate_variance `NULL`, or a character vector such as `c(x = "x_variance")`: for each
#'   covariate measured with error, the column of its error variances.
#' @param error_model A string: `"functional"` or `"structural"`, for `covariate_variance`.
#' @param sample_size,size `NULL`, or strings: the columns to report as `n` and `N`. They show which
#'   areas are fully enumerated, and groups and [sae_benchmark()] weight by `N`.
#' @param effects `NULL`, or one or a list of [effect_spatial()], [effect_time()] and
#'   [effect_nested()].
#' @param group `NULL`, or a string: a column that joins areas into groups, whose means the fit then
#'   has in `groups`. By default it is that of [effect_nested()].
#' @param covariance With several responses, a character vector such as `c("a:b" = "column")`: the
#'   column of sampling covariances for each pair. It must be given; `0` says that all the errors
#'   are independent. A pair that is left out has no covariance, and with two responses the name is
#'   not needed.
#' @param k A positive number: Huber's constant, for `method = "robust"`.
#' @param correction A string: `"local"` or `"none"`, for `method = "robust"`.
#' @param k_correction A positive number: the most standard errors by which the local correction
#'   lets a prediction differ from its direct estimate, on the model's scale.
#' @return A list of class `linksae`; see [linksae-fit]. Its `sample` is on the model's scale, and
#'   has each sampling `variance` too. With `effects`, `group` or several responses it also has the
#'   `standardised` residuals, and the fit has no `shrinkage`. It adds:
#'   \describe{
#'     \item{`direct`}{A data frame of each sampled `area`, with its direct `estimate` and
#'       `variance` on the original scale.}
#'     \item{`shrinkage`}{A data frame of each `area` in `sample`, with the `estimate` of \eqn{B}
#'       and, under `"HB"` and `"ADM"`, its posterior `variance`.}
#'     \item{`ml_log_likelihood`}{The maximum of the full likelihood, which [AIC()] uses; see
#'       [sae_subsets()].}
#'     \item{`robustness`, `correction`}{For a robust fit: a data frame of each `area` in `sample`
#'       with its `weight` in the fit, which is below 1 beyond `k` standard deviations (as for about
#'       one area in six without outliers); and the string given.}
#'     \item{`model_matrix`}{Of a plain fit: the numeric matrix of the covariates in `sample`.}
#'     \item{`transform`, `interval`, `area_column`}{The strings given as `transform`, `interval`
#'       and `area`.}
#'   }
#' @references Fay, R. E. and Herriot, R. A. (1979). Estimates of income for small places: an
#'   application of James-Stein procedures to census data. *Journal of the American Statistical
#'   Association*, 74, 269-277.
#'
#'   Rao, J. N. K. and Molina, I. (2015). *Small Area Estimation*, 2nd edition. Wiley.
#'
#'   Warnholz, S. (2016). *Small Area Estimation Using Robust Extensions to Area Level Models*.
#'   Dissertation, Freie Universitaet Berlin.
#' @seealso [sae_counts()] for areas with few cases, [sae_subsets()] to choose covariates,
#'   [sae_benchmark()] to meet a published total, and `vignette("area-level")`.
#' @examples
#' direct <- sae_direct(~income, linked_survey, "district")
#' register <- aggregate(tax_income ~ district, linked_register, mean)
#' areas <- merge(direct$estimates, register, by.x = "area", by.y = "district", all.y = TRUE)
#' areas <- sae_smooth(mse ~ log(n), areas)
#'
#' fit <- sae_fh(estimate ~ tax_income, areas, "area", "smooth_variance")
#' fit
#'
#' # REML puts the area variance at zero here. Hierarchical Bayes keeps it positive, so that each
#' # area's own direct estimate counts.
#' bayes <- update(fit, method = "HB")
#' bayes$variance
#' head(bayes$shrinkage)
#' @export
sae_fh <- function(formula, data, area, variance = NULL, method = "REML", mse = "auto", B = 200,
                   level = 0.95, seed = NULL, control = sae_control(), interval = "auto",
                   transform = "none", std_error = NULL, effective_size = NULL,
                   covariate_variance = NULL, error_model = "functional", sample_size = NULL,
                   size = NULL, effects = NULL, group = NULL, covariance = NULL, k = 1.345,
                   correction = c("local", "none"), k_correction = 1, ...) {
  call <- check_call(..., required = c("formula", "data", "area"))
  formulas <- response_formulas(formula)
  columns <- response_columns(
    formulas, area, variance, std_error, effective_size, sample_size, size
  )
  layout <- area_layout(area, effects, group)
  if (!is.null(covariate_variance)) check_covariate_variance(covariate_variance)
  errors <- check_choice(error_model, c("functional", "structural"), "error_model")
  if (is.null(covariate_variance)) {
    if (!missing(error_model)) abort("`error_model` needs `covariate_variance`.")
    errors <- NULL
  }
  if (missing(method) && identical(errors, "functional")) method <- "moments"
  model <- list(
    method = check_choice(method, fh_methods, "method"),
    interval = check_choice(interval, c("auto", "normal", "efficient", "bootstrap"), "interval"),
    transform = check_choice(transform, c("none", "log", "logit", "arcsine"), "transform"),
    effective_sizes = !is.null(effective_size), errors = errors
  )
  robust <- fh_robust_options(model$method, k, correction, k_correction, names(call))
  settings <- common_settings(
    mse, B, level, seed, control, c("auto", "analytic", "jackknife", "bootstrap", "none")
  )
  if (length(c(formulas, layout$effects, layout$group, covariance)) > 1L) {
    return(with_notes(
      structured_fh_fit(call, formulas, data, columns, layout, covariance, model, settings)
    ))
  }
  with_notes({
    rows <- read_model_rows(data, area)
    areas <- read_area_data(formulas[[1L]], rows, columns[[1L]], covariate_variance)
    note_transformed_response(areas$design$terms[[2L]])
    reply <- fh_engine_call(areas, covariate_variance, utils::modifyList(model, robust), settings)
    fit <- new_fh_fit(call, reply, areas, model, settings)
    if (model$method == "robust") with_robustness(fit, reply, robust) else fit
  })
}
