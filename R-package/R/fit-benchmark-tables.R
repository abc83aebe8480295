# The groups and changes of a fit, which sae_benchmark() moves with the areas.

# Returns the engine's arrays for each side table whose members are all among the estimates.
following_tables <- function(fit) {
  members <- fit[["members"]]
  tables <- Map(members, fit[names(members)], f = function(entries, table) {
    found <- match_rows(entries[names(identifiers(fit))], fit$estimates, "fit")
    if (!is.null(table) && !anyNA(found) && all(entries$row <= nrow(table))) {
      list(
        table = 1 * as.matrix(table[estimate_columns]), rows = as.integer(entries$row),
        members = found, weights = as.double(entries$weight)
      )
    }
  })
  tables[lengths(tables) > 0L]
}

# Puts in the reply's tables, which have these `names`, and takes out what could not follow the
# benchmarked `rows` of the estimates.
with_moved_tables <- function(fit, names, reply, rows) {
  for (name in names) {
    table <- fit[[name]]
    moved <- reply[[paste0("table", match(name, names))]]
    colnames(moved) <- estimate_columns
    series <- intersect(names(identifiers(fit))[-1L], names(table))
    touched <- !is.na(match_rows(table[series], fit$estimates[rows, ], "fit"))
    moved[touched & !seq_len(nrow(table)) %in% fit$members[[name]]$row, ] <- NA
    adjusted <- estimates_table(list(), as.data.frame(moved))
    lost <- sum(is.na(adjusted$estimate) & !is.na(table$estimate))
    if (lost > 0L) warn(code(name), " gets NA in ", counted(lost, "row"), " that no areas sum to.")
    kept <- intersect(names(adjusted), names(table))
    fit[[name]][kept] <- adjusted[kept]
  }
  stale <- setdiff(intersect(side_tables, names(fit)[lengths(fit) > 0L]), names)
  warn_of_any(
    stale, "The fit's {names} would contradict the benchmarked estimates, and are left out."
  )
  fit[stale] <- NULL
  fit
}
