# Signs that a covariate means one thing in the sample and another in the population.

evenly_spaced <- function(count, most) {
  if (count <= most) seq_len(count) else unique(round(seq(1, count, length.out = most)))
}

# What lies in or near the range of these does so in that of all, which then need not be found.
first_values <- function(values) values[seq_len(min(length(values), 200L))]

# A term such as I(x - mean(x)) or cut(x, 3) depends on the other rows of its table. It shows by
# giving other values on a few rows, or on a sample padded with an extreme row, than on the whole.
check_row_wise <- function(design, terms, sampled) {
  calls <- term_calls(terms, "predvars")
  is_column <- vapply(calls, is.name, NA) & names(sampled) %in% names(design$values)
  for (index in which(!is_column)) {
    count <- nrow(design$frame)
    values <- design$values[intersect(free_names(calls[[index]]), names(design$values))]
    if (length(values) == 0L) {
      abort(
        code(names(sampled)[index]), " uses no column of `data`, so `population` cannot give it. ",
        "Make it a column of both, and write that column's name alone."
      )
    }
    extremes <- unlist(lapply(Filter(is.numeric, lapply(values, plain_values)), function(column) {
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
        clean_result(
          evaluate_call(calls[[index]], lapply(values, column_rows, rows), environment(terms))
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
  listed <- value_labels(values)
  shared <- intersect(names(sampled), names(listed))
  refuse_any(
    shared[which(sampled[shared] != listed[shared])], code(column), " gives {values} other codes ",
    "in `population` than in `data`. Recode it, or turn it into a factor of its labels in both."
  )
}

# Returns the names of the variables that it warns of.
warn_of_other_scale <- function(sampled, population) {
  is_off <- function(name) {
    is_judged(sampled[[name]]) && is_mostly_outside(population[[name]], sampled[[name]])
  }
  warned <- Filter(is_off, names(sampled))
  for (name in warned) {
    warn(
      "Most values of ", code(name), " in `population` lie outside the sample's range, so the ",
      "estimates are extrapolations. Check that both tables use the same units."
    )
  }
  warned
}

# Takes columns, not variables, since a term such as I(sex == 1) hides its codes. Returns the names
# of those that it warns of.
warn_of_other_codes <- function(sampled, population) {
  warned <- character()
  for (name in names(population)) {
    values <- plain_values(sampled[[name]])
    listed <- plain_values(.subset2(population, name))
    if (is_judged(values) && is.numeric(listed) && is_recoded(listed, values)) {
      warn(
        code(name), " runs from ", range_text(values), " in `data`, but from ", range_text(listed),
        " in `population`. Check that both tables code it alike."
      )
      warned <- c(warned, name)
    }
  }
  warned
}

# Says whether these are enough numbers or dates for their range to tell.
is_judged <- function(values) {
  (is.double(values) || is.numeric(values)) && !is.matrix(values) && length(values) >= 20L
}

range_text <- function(values) paste(clean_text(signif(value_range(values), 4L)), collapse = " to ")

# A few codes, such as 0 and 1, of which the population lacks one end and passes the other. A count
# that the sample has not seen in full passes one end, but keeps the other.
is_recoded <- function(listed, sampled) {
  are_codes <- function(values) {
    all(values == round(values), na.rm = TRUE) && length(unique(values)) <= 10L
  }
  if (!are_codes(first_values(sampled))) {
    return(FALSE)
  }
  shift <- value_range(listed) - value_range(sampled)
  isTRUE(all(shift > 1e-6) || all(shift < -1e-6)) && are_codes(sampled)
}

is_mostly_outside <- function(listed, sampled) {
  listed <- listed[evenly_spaced(length(listed), 2000L)]
  first <- first_values(sampled)
  if (sum(listed >= min(first) & listed <= max(first)) > length(listed) / 2) {
    return(FALSE)
  }
  typical <- stats::median(listed)
  typical < min(sampled) || typical > max(sampled)
}

# Warns of values to predict at that lie far from the sample's, with nothing in between: a skewed
# covariate also leaves the sample's range, but by degrees. `others` holds the variables and their
# columns by name, and `where` describes some of its rows.
warn_of_remote_values <- function(design, sampled, others, where) {
  # A basis such as poly(x, 2) is judged by its column.
  bases <- names(sampled)[vapply(sampled, is.matrix, NA)]
  if (length(bases) > 0L) {
    columns <- unlist(lapply(bases, function(name) {
      free_names(term_calls(design$terms)[[match(name, names(design$frame))]])
    }))
    sampled <- c(sampled, lapply(design$values[intersect(columns, names(others))], plain_values))
  }
  for (name in unique(names(sampled))) {
    known <- sampled[[name]]
    if (!is.numeric(known) || is.matrix(known)) next
    values <- plain_values(others[[name]])
    if (is_near(value_range(values), value_range(first_values(known)))) next
    remote <- remote_values(values, value_range(known))
    remote <- remote[!looks_like_code(remote)]
    if (length(remote) == 0L) next
    warn(
      code(name), " is ", some(clean_text(signif(remote, 10L)), quote = "", most = 3L), " in ",
      where(which(values %in% remote)), ", far outside the sample's range of ", range_text(known),
      ". Estimates there are extrapolations: check for other units, or a code for missing."
    )
  }
}

is_near <- function(ends, range) {
  isTRUE(max(range[1L] - ends[1L], ends[2L] - range[2L]) <= 4 * (range[2L] - range[1L]))
}

# Returns the values beyond the first gap that is over four times the width of all that it follows.
remote_values <- function(values, range) {
  width <- diff(range)
  if (!isTRUE(width > 0 && max(beyond_range(value_range(values), range)) > 4 * width)) {
    return(numeric())
  }
  distance <- beyond_range(values, range)
  steps <- sort(unique(distance[distance > 0]))
  before <- c(0, utils::head(steps, -1L))
  gap <- which(steps - before > 4 * (width + before))[1L]
  sort(unique(values[which(distance >= steps[gap])]))
}
