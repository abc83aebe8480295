# Reading users' tables, whatever class they have, as plain columns.

# Returns a plain data frame that shares the table's columns, without its wholly empty rows. The
# attribute "rows" gives each row's place among the original's "count".
as_table <- function(table, name) {
  if (is_survey_design(table)) {
    abort(
      code(name), " must be a data frame here, not a survey design. Only the `data` of ",
      "sae_direct() and the unit-level estimators can be one; model.frame() gives its rows."
    )
  }
  check_value(table, name, is.data.frame(table), "a data frame")
  columns <- unclass(table)
  attributes(columns) <- list(names = as_utf8(names(columns)))
  # strptime() gives its times as a list.
  for (k in which(vapply(columns, is.list, NA))) {
    if (inherits(columns[[k]], "POSIXlt")) columns[[k]] <- as.POSIXct(columns[[k]])
  }
  count <- .row_names_info(table, 2L)
  attributes(columns) <- list(
    names = names(columns), row.names = .row_names_info(table, 0L), class = "data.frame",
    rows = seq_len(count), count = count
  )
  empty <- empty_rows(columns)
  if (length(empty) == count) abort(code(name), " has no rows.")
  if (length(empty) > 0L) take_rows(columns, -empty) else columns
}

# A data frame of these columns. It checks nothing, which makes it far cheaper than list2DF().
new_table <- function(columns, height = length(columns[[1L]]), ...) {
  attributes(columns) <- list(
    names = names(columns), class = "data.frame", row.names = .set_row_names(height), ...
  )
  columns
}

bound_rows <- function(tables) do.call(rbind, c(tables, make.row.names = FALSE))

# Says which columns are numbers with no class, labels or dimensions. Most checks pass those by.
are_plain_numbers <- function(columns) vapply(unclass(columns), is.vector, NA, "numeric")

empty_rows <- function(table) {
  if (!is.na(Position(function(column) is.numeric(column) && !anyNA(column), unclass(table)))) {
    return(integer())
  }
  numeric <- vapply(table, is.numeric, NA)
  rows <- seq_len(nrow(table))
  for (column in table[order(!numeric)]) {
    if (is.atomic(column) && is.null(dim(column))) rows <- rows[is_blank(column[rows])]
  }
  rows
}

is_blank <- function(values) {
  if (!is_categorical(values)) {
    return(is.na(values))
  }
  distinct <- unique(values)
  values %in% distinct[is.na(clean_text(distinct))]
}

column_rows <- function(column, rows) {
  taken <- if (is.null(dim(column))) column[rows] else column[rows, , drop = FALSE]
  # Value labels outlast `[` only while the package of their class is loaded.
  kept <- attributes(column)[names(attributes(column)) %in% c("labels", "na_values", "na_range")]
  if (length(kept) > 0L) {
    attributes(taken)[names(kept)] <- kept
    oldClass(taken) <- oldClass(column)
  }
  taken
}

take_rows <- function(table, rows) {
  taken <- lapply(table, column_rows, rows)
  attributes(taken) <- list(names = names(table))
  result <- structure(taken, row.names = attr(table, "row.names")[rows], class = "data.frame")
  for (name in c("terms", "count")) attr(result, name) <- attr(table, name)
  for (name in c("rows", "areas")) attr(result, name) <- attr(table, name)[rows]
  result
}

# Returns a column. `role` says where its name came from, as in "`area`" or "the formula".
table_column <- function(table, column, table_name, role) {
  places <- which(names(table) == column)
  if (length(places) == 0L) places <- which(names(table) == as_utf8(column))
  if (length(places) == 0L) {
    abort(
      code(table_name), " has no column ", code(column), ", which ", role, " names.",
      suggestion(column, names(table))
    )
  }
  if (length(places) > 1L) {
    abort(code(table_name), " has ", length(places), " columns named ", code(column), ".")
  }
  values <- .subset2(table, places)
  if (!is.atomic(values)) {
    abort("Column ", code(column), " of ", code(table_name), " must hold plain values, not a list.")
  }
  values
}

# Returns columns as a list, with the checks of table_column().
table_columns <- function(table, columns, table_name, role) {
  found <- .subset(table, columns)
  if (anyDuplicated(names(table)) || !all(are_plain_numbers(found))) {
    found <- lapply(columns, table_column, table = table, table_name = table_name, role = role)
    names(found) <- columns
  }
  found
}

# Drops the classes that wrap plain values: value labels, with their codes for missing, and 64-bit
# integers, whose bits R would otherwise read as doubles.
plain_values <- function(values) {
  if (!is.object(values)) {
    return(values)
  }
  if (inherits(values, "integer64")) {
    return(as.double(integer64_text(values)))
  }
  if (!inherits(values, c("haven_labelled", "labelled", "AsIs")) || is.factor(values)) {
    return(values)
  }
  plain <- unclass(values)
  missing <- plain %in% attr(values, "na_values")
  range <- attr(values, "na_range")
  if (!is.null(range)) missing <- missing | (plain >= range[1L] & plain <= range[2L])
  attributes(plain) <- list(dim = dim(values))
  replace(plain, which(missing), NA)
}

integer64_text <- function(values) {
  require_package("bit64", "Reading 64-bit integers")
  as.character(values)
}

# Returns a column that must hold numbers, as doubles; or NULL if `column` is.
numeric_column <- function(table, column, table_name, role) {
  values <- if (!is.null(column)) table_column(table, column, table_name, role)
  if (!is.null(values)) as_numbers(values, column, table_name)
}

# Returns a column that must be logical or hold 0 and 1, as logical. `meaning` says what TRUE marks.
flag_column <- function(table, column, argument, meaning) {
  values <- plain_values(table[[column]])
  if (!(is.logical(values) || is.numeric(values)) || !all(values %in% c(0, 1, NA))) {
    abort(
      "The ", code(argument), " column ", code(column), " must be TRUE or 1 for ", meaning,
      " and FALSE or 0 for the others, but it holds ", some(unique(values)), "."
    )
  }
  values == 1
}

as_numbers <- function(values, column, table_name) {
  values <- plain_values(values)
  if (is_categorical(values)) abort_as_text(values, column, table_name)
  if (NCOL(values) != 1L || is.complex(values)) {
    abort(code(column), " in ", code(table_name), " must be one column of numbers.")
  }
  as.double(values)
}

abort_as_text <- function(values, column, table_name, alternative = "") {
  text <- stats::na.omit(clean_text(unique(values)))
  start <- paste(code(column), "in", code(table_name), "holds text where numbers are needed")
  if (length(text) > 0L && !any(grepl(number_pattern, text, perl = TRUE))) {
    abort(start, ": ", some(text), ". Give a column of numbers", alternative, ".")
  }
  unreadable <- text[is.na(suppressWarnings(as.double(text)))]
  abort(
    start, ", such as ", some(utils::head(union(unreadable, text), 3L)), ". Convert it to ",
    "numbers, minding decimal commas, thousands separators and codes for missing values",
    alternative, "."
  )
}

# Keeps the rows that are complete in these columns, and warns of the others, with any `advice`.
# `missing` holds further rows to drop, by cause. The `rows` of `excused` may lack its `columns`.
complete_rows <- function(table, columns, table_name, excused = NULL, advice = NULL,
                          missing = list()) {
  own <- lapply(table[unique(columns)], missing_rows)
  if (all(lengths(own) == 0L, lengths(missing) == 0L)) {
    return(table)
  }
  own[excused$columns] <- lapply(own[excused$columns], setdiff, excused$rows)
  missing <- merge_missing(missing, own[lengths(own) > 0L])
  missing <- missing[lengths(missing) > 0L]
  if (length(missing) == 0L) {
    return(table)
  }
  dropped <- unique(unlist(missing, use.names = FALSE))
  by_column <- paste0("`", names(missing), "` (", lengths(missing), ")", collapse = ", ")
  if (length(dropped) == nrow(table)) {
    abort("Every row of ", code(table_name), " has a missing value: ", by_column, ".")
  }
  warn(
    "Dropped ", counted(length(dropped), "row"), " of ", code(table_name),
    " for missing values in ", by_column, ".", advice
  )
  take_rows(table, -dropped)
}

missing_rows <- function(values) {
  values <- plain_values(values)
  if (is.numeric(values) && !anyNA(values)) {
    return(integer())
  }
  which(if (is.matrix(values)) rowSums(is.na(values)) > 0 else is_blank(values))
}

# Stops if there are any such `rows`, with a message in which {rows} stands for their list.
refuse_rows <- function(table, rows, ...) {
  if (length(rows) > 0L) abort(sub("{rows}", listed_rows(table, rows), paste0(...), fixed = TRUE))
}

# For messages: 2 rows (7, 12), numbered as in the user's table. Rows of a database have no numbers,
# and only some of them are at hand.
listed_rows <- function(table, rows) {
  if (!is.null(attr(table, "areas"))) {
    area <- clean_text(attr(table, "areas")[rows[1L]])
    return(paste0("one or more rows", if (!is.na(area)) paste0(" (as in area ", some(area), ")")))
  }
  paste0(counted(length(rows), "row"), " (", some(attr(table, "rows")[rows], quote = ""), ")")
}
