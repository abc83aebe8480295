# Matching the groups, weights and targets of sae_benchmark() to the rows of a fit's estimates.

# Returns a value for each row of the estimates, whose areas are the indexed labels `areas`; or NA.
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
  if (!is.atomic(given) || NCOL(given) != 1L) abort(code(name), " must hold plain values.")
  if (is.array(given)) given <- as.vector(given)
  first <- match(seq_along(labels$text), labels$code)
  usual <- given[first[labels$code]]
  conflicting <- which(given != usual | (is.na(given) != is.na(usual) & !is.na(labels$code)))
  repeated <- labels$text[labels$code[conflicting]]
  refuse_any(repeated, code(name), " has several values for {areas}. Give one for each.")
  given[first[match_labels(areas, labels, "area")]][areas$code]
}

# Returns a list of margins as read_targets() gives them, with names if `target` is a list.
read_benchmark_margins <- function(target, group, fit, areas) {
  keys <- lapply(identifiers(fit)[-1L], index_labels)
  varying <- names(keys)[label_counts(keys) > 1L]
  margins <- if (is.list(target) && !is.data.frame(target)) {
    Map(margin_groups(target, group, names(keys)), target, names(target), f = function(...) {
      read_targets(..., keys = keys, areas = areas, needed = intersect(varying, "indicator"))
    })
  } else {
    list(read_targets(group, target, "group", keys, areas, varying))
  }
  forgotten <- setdiff(varying, unlist(lapply(margins, function(margin) names(margin$table))))
  refuse_any(forgotten, "The fit's estimates differ by {names}, so a margin needs that column.")
  margins
}

# Returns `group` as a list with an element, perhaps NULL, for each margin.
margin_groups <- function(target, group, columns) {
  names <- names(target)
  if (!length(target) %in% 1:2 || length(setdiff(names, "")) < length(target)) {
    abort("A list in `target` must hold two margins, each with a name of its own.")
  }
  if (is.data.frame(group)) {
    group <- lapply(stats::setNames(nm = intersect(names(group)[-1L], names)), function(name) {
      list2DF(as.list(group)[c(names(group)[1L], name)])
    })
  }
  lacking <- setdiff(names[!vapply(target, is.data.frame, NA)], c(columns, names(group)))
  if (length(lacking) > 0L) abort("`group` needs a column or element ", code(lacking), ".")
  lapply(stats::setNames(nm = names), function(name) as.list(group)[[name]])
}

# Returns the targets as a `table`, and each estimate's `place` in it, or 0 to leave it alone. They
# go by the `group`, which may be called `name`, and by at least the `needed` of the `keys`.
read_targets <- function(group, target, name, keys, areas, needed) {
  groups <- if (!is.null(group)) index_labels(values_by_area(group, areas, "group"))
  table <- targets_table(target, if (!is.null(groups)) "group" else intersect(name, names(keys)))
  if (!is.null(groups) && !"group" %in% names(table)) names(table)[names(table) == name] <- "group"
  if (is.null(groups) == "group" %in% names(table)) {
    abort("Give both the argument `group` and a column `group` in `target`, or neither.")
  }
  if (!all(needed %in% names(table))) {
    abort(
      "The fit has several estimates for each area, so `target` must be a data frame with the ",
      "columns ", code(c(needed, if (!is.null(groups)) "group", "target")), "."
    )
  }
  keys <- keys[names(keys) %in% names(table)]
  keys$group <- groups
  wanted <- Map(function(key, name) target_codes(table, name, key), keys, names(keys))
  held <- lapply(keys, `[[`, "code")
  joined <- function(codes, count) do.call(paste, c(list(character(count)), unname(codes)))
  if (anyDuplicated(joined(wanted, nrow(table)))) {
    abort("`target` has several values for the same estimates. Give one, or say which in `group`.")
  }
  place <- match(joined(held, length(areas$code)), joined(wanted, nrow(table)), 0L)
  if (any(tabulate(place, nrow(table)) == 0L)) {
    abort("`target` has a combination of ", code(names(keys)), " that the fit lacks.")
  }
  series <- joined(held[names(held) != "group"], length(place))
  left <- place == 0L & series %in% series[place > 0L]
  if (any(left)) {
    untargeted <- groups$text[sort(unique(groups$code[left]))]
    inform(
      if (name == "group") "Benchmarking" else paste("The margin", code(name)), " leaves ",
      listed(areas$text[unique(areas$code[left])], "area"), " alone.",
      if (anyNA(groups$code[left])) " `group` has no value for some or all of them.",
      if (length(untargeted) > 0L) paste0(" No target names ", listed(untargeted, "group"), ".")
    )
  }
  list(table = list2DF(as.list(table)[c(names(keys), "target")]), place = place)
}

# The names of a vector of targets are the labels of the `column`, if there is one.
targets_table <- function(target, column) {
  if (is.data.frame(target)) {
    target <- as_table(target, "target")
    target$target <- numeric_column(target, "target", "target", "the help page")
  } else if (!is.numeric(target) || length(target) == 0L) {
    abort("`target` must be numbers or a data frame, not ", shown(target), ".")
  } else if (length(column) == 0L) {
    if (length(target) > 1L) abort("Several targets need `group`.")
    target <- list2DF(list(target = as.double(target)))
  } else {
    if (is.null(names(target))) abort("In a vector, name each `target` by its ", code(column), ".")
    target <- list2DF(stats::setNames(list(names(target), as.double(target)), c(column, "target")))
  }
  if (!all(is.finite(target$target))) abort("Every `target` must be a finite number.")
  target
}

target_codes <- function(table, name, key) {
  labels <- index_labels(table_column(table, name, "target", "the fit"))
  codes <- match_labels(labels, key, name)[labels$code]
  refuse_any(
    labels$text[labels$code[is.na(codes)]], "`target` names the ", code(name), " {values}, but ",
    "the estimates have only ", some(key$text), "."
  )
  codes
}

# The weighted mean of the areas' quantiles or inequality measures is not the population's.
check_averaged_indicators <- function(indicators) {
  named <- function(pattern) matches(pattern, lower_case(as.character(indicators)))
  refuse_any(
    indicators[named("gini|quantile|quintile|median|qsr|^[qp]_?[0-9]{2}")],
    "The indicator {values} is not an average over units, so the areas' values do not average to ",
    "the population's. Leave it out of `target`."
  )
  warn_of_any(
    indicators[!named("^(mean|head_?count|(poverty_)?(rate|gap|severity)|fgt[0-2])$")],
    "Benchmarking {values} is right only if it is an average over units."
  )
}
