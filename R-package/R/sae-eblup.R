#' Area means under the nested error model
#'
#' Predicts the mean of every area of a population from a sample of its units, by the model
#' \eqn{y = x'\beta + u + e} with normal area effects \eqn{u} and unit errors \eqn{e} (Battese,
#' Harter and Fuller, 1988). The estimate is the empirical best linear unbiased predictor (EBLUP).
#' With a linkage model it corrects for wrong links between the sample's responses and their
#' covariates.
#'
#' @section Estimates and their MSE:
#' Without a linkage model, or with [link_exchangeable()], an area's estimate is the sum of its
#' sampled responses and the predictions for its other units, over its size. With [link_mixture()]
#' it is the mean prediction for all its units, since a wrongly linked response may belong to
#' another area. With [link_auto()] it is a weighted mean of corrected and uncorrected estimates. An
#' area without sample gets the prediction from its covariates alone.
#'
#' The analytic mean squared error (MSE) is that of Prasad and Rao (1990), extended to each linkage
#' model. It allows for the estimated coefficients, variances and mismatch rates, and is the default
#' wherever it exists (see [linksae-options]). The parametric bootstrap redraws the area effects,
#' the unit errors, the wrong links and any audit. Intervals are normal, except that an area without
#' sample takes Student's quantile, because its MSE rests on the estimated area variance.
#'
#' The model assumes that the sampling design is ignorable given the covariates. Outliers inflate
#' its variances, and with fewer than about ten sampled areas the MSE is itself uncertain.
#'
#' With `method = "HB"` the estimate, MSE and interval are the mean, variance and quantiles of the
#' posterior under flat priors on the coefficients and on both standard deviations. They come from
#' numerical integration, and the area variance is never zero.
#'
#' @section Weights and unequal variances:
#' With survey weights, the coefficients and area effects are those of You and Rao (2002), which
#' stay consistent where the chance of being sampled depends on the response. The variances and the
#' likelihood are those of the unweighted fit, and the MSE is under the model: it makes no use of a
#' design's strata, nor of its clusters unless `cluster` names them; a warning says when those
#' matter. The scale of the weights does not matter, and rows of weight zero are left out. Under
#' [link_auto()] and [link_mixture()], the weights enter the likelihood.
#'
#' Where the weights clearly depend on the response, each area's estimate keeps a small bias, which
#' has one sign in all areas and can be most of a group's error. The MSE then includes an estimate
#' of it. That is too small if the weights were scaled to a fixed sum within each area, so give
#' them as they were before.
#'
#' With `unit_variance`, a unit's error has the variance \eqn{\sigma^2 k^\delta}, where \eqn{k} is
#' that column and \eqn{\delta} is `variance_power` (Bellow and Lahiri, 2012). The fit's unit
#' variance is \eqn{\sigma^2}. With `size`, the units of a row are taken to share its \eqn{k}.
#'
#' @section Clustered samples:
#' Where a survey samples clusters, such as villages, units of a cluster are more alike than the
#' model has them, and its intervals are too short. `cluster` adds a normal effect \eqn{v} for each
#' cluster within an area: the two-fold model \eqn{y = x'\beta + u + v + e} of Marhuenda et al.
#' (2017). It needs areas with several sampled clusters, and clusters with several units. The fit
#' gains `clusters` and a `cluster` variance, and its fitted values include \eqn{v}.
#'
#' If `population` has the same column, the other units of a sampled cluster get its effect, and the
#' MSE allows for the sizes of the clusters without sample. With `size`, give a row a cluster.
#' Without that column, or where it is blank, each unsampled unit counts as a cluster of its own.
#' That suits areas of many clusters. If most of an area's clusters are sampled, it loses precision
#' and overstates the MSE; for an unsampled area of few clusters, it understates the MSE.
#'
#' A cluster is a label within an area. So labels may start anew in each area, and a cluster that
#' straddles a border counts as two. Survey weights apply within and between clusters. Under a
#' linkage model, a record's cluster is that of its response.
#'
#' @section Random slopes:
#' The intercept and the `slopes` have an unrestricted covariance matrix between areas. Slopes need
#' more data than an intercept: with few areas, or few units in each, the matrix is often singular,
#' and the MSE then errs on the high side.
#'
#' @section Missing covariates:
#' With `missing_covariates = "two_group"`, units that lack any covariate of which `population` has
#' gaps form a second group, in both tables. It is modelled without those covariates, and has its
#' own coefficients (`incomplete:`), unit variance (`unit_incomplete`) and area effects, which are
#' correlated with the first group's. The groups may differ in any way, but each needs a sample.
#'
#' With `"synthetic"`, such units get the mean prediction of their area's other units. That needs no
#' sample of them, but is right only if the gaps are unrelated to the response.
#'
#' @param formula A formula such as `y ~ x`, as for [lm()], without a term for the area.
#'   [linksae-data] says how the data are read.
#' @param data A data frame: the sample, with a row for each unit.
#' @param area A string: the column of `data` and `population` that holds the area.
#' @param population A data frame that covers the whole population, sampled units included, with
#'   the area and the covariates. It may be a table in a database, or in another form: see
#'   [sae_population()].
#' @param size `NULL` if `population` has a row for each unit, or a string: its column that holds
#'   the number of units in each row. Numeric covariates then hold those units' means; see
#'   [linksae-data].
#' @param linkage `NULL` if all links are right, or else [link_auto()], [link_exchangeable()] or
#'   [link_mixture()].
#' @param method A string: `"REML"`, `"ML"`, or `"HB"` for hierarchical Bayes. A mixture is always
#'   fitted by ML, and under [link_auto()] this is the uncorrected candidate's method.
#' @param mse A string: how to estimate the mean squared error. `"auto"`, `"analytic"`,
#'   `"bootstrap"` or `"none"`.
#' @param B A whole number, at least 2: the replicates of a bootstrap, if there is one.
#' @param level A number between 0 and 1: the coverage of the intervals.
#' @param seed A whole number, which leaves R's random numbers alone; or `NULL` to take one draw
#'   from them if the call simulates anything, so that [set.seed()] applies.
#' @param control The result of [sae_control()].
#' @param weights `NULL`, or a string: the column of `data` that holds the survey weights.
#'   `data` may instead be a design of the survey package, whose weights are then used.
#' @param unit_variance `NULL`, or a string: a positive column of `data` and `population`, to a
#'   power of which the unit variance is proportional.
#' @param variance_power A number: that power. Or `NULL` to estimate it.
#' @param type A string: whether to estimate each area's `"mean"` or its `"total"`.
#' @param group `NULL`, or a string: a column of `population` that joins whole areas into groups.
#'   The fit then has a data frame `groups`, like `estimates`, whose MSE allows for the coefficients
#'   that the areas share. A character vector names several levels of geography, which need not be
#'   nested; `groups` then starts with the `level`, and its labels are text.
#' @param slopes `NULL`, or a one-sided formula: the terms of `formula` whose coefficients vary by
#'   area, with up to 10 columns.
#' @param missing_covariates A string: what to do if `population` has missing covariates. `"error"`,
#'   `"two_group"` or `"synthetic"`.
#' @param cluster `NULL`, or a string: the column of `data`, and perhaps of `population`, that holds
#'   the sampled clusters within the areas.
#' @param ... Must be empty.
#' @return A list of class `linksae`; see [linksae-fit]. With `slopes` or two groups, it has the
#'   matrix `area_covariance`, and its `area_effects` are a matrix too. An estimated power is in
#'   `variance_power`, a vector of its `estimate` and `std_error`.
#' @references Battese, G. E., Harter, R. M. and Fuller, W. A. (1988). An error-components model for
#'   prediction of county crop areas using survey and satellite data. *Journal of the American
#'   Statistical Association*, 83, 28-36.
#'
#'   Marhuenda, Y., Molina, I., Morales, D. and Rao, J. N. K. (2017). Poverty mapping in small areas
#'   under a twofold nested error regression model. *Journal of the Royal Statistical Society A*,
#'   180, 1111-1136.
#'
#'   Prasad, N. G. N. and Rao, J. N. K. (1990). The estimation of the mean squared error of
#'   small-area estimators. *Journal of the American Statistical Association*, 85, 163-171.
#'
#'   You, Y. and Rao, J. N. K. (2002). A pseudo-empirical best linear unbiased prediction approach
#'   to small area estimation using survey weights. *Canadian Journal of Statistics*, 30, 431-439.
#' @seealso [linksae-options] for the options that go together, [sae_reblup()] for data with
#'   outliers, [sae_glmm()] for shares and counts, [sae_ebp()] for poverty indicators, and
#'   `vignette("linksae")`.
#' @examples
#' naive <- sae_eblup(income ~ tax_income + age_group, linked_survey, "district", linked_register)
#' fit <- update(naive, linkage = link_auto())
#' cbind(naive = coef(naive), corrected = coef(fit))
#' head(fit$estimates)
#'
#' register <- transform(linked_register, country = "all")
#' totals <- update(naive, population = register, type = "total", group = "country")
#' totals$groups
#' head(update(naive, weights = "weight")$estimates)
#' update(naive, slopes = ~tax_income)$area_covariance
#' @export
sae_eblup <- function(formula, data, area, population, size = NULL, linkage = NULL,
                      method = "REML", mse = "auto", B = 200, level = 0.95, seed = NULL,
                      control = sae_control(), weights = NULL, unit_variance = NULL,
                      variance_power = 1, type = "mean", group = NULL, slopes = NULL,
                      missing_covariates = "error", cluster = NULL, ...) {
  call <- check_call(..., required = c("formula", "data", "area", "population"))
  method <- check_choice(method, c("REML", "ML", "HB"), "method")
  gaps <- check_choice(
    missing_covariates, c("error", "two_group", "synthetic"), "missing_covariates"
  )
  settings <- c(type_option(type), common_settings(mse, B, level, seed, control))
  with_notes({
    terms <- read_unit_terms(
      data, area, list(formula, linkage), weights, unit_variance, variance_power, cluster
    )
    check_combination("eblup", linkage, settings$mse, terms = terms, c(
      slopes = !is.null(slopes), hb = method == "HB", two_group = gaps == "two_group",
      synthetic = gaps == "synthetic"
    ))
    units <- read_eblup_units(
      formula, terms, area, population, size, linkage, slopes, gaps, group, control[["fitted"]]
    )
    fitted_by <- if (is_mixture(linkage)) "ML" else method
    options <- c(settings, method = fitted_by)
    reply <- unit_engine_call("Eblup", units, linkage, options, eblup_arrays(units))
    with_inputs(new_eblup_fit(call, reply, units, settings, fitted_by), environment(), units, reply)
  })
}
