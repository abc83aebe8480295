# Counts that cannot be what they seem. Tables are flat, as register-cells.R describes.

total_pattern <- paste0(
  "^\\W*(y_|_)?(t|all|sum|tot|(grand |sub ?)?total[es]?|overall|both|persons|insgesamt|gesamt|",
  "zusammen|ensemble|totaal|tous|todas|todos)([ _,]+(all )?(ages?|areas|sexes|persons))?\\W*$"
)

# The two tables come from the columns of these names.
check_at_most <- function(values, limits, column, limit_column, labels) {
  over <- which(values > limits)
  refuse_any(
    describe_cells(labels, over), code(column), " is more than ", code(limit_column),
    " in {cells}: ", clean_text(values[over[1L]]), " against ", clean_text(limits[over[1L]]),
    ". It counts some of those units, so check both columns."
  )
}

# Published tables hold their own totals, which would count every unit twice.
warn_of_totals <- function(values, labels, table_name) {
  shape <- label_counts(labels)
  for (k in which(shape > 2L)) {
    inner <- prod(shape[-seq_len(k)])
    runs <- if (inner > 1) .colSums(values, inner, length(values) / inner) else values
    sums <- .rowSums(runs, shape[[k]], length(runs) / shape[[k]])
    largest <- which.max(sums)
    excess <- 2 * sums[largest] / sum(sums) - 1
    label <- c(stats::na.omit(labels[[k]]$alias[largest]), labels[[k]]$text[largest])[1L]
    # Beside subtotals a total is less than half of all, but "both" or "T" may be a plain label.
    is_named <- matches(total_pattern, lower_case(label)) &&
      (isTRUE(abs(excess) < 0.01) || matches("tot|sum|gesamt", lower_case(label)))
    if (is_named || (isTRUE(abs(excess) < 1e-9) && is_sum_of_rest(values, inner, sums, largest))) {
      warn(
        some(label), " in ", code(names(labels)[k]), " of ", code(table_name), " seems to be the ",
        "total of the others, so their units count twice. If so, remove it."
      )
    }
  }
}

# A few small counts can add up by chance.
is_sum_of_rest <- function(values, inner, sums, place) {
  shape <- c(inner, length(sums), length(values) / inner / length(sums))
  cells <- matrix(aperm(array(values, shape), c(2L, 1L, 3L)), length(sums))
  sums[place] >= 100 && sum(cells[-place, ] > 0) >= 5L &&
    all(abs(2 * cells[place, ] - colSums(cells)) <= 1e-6 * cells[place, ])
}

# A table made by counting events has no row, or no count, where there was none. The exposure of
# those cells is then lost, and the rates of the rest are too high.
warn_of_lost_zeros <- function(counts, places, labels, count) {
  if (length(places) < length(counts) && all(counts[places] > 0)) {
    warn(
      code(count), " is never 0, and has no value for ",
      listed_cells(labels, seq_along(counts)[-places]), ". If those had few events or none, the ",
      "rates are too high without them. Give every cell its exposure, and its count even if 0."
    )
  }
}
