#' Population sizes by dual-system estimation
#'
#' Estimates each area's population from a list, such as a register or a census, that misses some
#' units and holds others that do not belong. With \eqn{x} units listed, the share \eqn{\theta} of
#' them wrongly, and \eqn{n} found by an independent survey, of which \eqn{m} are on the list, the
#' size is \eqn{n (1 - \theta) x / m}.
#'
#' The survey must find units independently of the list, with equal chance within an area, and the
#' matching must be free of error. If those whom the list misses also avoid the survey, the estimate
#' is too small, and the MSE does not show it. With fewer than about ten matches it is biased.
#'
#' The MSE adds the variance of \eqn{\theta} to the usual dual-system variance. It uses rates that
#' are shrunk between areas, so an area where no error was found does not seem exact. Intervals are
#' normal on the log scale, and do not reach below the units that are known to exist.
#'
#' An area cannot have more matches than valid listed units. Where `overcoverage` leaves fewer,
#' there is a warning, the size is the number surveyed, and the MSE allows for any lower
#' over-coverage.
#'
#' @param data A data frame with a row for each area.
#' @param area A string: the column of `data` that holds the area.
#' @param listed A string: the column that holds the number of units on the list.
#' @param surveyed A string: the column that holds the number of units that the survey found; 0 or
#'   missing in an area without survey.
#' @param matched A string: the column that holds how many of those are on the list.
#' @param overcoverage The share of listed units that do not belong: a number, or a string that
#'   names a column.
#' @param checked `NULL` if the over-coverage is known. If each area's was estimated from a sample
#'   of its listed units, a string: the column that holds the size of that sample.
#' @param mse A string: `"auto"`, `"analytic"` or `"none"`.
#' @inheritParams sae_eblup
#' @return A list of class `linksae`; see [linksae-fit]. `estimates` has the units surveyed as `n`,
#'   the size as `estimate`, and `listed`. An area without survey or match has the estimate `NA`;
#'   [sae_coverage()] takes this table and fills those in. For that it also has `chapman`, the size
#'   by Chapman's formula, which lacks the bias of few matches, and `pooled_variance`, the variance
#'   at the rates of all areas together.
#' @references Wolter, K. (1986). Some coverage error models for census data. *Journal of the
#'   American Statistical Association*, 81, 338-346.
#' @seealso [sae_coverage()] and `vignette("registers")`.
#' @examples
#' towns <- data.frame(
#'   town = c("a", "b", "c"), register = c(5200, 1900, 880), found = c(300, 150, 0),
#'   both = c(281, 133, 0)
#' )
#' sae_dual_system(towns, "town", "register", "found", "both", overcoverage = 0.02)
#' @export
sae_dual_system <- function(data, area, listed, surveyed, matched, overcoverage = 0,
                            checked = NULL, mse = "auto", level = 0.95, control = sae_control(),
                            ...) {
  call <- check_call(..., required = c("data", "area", "listed", "surveyed", "matched"))
  settings <- analytic_settings(mse, level, control)
  if (!is.null(checked) && !is.character(overcoverage)) {
    abort("`checked` is each area's own sample, so `overcoverage` must name a column too.")
  }
  with_notes({
    areas <- read_area_rows(data, area)
    sizes <- area_counts(areas, listed, "listed")
    areas$table <- zero_where_unsurveyed(areas$table, list(
      surveyed = check_column_name(surveyed, "surveyed"), matched = matched, checked = checked,
      overcoverage = if (is.character(overcoverage)) overcoverage
    ))
    arrays <- list(
      listed = sizes, surveyed = area_counts(areas, surveyed, "surveyed"),
      matched = area_counts(areas, matched, "matched"),
      overcoverage = area_probabilities(areas, overcoverage, "overcoverage"),
      checked = if (!is.null(checked)) area_counts(areas, checked, "checked")
    )
    check_at_most(arrays$matched, arrays$surveyed, matched, surveyed, areas$labels)
    check_at_most(arrays$matched, arrays$listed, matched, listed, areas$labels)
    check_at_most(arrays$checked, arrays$listed, checked, listed, areas$labels)
    reply <- register_call("DualSystem", settings, arrays, areas$labels)
    register_fit(
      "dual_system", "Population sizes by dual-system estimation", call,
      c(reply, explains_missing_estimates = TRUE, explains_missing_mse = TRUE),
      identifying_columns(areas$labels), list(n = arrays$surveyed, N = NULL), settings,
      values = c(arrays["listed"], reply[c("chapman", "pooled_variance")])
    )
  })
}

# An area without survey may leave the survey's columns blank.
zero_where_unsurveyed <- function(table, roles) {
  unsurveyed <- numeric_column(table, roles$surveyed, "data", "`surveyed`") %in% c(0, NA)
  for (role in names(roles)[lengths(roles) > 0L]) {
    values <- numeric_column(table, check_column_name(roles[[role]], role), "data", code(role))
    table[[as_utf8(roles[[role]])]] <- replace(values, unsurveyed & is.na(values), 0)
  }
  table
}
