#' Smooth sampling variances
#'
#' Sampling variances from a few units are noisy, and are missing or zero in the smallest areas.
#' These functions replace them with stable ones for [sae_fh()].
#'
#' `sae_smooth()` fits a generalised variance function: the least squares regression of the log
#' variance, over the areas where it is positive. The predictions are scaled so that the given
#' variances over the smoothed ones average 1. It overstates the variances of rare proportions,
#' whose zeros it leaves out, or takes at the stand-in that [sae_direct()] gives them.
#'
#' `sae_smooth_proportion()` follows Liu (2009). It regresses the logit of the direct proportions of
#' the large areas on the covariates, predicts \eqn{p} for all areas, and takes
#' \eqn{p (1 - p) \mathrm{deff} / n}{p (1 - p) deff / n}. Unless `design_effect` is given, it is
#' \eqn{\sum (n - 1) v / \sum y (1 - y)} over the large areas of each `group`, where \eqn{v} is the
#' variance of the direct proportion \eqn{y}. Large areas whose proportion is 0 or 1 are left out
#' of the regression and of these sums.
#'
#' Both assume that the small areas follow the pattern of the others.
#'
#' @param formula A formula. For `sae_smooth()` the variance is on its left, not its logarithm, as
#'   in `mse ~ log(n)` or `se^2 ~ log(n)`. For `sae_smooth_proportion()` the direct proportion is.
#' @param sample_size A string: the column of sample sizes.
#' @param variance `NULL`, or a string: the column of the direct estimates' variances, from which
#'   the design effect is estimated. Give this or `design_effect`.
#' @param design_effect `NULL`, a positive number, or a string: the column of design effects.
#' @param group `NULL`, or a string: the column of regions that share an estimated design effect.
#' @param large A number: the least sample size of a large area.
#' @inheritParams sae_dual_system
#' @return `data` with the numeric column `smooth_variance`; `sae_smooth_proportion()` adds
#'   `effective_size`, the sample size over the design effect. They are `NA` where a covariate or
#'   the sample size is missing or gives no finite value, as in areas without sample.
#' @seealso [sae_direct()], [sae_fh()] and `vignette("area-level")`.
#' @examples
#' direct <- sae_direct(~income, linked_survey, "district")
#' head(sae_smooth(mse ~ log(n), direct$estimates))
#'
#' poor <- sae_direct(~ I(income < 30), linked_survey, "district", type = "proportion")
#' head(sae_smooth_proportion(estimate ~ 1, poor$estimates, "n", "mse", large = 5))
#' @export
sae_smooth <- function(formula, data, ...) {
  check_call(..., required = c("formula", "data"))
  table <- as_table(data, "data")
  design <- smoothing_design(formula, table)
  left <- design$terms[[2L]]
  if (is.call(left) && deparse1(left[[1L]]) %in% c("log", "log2", "log10")) {
    abort("Put the variance itself on the left of `formula`: sae_smooth() takes its logarithm.")
  }
  if (is.name(left)) check_variance_column(as.character(left), "formula")
  refuse_negative(design$table, design$y, "The variance")
  # survey::svyby() leaves rounding errors where a variance is zero.
  negligible <- 1e-20 * max(0, design$y, na.rm = TRUE)
  reply <- smoothing_call(design, list(variances = replace(design$y, design$y < negligible, 0)))
  with_smoothed(data, design$table, list(smooth_variance = reply$variance))
}

#' @rdname sae_smooth
#' @export
sae_smooth_proportion <- function(formula, data, sample_size, variance = NULL,
                                  design_effect = NULL, group = NULL, large = 30, ...) {
  check_call(..., required = c("formula", "data", "sample_size"))
  columns <- unlist(column_arguments("sample_size", c("variance", "group")))
  check_variance_column(variance, "variance")
  large <- check_number(large, "large")
  if (is.null(variance) == is.null(design_effect)) {
    abort("The call needs exactly one of `variance` and `design_effect`.")
  }
  if (!is.null(group) && is.null(variance)) abort("`group` is of use only with `variance`.")
  table <- as_table(data, "data")
  sizes <- numeric_column(table, sample_size, "data", "`sample_size`")
  refuse_negative(table, sizes, "The sample size")
  design <- smoothing_design(formula, take_rows(table, which(sizes > 0)), columns)
  table <- design$table
  refuse_smoothing_rows(table, design$y < 0 | design$y > 1, "The proportion lies outside 0 to 1")
  sizes <- numeric_column(table, sample_size, "data", "`sample_size`")
  reply <- smoothing_call(design, c(
    list(proportions = replace(design$y, sizes < large, NA), sizes = sizes),
    design_effect_arrays(table, variance, design_effect, group)
  ))
  refuse_smoothing_rows(
    table, !is.finite(reply$effective_size), "No large area gives a design effect",
    "Lower `large`, or merge groups."
  )
  with_smoothed(
    data, table, list(smooth_variance = reply$variance, effective_size = reply$effective_size)
  )
}

design_effect_arrays <- function(table, variance, design_effect, group) {
  if (!is.null(variance)) {
    variances <- numeric_column(table, variance, "data", "`variance`")
    refuse_negative(table, variances, "The variance")
    groups <- if (!is.null(group)) required_labels(table, group, "data", "`group`")$code
    return(list(variances = variances, group = groups %||% rep(1L, nrow(table))))
  }
  effects <- if (is_string(design_effect)) {
    numeric_column(table, design_effect, "data", "`design_effect`")
  } else {
    rep(check_number(design_effect, "design_effect", "a number or a column name"), nrow(table))
  }
  refuse_smoothing_rows(
    table, !(is.finite(effects) & effects > 0), "The design effect is missing or not positive"
  )
  list(design_effects = effects)
}

# Returns the design of the rows whose covariates are finite, with those rows as its `table`.
smoothing_design <- function(formula, table, reserved = character()) {
  terms <- model_terms(formula, table, reserved)
  frame <- evaluate_terms(terms, table, "data")
  finite <- rep(TRUE, nrow(table))
  for (term in unclass(frame)[-1L]) {
    unusable <- if (is.numeric(term)) !is.finite(term) else is.na(term)
    finite <- finite & rowSums(as.matrix(unusable)) == 0
  }
  if (!any(finite)) abort("No row of `data` has a sample and finite covariates.")
  table <- take_rows(table, finite)
  c(model_design(terms, table, "data", frame = frame), list(table = table))
}

smoothing_call <- function(design, arrays) {
  arrays <- c(list(x = design$x, x_offset = design$offset), arrays)
  engine_call("Smooth", list(), arrays, list(columns = design$names))
}

refuse_smoothing_rows <- function(table, faulty, fault, remedy = "Correct it.") {
  refuse_rows(table, which(faulty), fault, " in {rows} of `data`. ", remedy)
}

refuse_negative <- function(table, values, what) {
  refuse_smoothing_rows(table, values < 0 | values == Inf, paste(what, "is negative or infinite"))
}

with_smoothed <- function(data, table, columns) {
  for (name in names(columns)) {
    data[[name]] <- replace(rep(NA_real_, nrow(data)), attr(table, "rows"), columns[[name]])
  }
  data
}
