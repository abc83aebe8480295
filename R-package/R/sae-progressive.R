#' Area rates corrected for a register's late entries
#'
#' Corrects the share of units with some status, such as being employed, in each area of a register
#' that misclassifies units at known rates (Zhang and Giusti, 2016, equation 4.2).
#'
#' Each area has an underlying rate, which varies between areas with a variance that is estimated by
#' REML. Its units' true statuses are drawn at that rate, and the register shows each as 1 with
#' chance `p1` or `p0`, independently. Intervals are Student's, and are poor where an area has
#' fewer than about ten units of either status.
#'
#' The MSE takes `p1` and `p0` as known. In large areas an error in them matters more than all that
#' the MSE measures, so look at the sensitivity: if `p1` is larger by 0.01 in every area, an
#' estimate changes by about 0.01 times its `slope_p1`. For larger changes, refit with [update()].
#'
#' @inheritParams sae_dual_system
#' @param count A string: the column that holds the number of units that the register shows as 1.
#' @param size A string: the column that holds the number of units.
#' @param p1 The chance that a true 1 is shown as 1: a number, or a string that names a column.
#'   [sae_misclassification()] estimates it.
#' @param p0 The chance that a true 0 is shown as **1**, likewise.
#' @param type A string. `"actual"` is the share among the area's units, which a register without
#'   errors would show exactly. `"underlying"` is the rate at which they are drawn.
#' @return A list of class `linksae`; see [linksae-fit]. `estimates` has the corrected rate as
#'   `estimate`, the register's as `observed`, and the derivatives `slope_p1` and `slope_p0`.
#'   `direct` holds `(observed - p0) / (p1 - p0)`. `coefficients` holds the `mean` of the underlying
#'   rates, and `variance` their variance as `area`.
#' @inherit sae_rates references
#' @seealso [sae_misclassification()] and `vignette("registers")`.
#' @examples
#' set.seed(1)
#' towns <- data.frame(town = 1:30, adults = round(runif(30, 200, 3000)))
#' towns$employed <- rbinom(30, towns$adults, 0.044 + 0.906 * rnorm(30, 0.7, 0.04))
#' sae_progressive(towns, "town", "employed", "adults", p1 = 0.95, p0 = 0.044)
#' @export
sae_progressive <- function(data, area, count, size, p1, p0, type = c("actual", "underlying"),
                            mse = "auto", level = 0.95, control = sae_control(), ...) {
  call <- check_call(..., required = c("data", "area", "count", "size", "p1", "p0"))
  settings <- analytic_settings(mse, level, control)
  type <- check_choice(type, c("actual", "underlying"), "type")
  with_notes({
    areas <- read_area_rows(data, area)
    arrays <- list(
      counts = area_counts(areas, count, "count"), sizes = area_counts(areas, size, "size"),
      p1 = area_probabilities(areas, p1, "p1"), p0 = area_probabilities(areas, p0, "p0")
    )
    check_at_most(arrays$counts, arrays$sizes, count, size, areas$labels)
    warn_of_totals(arrays$sizes, areas$labels, "data")
    reply <- register_call("Progressive", c(settings, target = type), arrays, areas$labels)
    register_fit(
      "progressive", paste("The", type, "area rates, corrected for misclassification"), call,
      reply, identifying_columns(areas$labels), list(n = NULL, N = arrays$sizes), settings,
      method = "REML", variance = c(area = reply$area_variance), coefficient_names = "mean",
      values = c(list(observed = arrays$counts / arrays$sizes), reply[c("slope_p1", "slope_p0")])
    )
  })
}
