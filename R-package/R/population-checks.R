# Signs that a covariate means one thing in the sample and another in the population.

evenly_spaced <- function(count, most) unique(round(seq(1, count, length.out = min(count, most))))

# A term such as I(x - mean(x)) or cut(x, 3) depends on the other rows of its table. It shows by
# giving other values on a few rows, or on a sample padded with an extreme row, than on the whole.
check_row_wise <- function(design, terms, sampled) {
  calls <- as.list(attr(terms, "predvars"))[-1L]
  count <- nrow(sampled)
  for (index in which(vapply(calls, is.call, NA))) {
    values <- design$values[intersect(all.vars(calls[[index]]), names(design$values))]
    extremes <- unlist(lapply(Filter(is.numeric, values), function(column) {
      (c(which.min(column), which.max(column)) - 1L) %% count + 1L
    }))
    spaced <- evenly_spaced(count, 500L)
    parts <- c(
      list(utils::head(spaced, 3L), utils::tail(spaced, 2L)),
      lapply(unique(extremes), function(row) c(spaced, rep(row, 3L * length(spaced))))
    )
    agrees <- vapply(parts, function(rows) {
      whole <- column_rows(sampled[[index]], rows)
      part <- tryCatch(
        suppressWarnings(
          eval(calls[[index]], lapply(values, column_rows, rows), environment(terms))
        ),
        error = function(error) whole
      )
      same_values(part, whole)
    }, NA)
    if (!all(agrees)) {
      abort(
        "The term ", code(names(sampled)[index]), " depends on the other rows of its table, so it ",
        "would differ between the sample and the population. Compute it as a column of both."
      )
    }
  }
}

same_values <- function(part, whole) {
  if (is.factor(whole)) {
    return(identical(as.character(part), as.character(whole)))
  }
  isTRUE(all.equal(as.double(whole), as.double(part), tolerance = 1e-7))
}

# A labelled covariate enters by its codes, so a label must have the same code in both tables.
check_same_coding <- function(sampled, values, column) {
  listed <- attr(values, "labels", exact = TRUE)
  shared <- intersect(names(sampled), names(listed))
  differing <- shared[sampled[shared] != listed[shared]]
  if (length(stats::na.omit(differing)) > 0L) {
    abort(
      code(column), " gives ", some(differing), " other codes in `population` than in `data`. ",
      "Recode it, or turn it into a factor of its labels in both."
    )
  }
}

warn_of_other_scale <- function(sampled, population) {
  for (name in names(sampled)) {
    values <- sampled[[name]]
    if (!is.double(values) || is.matrix(values) || length(values) < 20L) next
    listed <- population[[name]]
    typical <- stats::median(listed[evenly_spaced(length(listed), 2000L)])
    if (typical < min(values) || typical > max(values)) {
      warn(
        "Most values of ", code(name), " in `population` lie outside the sample's range, so the ",
        "estimates are extrapolations. Check that both tables use the same units."
      )
    }
  }
}
