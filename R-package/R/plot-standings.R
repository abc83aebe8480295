# Plots of where the true values stand: among each other, or against a threshold. Each takes a fit
# with its joint error, and the result of plot_table().

# Areas are ranked within their panel, whichever of them `only` has picked. The seed is fixed, so
# that a fit always gives the same picture.
plot_ranks <- function(fit, table) {
  set <- as.integer(panel_of(identifiers(fit)) %||% rep(1L, nrow(fit$estimates)))
  shown <- set %in% set[table$row]
  ranked <- shown & !is.na(assessed_mse(fit))
  options <- list(count = max(2000, round(20 / (1 - fit$level))), level = fit$level, seed = 1)
  ranks <- engine_call("Standings", options, c(estimate_arrays(fit), list(set = set * ranked)))
  table[estimate_columns] <- lapply(ranks[estimate_columns], `[`, table$row)
  counts <- unique(range(tabulate(set[ranked], max(set))[set[table$row]]))
  caption <- c(
    paste0("Rank 1 is the lowest of ", paste(with_commas(counts), collapse = " to "), " areas."),
    left_out_caption(sum(shown & !ranked))
  )
  whole <- function(limits) unique(pmax(1, round(pretty(limits))))
  plot_estimates(table, fit$level, FALSE, "Rank", caption, list(breaks = whole))
}

plot_exceedance <- function(fit, table, threshold, map, map_area) {
  check_number(threshold, "threshold", "a number on the scale of the estimates")
  for (column in intersect(c("indicator", "variable"), names(table))) {
    kinds <- unique(table[[column]])
    if (length(kinds) > 1L) {
      abort(
        "One `threshold` cannot serve ", listed(kinds, column), ". Pick one, as in only = list(",
        column, " = ", some(kinds[1L]), ")."
      )
    }
  }
  chances <- engine_call("Standings", list(threshold = threshold), estimate_arrays(fit))$probability
  table$probability <- replace(chances, is.na(assessed_mse(fit)), NA)[table$row]
  name <- paste("Probability above", labels_of("threshold")(threshold))
  if (!is.null(map)) {
    return(plot_map(fit, table, map, map_area, "probability", FALSE, name))
  }
  table[c("estimate", "lower", "upper")] <- list(table$probability, NA_real_, NA_real_)
  caption <- left_out_caption(sum(is.na(table$probability)))
  plot_estimates(table, NULL, FALSE, name, caption, list(limits = 0:1, labels = percent_labels))
}

left_out_caption <- function(count) {
  if (count > 0L) paste0("Left out, for want of a usable MSE: ", counted(count, "estimate"), ".")
}
