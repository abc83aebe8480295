#' Smoothed rates by area and cohort
#'
#' Estimates the rate of an event, such as death, in each area and cohort from a register's counts
#' and exposures. Small cells borrow from the same cohort in other areas, and from the other cohorts
#' of their own area.
#'
#' @section The model:
#' A count is Poisson, with mean its exposure times its cohort's rate in all areas times a relative
#' risk. The relative risk is the product of two factors with mean 1: one that all cohorts of the
#' area share, and one of the cell's own (after Zhang and Giusti, 2016, equation 4.1). Their
#' variances are estimated by moments, and `"model"` gives the best linear predictor. `"direct"`
#' gives the count over the exposure, and `"synthetic"` the cohort's rate in all areas.
#'
#' All three get their MSE from the model, so a count of zero does not pass for certainty. Under
#' `"window"` and `"separate"` the MSE includes the noise in the cohorts' variances, which is large
#' where events are few. Intervals come from a gamma distribution; for direct rates they are
#' Jeffreys's. A variance near zero counts in the MSE as at least 0.8 of its standard error, so
#' where few areas are in truth alike, the MSE is too large.
#'
#' The MSE is an average over areas of like size: an area far from the rest is pulled toward them,
#' and has a larger error. The model knows nothing of geography, and does not smooth over age. With
#' a single cohort the two factors cannot be told apart, and the cell's takes all the variance.
#'
#' @section Empty cells:
#' A cell without a row, or with a missing value, has no exposure. It still gets an estimate; under
#' `"direct"` that is the synthetic one, with a warning. Every combination of the `cohort` columns
#' needs exposure in some area. So a cell without events needs its row, with a count of 0: there is
#' a warning if cells are absent and no count is 0. There is also one for rows that hold totals,
#' which would count twice.
#'
#' @param data A data frame with a row for each area and cohort.
#' @param cohort A character vector: the columns that make up a cohort, such as `c("sex", "age")`.
#' @param count A string: the column that holds the number of events.
#' @param exposure A string: the column that holds the exposure, such as person-years.
#' @param method A string: `"model"`, `"direct"` or `"synthetic"`.
#' @param smoothing A string that says how the variance of a cell's own factor is estimated:
#'   `"common"` to all cohorts, in a moving `"window"`, or `"separate"` for each cohort.
#' @param window A whole number: the neighbours on each side that share in a cohort's variance under
#'   `"window"`. Neighbours differ only in the age. For [sae_rates()] that is the last `cohort`
#'   column, which must hold numbers or labels such as `"5-9"`.
#' @inheritParams sae_dual_system
#' @return A list of class `linksae`; see [linksae-fit]. `estimates` has a row for each area and
#'   `cohort` (several columns keep their names), with the exposure as `N`, the rate as `estimate`,
#'   and the `count`. `direct` holds the direct rates and their Poisson variances (`NA` at a
#'   count of 0). `variance` holds that of the `area` factor and, if it is common, the `cell`
#'   factor. `area_factors` holds the areas' factors, and `cohorts` is a data frame of each cohort's
#'   pooled `rate` and cell `variance`.
#' @references Zhang, L.-C. and Giusti, C. (2016). Small area methods and administrative data
#'   integration. In *Analysis of Poverty Data by Small Area Estimation*, chapter 4. Wiley.
#' @seealso [sae_life_expectancy()], [sae_counts()] for covariates and neighbours, and
#'   `vignette("registers")`.
#' @examples
#' set.seed(1)
#' cells <- expand.grid(town = 1:40, age = c(50, 60, 70, 80))
#' cells$years <- 300
#' risk <- rgamma(40, 25, 25)[cells$town]
#' cells$deaths <- rpois(160, cells$years * risk * exp((cells$age - 110) / 11))
#' sae_rates(cells, "town", "age", "deaths", "years")
#' @export
sae_rates <- function(data, area, cohort, count, exposure, method = "model", smoothing = "common",
                      window = 10, mse = "auto", level = 0.95, control = sae_control(), ...) {
  call <- check_call(..., required = c("data", "area", "cohort", "count", "exposure"))
  options <- c(analytic_settings(mse, level, control), smoothing_options(method, smoothing, window))
  roles <- c(column_arguments("area"), list(cohort = check_column_names(cohort, "cohort")))
  with_notes({
    cells <- read_cohort_cells(data, roles, count, exposure, options)
    keys <- identifying_columns(cells$labels, "cohort")
    cohort_fit(
      "rates", "Rates by area and cohort", call, cohort_engine_call(cells, options), keys,
      list(n = NULL, N = cells$exposures), options, cells, keys[-1L], list(count = cells$counts)
    )
  })
}
