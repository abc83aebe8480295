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

# Says why the engine left an estimate or an MSE blank: see FalseCertainty. Unless the user `asked`
# for them, the poverty indicators may only have come with the mean, and a note is enough.
explain_blanks <- function(fit, indicators, asked) {
  reasons <- c(
    QUINTILE_SHARE = paste(
      "the total of the poorest fifth may be zero or less. The ratio needs positive responses, and",
      "a `transform` without a shift."
    ),
    QUANTILE = if (isTRUE(fit$transform$lambda < 0)) {
      "under a negative Box-Cox power it may be infinite. Try `transform = \"log_shift\"`."
    }
  )
  for (table in fit[intersect(c("estimates", "groups"), names(fit))]) {
    kinds <- rep_len(indicators$kinds, nrow(table))
    domain <- intersect(c("area", "group"), names(table))
    lacking <- function(what, rows) {
      paste0("There is no ", what, " of ", some(unique(table$indicator[rows])), " for ",
             listed(clean_text(unique(table[[domain]][rows])), domain), ", because ")
    }
    for (kind in unique(kinds[is.na(table$estimate)])) {
      words <- lacking("estimate", is.na(table$estimate) & kinds == kind)
      if (is.na(reasons[kind])) abort(words, "it is not finite. Check for extreme values.")
      warn(words, reasons[[kind]])
    }
    rows <- is.na(table$mse) & !is.na(table$estimate)
    if (fit$mse_method == "none" || !any(rows)) next
    reason <- paste0(
      lacking("MSE", rows), "it has all but the same value in every bootstrap replicate. That ",
      "does not make the estimate exact",
      if (any(rows & indicators$additive & kinds != "MEAN")) {
        ": it rests on the model's far tail, which puts every unit on one side of the `threshold`"
      },
      "."
    )
    if (asked) warn(reason) else fit$notes <- c(fit$notes, reason)
  }
  fit
}
