# Factors of which a table of means holds the share of each level.

most_share_rounding <- 0.02

# Returns the columns of each factor, named by level.
check_shares <- function(shares) {
  factors <- names(shares)
  valid <- is.list(shares) && length(unique(factors[nzchar(factors)])) == length(shares) &&
    all(vapply(shares, are_strings, NA))
  check_value(
    shares, "shares", valid, "a list that names each factor once, with the columns of its levels' ",
    "shares, as in list(sex = c(female = \"share_female\"))"
  )
  lapply(shares, function(columns) {
    levels <- names(columns) %||% columns
    stats::setNames(columns, ifelse(nzchar(levels), levels, columns))
  })
}

# Returns those of the `shares` that the formula uses. `needs` is as for read_population().
used_shares <- function(shares, area, size, needs) {
  taken <- intersect(names(shares), c(area, needs$groups, needs$labels, needs$values))
  refuse_any(taken, "{names} must be a column of `population`, and cannot be given by `shares`.")
  shares <- shares[names(shares) %in% free_names(needs$terms[[3L]])]
  if (length(shares) > 0L && is.null(size)) {
    abort("With `shares`, the rows of `population` are summaries. Name their counts in `size`.")
  }
  if (length(shares) > 1L && !needs$rows_are_means) {
    abort(
      "This estimator must know which levels of ", code(names(shares)), " occur together, and ",
      "`shares` do not tell. Give a row for each combination, with its count in `size`."
    )
  }
  shares
}

# Splits each row into rows of one level of each factor, and returns the `table` and its `size`.
# A row's units are lined up and each factor cuts the line at its cumulative shares, which keeps
# every margin. Which levels meet is arbitrary, so ready_made() lets no term depend on it.
split_by_shares <- function(table, size, shares, sample) {
  ends <- Map(function(columns, factor) {
    levels <- level_shares(table, columns, factor, sample, size > 0)
    units <- size * levels %*% upper.tri(diag(ncol(levels)), diag = TRUE)
    units <- pmin(ifelse(abs(units - round(units)) < 1e-9 * size, round(units), units), size)
    units[, ncol(units)] <- size
    structure(units, dimnames = dimnames(levels))
  }, shares, names(shares))
  cuts <- cbind(0, do.call(cbind, ends))
  cuts <- matrix(cuts[order(row(cuts), cuts)], ncol = nrow(cuts))
  sizes <- diff(cuts)
  kept <- sizes > 0 | (row(sizes) == 1L & size[col(sizes)] == 0)
  rows <- col(sizes)[kept]
  split <- take_rows(table, rows)
  for (factor in names(ends)) {
    passed <- rowSums(ends[[factor]][rows, , drop = FALSE] < cuts[-1L, , drop = FALSE][kept])
    levels <- colnames(ends[[factor]])
    split[[factor]] <- factor(levels[passed + 1L], levels)
  }
  list(table = split, size = sizes[kept])
}

# Returns a matrix with a column for each level, whose `used` rows sum to 1.
level_shares <- function(table, columns, factor, sample, used) {
  shares <- do.call(cbind, lapply(columns, function(column) {
    values <- replace(numeric_column(table, column, "population", "`shares`"), !used, 0)
    invalid <- which(is.na(values) | values < 0 | values > 1 + 1e-9)
    refuse_rows(
      table, invalid, code(column), " must be a share from 0 to 1, but is ",
      some(values[invalid], quote = ""), " in {rows} of `population`.",
      if (any(values > 1, na.rm = TRUE)) " Divide percentages by 100, and counts by the size."
    )
    values
  }))
  rest <- unnamed_level(names(columns), table_column(sample, factor, "data", "`shares`"), factor)
  if (length(rest) > 0L) {
    shares <- cbind(shares, matrix(pmax(0, 1 - rowSums(shares)), dimnames = list(NULL, rest)))
  }
  totals <- replace(rowSums(shares), !used, 1)
  off <- which(abs(totals - 1) > most_share_rounding + 1e-9)
  refuse_rows(
    table, off, "The shares of ", code(factor), " must sum to 1, but sum to ",
    some(signif(totals[off], 3L), quote = ""), " in {rows} of `population`."
  )
  shares / totals
}

# Returns the one level of the `sampled` values that is not among `levels`, if there is one.
unnamed_level <- function(levels, sampled, factor) {
  known <- index_labels(sampled)
  named <- index_labels(levels)
  places <- match_labels(named, known, factor)[named$code]
  if (anyNA(places) || anyDuplicated(places)) {
    abort(
      "`shares` must name levels of ", code(factor), ", each once, but names ", some(levels),
      " where the sample has ", some(known$text, most = 10L), ". Write level = \"column\"."
    )
  }
  by_alias <- !is.null(known$alias) && !any(named$text %in% known$text)
  rest <- (if (by_alias) known$alias else known$text)[-places]
  if (length(rest) > 1L) {
    refuse_any(rest, "`shares` lacks {levels} of ", code(factor), ". Only one may be left out.")
  }
  rest
}
