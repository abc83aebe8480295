#' Effects in space, in time and of groups
#'
#' These describe how areas are alike, for the `effects` of [sae_fh()] and [sae_counts()]. Give one,
#' or a list of them. Every area has an independent effect, which `effect_spatial()` replaces.
#' `effect_time()` adds a process within each area, and `effect_nested()` an effect of the group.
#' Areas without data then borrow from their neighbours, their other times or their group.
#'
#' @section Space:
#' `"sar"` is the simultaneous autoregression \eqn{u = \rho W u + e} of Pratesi and Salvati (2008),
#' with each row of \eqn{W} scaled to sum to one. Its variance, `spatial`, is that of \eqn{e}. It
#' takes one-way links, such as those to the nearest neighbours, as they are.
#'
#' `"bym2"` (Riebler and others, 2016) is an independent effect, with the variance `area`, plus a
#' smooth one, scaled so that `spatial` is its typical variance. The smooth one sums to zero in each
#' connected part of the map. It ignores weights, and takes every link both ways.
#'
#' Neighbours are matched to the data by label. An `nb` or `listw` has its labels in the attribute
#' `region.id`. An island is named, and has an independent effect; under `"sar"` that varies less
#' than the others do. An area that `neighbours` lacks is taken for an island, and one that only
#' `neighbours` has still joins the others; both get a warning.
#'
#' @section Time:
#' `data` has a row for each area and time. The areas' series are independent of each other, so put
#' what they share in the formula, as `factor(year)` or a trend; the fit warns if that is missing.
#'
#' `"ar1"` is the stationary process of Rao and Yu (1994), and `"random_walk"` starts from zero one
#' step before the first time with data. The variance `time` is that of one step's innovation. A
#' step is the median gap between the times with data, and other gaps count in proportion. Dates are
#' counted in months if all fall on the same day of the month or at its end, and an ordered factor
#' by its levels, used or not. Unless all gaps are whole steps, the correlation is positive.
#'
#' To predict a missing or future time, give its row with a missing response. Where an area lacks
#' the row of a time that others have, the row is added if each covariate depends on the area alone
#' or the time alone, and otherwise named in a warning.
#'
#' @section What the fit gains:
#' \describe{
#'   \item{`variance`, `correlation`}{Named numeric vectors. A correlation is `NA` if its variance
#'     is zero. It stays between -0.999 and 0.999, and the fit says when it is at either end.}
#'   \item{`changes`}{With time, a data frame of each `area`'s change `from` one time `to` another,
#'     with its `mse` and interval.}
#'   \item{`groups`, `group_changes`}{With groups, data frames like `estimates` and `changes` for
#'     the mean of each group's areas, weighted by `size`.}
#'   \item{`area_effects`}{The sum of the effects that do not change with time, for every area.}
#'   \item{`effects`}{A character vector that describes the effects.}
#' }
#'
#' @section MSE:
#' The analytic MSE is that of Singh, Shukla and Kundu (2005), which allows for the estimated
#' coefficients, variances and correlations. Intervals widen where those are uncertain. Beyond about
#' 300 rows that small allowance is approximated, so other labels for the same areas can change an
#' MSE slightly. The bootstrap is that of Butar and Lahiri (2003).
#'
#' @param neighbours An `sf` layer of polygons with the area column, in which areas that share a
#'   border or a corner are neighbours; an `nb` or `listw` of the package spdep; a square matrix of
#'   weights with dimnames; or a data frame with the columns `from`, `to` and perhaps `weight`. A
#'   data frame that lists each pair in one direction only stands for both.
#' @param model A string: `"sar"` or `"bym2"` in space, `"ar1"` or `"random_walk"` in time.
#' @param correlation `NULL` to estimate that of `"sar"` or `"ar1"`, or a number from -0.999 to
#'   0.999 to hold it at. The other models have none.
#' @param time A string: the column of times, as numbers, dates or an ordered factor.
#' @param changes The changes over time to estimate: `NULL` for that from each time to the next; two
#'   times; or a data frame of two columns, the times from and to.
#' @param group A string: the column of each area's group, as in the subarea model of Torabi and Rao
#'   (2014).
#' @param ... Must be empty.
#' @return A list of class `linksae_effect`, for the `effects` argument of an estimator.
#' @seealso [sae_moran()] to test whether neighbours are alike, and `vignette("space-and-time")`.
#' @examples
#' panel <- expand.grid(year = 2020:2024, town = 1:30)
#' panel$county <- (panel$town - 1) %/% 5
#' panel$variance <- 0.5
#' set.seed(1)
#' trend <- ave(rnorm(150, sd = 0.6), panel$town, FUN = cumsum)
#' panel$direct <- 20 + 2 * sin(panel$town / 3) + trend + rnorm(150, sd = sqrt(0.5))
#' road <- data.frame(from = 1:29, to = 2:30)
#'
#' fit <- sae_fh(direct ~ factor(year), panel, "town", "variance",
#'   effects = list(effect_spatial(road), effect_time("year"))
#' )
#' fit
#' head(fit$changes)
#' head(update(fit, effects = list(effect_nested("county"), effect_time("year")))$groups)
#' @export
effect_spatial <- function(neighbours, model = c("sar", "bym2"), correlation = NULL, ...) {
  check_call(..., required = "neighbours")
  model <- check_choice(model, c("sar", "bym2"), "model")
  neighbours_format(neighbours)
  new_effect("spatial", model, correlation, neighbours = neighbours)
}

#' @rdname effect_spatial
#' @export
effect_time <- function(time, model = c("ar1", "random_walk"), correlation = NULL, changes = NULL,
                        ...) {
  check_call(..., required = "time")
  model <- check_choice(model, c("ar1", "random_walk"), "model")
  if (is.matrix(changes)) changes <- as.data.frame(changes)
  valid <- is.null(changes) || length(changes) == 2L
  check_value(changes, "changes", valid, "two times, or a data frame of two columns")
  column <- check_column_name(time, "time")
  new_effect("time", model, correlation, column = column, changes = changes)
}

#' @rdname effect_spatial
#' @export
effect_nested <- function(group, ...) {
  check_call(..., required = "group")
  new_effect("nested", "nested", NULL, column = check_column_name(group, "group"))
}

most_correlation <- 0.999

new_effect <- function(kind, model, correlation, ...) {
  if (!is.null(correlation)) {
    if (!model %in% c("sar", "ar1")) abort("The model \"", model, "\" has no `correlation`.")
    correlation <- check_number(
      correlation, "correlation", "NULL or a number from -0.999 to 0.999",
      function(value) abs(value) <= most_correlation
    )
  }
  effect <- list(kind = kind, model = model, correlation = correlation, ...)
  structure(effect, class = "linksae_effect")
}

#' @export
print.linksae_effect <- function(x, ...) {
  cat("Effect: ", describe_effect(x), "\n", sep = "")
  invisible(x)
}

describe_effect <- function(effect) {
  paste0(
    switch(effect$model,
      sar = "SAR in space", bym2 = "BYM2 in space", ar1 = "AR(1) in ",
      random_walk = "a random walk in ", nested = "groups by "
    ),
    effect[["column"]],
    if (!is.null(effect$correlation)) paste(", its correlation held at", effect$correlation)
  )
}

# Returns `effects` as a list named by kind.
check_effects <- function(effects) {
  if (inherits(effects, "linksae_effect")) effects <- list(effects)
  if (!is.null(effects) &&
        (!is.list(effects) || !all(vapply(effects, inherits, NA, "linksae_effect")))) {
    abort(
      "`effects` must come from effect_spatial(), effect_time() or effect_nested(), or be a list ",
      "of those, not ", shown(effects), "."
    )
  }
  kinds <- vapply(effects, `[[`, "", "kind")
  if (anyDuplicated(kinds[kinds != "nested"])) {
    abort("`effects` may have one effect in space and one in time, not two.")
  }
  stats::setNames(as.list(effects), kinds)
}
