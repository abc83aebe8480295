#' Make area estimates agree with a published figure
#'
#' Adjusts the estimates of any fit so that their weighted mean, or their sum, is a target, overall
#' or within each group of areas.
#'
#' `"ratio"` multiplies a group's estimates by one factor, and `"difference"` adds one amount.
#' `"mse"` shares the gap in proportion to weight times MSE, so that reliable estimates move least,
#' and those with an MSE of zero not at all (Wang, Fuller and Qu, 2008).
#'
#' Each MSE grows by the square of the adjustment, and the interval widens with it. That is the
#' expected loss if the target adds nothing to the fit's data, as when it is the same survey's
#' national estimate. An exact target from another source removes error, so the MSE is then too
#' large. A large adjustment is a sign that the model or the target is wrong.
#'
#' @section Several estimates for each area:
#' If the fit's `estimates` have columns such as `indicator` or `time`, `target` must be a data
#' frame with those columns. The combinations that it lists are adjusted, each by itself, and the
#' others are left alone. Only an indicator that is an average over units can be benchmarked; a
#' quantile or a Gini coefficient is refused. So is a table of [sae_spree()], which already agrees
#' with its margins.
#'
#' @param fit A fit of class `linksae` that is not yet benchmarked.
#' @param target The figure to meet. A number; with `group`, a numeric vector named by group; or a
#'   data frame with the columns `target`, `group` if there are groups, and any that identify an
#'   estimate.
#' @param method A string: `"ratio"`, `"difference"` or `"mse"`.
#' @param group `NULL`, or each area's group: a vector named by area, or a data frame of two
#'   columns, the area and its group.
#' @param weights `NULL`, one number for equal weights, or each area's weight in either form that
#'   `group` takes. By default totals have weight 1, and means the fit's `N`, or its sum of
#'   `population_weights`.
#' @param type A string: whether a target is a `"mean"` or a `"total"`. `NULL` stands for what the
#'   fit estimates. For [sae_fh()] that is taken to be means, so give `"total"` if they are totals.
#' @param ... Must be empty.
#' @return The fit with adjusted `estimates` and this `call`; its other elements still describe the
#'   model, but it loses any `groups`, `changes`, `quantiles` and `distribution`. It gains
#'   `benchmark`, a list of the `method` and `type`, the `targets` (a data frame with each value
#'   `before`), the `adjustment` of each row of `estimates`, and the `model_call`.
#' @references Wang, J., Fuller, W. A. and Qu, Y. (2008). Small area estimation under a restriction.
#'   *Survey Methodology*, 34, 29-36.
#' @seealso `vignette("area-level")`
#' @examples
#' fit <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register)
#' national <- weighted.mean(linked_survey$income, linked_survey$weight)
#' adjusted <- sae_benchmark(fit, national)
#' adjusted$benchmark$targets
#' weighted.mean(adjusted$estimates$estimate, adjusted$estimates$N)
#' @export
sae_benchmark <- function(fit, target, method = "ratio", group = NULL, weights = NULL,
                          type = NULL, ...) {
  check_call(..., required = c("fit", "target"))
  call <- match.call()
  check_fit(fit)
  method <- check_choice(method, c("ratio", "difference", "mse"), "method")
  if (!is.null(fit$benchmark)) {
    abort("The fit is already benchmarked, and its targets would be lost. Use the original fit.")
  }
  if (identical(fit$estimator, "spree")) {
    abort("Benchmarking would break the table's area totals. Give its estimator the new margins.")
  }
  type <- check_choice(
    type %||% if (holds_totals(fit)) "total" else "mean", c("mean", "total"), "type"
  )
  weights <- weights %||% default_weights(fit, type)
  with_notes({
    estimates <- fit_element(fit, "estimates", "estimates")
    areas <- index_labels(estimates$area)
    groups <- if (!is.null(group)) index_labels(values_by_area(group, areas, "group"))
    targets <- read_targets(target, fit, groups)
    rows <- which(!is.na(targets$place))
    arrays <- c(
      lapply(estimates[rows, c("estimate", "mse", "lower", "upper")], as.double),
      list(
        weights = benchmark_weights(fit, weights, areas)[rows], group = targets$place[rows],
        targets = targets$table$target
      )
    )
    options <- list(method = method, sums = type == "total", level = fit$level %||% 0.95)
    reply <- engine_call("Benchmark", options, arrays, list(areas = areas$text[areas$code[rows]]))
    targets$table$before <- reply$before
    benchmarked_fit(
      fit, call, list(method = method, type = type, targets = targets$table), rows, reply
    )
  })
}

# Returns weights other than `N`, or NULL. Nothing in a Fay-Herriot fit says whether it holds
# totals, so the target's type does.
default_weights <- function(fit, type) {
  if (type == "mean" && holds_totals(fit)) {
    abort("These estimates are totals, so the target must be their total. Leave `type` out.")
  }
  if (holds_totals(fit) || (type == "total" && fit$estimator == "fh")) 1 else fit[["weight_totals"]]
}

benchmark_weights <- function(fit, weights, areas) {
  if (is_number(weights) && is.null(names(weights))) {
    return(rep(as.double(weights), length(areas$code)))
  }
  if (!is.null(weights)) {
    return(as_numbers(values_by_area(weights, areas, "weights"), "weights", "sae_benchmark()"))
  }
  sizes <- as.double(fit$estimates[["N"]] %||% rep(NA, length(areas$code)))
  if (anyNA(sizes)) {
    abort(
      "The fit has no population size `N` for ",
      listed(areas$text[unique(areas$code[is.na(sizes)])], "area"),
      ". Give `weights`, or name a complete column in the estimator's `size`."
    )
  }
  sizes
}

benchmarked_fit <- function(fit, call, benchmark, rows, reply) {
  before <- fit$estimates
  range <- fit[["range"]] %||% c(-Inf, Inf)
  warn_of_leaving_range(before[rows, ], reply$estimate, range)
  reply$lower <- pmax(reply$lower, pmin(range[1L], reply$estimate))
  reply$upper <- pmin(reply$upper, pmax(range[2L], reply$estimate))
  adjusted <- estimates_table(list(), reply)
  fit$estimates[rows, names(adjusted)] <- adjusted
  warn_of_broken_shares(before, fit$estimates)
  benchmark$adjustment <- fit$estimates$estimate - before$estimate
  fit$benchmark <- c(benchmark, list(model_call = fit$call))
  warn_of_large_adjustment(benchmark, before[rows, ], reply$estimate)
  stale <- intersect(side_tables, names(Filter(Negate(is.null), fit)))
  if (length(stale) > 0L) {
    warn(
      "The fit's ", code(stale), " would contradict the benchmarked estimates, and are left out."
    )
    fit[stale] <- NULL
  }
  fit$call <- call
  fit$title <- paste0(fit$title, " (benchmarked by ", benchmark$method, ")")
  fit$notes <- c(fit$notes, if (all(is.na(reply$mse))) {
    "The benchmarked estimates have no MSE, because the fit had none."
  } else {
    "The MSE includes the squared adjustment, as for a target from the same survey."
  })
  fit
}

warn_of_large_adjustment <- function(benchmark, before, adjusted) {
  targets <- benchmark$targets
  far <- abs(targets$target - targets$before) > abs(targets$before) / 2
  shifts <- abs(adjusted - before$estimate) / sqrt(before$mse)
  if (any(far) && !isTRUE(max(0, shifts, na.rm = !all(is.na(shifts))) < 3)) {
    warn(
      "The target ", signif(targets$target[far][1L], 6L), " is far from the estimates' ",
      benchmark$type, " of ", signif(targets$before[far][1L], 6L), ". Check its units, and `type`."
    )
  }
}

warn_of_leaving_range <- function(before, adjusted, range) {
  if (all(before$estimate >= 0)) range[1L] <- max(0, range[1L])
  is_share <- any(c("indicator", "category") %in% names(before)) && all(before$estimate <= 1)
  if (is_share) range[2L] <- 1
  outside <- adjusted < range[1L] | adjusted > range[2L]
  if (any(outside)) {
    warn(
      "Benchmarking moved ", listed(unique(before$area[outside]), "area"), " outside the range ",
      range[1L], " to ", range[2L], ". Check the target, or try another method."
    )
  }
}

warn_of_broken_shares <- function(before, after) {
  if (is.null(before[["category"]])) {
    return(invisible())
  }
  sums_to_one <- function(estimates) all(abs(rowsum(estimates$estimate, estimates$area) - 1) < 1e-6)
  if (sums_to_one(before) && !sums_to_one(after)) {
    warn(
      "An area's categories no longer sum to 1. They do with method = \"difference\" and a ",
      "target for every category."
    )
  }
}
