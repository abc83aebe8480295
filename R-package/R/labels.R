# Matching areas, blocks and factor levels between tables by label.

# Text of unknown encoding is UTF-8 if it can be, and otherwise Latin-1.
as_utf8 <- function(text) {
  if (!any(grepl("[^\\x01-\\x7f]", text, perl = TRUE, useBytes = TRUE))) {
    return(text)
  }
  unmarked <- Encoding(text) != "latin1"
  valid <- validUTF8(text)
  text[unmarked & !valid] <- iconv(text[unmarked & !valid], "latin1", "UTF-8")
  text[!unmarked] <- enc2utf8(text[!unmarked])
  if (length(text) > 0L) Encoding(text) <- "UTF-8"
  text
}

# Values as UTF-8 text without outer spaces. Blanks become NA, and 1e5 becomes "100000".
clean_text <- function(values) {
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

# tolower() is slow, so it sees only the text that it could change.
lower_case <- function(text) {
  cased <- grep("[A-Z\\x80-\\xff]", text, perl = TRUE, useBytes = TRUE)
  replace(text, cased, tolower(text[cased]))
}

# What is left of a label without its letter case and the spelling of a whole number.
loose_key <- function(text) {
  key <- lower_case(text)
  exponent <- grepl("^[0-9](\\.[0-9]+)?e\\+[0-9]{2}$", key, perl = TRUE)
  key[exponent] <- clean_text(as.double(key[exponent]))
  sub("^0*([0-9]+?)(\\.0+)?$", "\\1", key, perl = TRUE)
}

# Indexes a column by its distinct labels, in an order that depends on the labels alone.
#   code   each row's label, or NA where it is blank
#   text   the labels as clean text
#   value  the labels in the column's own type, for results
#   alias  the value labels of a labelled column, or NULL
index_labels <- function(values) {
  if (is.integer(values) && is.null(attributes(values))) {
    distinct <- sort.int(unique(values), method = "radix")
    return(list(
      code = match(values, distinct), text = clean_text(distinct), value = distinct, alias = NULL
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
    }
  )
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
  if (anyNA(labels$code)) {
    abort(
      code(column), " is missing in ", listed_rows(table, which(is.na(labels$code))), " of ",
      code(table_name), ". Fill it in, or remove them."
    )
  }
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
  if (!identical(key, labels$text) && anyDuplicated(key) > 0L) {
    alike <- labels$text[key %in% key[duplicated(key)]]
    warn(
      code(column), " in ", code(table_name), " has labels that differ only in letter case or ",
      "leading zeros: ", some(alike), ". They are kept apart; if they are the same, respell them."
    )
  }
}

# Returns the place of each of `labels` in `reference`, or NA. Both come from index_labels(). A
# labelled column is matched by its codes or its value labels, whichever finds more.
match_labels <- function(labels, reference, column) {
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
