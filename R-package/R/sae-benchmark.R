#' Make area estimates agree with a published figure
#'
#' Adjusts the estimates of any fit so that their weighted mean, or their sum, is a target, overall
#' or within each group of areas. It can meet two crossed sets of targets at once.
#'
#' `"ratio"` multiplies a group's estimates by one factor, and `"difference"` adds one amount.
#' `"mse"` shares the gap in proportion to weight times MSE, so that reliable estimates move least,
#' and those with an MSE of zero not at all (Wang, Fuller and Qu, 2008).
#'
#' Each MSE grows by the square of the adjustment, and the interval widens with it. That is the
#' expected loss if the target adds nothing to the fit's data, as when it is the same survey's
#' national estimate. An exact target from another source removes error, so the MSE is then too
#' large, most of all for sums of areas. A large adjustment is a sign that the model or the target
#' is wrong.
#'
#' The fit's `groups` and `changes` move with their areas, under the same rule, and [sae_derive()]
#' counts the adjustments too. Its draws scatter about the target, which is not taken as exact. An
#' area that has no group, or whose group has no target, keeps its estimate, MSE and interval, with
#' a message.
#'
#' @section Shares and other bounded values:
#' Estimates and intervals stay in the range that the fit knows, such as 0 to 1 for a head count. An
#' estimate that would leave it stops at the limit, and the others share what is left of the gap. A
#' target that cannot be met within the range is an error. With an MSE, a fit may know a narrower
#' range for each area, such as that it has at least the cases that its sample found.
#'
#' @section Two margins:
#' To meet, say, the figures of regions and those of town and country, give `target` as a named list
#' of two targets, and `group` a column or element of each name. The ratio method then rakes, and
#' the others add a term for each margin. The margins must agree on the overall figure to nine
#' digits, so scale rounded figures first. An area that one margin leaves out moves with the other.
#'
#' A margin may also go by a column of `estimates`, such as `cohort`, and then needs no `group`:
#' `list(region = c(north = 0.011, south = 0.013), cohort = c(young = 0.002, old = 0.04))`. Each
#' margin runs over the columns that only the other has, which `indicator` must not be.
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
#'   estimate. Or a named list of two of these, for two margins.
#' @param method A string: `"ratio"`, `"difference"` or `"mse"`.
#' @param group `NULL`, or each area's group: a vector named by area, or a data frame of two
#'   columns, the area and its group. For two margins, a list of these with their names, or a data
#'   frame of the area and then a column with each name.
#' @param weights `NULL`, one number for equal weights, or each area's weight as a named vector or
#'   a data frame of two columns. By default totals have weight 1, and means the fit's `N`, or its
#'   sum of `population_weights`.
#' @param type A string: whether a target is a `"mean"` or a `"total"`. `NULL` stands for what the
#'   fit estimates. For [sae_fh()] that is taken to be means, so give `"total"` if they are totals.
#' @param ... Must be empty.
#' @return The fit with this `call`, and with adjusted `estimates`, `groups`, `changes` and
#'   `group_changes`. Its other elements still describe the model. With a warning, it loses any
#'   `quantiles` and `distribution`, and the groups and changes of a fit saved by linksae 0.1.0. It
#'   gains `benchmark`, a list of the `method` and `type`, the `targets` (a data frame with each
#'   value `before`, or a list of them for two margins), the `adjustment` of each row of
#'   `estimates`, and the `model_call`.
#' @references Wang, J., Fuller, W. A. and Qu, Y. (2008). Small area estimation under a restriction.
#'   *Survey Methodology*, 34, 29-36.
#' @seealso `vignette("area-level")`
#' @examples
#' fit <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register)
#' national <- weighted.mean(linked_survey$income, linked_survey$weight)
#' adjusted <- sae_benchmark(fit, national)
#' adjusted$benchmark$targets
#' weighted.mean(adjusted$estimates$estimate, adjusted$estimates$N)
#'
#' districts <- data.frame(district = fit$estimates$area, region = c("north", "south"))
#' districts$kind <- ifelse(fit$estimates$N > median(fit$estimates$N), "town", "country")
#' totals <- fit$estimates$N * adjusted$estimates$estimate
#' margins <- lapply(districts[c("region", "kind")], function(group) tapply(totals, group, sum))
#' sae_benchmark(fit, margins, "mse", districts, type = "total")$benchmark$targets
#' @export
sae_benchmark <- function(fit, target, method = "ratio", group = NULL, weights = NULL,
                          type = NULL, ...) {
  call <- check_call(..., required = c("fit", "target"))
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
    margins <- read_benchmark_margins(target, group, fit, areas)
    rows <- which(Reduce(`|`, lapply(margins, function(margin) margin$place > 0L)))
    check_averaged_indicators(unique(estimates[["indicator"]][rows]))
    # Rows that were relabelled or added have no joint error, but can still be benchmarked.
    own <- tryCatch(estimate_arrays(fit), linksae_error = \(...) estimate_arrays(fit["estimates"]))
    tables <- following_tables(fit)
    arrays <- c(
      own, known_range(fit), list(weights = benchmark_weights(fit, weights, areas, rows)),
      numbered(tables),
      numbered(lapply(margins, function(one) list(targets = one$table$target, groups = one$place)))
    )
    reply <- engine_call("Benchmark", list(
      method = method, sums = type == "total", level = fit$level %||% 0.95,
      shares = any(c("indicator", "category") %in% names(estimates))
    ), arrays, list(areas = areas$text[areas$code]))
    fit <- benchmarked_fit(fit, call, list(method = method, type = type), margins, rows, reply)
    with_moved_tables(fit, names(tables), reply, rows)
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

# Returns a weight for each estimate. Only these `rows` need one.
benchmark_weights <- function(fit, weights, areas, rows) {
  if (is_number(weights) && is.null(names(weights))) {
    return(rep(as.double(weights), length(areas$code)))
  }
  values <- if (is.null(weights)) {
    rep_len(as.double(fit$estimates[["N"]] %||% NA), length(areas$code))
  } else {
    as_numbers(values_by_area(weights, areas, "weights"), "weights", "sae_benchmark()")
  }
  lacking <- areas$text[areas$code[rows][is.na(values[rows])]]
  if (!is.null(weights)) refuse_any(lacking, "`weights` has no value for {areas}.")
  refuse_any(
    lacking, "The fit has no population size `N` for {areas}. Give `weights`, or name a complete ",
    "column in the estimator's `size`."
  )
  values
}

# The range of each estimate, as far as a fit tells it without a joint error.
known_range <- function(fit) {
  range <- fit[["range"]] %||% register_ranges[[fit$estimator]] %||% c(-Inf, Inf)
  kinds <- rep_len(as.character(fit$estimates[["indicator"]] %||% ""), nrow(fit$estimates))
  # An indicator may have a name of the user's own.
  given <- as.list(fit[["inputs"]]$arguments[["indicators"]] %||% fit$call[["indicators"]])
  renamed <- kinds %in% setdiff(names(given), "")
  kinds[renamed] <- as.character(given)[match(kinds[renamed], names(given))]
  units <- fit[["weight_totals"]][clean_text(fit$estimates$area)] %||% fit$estimates[["N"]]
  whole <- if (holds_totals(fit)) ifelse(is.na(units), Inf, units) else 1
  list(
    least = ifelse(kinds %in% setdiff(additive_indicators, "mean"), 0, range[1L]),
    most = ifelse(kinds == "head_count", as.double(whole), range[2L])
  )
}

benchmarked_fit <- function(fit, call, benchmark, margins, rows, reply) {
  before <- fit$estimates
  adjusted <- estimates_table(list(), reply)
  fit$estimates[names(adjusted)] <- adjusted
  fit["joint_error"] <- list(new_joint_error(reply, before))
  if (!is.null(before[["category"]])) warn_of_broken_shares(before, fit$estimates)
  targets <- lapply(margins, `[[`, "table")
  reached <- split(reply$before, rep(seq_along(targets), vapply(targets, nrow, 0L)))
  targets <- Map(cbind, targets, before = reached)
  fit$benchmark <- c(benchmark, list(
    targets = if (is.null(names(targets))) targets[[1L]] else targets,
    adjustment = reply$estimate - before$estimate, model_call = fit$call
  ))
  fit$call <- call
  fit$title <- paste0(fit$title, " (benchmarked by ", benchmark$method, ")")
  fit$notes <- c(fit$notes, if (all(is.na(reply$mse[rows]))) {
    "The benchmarked estimates have no MSE, because the fit had none."
  } else {
    "The MSE includes the squared adjustment, as for a target from the same survey."
  })
  fit
}

warn_of_broken_shares <- function(before, after) {
  sums_to_one <- function(estimates) all(abs(rowsum(estimates$estimate, estimates$area) - 1) < 1e-6)
  if (sums_to_one(before) && !sums_to_one(after)) {
    warn(
      "An area's categories no longer sum to 1. They do with method = \"difference\" and a ",
      "target for every category."
    )
  }
}
