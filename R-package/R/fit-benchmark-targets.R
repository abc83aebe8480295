# Matching the groups, weights and targets of sae_benchmark() to the rows of a fit's estimates.

# Returns a value for each row of the estimates, whose areas are the indexed labels `areas`.
values_by_area <- function(given, areas, name) {
  if (is.data.frame(given) && length(given) == 2L) {
    table <- as_table(given, name)
    given <- table[[2L]]
    labels <- index_labels(table[[1L]])
  } else if (is.atomic(given) && !is.null(names(given))) {
    labels <- index_labels(names(given))
  } else {
    abort(
      code(name), " must be a vector named by area, or a data frame of two columns: the area and ",
      "its value."
    )
  }
  given <- as_plain_column(given, name)
  first <- match(seq_along(labels$text), labels$code)
  conflicting <- which(given != given[first[labels$code]])
  if (length(conflicting) > 0L) {
    abort(
      code(name), " has several values for ",
      listed(labels$text[unique(labels$code[conflicting])], "area"), ". Give one for each."
    )
  }
  values <- given[first[match_labels(areas, labels, "area")]]
  if (any(is_blank(values))) {
    abort(code(name), " has no value for ", listed(areas$text[is_blank(values)], "area"), ".")
  }
  values[areas$code]
}

as_plain_column <- function(values, name) {
  if (!is.atomic(values) || NCOL(values) != 1L) abort(code(name), " must hold plain values.")
  if (is.array(values)) as.vector(values) else values
}

# Returns the targets as a `table`, and each estimate's `place` in it, or NA to leave it alone.
read_targets <- function(target, fit, groups) {
  estimates <- fit$estimates
  keys <- lapply(identifiers(fit)[-1L], index_labels)
  table <- targets_table(target, !is.null(groups))
  keys <- keys[
    names(keys) %in% names(table) | vapply(keys, function(key) length(key$text) > 1L, NA)
  ]
  if (!all(names(keys) %in% names(table))) {
    abort(
      "The fit has several estimates for each area, so `target` must be a data frame with the ",
      "columns ", code(c(names(keys), if (!is.null(groups)) "group", "target")), "."
    )
  }
  keys$group <- groups
  wanted <- Map(function(key, name) target_codes(table, name, key), keys, names(keys))
  held <- lapply(keys, `[[`, "code")
  joined <- function(codes, count) do.call(paste, c(list(character(count)), unname(codes)))
  if (anyDuplicated(joined(wanted, nrow(table)))) {
    abort("`target` has several values for the same estimates. Give one, or say which in `group`.")
  }
  place <- match(joined(held, nrow(estimates)), joined(wanted, nrow(table)))
  if (any(tabulate(place, nrow(table)) == 0L)) {
    abort("`target` has a combination of ", code(names(keys)), " that the fit lacks.")
  }
  series <- joined(held[names(held) != "group"], nrow(estimates))
  forgotten <- is.na(place) & series %in% series[!is.na(place)]
  if (any(forgotten)) {
    abort(
      "`target` has no value for ", listed(groups$text[unique(groups$code[forgotten])], "group"),
      "."
    )
  }
  check_averaged_indicators(unique(estimates[["indicator"]][!is.na(place)]))
  list(table = list2DF(as.list(table)[c(names(keys), "target")]), place = place)
}

targets_table <- function(target, has_groups) {
  if (!is.data.frame(target)) {
    if (!is.numeric(target) || length(target) == 0L) {
      abort("`target` must be numbers or a data frame, not ", shown(target), ".")
    }
    if (has_groups && is.null(names(target))) {
      abort("With `group`, name each `target` by its group.")
    }
    if (!has_groups && length(target) > 1L) abort("Several targets need `group`.")
    target <- list2DF(
      c(if (has_groups) list(group = names(target)), list(target = as.double(target)))
    )
  } else {
    target <- as_table(target, "target")
    target$target <- numeric_column(target, "target", "target", "the help page")
  }
  if (!all(is.finite(target$target))) abort("Every `target` must be a finite number.")
  if (has_groups != "group" %in% names(target)) {
    abort("Give both the argument `group` and a column `group` in `target`, or neither.")
  }
  target
}

target_codes <- function(table, name, key) {
  labels <- index_labels(table_column(table, name, "target", "the fit"))
  codes <- match_labels(labels, key, name)[labels$code]
  if (anyNA(codes)) {
    abort(
      "`target` names the ", code(name), " ", some(unique(labels$text[labels$code[is.na(codes)]])),
      ", but the estimates have only ", some(key$text), "."
    )
  }
  codes
}

# The weighted mean of the areas' quantiles or inequality measures is not the population's.
check_averaged_indicators <- function(indicators) {
  matches <- function(pattern) grepl(pattern, lower_case(indicators))
  nonlinear <- matches("gini|quantile|quintile|median|qsr|^[qp]_?[0-9]{2}")
  if (any(nonlinear)) {
    abort(
      "The indicator ", some(indicators[nonlinear]),
      " is not an average over units, so the areas' ",
      "values do not average to the population's. Leave it out of `target`."
    )
  }
  unknown <- !matches("^(mean|head_?count|(poverty_)?(rate|gap|severity)|fgt[0-2])$")
  if (any(unknown)) {
    warn(
      "Benchmarking ", some(indicators[unknown]), " is right only if it is an average over units."
    )
  }
}
