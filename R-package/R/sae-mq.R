#' Area means by M-quantile regression
#'
#' Fits a robust regression line for each of a grid of orders between 0 and 1. A sampled unit's
#' order is that of the line through it, an area's order is the mean over its units, and the area's
#' other units are predicted from the line of that order (Chambers and Tzavidis, 2006). No
#' distribution is assumed. An area without sample gets the line of order 0.5.
#'
#' With [link_exchangeable()], the lines allow for the wrong links and each unit's order is shrunk
#' toward 0.5 (Salvati et al., 2021); there is no damped form. With [link_mixture()], each unit
#' counts in the lines and in its area's order by the probability that its link is right, and all
#' units of an area are predicted (Fabrizi, Salvati and Slawski, 2024). The mixture takes true
#' outliers for wrong links, and its estimated rates are rough.
#'
#' The predictor does not shrink a small sample toward the others as a mixed model does. It is
#' therefore noisy where an area has one or two sampled units, or where areas hardly differ. With
#' large samples it shrinks too much, most of all under a linkage model; the local correction
#' repairs that.
#'
#' @section The papers' own forms:
#' `residual_scale = "weighted"` takes each line's scale from equation (43) of Salvati et al.
#' (2021): the root mean square of the residuals, under the weights with which the line is fitted.
#' Those weights jump as the line passes a unit, and where the equation then has no root, the scale
#' is that of the jump. It does not go with [link_mixture()].
#'
#' `mixture_fit = "each_order"` fits the mixture of Fabrizi, Salvati and Slawski (2024) anew at each
#' order, with its own rates. A wrong link has their generalised asymmetric least informative (GALI)
#' density, about the M-quantile of all the responses and with their median absolute residual as its
#' scale. A unit counts in its area's order by its match probability at its own order. The reported
#' rates and match probabilities are those of order 0.5. At extreme orders the likelihood has
#' several maxima; an order at which the mixture collapses takes the fit of its inner neighbour. On
#' the paper's design this form is less precise than the default, and slower. Its analytic MSE is
#' noisier, and can be far too small on a grid of only a few orders.
#'
#' @inheritSection sae_reblup Outliers and bias
#' @inheritSection sae_reblup The MSE
#' @inheritSection sae_reblup Distribution functions and quantiles
#' @inheritSection sae_reblup When not to rely on it
#' @inheritParams sae_reblup
#' @param linkage `NULL` if all links are right, or else [link_exchangeable()] or [link_mixture()].
#' @param correction A string: the correction for the bias that outliers cause, `"none"` or
#'   `"local"`.
#' @param k A positive number: Huber's constant, in robust standard deviations. A small one gives
#'   quantile regression, and a large one expectiles.
#' @param grid `NULL` for 28 orders from 0.006 to 0.994, or a numeric vector of orders on both sides
#'   of 0.5, which is always added. Between two orders, the coefficients are interpolated.
#' @param mse A string: `"auto"`, `"analytic"`, `"conditional"`, `"block_bootstrap"` or `"none"`.
#' @param residual_scale A string: `"median"` for the median absolute residual over 0.6745, or
#'   `"weighted"`.
#' @param mixture_fit A string, for [link_mixture()]: `"central"` for one mixture, fitted at order
#'   0.5 with a kernel density for the wrong links, or `"each_order"`, whose default `grid` is 0.02,
#'   0.05, ..., 0.98.
#' @return A list of class `linksae`; see [linksae-fit]. Its `coefficients` are those of order 0.5,
#'   and it has no `variance` and no `area_effects`. It has `correction`, `quantiles` and
#'   `distribution` as [sae_reblup()] does, and also:
#' \describe{
#'   \item{`lines`}{A list of the grid's `order`s, the matrix of `coefficients` with a row for each
#'     order, and the robust `scale` of the residuals at each. For `plot()`, `points` holds the
#'     model matrix `x` and the response `y`, less any offset, of up to 2,000 evenly spaced rows.}
#'   \item{`area_orders`}{A numeric vector named by sampled area.}
#'   \item{`unit_orders`}{A numeric vector, in the order of the rows used.}
#' }
#' @references Chambers, R. and Tzavidis, N. (2006). M-quantile models for small area estimation.
#'   *Biometrika*, 93, 255-268.
#' @seealso [sae_reblup()], [sae_outlier()], [linksae-options] and `vignette("outliers")`.
#' @examples
#' fit <- sae_mq(income ~ tax_income + age_group, linked_survey, "district", linked_register,
#'   linkage = link_mixture()
#' )
#' fit
#' head(fit$lines$coefficients)
#' head(fit$area_orders)
#' @export
sae_mq <- function(formula, data, area, population, size = NULL, linkage = NULL,
                   correction = c("none", "local"), k = 1.345, k_correction = 3, grid = NULL,
                   mse = "auto", B = 200, level = 0.95, seed = NULL, control = sae_control(),
                   quantiles = NULL, thresholds = NULL, bootstrap_scale = c("raw", "log"),
                   residual_scale = c("median", "weighted"),
                   mixture_fit = c("central", "each_order"), type = "mean", group = NULL, ...) {
  call <- check_call(..., required = c("formula", "data", "area", "population"))
  options <- do.call(mq_options, mget(names(formals(mq_options)), environment()))
  settings <- c(type_option(type), common_settings(mse, B, level, seed, control, mq_mse_methods))
  with_notes({
    units <- with_area_means(read_unit_data(
      formula, data, area, population, size, linkage, group = group, fitted = control[["fitted"]]
    ))
    reply <- robust_engine_call("MQuantile", units, linkage, c(settings, options))
    coefficients <- t(reply$lines)
    dimnames(coefficients) <- list(reply$grid, units$design$names)
    fit <- new_robust_fit(
      "mq", area_title(settings, "M-quantile regression"), call, reply, units, settings, options,
      lines = list(
        order = reply$grid, coefficients = coefficients, scale = reply$scales,
        points = drawn_points(units$design)
      ),
      area_orders = of_sampled_areas(reply$area_orders, units), unit_orders = reply$unit_orders
    )
    with_inputs(fit, environment(), units, reply)
  })
}

drawn_points <- function(design) {
  rows <- evenly_spaced(length(design$y), 2000L)
  x <- design$x[rows, , drop = FALSE]
  dimnames(x) <- list(NULL, design$names)
  list(x = x, y = design$y[rows] - (design$offset[rows] %||% 0))
}

mq_mse_methods <- c("auto", "analytic", "conditional", "block_bootstrap", "none")

# Checks the estimator's own arguments, and returns them as options for the engine.
mq_options <- function(correction = c("none", "local"), k = 1.345, k_correction = 3, grid = NULL,
                       quantiles = NULL, thresholds = NULL, bootstrap_scale = c("raw", "log"),
                       residual_scale = c("median", "weighted"),
                       mixture_fit = c("central", "each_order"), linkage = NULL, mse = "auto") {
  correction <- check_choice(correction, c("none", "local"), "correction")
  mse <- check_choice(mse, mq_mse_methods, "mse")
  weighted <- check_choice(residual_scale, c("median", "weighted"), "residual_scale") == "weighted"
  each_order <- check_choice(mixture_fit, c("central", "each_order"), "mixture_fit") == "each_order"
  check_combination("mq", linkage, mse, c(weighted_scale = weighted))
  if (each_order) {
    if (!(inherits(linkage, "linksae_linkage") && is_mixture(linkage))) {
      abort("`mixture_fit = \"each_order\"` needs `linkage = link_mixture()`.")
    }
    grid <- grid %||% seq(0.02, 0.98, 0.03)
  }
  # Rounding merges orders that differ only by the arithmetic of seq().
  grid <- check_points(grid, "grid", "numbers between 0 and 1", is_fraction)
  grid <- if (!is.null(grid)) unique(signif(grid, 12L))
  if (!is.null(grid) && (min(grid) >= 0.5 || max(grid) <= 0.5)) {
    abort("`grid` needs orders on both sides of 0.5.")
  }
  c(
    robust_options(correction, k, k_correction, mse, quantiles, thresholds, bootstrap_scale),
    list(grid = grid, weighted_scale = weighted, each_order = each_order)
  )
}
