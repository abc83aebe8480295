# Which estimates have an MSE that can be believed, for everything that judges their precision.

# Short of a census, an MSE of zero comes from a sample or a model without variation.
looks_exact <- function(table) (sqrt(table$mse) <= 1e-12 * abs(table$estimate)) %in% TRUE

is_census <- function(table) ((table[["n"]] %||% NA) == (table[["N"]] %||% NA)) %in% TRUE

# Returns the MSEs of a table of the fit's, with NA for those that say nothing about the error.
assessed_mse <- function(fit, table = fit$estimates) {
  doubted <- fit[["unassessed"]]
  of_areas <- !is.null(table[["area"]])
  is_among <- function(labels) clean_text(table$area) %in% clean_text(labels)
  unassessed <- if (length(doubted) > 0L && of_areas) is_among(doubted) else FALSE
  by_indicator <- fit[["unassessed_by_indicator"]]
  for (name in names(by_indicator)) {
    unassessed <- unassessed | (table$indicator == name & is_among(by_indicator[[name]]))
  }
  # A group's census may consist of areas that only pass for one.
  census <- is_census(table) & (of_areas || length(doubted) == 0L)
  replace(table$mse, unassessed | !is.finite(table$mse) | (looks_exact(table) & !census), NA)
}

assessed_cv <- function(fit, table = fit$estimates) {
  cv_of(list(estimate = table$estimate, mse = assessed_mse(fit, table)))
}

reliability_flags <- function(fit, table, cv_limits) {
  flags <- c("reliable", "use with caution", "unreliable")
  flag <- flags[findInterval(assessed_cv(fit, table), cv_limits, left.open = TRUE) + 1L]
  replace(flag, is.na(flag) | !fit$converged, "not assessed")
}

# A sentence on the estimates whose MSE is missing or not to be believed, or NULL.
describe_unassessed <- function(fit) {
  rows <- is.na(assessed_mse(fit))
  if (any(rows) && fit$mse_method != "none") {
    paste0(
      "Not assessed, for want of a usable MSE: ", counted(sum(rows), "estimate"), " in ",
      listed(clean_text(unique(fit$estimates$area[rows])), "area"), "."
    )
  }
}
