# What can make the indicators of sae_ebp() wrong, or falsely certain, without any error.

# The sampled units are among the population's. So where rows stand for identical units, a sampled
# value lies within the range of its area's rows; where they hold means, it mostly does not.
averaged_covariates <- function(units) {
  population <- units$population
  if (has_unit_rows(population)) {
    return(character())
  }
  extremes <- numeric_extremes(units$design, population)
  is_averaged <- function(name) {
    sampled <- units$design$frame[[name]]
    if (!(is.numeric(sampled) || is.logical(sampled))) {
      return(FALSE)
    }
    rows <- split(extremes$frame[[name]], extremes$area)
    sampled <- as.double(as.matrix(sampled)[, 1L])
    means <- as.vector(tapply(sampled, factor(units$area, seq_along(units$labels)), mean))
    spread <- stats::sd(sampled - means[units$area])
    beyond <- pmax(
      vapply(rows, min, 0)[units$area] - sampled, sampled - vapply(rows, max, 0)[units$area]
    )
    spread > 1e-8 * stats::sd(sampled) && mean(beyond > spread / 10, na.rm = TRUE) > 0.2
  }
  Filter(function(name) isTRUE(is_averaged(name)), names(extremes$frame))
}

# Returns all areas, with a warning, if `population` holds means where `estimator` needs its units.
doubt_averaged_rows <- function(units, estimator, remedy) {
  averaged <- averaged_covariates(units)
  if (length(averaged) > 0L) {
    warn(
      "`population` seems to hold means of ", code(averaged), ": the sample's values vary far ",
      "more within areas than its rows do. Means are not enough, since ", estimator, " takes the ",
      "units that `size` counts in a row to be identical. It misses their spread, and the ",
      "estimates and MSEs are wrong. Give a row for each unit or each distinct value", remedy
    )
    units$population$areas$text
  }
}

listed_domains <- function(table, rows) {
  kind <- intersect(c("area", "group"), names(table))
  listed(clean_text(unique(table[[kind]][rows])), kind)
}

# Says why the engine found that an expectation does not exist, and takes its MSE away.
explain_unbounded <- function(reply, units, indicators) {
  reasons <- c(
    QUINTILE_SHARE = paste(
      "the total of the poorest fifth may be zero or less. The ratio needs positive responses, and",
      "a `transform` without a shift."
    ),
    QUANTILE = if (reply$transformation[2L] < 0) {
      "under a negative Box-Cox power it may be infinite. Try `transform = \"log_shift\"`."
    }
  )
  blanked <- function(result, table) {
    kinds <- rep_len(indicators$kinds, length(result$estimate))
    unbounded <- !is.finite(result$estimate) & kinds %in% names(reasons)
    for (kind in unique(kinds[unbounded])) {
      rows <- unbounded & kinds == kind
      warn(
        "There is no estimate of ", some(unique(table$indicator[rows])), " for ",
        listed_domains(table, rows), ", because ", reasons[[kind]]
      )
    }
    for (name in intersect(c(estimate_columns, "cv"), names(result))) {
      result[[name]][unbounded] <- NA
    }
    result
  }
  if (!is.null(reply[["groups"]])) reply$groups <- blanked(reply$groups, reply$groups)
  explained <- rep_len(indicators$kinds, length(reply$estimate)) %in% names(reasons)
  finite <- is.finite(reply$estimate)
  if (all(finite) || !all(finite | explained)) {
    return(reply)
  }
  reply <- blanked(reply, by_indicator(units$areas, indicators))
  c(reply, explains_missing_estimates = TRUE, explains_missing_mse = !anyNA(reply$mse[finite]))
}

# A bootstrap sees no error where every replicate gives the same value, as when the model puts all
# of an area on one side of the poverty line. Short of a census that is no knowledge, so the MSE and
# the interval go. For a share, "no error" is less than a thousandth of one unit. Unless the user
# `asked` for them, the poverty indicators may only have come with the mean, and a note is enough.
without_false_certainty <- function(fit, indicators, asked) {
  shares <- indicators$names[indicators$additive & indicators$kinds != "MEAN"]
  for (part in intersect(c("estimates", "groups"), names(fit))) {
    table <- fit[[part]]
    in_units <- sqrt(table$mse) * if (holds_totals(fit)) 1 else table$N
    exact <- looks_exact(table) | (table$indicator %in% shares & in_units < 1e-3) %in% TRUE
    rows <- which(exact & !is_census(table))
    if (length(rows) == 0L) next
    fit[[part]][rows, c("mse", "cv", "lower", "upper")] <- NA
    reason <- paste0(
      "There is no MSE of ", some(unique(table$indicator[rows])), " for ",
      listed_domains(table, rows), ", because it has all but ",
      "the same value in every bootstrap replicate. That does not make the estimate exact",
      if (any(table$indicator[rows] %in% shares)) {
        ": it rests on the model's far tail, which puts every unit on one side of the `threshold`"
      },
      "."
    )
    if (asked) warn(reason) else fit$notes <- c(fit$notes, reason)
  }
  direct <- fit$direct
  flat <- looks_exact(list(estimate = direct$estimate, mse = direct$variance))
  fit$direct$variance[flat & !is_census(fit$estimates)] <- NA
  fit
}
