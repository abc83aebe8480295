# The times of an area-level panel, and the rows that it lacks.

# Returns the column as index_labels() does, in the order of time, with each one's `position`.
index_times <- function(table, column) {
  values <- table_column(table, column, "data", "`time`")
  required_labels(table, column, "data", "`time`")
  position <- time_positions(values, column)
  distinct <- sort(unique(position))
  if (length(distinct) < 2L) abort(code(column), " has one time only. Leave out effect_time().")
  value <- plain_values(values)[match(distinct, position)]
  list(
    code = match(position, distinct), text = clean_text(value), value = value, position = distinct
  )
}

# Returns the gaps between the times, in steps. A step is the median gap between the times that have
# data, so that neither an empty row nor one odd date changes it.
time_gaps <- function(time, with_data) {
  usual <- diff(time$position[with_data])
  step <- sort(usual)[ceiling(length(usual) / 2)]
  gaps <- diff(time$position) / step
  gaps <- ifelse(abs(gaps / round(gaps) - 1) < 1e-6, round(gaps), gaps)
  if (any(gaps != 1)) {
    span <- function(times) paste("the gap from", time$text[times[1L]], "to", time$text[times[2L]])
    odd <- which(gaps != 1)[1L]
    inform(
      "The times are unevenly spaced. A step is ", span(with_data[match(step, usual) + 0:1]),
      ", so ", span(odd + 0:1), " counts as ", signif(gaps[odd], 3L), " steps."
    )
  }
  gaps
}

# The areas' series are independent, so a movement that all share must be in the formula. If it is
# not, each time's residuals lean one way.
check_common_movement <- function(sample, column) {
  sample <- sample[is.finite(sample$standardised), ]
  sums <- rowsum(cbind(sample$standardised, 1), clean_text(sample$time))
  leaning <- abs(sums[, 1L]) / sqrt(sums[, 2L]) > stats::qnorm(1 - 0.005 / nrow(sums))
  warn_of_any(
    rownames(sums)[leaning], "The areas move together at {times}, which the model takes for ",
    "chance. Changes are then too small and falsely precise, above all those of groups. Add ",
    "factor(", column, ") to the formula."
  )
}

time_positions <- function(values, column) {
  if (inherits(values, c("Date", "POSIXct"))) {
    return(date_positions(values))
  }
  if (is.ordered(values) && !looks_like_numbers(values)) {
    return(as.double(as.integer(values)))
  }
  values <- plain_values(values)
  numbers <- suppressWarnings(as.double(if (is.factor(values)) as.character(values) else values))
  refuse_any(
    values[!is.finite(numbers)], code(column), " must hold numbers, dates or an ordered factor, ",
    "so that its order is known, but it has {values}."
  )
  check_coded_periods(unique(numbers), column)
  numbers
}

# Months differ in length, so dates that keep to a day of the month, or to its end, count months.
date_positions <- function(dates) {
  parts <- as.POSIXlt(dates)
  days <- as.Date(format(parts, "%Y-%m-%d"))
  if (length(unique(days)) < length(unique(dates))) {
    return(as.double(dates))
  }
  monthly <- all(parts$mday == parts$mday[1L]) || all(as.POSIXlt(days + 1L)$mday == 1L)
  as.double(if (monthly) 12 * parts$year + parts$mon else days)
}

# From 202012 to 202101 is one month, not 89.
check_coded_periods <- function(numbers, column) {
  is_coded <- function(unit, most) {
    year <- numbers %/% unit
    all(year >= 1900 & year <= 2200 & numbers %% unit %in% seq_len(most)) &&
      length(unique(year)) > 1L && length(unique(numbers %% unit)) > 1L
  }
  if (is_coded(10, 4) || is_coded(100, 53) || is_coded(1e4, 1231)) {
    abort(
      code(column), " holds codes such as ", clean_text(numbers[1L]), ", whose differences are no ",
      "lengths of time. Convert it to dates, or number the periods."
    )
  }
}

# Adds to the result of read_area_data() the rows of areas at times that they lack, without a
# response. That needs covariates that depend on the area alone or on the time alone.
complete_panel <- function(areas) {
  times <- length(areas$time$text)
  places <- match(seq_len(length(areas$area$text) * times), row_keys(areas))
  if (!anyNA(places)) {
    return(areas)
  }
  full <- areas
  full$area$code <- rep(seq_along(areas$area$text), each = times)
  full$time$code <- rep_len(seq_len(times), length(places))
  full$labels <- row_labels(full)
  # The rows from which a variable's values can be taken, or NULL.
  donors <- function(values) {
    for (key in c("area", "time")) {
      code <- areas[[key]]$code
      if (isTRUE(all.equal(c(column_rows(values, match(code, code))), c(values), 1e-12))) {
        return(ifelse(is.na(places), match(full[[key]]$code, code), places))
      }
    }
  }
  design <- areas$design
  sources <- c(list(places), lapply(unclass(design$frame)[-1L], donors))
  if (any(lengths(sources) == 0L)) {
    warn(
      "`data` has no row for ", listed(full$labels[is.na(places)], "area"), ", whose ",
      code(names(sources)[lengths(sources) == 0L]), " is therefore unknown. They get no ",
      "estimate; for one, add their rows with a missing response."
    )
    return(areas)
  }
  frame <- structure(
    Map(column_rows, design$frame, sources),
    row.names = c(NA, -length(places)), class = "data.frame", terms = design$terms
  )
  full$design[c("y", "x", "offset")] <- list(
    design$y[places], stats::model.matrix(design$terms, frame, design$contrasts),
    model_offset(frame)
  )
  full$areas <- list2DF(c(row_identifiers(full), list(
    n = replace(areas$areas$n[places], is.na(places), 0L),
    N = areas$areas$N[donors(areas$areas$N) %||% places]
  )))
  full$precision <- areas$precision[places]
  full$places <- places
  full
}
