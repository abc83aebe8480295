#' Population sizes from a list and direct estimates in some areas
#'
#' Predicts every area's population from its count on a list, such as a register, and from direct
#' estimates in the areas that a coverage survey reached. An area's size is its list count \eqn{x}
#' times a global factor, plus an effect with variance \eqn{x^\alpha \sigma^2} (Zhang and Giusti,
#' 2016, equation 4.3).
#'
#' The model is fitted by REML. The MSE is that of Prasad and Rao (1990), with the error of an
#' estimated factor. Intervals are Student's. A \eqn{\sigma^2} near zero counts in the MSE as at
#' least 0.8 of its standard error, so that no area seems exact for that reason.
#'
#' The variances are weights, so they must not rise and fall with the estimates' own errors; there
#' is a warning if they seem to. A dual-system MSE does, which would make the sizes too small. So
#' when `data` is the `estimates` of [sae_dual_system()], with `direct = "estimate"` and
#' `variance = "mse"`, the model is fitted to that table's `chapman` and `pooled_variance`, and
#' `mse` enters only the MSE. If you change those estimates or their MSE, change and name these two
#' columns instead.
#'
#' For the population as it is, every estimate is biased by the part of its area's effect that the
#' survey did not reveal: all of it, without a direct estimate. `anticipated_bias` is the root of
#' the expected square of that bias. It says how large the bias tends to be, not its sign.
#'
#' The surveyed areas must be like the others, and their direct estimates independent. With fewer
#' than about twenty of them, \eqn{\sigma^2} and so the MSE are uncertain.
#'
#' @inheritParams sae_dual_system
#' @param direct A string: the column that holds the direct estimate of the size, such as that of
#'   [sae_dual_system()]. It is missing in an area without one.
#' @param variance A string: the column that holds its sampling variance.
#' @param factor `NULL` to estimate the global factor, or a positive number: the known population
#'   over the list's total.
#' @param power A number from 0 to 4: \eqn{\alpha}. At 2, the relative error of the list is alike
#'   in large and small areas; at 1, it falls as the root of the size.
#' @return A list of class `linksae`; see [linksae-fit]. `estimates` has the size as `estimate`, and
#'   `listed` and `anticipated_bias`; `n` is 0 in an area without a direct estimate, and otherwise
#'   `NA`. `direct` holds the direct estimates, `coefficients` the `factor` if it was estimated, and
#'   `variance` holds \eqn{\sigma^2} as `area`.
#' @inherit sae_rates references
#' @seealso [sae_dual_system()] and `vignette("registers")`.
#' @examples
#' set.seed(1)
#' towns <- data.frame(town = 1:40, register = round(runif(40, 1000, 9000)))
#' towns$variance <- (0.02 * towns$register)^2
#' towns$survey <- rnorm(40, towns$register * rnorm(40, 1.03, 0.03), sqrt(towns$variance))
#' towns$survey[c(2, 5, 31:40)] <- NA
#' sae_coverage(towns, "town", "register", "survey", "variance")
#' @export
sae_coverage <- function(data, area, listed, direct, variance, factor = NULL, power = 2,
                         mse = "auto", level = 0.95, control = sae_control(), ...) {
  call <- check_call(..., required = c("data", "area", "listed", "direct", "variance"))
  settings <- analytic_settings(mse, level, control)
  power <- check_number(power, "power", "a number from 0 to 4", function(x) x >= 0 && x <= 4)
  if (!is.null(factor)) {
    factor <- check_number(factor, "factor", "NULL or a positive number", is_positive)
  }
  with_notes({
    check_variance_column(check_column_name(variance, "variance"), "variance")
    areas <- read_area_rows(data, area)
    column <- function(name, role) {
      numeric_column(areas$table, check_column_name(name, role), "data", code(role))[areas$rows]
    }
    arrays <- list(
      listed = area_counts(areas, listed, "listed"), direct = column(direct, "direct"),
      variance = column(variance, "variance")
    )
    warn_of_codes(areas$table[as_utf8(c(direct, variance))], NULL, areas$table, "data")
    warn_of_totals(arrays$listed, areas$labels, "data")
    fitted <- arrays
    if (is_dual_system_table(areas$table, direct, variance)) {
      fitted$direct <- column("chapman", "direct")
      fitted$pooled <- column("pooled_variance", "variance")
    }
    options <- c(settings, power = power, factor = factor)
    reply <- register_call("Coverage", options, fitted, areas$labels)
    unsampled <- is.na(arrays$direct)
    reply$direct_estimate <- arrays$direct
    reply$direct_variance <- replace(arrays$variance, unsampled, NA)
    register_fit(
      "coverage", "Population sizes under the coverage model", call, reply,
      identifying_columns(areas$labels), list(n = ifelse(unsampled, 0, NA_real_), N = NULL),
      settings,
      method = "REML", variance = c(area = reply$area_variance),
      coefficients = if (is.null(factor)) c(factor = reply$factor),
      vcov = if (is.null(factor)) named_square(reply$factor_variance, "factor"),
      values = list(listed = arrays$listed, anticipated_bias = reply$anticipated_bias)
    )
  })
}

# Whether these are the columns of sae_dual_system() as it made them, give or take a file's
# rounding. Chapman's size is at least half the plain one, and no larger.
is_dual_system_table <- function(table, direct, variance) {
  columns <- c("estimate", "mse", "cv", "chapman", "pooled_variance")
  if (direct != "estimate" || variance != "mse" || !all(columns %in% names(table)) ||
    !all(vapply(table[columns], is.numeric, NA))) {
    return(FALSE)
  }
  kept <- abs(cv_of(table) / table$cv - 1) < 1e-3 &
    table$chapman / table$estimate > 0.499 & table$chapman / table$estimate < 1.001
  identical(is.na(table$estimate), is.na(table$chapman)) && all(kept, na.rm = TRUE)
}
