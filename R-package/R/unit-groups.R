# Groups of whole areas, for the unit-level estimators.

# Returns each area's group as `code`, and a `table` of the groups with their `n` and `N`; or NULL.
# With several levels, `code` holds the areas once for each, and the table starts with the `level`.
read_area_groups <- function(group, units) {
  if (!is.character(group) || length(group) <= 1L) {
    return(if (!is.null(group)) read_group_level(group, units))
  }
  if (anyDuplicated(group)) abort("`group` names ", code(group[duplicated(group)]), " twice.")
  levels <- lapply(unname(group), read_group_level, units)
  counts <- vapply(levels, function(level) nrow(level$table), 0L)
  joined <- function(read) unlist(lapply(levels, read))
  list(
    code = joined(function(level) level$code) +
      rep(cumsum(counts) - counts, each = nrow(units$areas)),
    table = list2DF(list(
      level = rep(unname(group), counts),
      group = joined(function(level) clean_text(level$table$group)),
      n = joined(function(level) level$table$n), N = joined(function(level) level$table$N)
    ))
  )
}

read_group_level <- function(group, units) {
  check_column_name(group, "group")
  area <- units$population$areas$code
  labels <- required_labels(units$population$table, group, "population", "`group`")
  of_area <- integer(nrow(units$areas))
  of_area[area] <- labels$code
  split <- units$labels[area[of_area[area] != labels$code]]
  refuse_any(split, "A group must hold whole areas, but ", code(group), " varies within {areas}.")
  total <- function(values) as.vector(rowsum(values, of_area))
  list(
    code = of_area,
    table = list2DF(list(group = labels$value, n = total(units$areas$n), N = total(units$areas$N)))
  )
}

# Moves the estimates that follow the areas' to a table `groups`, and adds the `members` of which
# they are sums.
split_group_estimates <- function(reply, groups, units, totals) {
  if (is.null(groups)) {
    return(reply)
  }
  indicators <- units[["indicators"]]
  table <- by_indicator(groups$table, indicators)
  areas <- seq_len(length(reply$estimate) - nrow(table))
  reply$groups <- estimates_table(table, lapply(reply[estimate_columns], `[`, -areas))
  reply[estimate_columns] <- lapply(reply[estimate_columns], `[`, areas)

  count <- nrow(units$areas)
  sizes <- reply[["domain_weights"]] %||% c(units$areas$N, groups$table$N)
  additive <- indicators$additive %||% TRUE
  member <- rep(seq_along(groups$code), each = sum(additive))
  area <- (member - 1L) %% count + 1L
  members <- list(
    area = units$areas$area[area], indicator = rep(indicators$names[additive], length(groups$code)),
    row = (groups$code[member] - 1L) * length(additive) + which(additive),
    weight = if (totals) rep(1, length(area)) else sizes[area] / sizes[count + groups$code[member]]
  )
  reply$members <- list(groups = list2DF(members[lengths(members) > 0L]))
  reply
}
