# Matching areas, blocks and factor levels between tables by label.

# Values as UTF-8 text without outer spaces. Blanks become NA, and 1e5 becomes "100000".
clean_text <- function(values) {
  if (inherits(values, c("Date", "POSIXt"))) {
    return(date_text(values))
  }
  if (is.numeric(values)) {
    if (is.integer(values)) {
      return(as.character(values))
    }
    whole <- is.finite(values) & values == round(values)
    text <- sprintf(c("%.15g", "%.0f")[whole + 1L], values + 0)
    return(replace(text, is.na(values), NA))
  }
  text <- gsub("^[\\h\\v]+|[\\h\\v]+$", "", as_utf8(as.character(values)), perl = TRUE)
  replace(text, !nzchar(text), NA)
}

# A date as 2020-01-31 whatever its class, with the time on its own clock unless that is midnight.
date_text <- function(values) {
  time <- as.POSIXlt(if (inherits(values, "Date")) .Date(as.double(values)) else values)
  fraction <- sub("\\.?0*$", "", substring(sprintf("%.6f", time$sec %% 1), 2L))
  text <- paste0(format(time, "%Y-%m-%d %H:%M:%S"), fraction)
  replace(sub(" 00:00:00$", "", text), is.na(values), NA)
}

# What is left of a label without its letter case and the spelling of a whole number or a date.
loose_key <- function(text) {
  if (length(text) == 0L) {
    return(character())
  }
  key <- caseless(text)
  exponent <- grepl("^[0-9](\\.[0-9]+)?e\\+[0-9]{2}$", key, perl = TRUE)
  key[exponent] <- clean_text(as.double(key[exponent]))
  dated <- grep("^[0-9]{4}[-/][0-9]{2}[-/][0-9]{2}", key, perl = TRUE)
  if (length(dated) > 0L) key[dated] <- date_key(key[dated])
  sub("^0*([0-9]+?)(\\.0+)?$", "\\1", key, perl = TRUE)
}

# Only dates that start with the year are read, since 01/02/2020 could be either of two.
date_key <- function(text) {
  text <- sub("^([0-9]{4})/([0-9]+)/", "\\1-\\2-", text)
  text <- sub("(?<=[0-9])t(?=[0-9]{2}:)", " ", text, perl = TRUE)
  text <- sub("( [0-9]{2}:[0-9]{2})(?::00(?:\\.0+)?|(:[0-9.]+))?(?:z| utc)?$", "\\1\\2", text,
              perl = TRUE)
  sub(" 00:00$", "", text)
}

# Indexes a column by its distinct labels, in an order that depends on the labels alone.
#   code   each row's label, or NA where it is blank
#   text   the labels as clean text
#   value  the labels in the column's own type, for results
#   alias  the value labels of a labelled column, the dates that times stand for, or NULL
index_labels <- function(values) {
  if (is.integer(values) && is.null(attributes(values))) {
    indexed <- index_integers(values)
    return(list(
      code = indexed$code, text = clean_text(indexed$value), value = indexed$value, alias = NULL
    ))
  }
  value_labels <- attr(values, "labels", exact = TRUE)
  values <- if (inherits(values, "integer64")) integer64_text(values) else plain_values(values)
  codes <- if (is.factor(values)) as.integer(values) else values
  first <- which(!duplicated(codes))
  distinct <- values[first]
  text <- clean_text(distinct)
  kept <- which(if (identical(text, distinct)) !is.na(text) else !is.na(text) & !duplicated(text))
  kept <- kept[label_order(if (is.numeric(distinct)) distinct[kept] else text[kept])]
  labels <- text[kept]
  code <- if (length(kept) == length(text)) order(kept) else match(text, labels)
  list(
    code = if (length(first) == length(codes)) code else code[match(codes, codes[first])],
    text = labels,
    value = typed_labels(distinct[kept], labels),
    alias = if (!is.null(value_labels)) {
      clean_text(names(value_labels))[match(labels, clean_text(unname(value_labels)))]
    } else if (inherits(values, "POSIXct") && all(unclass(distinct[kept]) %% 86400 == 0)) {
      # as.POSIXct() makes a date into midnight UTC, which another zone shows as another time.
      date_text(.Date(unclass(distinct[kept]) / 86400))
    }
  )
}

# Returns the distinct whole numbers in order as `value`, and each one's place there as `code`.
index_integers <- function(values) {
  most <- max(values, 0L)
  # Counting is far quicker than hashing, but takes only small positive numbers.
  counts <- if (is.integer(values) && isTRUE(most <= 4 * length(values))) tabulate(values, most)
  if (sum(counts) < length(values)) {
    distinct <- sort.int(unique(values), method = "radix")
    return(list(code = match(values, distinct), value = distinct))
  }
  used <- counts > 0L
  list(code = if (all(used)) values else cumsum(used)[values], value = which(used))
}

label_order <- function(labels) {
  if (is.numeric(labels)) {
    return(order(labels))
  }
  numbers <- suppressWarnings(as.double(labels))
  order(if (anyNA(numbers)) lower_case(labels) else numbers, labels, method = "radix")
}

typed_labels <- function(values, text) {
  if (is.factor(values)) {
    factor(text, levels = text)
  } else if (is.character(values)) {
    text
  } else {
    unname(values)
  }
}

# Indexes a column in which every row needs a label.
required_labels <- function(table, column, table_name, role) {
  labels <- index_labels(table_column(table, column, table_name, role))
  refuse_rows(
    table, if (anyNA(labels$code)) which(is.na(labels$code)),
    code(column), " is missing in {rows} of ", code(table_name), ". Fill it in, or remove them."
  )
  warn_of_lookalikes(labels, column, table_name)
  labels
}

warn_of_lookalikes <- function(labels, column, table_name) {
  may_differ <- "[A-Z\\x80-\\xff]|^[0-9]"
  if (is.numeric(labels$value) ||
    !any(grepl(may_differ, labels$text, perl = TRUE, useBytes = TRUE))) {
    return(invisible())
  }
  key <- loose_key(labels$text)
  warn_of_any(
    if (!identical(key, labels$text)) labels$text[key %in% key[duplicated(key)]],
    code(column), " in ", code(table_name), " has labels that differ only in letter case or ",
    "leading zeros: {values}. They are kept apart; if they are the same, respell them."
  )
}

# Returns the place of each of `labels` in `reference`, or NA. Both come from index_labels(). A
# labelled column is matched by its codes or its value labels, whichever finds more.
match_labels <- function(labels, reference, column) {
  if (is.null(labels$alias) && is.null(reference$alias)) {
    return(match_text(labels$text, reference$text, column))
  }
  pairs <- list(
    list(labels$alias, reference$alias), list(labels$text, reference$text),
    list(labels$alias, reference$text), list(labels$text, reference$alias)
  )
  pairs <- Filter(function(pair) all(lengths(pair) > 0L) && !anyDuplicated(pair[[2L]], NA), pairs)
  places <- lapply(pairs, function(pair) match_text(pair[[1L]], pair[[2L]], column))
  places[[which.max(vapply(places, function(found) sum(!is.na(found)), 0))]]
}

match_text <- function(text, reference, column) {
  places <- match(text, reference, incomparables = NA)
  open <- which(is.na(places) & !is.na(text))
  if (length(open) == 0L) {
    return(places)
  }
  key <- loose_key(text[open])
  reference_key <- loose_key(reference)
  ambiguous <- key %in% reference_key[duplicated(reference_key)]
  if (any(ambiguous)) {
    abort(
      "The ", code(column), " label ", some(text[open][ambiguous][1L]), " could stand for any of ",
      some(reference[reference_key %in% key[ambiguous][1L]]), ". Spell it the same in both tables."
    )
  }
  replace(places, open, match(key, reference_key))
}
