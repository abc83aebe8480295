#' Area means under a mixture of regular units and outliers
#'
#' Fits the nested error model of [sae_eblup()] with unit errors from one of two normal
#' distributions, both with mean zero: a narrow one for regular units and a wide one for outliers.
#' This is the model N2 of Gershunskaya and Lahiri (2018). Each sampled unit gets a probability of
#' being an outlier, and counts for less as that grows.
#'
#' If outliers lie mostly on one side, the plain predictor is biased the other way. The `"overall"`
#' correction adds the mean of all the sample's residuals, each bounded at `k_correction` robust
#' standard deviations, to the prediction for every unsampled unit.
#'
#' The analytic MSE, the default, linearises the predictor as [sae_reblup()] does. The parametric
#' bootstrap draws from the fitted mixture, whose outliers are symmetric.
#'
#' Without outliers the two components cannot be told apart. So the outliers' variance is kept at
#' four or more times the regular one, their share at a half or less, and both are estimated as if
#' one more outlier of three standard deviations had been seen. On clean data the share is then
#' small but never zero, and means little. Outlying areas and covariates are not discounted.
#'
#' With more than one covariate for every fifty sampled units, the variances allow for the fitted
#' coefficients, as REML does. The regular variance would otherwise collapse.
#'
#' @inheritParams sae_eblup
#' @param linkage Must be `NULL`: the model needs correct links.
#' @param correction A string: `"none"` or `"overall"`.
#' @param k_correction A positive number: Huber's constant in the correction.
#' @return A list of class `linksae`; see [linksae-fit]. Its `variance` has the elements `area`,
#'   `unit` (of a regular unit) and `outlier`. It also has the string `correction`, and the list
#'   `outliers`: their `share`, each row's `probability` of being one, in the order of the rows
#'   used, and the `shift` that the correction adds.
#' @seealso [sae_reblup()] and [sae_mq()], which allow for wrong links, and `vignette("outliers")`.
#' @examples
#' # The rightly linked records, with two outliers put in.
#' survey <- subset(linked_survey, !wrong_link)
#' survey$income[c(10, 200)] <- c(150, 120)
#' fit <- sae_outlier(income ~ tax_income + age_group, survey, "district", linked_register)
#' fit$sample[fit$outliers$probability > 0.5, ]
#' head(fit$estimates)
#' @export
sae_outlier <- function(formula, data, area, population, size = NULL, linkage = NULL,
                        correction = c("none", "overall"), k_correction = 5, mse = "auto", B = 200,
                        level = 0.95, seed = NULL, control = sae_control(), type = "mean",
                        group = NULL, ...) {
  call <- check_call(..., required = c("formula", "data", "area", "population"))
  if ("k" %in% names(sys.call())) {
    abort("sae_outlier() has no `k`: it estimates the outliers' share.")
  }
  options <- outlier_options(correction, k_correction, linkage, mse)
  settings <- c(type_option(type), common_settings(mse, B, level, seed, control))
  with_notes({
    units <- with_area_means(read_unit_data(
      formula, data, area, population, size, linkage, group = group, fitted = control[["fitted"]]
    ))
    reply <- unit_engine_call("OutlierMixture", units, linkage, c(settings, options))
    fit <- new_unit_fit(
      "outlier", corrected_title(area_title(settings, "the outlier mixture"), options$correction),
      call, reply, units, settings,
      correction = options$correction,
      variance = stats::setNames(
        c(reply$variance, reply$outlier_variance), c("area", "unit", "outlier")
      ),
      outliers = list(
        share = reply$outlier_share, probability = reply$outlier_probability, shift = reply$shift
      )
    )
    with_inputs(fit, environment(), units, reply)
  })
}

# Checks the estimator's own arguments, and returns them as options for the engine.
outlier_options <- function(correction = c("none", "overall"), k_correction = 5, linkage = NULL,
                            mse = "auto") {
  mse <- check_choice(mse, c("auto", "analytic", "bootstrap", "none"), "mse")
  check_combination("outlier", linkage, mse)
  correction <- check_choice(correction, c("none", "overall"), "correction")
  list(
    correction = correction,
    k_correction = check_correction_constant(k_correction, correction != "none", sae_outlier)
  )
}
