#' A wide table for publication
#'
#' Lays out a fit with one row for each area and a block of columns for each indicator, with the
#' direct estimates beside the model's. [sae_export()] writes such a table with `wide = TRUE`.
#'
#' @inheritParams sae_export
#' @param statistics A character vector of what goes beside each estimate: any of `"mse"`, `"rmse"`,
#'   `"cv"`, `"lower"`, `"upper"` and `"reliability"`, which is the flag of [sae_export()]. Direct
#'   estimates get the first three. An MSE that is not assessed shows as `NA`.
#' @param direct `NULL` for the fit's own direct estimates, as in [sae_compare()]; a fit of
#'   [sae_direct()], such as one that knows the survey's strata; or `FALSE` for none.
#' @param group `NULL` for the areas, `TRUE` for the fit's `groups`, or with several levels of them
#'   a string: the column of the one to show. Groups have direct estimates only if `direct` is a fit
#'   whose areas they are.
#' @return A data frame of the `area` or `group`, `n` and `N`, then the `estimate` and its
#'   statistics, then the `direct` estimate and its own, such as `direct_cv`. If the fit has several
#'   rows for each area, the columns are named by them: `gini`, `gini_cv`, `gini_direct`,
#'   `gini_direct_cv` and so on.
#' @examples
#' fit <- sae_ebp(income ~ log(tax_income), linked_survey, "district", linked_register,
#'   indicators = c("mean", "gini"), B = 20, draws = 20, seed = 1
#' )
#' head(sae_table(fit))
#' head(sae_table(fit, c("lower", "upper"), direct = FALSE))
#' @export
sae_table <- function(fit, statistics = "cv", direct = NULL, group = NULL,
                      cv_limits = c(0.166, 0.333), ...) {
  check_call(..., required = "fit")
  check_fit(fit)
  check_cv_limits(cv_limits)
  offered <- c("mse", "rmse", "cv", "lower", "upper", "reliability")
  statistics <- unique(vapply(statistics, check_choice, "", offered, "statistics"))
  table <- if (is.null(group)) fit$estimates else group_level(fit, group)
  beside <- if (isFALSE(direct)) {
    NULL
  } else if (is.null(group)) {
    direct_estimates(fit, direct)
  } else if (!is.null(direct)) {
    as_areas <- stats::setNames(table, replace(names(table), 1L, "area"))
    direct_estimates(replace(fit, "estimates", list(as_areas)), direct)
  }
  wide_table(fit, table, statistics, beside, cv_limits)
}

group_level <- function(fit, group) {
  groups <- fit[["groups"]]
  if (is.null(groups)) abort("The fit has no groups. Give `group` to its estimator.")
  levels <- unique(groups[["level"]])
  if (!is.null(levels)) {
    groups[groups$level == check_choice(group, levels, "group"), names(groups) != "level"]
  } else if (isTRUE(group) || identical(group, named_column(fit, "group"))) {
    groups
  } else {
    abort("The fit has one level of groups, so `group` must be TRUE, not ", shown(group), ".")
  }
}

# `table` is one of the fit's, and `direct` has a row for each of its rows or is NULL.
wide_table <- function(fit, table, statistics, direct, cv_limits) {
  precision <- function(estimate, mse) {
    list(mse = mse, rmse = sqrt(mse), cv = cv_of(list(estimate = estimate, mse = mse)))
  }
  values <- c(
    precision(table$estimate, assessed_mse(fit, table)), table[c("estimate", "lower", "upper")],
    list(reliability = reliability_flags(fit, table, cv_limits))
  )[c("estimate", statistics)]
  if (!is.null(direct)) {
    own <- precision(direct$estimate, direct$variance)
    kept <- intersect(statistics, names(own))
    values[c("direct", sprintf("direct_%s", kept))] <- c(list(direct$estimate), own[kept])
  }
  keys <- table[seq_len(match("n", names(table)) - 1L)]
  names_row <- names(keys) %in% c("level", "group", "area")
  label <- do.call(paste, c(lapply(unname(keys[names_row]), function(key) match(key, key)), ""))
  first <- !duplicated(label)
  sizes <- table[intersect(c("n", "N"), names(table))]
  shared <- vapply(sizes, function(size) identical(size, size[match(label, label)]), NA)
  values <- c(sizes[!shared], values)
  panel <- panel_of(keys[!names_row])
  blocks <- lapply(split(seq_along(label), panel %||% 1L), function(rows) {
    lapply(values, `[`, rows[match(label[first], label[rows])])
  })
  columns <- do.call(c, unname(blocks))
  if (!is.null(panel)) {
    suffixes <- ifelse(names(values) == "estimate", "", paste0("_", names(values)))
    names(columns) <- paste0(rep(levels(panel), each = length(values)), suffixes)
  }
  columns <- c(lapply(c(keys[names_row], sizes[shared]), `[`, first), columns)
  list2DF(stats::setNames(columns, make.unique(names(columns), "_")))
}
