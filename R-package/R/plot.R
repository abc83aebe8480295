#' Plot a fit
#'
#' Draws a fit's estimates, a map of them, or a check of its model. It needs the package ggplot2.
#' Ranks, probabilities and the means of a unit-level sample also need Java.
#'
#' @param x A fit of class `linksae`.
#' @param type A string. A type that does not apply to the fit is an error that lists those that do.
#'   \describe{
#'     \item{`"estimates"`}{The estimates in order, with their intervals.}
#'     \item{`"ranks"`}{Each area's rank, from 1 for the lowest estimate, with an interval for its
#'       true rank at the fit's `level`. Each interval holds by itself, and comes from the draws of
#'       [sae_draws()] with a fixed seed. Areas are ranked within their panel, among all that have
#'       a usable MSE, whichever of them `only` picks.}
#'     \item{`"exceedance"`}{The probability that each area's true value lies above `threshold`:
#'       the share of its draws that would. With `map`, a map of these.}
#'     \item{`"direct"`}{The estimates against the direct ones. They should scatter about the
#'       diagonal, and vary less.}
#'     \item{`"cv"`}{The distribution of the coefficients of variation, beside that of the direct
#'       estimates. Both curves are shares of all the fit's areas, so one stays below 100% where
#'       areas have no CV, or one that [sae_export()] would call `not assessed`.}
#'     \item{`"residuals"`}{Standardised residuals against fitted values and normal quantiles. Under
#'       a mixture, only of the links that are more likely right than wrong. For [sae_glmm()], the
#'       mean residuals in bins of the expected response.}
#'     \item{`"calibration"`}{For [sae_glmm()], the mean response against the expected one, in up
#'       to ten bins.}
#'     \item{`"effects"`}{The standardised area effects against normal quantiles.}
#'     \item{`"links"`}{Under [link_auto()] or [link_mixture()], the responses against their fitted
#'       values, with the doubtful links marked.}
#'     \item{`"match"`}{Under those two, a histogram of the match probabilities.}
#'     \item{`"lines"`}{For [sae_mq()], the M-quantile lines through the data.}
#'     \item{`"time"`}{With [effect_time()], each area's estimates over time. Up to 12 areas get a
#'       panel each, with intervals and direct estimates; `only = list(area = )` picks them.}
#'     \item{`"map"`}{A map of `fill`. Each indicator has its own colour scale. Other panels share
#'       one, unless that would leave one of them flat.}
#'   }
#' @param direct `NULL`, or a fit of [sae_direct()] to compare with. By default these are the fit's
#'   own direct estimates or, for a unit-level model, the means of its sample, with any
#'   survey weights.
#' @param map `NULL`, or an `sf` layer with a row for each area. Giving one implies `type = "map"`,
#'   and a `threshold` implies `"exceedance"`.
#' @param map_area A string: the column of `map` that holds the area. By default it has the name
#'   that the fit's data used.
#' @param fill A string: what a map shows, `"estimate"` or `"cv"`.
#' @param only `NULL`, or a named list that picks rows of the estimates, such as `list(indicator =
#'   "gini")`. A fit with several rows for each area gets a panel for each, up to 12.
#' @param covariate `NULL`, or for `"lines"` a string: the coefficient along whose covariate to draw
#'   them. By default it is the one that explains most. The others are held at their means.
#' @param trim `TRUE` or `FALSE`: whether the scale may leave out a few extreme values that would
#'   take up more than half of it. They are then drawn at its edge, and named in the caption.
#' @param threshold `NULL`, or for `"exceedance"` a number on the scale of the estimates, such as
#'   0.2 for a share of 20%. Of several indicators, `only` must pick one.
#' @param ... Must be empty.
#' @return A `ggplot` object, to which you can add layers, scales and themes.
#' @seealso [summary.linksae()] and [sae_compare()]; [sae_derive()] for ranks and probabilities as
#'   a table.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' fit <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register,
#'   linkage = link_mixture()
#' )
#' plot(fit)
#' plot(fit, "links")
#' plot(fit, "ranks")
#' plot(fit, "exceedance", threshold = 35)
#' @export
plot.linksae <- function(x, type = if (is.null(map)) "estimates" else "map", direct = NULL,
                         map = NULL, map_area = NULL, fill = "estimate", only = NULL,
                         covariate = NULL, trim = TRUE, threshold = NULL, ...) {
  check_call(...)
  check_plotting(trim)
  if (missing(type) && !is.null(threshold)) type <- "exceedance"
  applies <- plot_types(x, direct)
  type <- check_choice(type, names(applies), "type")
  if (!applies[[type]]) {
    abort(
      "This fit has no plot of type \"", type, "\". It has ",
      some(names(which(applies)), most = Inf), "."
    )
  }
  warn_of_idle_arguments(type, c(
    direct = !is.null(direct), map = !is.null(map), map_area = !is.null(map_area),
    fill = !identical(fill, "estimate"), only = !is.null(only), covariate = !is.null(covariate),
    threshold = !is.null(threshold)
  ))
  if (type == "map") fill <- check_choice(fill, c("estimate", "cv"), "fill")
  if (type %in% c("ranks", "exceedance")) x <- with_joint_error(x, parent.frame())
  switch(type,
    estimates = plot_estimates(plot_table(x, only), x$level, trim),
    ranks = plot_ranks(x, plot_table(x, only)),
    exceedance = plot_exceedance(x, plot_table(x, only), threshold, map, map_area),
    direct = plot_direct(plot_table(x, only, direct_estimates(x, direct)), trim),
    cv = plot_cv(plot_table(x, only, direct_estimates(x, direct)), trim),
    residuals = if (is_glmm(x)) plot_bins(x, residuals = TRUE) else plot_residuals(x, trim),
    calibration = plot_bins(x, residuals = FALSE),
    effects = plot_effects(x, trim),
    links = plot_links(x, trim),
    match = plot_match(x),
    time = plot_time(plot_table(x, only, direct_estimates(x, direct), panels = FALSE), x$level),
    lines = plot_lines(x$lines, covariate, trim),
    map = plot_map(x, plot_table(x, only), map, map_area, fill, trim)
  )
}

check_plotting <- function(trim) {
  check_flag(trim, "trim")
  require_package("ggplot2", "Plotting")
}

warn_of_idle_arguments <- function(type, given) {
  users <- list(
    direct = c("direct", "cv", "time"), map = c("map", "exceedance"), fill = "map",
    map_area = c("map", if (given[["map"]]) "exceedance"), threshold = "exceedance",
    only = c("estimates", "ranks", "exceedance", "direct", "cv", "time", "map"), covariate = "lines"
  )
  idle <- Filter(function(name) !type %in% users[[name]], names(which(given)))
  if (length(idle) > 0L) warn("A plot of type \"", type, "\" does not use ", code(idle), ".")
}

plot_types <- function(fit, direct) {
  has <- function(name) !is.null(fit[[name]])
  mixture <- !is.null(fit$linkage[["match_probability"]])
  draws <- !all(is.na(assessed_mse(fit))) && (has("joint_error") || fit$format_version < 3L)
  c(
    estimates = TRUE,
    direct = !is.null(direct) || has("direct") || (has("sample") && length(identifiers(fit)) == 1L),
    cv = any(is.finite(assessed_cv(fit))),
    residuals = !is.null(fit[["sample"]][["fitted"]]),
    calibration = is_glmm(fit),
    effects = !is.null(standardised_effects(fit)),
    links = mixture, match = mixture, lines = has("lines"), map = TRUE,
    time = "time" %in% names(identifiers(fit)), ranks = draws, exceedance = draws
  )
}

most_panels <- 12L

# The estimates to plot, with their `row`, `panel` and any `direct` estimate and `direct_cv`.
plot_table <- function(fit, only, direct = NULL, panels = TRUE) {
  table <- fit$estimates
  table$row <- seq_len(nrow(table))
  table$cv <- assessed_cv(fit)
  table[is.na(assessed_mse(fit)), c("lower", "upper")] <- NA
  if (!is.null(direct)) {
    table$direct <- direct$estimate
    table$direct_cv <- cv_of(list(mse = direct$variance, estimate = direct$estimate))
  }
  keys <- identifiers(fit)
  kept <- rep(TRUE, nrow(table))
  for (column in names(only) %||% rep("", length(only))) {
    check_choice(column, names(keys), "names(only)")
    kept <- kept & clean_text(keys[[column]]) %in% clean_text(only[[column]])
  }
  if (!any(kept)) abort("`only` picks no row of the estimates.")
  table <- table[kept, ]
  if (panels) table$panel <- panel_of(keys[kept, , drop = FALSE])
  if (nlevels(table[["panel"]]) > most_panels) {
    inform("Showing ", most_panels, " of ", nlevels(table$panel), " panels; `only` picks others.")
    table <- table[as.integer(table$panel) <= most_panels, ]
  }
  table
}
