#' Direct estimates of areas
#'
#' Estimates each sampled area's mean, proportion, total or poverty indicators from its own units
#' alone, with the sampling variance that [sae_fh()] needs.
#'
#' For a data frame, the variance is that of units drawn independently, within `strata` if given,
#' with no finite population correction. It equals that of [survey::svyby()] on
#' `svydesign(~1, strata = , weights = )`. For a mean, that is low by about \eqn{(n - 1) / n} in an
#' area of \eqn{n} units unless the areas are the strata; so if their sample sizes were fixed, give
#' the area column as `strata` too. For clusters, calibration, replicate weights, two phases or a
#' database, pass a design of the survey package, whose own estimates and variances are then taken.
#'
#' Means and totals get normal intervals, which are too short with few units; see [sae_smooth()].
#' With `type = "proportion"` the intervals are those of Korn and Graubard (1998), as from
#' `survey::svyciprop(method = "beta")` in each area, with at least one degree of freedom.
#'
#' The response is evaluated on the columns as they are, as by [model.frame()]. Rows where it is
#' missing are then dropped with a warning, and rows of weight zero are ignored.
#'
#' @section Indicators:
#' `indicators` takes all those of [sae_ebp()]. The estimates are those of the laeken package, with
#' shares and the Gini coefficient as fractions. Each is linearised, and gets the variance of the
#' resulting mean under the design (Deville, 1999). As in [sae_ebp()], the poverty line counts as
#' fixed, even one that came from the sample. The head count is a proportion, with the interval of
#' one. The others have normal intervals.
#'
#' A percentile's variance takes the slope of the quantile function from Woodruff's interval, and
#' there is none where the percentile is the area's least or greatest unit. With few units the Gini
#' coefficient and the quintile share ratio are biased downwards, which no variance shows. Their
#' intervals then cover too seldom, the ratio's even with a few hundred units. Five units have none
#' above their 80th percentile, and so a ratio of 0.
#'
#' Your own function is linearised by leaving units out. The result is scaled by 200 resamples,
#' which are the same in every call. Where weights differ within an area it needs an argument
#' `weights`.
#'
#' @section Estimates that only look exact:
#' A variance of zero is kept only where the design shows that an area was fully enumerated. The
#' areas below keep their estimates, are named in a warning or message, and are listed in
#' `unassessed`, so that they are never flagged as reliable.
#'
#' * An area with one unit has no `mse` and no interval. Nor has the mean or proportion of an area
#'   whose sample is one cluster, or a mean or total whose variance is zero. [sae_smooth()] can
#'   supply the variance that [sae_fh()] needs.
#' * A proportion whose variance is zero, as with no cases or only cases, takes its interval from
#'   Kish's effective sample size \eqn{m}. Its `mse` is \eqn{q (1 - q) / (m + 4)}, where
#'   \eqn{q = (m p + 2) / (m + 4)} (Agresti and Coull, 1998).
#'
#' @section Several areas at once:
#' Errors go together where strata, clusters or calibration cut across areas, and between an area's
#' indicators. [sae_draws()] and [sae_derive()] have the design's covariances, or else they warn.
#' For them a fit keeps sums by cluster and stratum, some of which may be of a single unit.
#'
#' @param formula A formula that gives the response: `~y` or `y ~ 1`. A condition such as
#'   `~I(income < 900)` counts as 0 and 1, as does a column of "yes" and "no".
#' @param data A data frame with a row for each sampled unit, or a design of the survey package,
#'   which brings its own `weights` and `strata`.
#' @param weights `NULL` for equal weights, or a string: the column of sampling weights.
#' @param type A string: `"mean"`, `"total"`, or `"proportion"`, which is the mean of a response of
#'   0 and 1 with an interval that suits it. A total needs weights. With `indicators` it is `"mean"`
#'   or `"total"`, as in [sae_ebp()].
#' @param strata `NULL`, or a string: the column that holds the sampling strata.
#' @param indicators `NULL`, or a character vector or list as for [sae_ebp()], such as `"standard"`.
#' @param threshold The poverty line of the `indicators`: a number, a function of the sample's
#'   responses as for [sae_ebp()], or `NULL` for 60% of the sample's weighted median.
#' @param population_weights `NULL`, or a string: the column by which a unit counts in the
#'   `indicators`, such as the size of a household. It multiplies the sampling weight.
#' @inheritParams sae_fh
#' @return A list of class `linksae`, with the `type` as a string; see [linksae-fit]. Its
#'   `estimates` have only the sampled areas, and `mse` is the sampling variance. `N` is the sum of
#'   the weights, or `NA` if there are none or they are scaled to less than the sample size.
#'   `weighted_by` is the column of weights as a string, `"(weights)"` for those of a design, or
#'   `NULL`. With `indicators` there is a row for each area and `indicator`, the number `threshold`,
#'   and in place of `unassessed` a list `unassessed_by_indicator` of the same for each.
#'   `joint_error_approximate` is `TRUE` where the draws lack part of the design's covariances.
#' @references Korn, E. L. and Graubard, B. I. (1998). Confidence intervals for proportions with
#'   small expected number of positive counts estimated from survey data. *Survey Methodology* 24,
#'   193-201.
#'
#'   Agresti, A. and Coull, B. A. (1998). Approximate is better than "exact" for interval estimation
#'   of binomial proportions. *The American Statistician* 52, 119-126.
#'
#'   Deville, J.-C. (1999). Variance estimation for complex statistics and estimators: linearization
#'   and residual techniques. *Survey Methodology* 25, 193-203.
#' @seealso [sae_smooth()] and [sae_fh()] for the next steps, and `vignette("area-level")`.
#' @examples
#' direct <- sae_direct(~income, linked_survey, "district", weights = "weight")
#' head(direct$estimates)
#' sae_direct(~ I(income < median(income)), linked_survey, "district", type = "proportion")
#' poverty <- sae_direct(~income, linked_survey, "district", indicators = c("head_count", "gini"))
#' head(poverty$estimates)
#' @export
sae_direct <- function(formula, data, area, weights = NULL, type = "mean", strata = NULL,
                       level = 0.95, indicators = NULL, threshold = NULL,
                       population_weights = NULL, ...) {
  call <- check_call(..., required = c("formula", "data", "area"))
  columns <- unlist(column_arguments("area", c("weights", "strata", "population_weights")))
  type <- check_choice(type, c("mean", "total", "proportion"), "type")
  wanted <- read_direct_indicators(indicators, threshold, population_weights, type)
  settings <- common_settings("analytic", 2, level, 0, sae_control())
  # A variable that holds NULL must not pass for a column of weights when the fit is described.
  if (is.null(weights)) call["weights"] <- NULL
  if (is.null(population_weights)) call["population_weights"] <- NULL
  with_notes({
    is_design <- is_survey_design(data)
    read <- if (is_design) direct_from_design else direct_from_table
    direct <- read(formula, data, columns, type)
    fit <- if (is.null(wanted)) {
      y <- direct$units$y
      kind <- if (type == "proportion") "HEAD_COUNT" else "MEAN"
      reply <- direct_engine_call(direct, matrix(y), kind, type, settings$level)
      check_direct_totals(reply, direct, type)
      reply$unassessed <- report_verdicts(reply$verdicts, direct, y, type)
      new_direct_fit(call, paste0(type, "s"), direct$units, reply, type, settings)
    } else {
      direct_indicators_fit(call, direct, wanted, threshold, type, settings)
    }
    fit["weighted_by"] <- list(if (is_design) design_weight_column else weights)
    fit
  })
}

# This and direct_from_design() return the `units`, whether they are `weighted`, any `design`, and
# the `arrays` that tell the engine how they were drawn.
direct_from_table <- function(formula, data, columns, type) {
  named <- as.list(columns)
  table <- read_weighted_sample(data, named[["weights"]], NULL)$table
  for (name in names(columns)) table_column(table, columns[[name]], "data", code(name))
  weights_of <- function(table) numeric_column(table, named[["weights"]], "data", "`weights`")
  weights <- weights_of(table)
  invalid <- which(weights < 0 | is.infinite(weights))
  refuse_rows(table, invalid, "The weight is negative or infinite in {rows}. Correct it.")
  if (is.null(weights) && type == "total") {
    abort("A total needs `weights`: the number of units that each sampled unit stands for.")
  }
  units <- read_direct_units(formula, table, columns, type)
  units$weights <- weights_of(units$table) %||% rep(1, length(units$y))
  stratum <- rep(1L, length(units$y))
  if (!is.null(named$strata)) {
    stratum <- required_labels(units$table, named$strata, "data", "`strata`")$code
  }
  list(units = units, weighted = !is.null(weights), arrays = list(stratum = stratum))
}

direct_from_design <- function(formula, design, columns, type) {
  if (any(c("weights", "strata") %in% names(columns))) {
    abort("A survey design has its own weights and strata. Leave them out.")
  }
  sample <- read_weighted_sample(design, NULL, list(formula, columns))
  for (name in names(columns)) table_column(sample$table, columns[[name]], "data", code(name))
  units <- read_direct_units(formula, sample$table, columns, type)
  units$weights <- units$table[[design_weight_column]]
  enumerated <- logical(length(units$areas$text))
  if (knows_certainty(sample$design)) {
    dropped <- !attr(sample$table, "rows") %in% attr(units$table, "rows")
    incomplete <- index_labels(column_rows(sample$table[[columns[["area"]]]], dropped))$text
    enumerated <- !units$areas$text %in% incomplete &
      as.vector(rowsum(abs(units$weights - 1), units$areas$code)) < 1e-6
  }
  list(
    units = units, weighted = TRUE, design = sample$design,
    arrays = list(enumerated = as.integer(enumerated))
  )
}

# Returns the complete rows as `table`, with their response `y`, their `areas` and the `formula`.
read_direct_units <- function(formula, table, columns, type) {
  if (inherits(formula, "formula") && length(formula) == 2L) {
    if (length(attr(stats::terms(formula, data = table), "term.labels")) == 1L) {
      formula[[3L]] <- 1
    }
  }
  is_single <- inherits(formula, "formula") && length(formula) == 3L && identical(formula[[3L]], 1)
  if (!is_single) abort("`formula` must give one response and no covariate, as in ~y or y ~ 1.")
  terms <- model_terms(formula, table)
  frame <- evaluate_terms(terms, table, "data")
  frame[[1L]] <- yes_as_true(frame[[1L]])
  table <- complete_rows(table, columns, "data", missing = missing_in_terms(frame, table))
  design <- model_design(terms, table, "data", frame = frame)
  name <- names(design$frame)[1L]
  check_finite(stats::setNames(list(design$y), name), table, "data")
  if (type == "proportion" && !all(design$y %in% 0:1)) {
    abort(
      "For a proportion, ", code(name), " must be logical, or hold only 0 and 1, but it holds ",
      some(clean_text(sort(unique(design$y))), quote = ""), ". Write a condition, such as ~I(",
      name, " == ", clean_text(design$y[1L]), ")."
    )
  }
  counts <- as.list(columns)[["population_weights"]]
  list(
    table = table, y = design$y, formula = portable_formula(design$terms),
    areas = required_labels(table, columns[["area"]], "data", "`area`"),
    unit_weights = positive_column(table, counts, "data", "population_weights")
  )
}

weights_are_sizes <- function(reply, units) {
  reply$weighted && isTRUE(all(reply$sizes >= tabulate(units$areas$code) * (1 - 1e-9)))
}

# Weights that are scaled to the sample add up to about its size, and fall short of it in some area.
check_direct_totals <- function(reply, direct, type) {
  average <- mean(direct$units$weights)
  if (type == "total" && !all(direct$arrays$enumerated %||% 0L) &&
        average < if (weights_are_sizes(reply, direct$units)) 1 + 1e-6 else 2) {
    warn(
      "The weights average ", signif(average, 3L), ", as if scaled to the sample. A total needs ",
      "weights that add up to the population's size; these totals are of the sample's size."
    )
  }
}

new_direct_fit <- function(call, what, units, reply, type, settings, indicators = NULL) {
  counts <- tabulate(units$areas$code)
  sizes <- if (weights_are_sizes(reply, units)) reply$sizes else NA_real_
  status <- list(
    converged = TRUE, iterations = 0L, mse_method = "analytic", replicates = 0L,
    explains_missing_mse = TRUE
  )
  areas <- list2DF(list(area = units$areas$value, n = counts, N = rep_len(sizes, length(counts))))
  if (!is.null(indicators)) areas <- by_indicator(areas, indicators)
  new_fit(
    "direct", paste("Direct estimates of area", what), call, c(reply, status), areas, settings,
    type = type, range = if (type == "proportion") c(0, 1) else c(-Inf, Inf),
    formula = units$formula, unassessed = reply$unassessed,
    joint_error_approximate = reply$approximate
  )
}
