# The engine's direct estimates, and the wording of what it could not give.

# `direct` is from direct_from_table() or direct_from_design(). `values` has a row for each unit and
# a column for each indicator of these `kinds`, whose `estimates` default to its means or totals.
# The reply has a row for each area and kind, and a matrix of `verdicts`: see DirectErrors in Java.
direct_engine_call <- function(direct, values, kinds, type, level, estimates = NULL) {
  units <- direct$units
  arrays <- c(
    list(area = units$areas$code, weights = units$weights, values = values), direct$arrays,
    if (!is.null(direct$design)) design_arrays(direct, values, kinds, type == "total")
  )
  arrays$estimates <- estimates %||% arrays$estimates
  options <- list(kinds = paste(kinds, collapse = ","), totals = type == "total", level = level)
  reply <- engine_call("Direct", options, arrays)
  reply$verdicts <- matrix(strsplit(reply$verdict_names, ",")[[1L]][reply$verdicts], length(kinds))
  c(reply, weighted = direct$weighted)
}

# Reports the verdicts on one indicator, and returns the labels of the areas that are unassessed.
report_verdicts <- function(verdicts, direct, y, type) {
  areas <- direct$units$areas$text
  causes <- c(
    ONE_UNIT = "a variance needs at least two sampled units. sae_smooth() can supply one.",
    ONE_CLUSTER = paste(
      "the sample there is one cluster, and a variance needs two.", "sae_smooth() can supply one."
    ),
    TOO_SMALL = "the sample there is too small for this indicator.",
    FAILED = if (is.null(direct$design)) {
      "a unit is alone in its stratum. Merge such strata with others."
    } else {
      "the survey package gives none, or a negative one. sae_smooth() can supply one."
    }
  )
  for (verdict in intersect(names(causes), verdicts)) {
    lacking <- listed(areas[verdicts == verdict], "area")
    warn("There is no variance for ", lacking, ", because ", causes[[verdict]])
  }
  flat <- areas[verdicts == "FLAT"]
  if (type != "proportion") {
    warn_of_any(
      flat, "The variance is zero in {areas}, whose sample does not vary. Those estimates are not ",
      "exact, so they get no `mse` or interval; see sae_smooth()",
      if (type == "mean" && all(y %in% 0:1)) ", or use type = \"proportion\"", "."
    )
  } else if (length(flat) > 0L) {
    inform(
      "The sample has no cases, only cases, or the same share in each cluster in ",
      listed(flat, "area"), ". Their `mse` and interval come from the sample size, and their ",
      "reliability is not assessed."
    )
  }
  areas[!verdicts %in% c("MEASURED", "EXACT")]
}
