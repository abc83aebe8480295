# Which variances of direct estimates can be believed, and what stands in for the others.

# Returns the reply with its errors mended, and the `unassessed` areas. A reply may say which areas
# are `one_cluster`, which are `too_small` for its indicator, and which are `enumerated`.
mend_direct_errors <- function(reply, units, type, level) {
  counts <- tabulate(units$areas$code)
  flat <- is_flat(reply, units, type)
  exact <- flat & (reply$enumerated %||% FALSE)
  single <- counts == 1L & !exact
  clustered <- (reply$one_cluster %||% FALSE) & !single & !exact
  small <- (reply$too_small %||% FALSE) & !single & !clustered & !exact
  lacking <- single | clustered | small
  failed <- !(is.finite(reply$mse) & reply$mse >= 0) & !flat & !lacking
  lacks_variance <- function(areas, ...) {
    if (any(areas)) {
      warn("There is no variance for ", listed(units$areas$text[areas], "area"), ", because ", ...)
    }
  }
  remedy <- " sae_smooth() can supply one."
  lacks_variance(single, "a variance needs at least two sampled units.", remedy)
  lacks_variance(clustered, "the sample there is one cluster, and a variance needs two.", remedy)
  lacks_variance(small, "the sample there is too small for this indicator.")
  lacks_variance(
    failed,
    reply$failure %||% "a unit is alone in its stratum. Merge such strata with others."
  )
  flat <- flat & !exact & !lacking
  reply$mse[flat | exact] <- 0
  reply$mse[lacking | failed | (flat & type != "proportion")] <- NA
  if (type == "proportion") reply <- with_proportion_intervals(reply, units, level)
  report_flat_areas(units$areas$text[flat], type, units$y)
  reply$mse[exact] <- 0
  for (name in c("lower", "upper")) {
    reply[[name]][exact] <- reply$estimate[exact]
    reply[[name]][is.na(reply$mse)] <- NA
  }
  reply$unassessed <- units$areas$text[flat | is.na(reply$mse)]
  reply
}

# Whether a variance is zero but for rounding, which goes by the size of the area's responses.
is_flat <- function(reply, units, type) {
  scale <- as.vector(rowsum(abs(units$y * units$weights), units$areas$code))
  if (type != "total") scale <- scale / abs(reply$sizes)
  (abs(reply$mse) <= (1e-12 * scale)^2) %in% TRUE
}

with_proportion_intervals <- function(reply, units, level) {
  sums <- rowsum(cbind(1, abs(units$weights), units$weights^2), units$areas$code)
  arrays <- list(
    estimate = reply$estimate, mse = reply$mse, degrees = as.double(reply$degrees),
    units = as.vector(sums[, 1L]), kish_sizes = as.vector(sums[, 2L]^2 / sums[, 3L])
  )
  intervals <- engine_call("ProportionIntervals", list(level = level), arrays)
  replace(reply, estimate_columns, intervals[estimate_columns])
}

report_flat_areas <- function(areas, type, y) {
  if (length(areas) == 0L) {
    return(invisible())
  }
  if (type == "proportion") {
    inform(
      "The sample has no cases, only cases, or the same share in each cluster in ",
      listed(areas, "area"), ". Their `mse` and interval come from the sample size, and their ",
      "reliability is not assessed."
    )
  } else {
    warn(
      "The variance is zero in ", listed(areas, "area"), ", whose sample does not vary. Those ",
      "estimates are not exact, so they get no `mse` or interval; see sae_smooth()",
      if (type == "mean" && all(y %in% 0:1)) ", or use type = \"proportion\"", "."
    )
  }
}

# Weights that are scaled to the sample add up to about its size, and fall short of it in some area.
warn_of_scaled_weights <- function(weights, falls_short) {
  if (mean(weights) < if (falls_short) 2 else 1 + 1e-6) {
    warn(
      "The weights average ", signif(mean(weights), 3L), ", as if scaled to the sample. A total ",
      "needs weights that add up to the population's size; these totals are of the sample's size."
    )
  }
}
