# Numbers that may not be quantities: codes for "missing", such as 9999 or -666666666, and the codes
# of labelled categories. They are used as they stand.

# Nines, perhaps ending in 6, 7 or 8; or a negative run of one digit.
code_pattern <- "^(-?9|-?99+(\\.9+)?|-?99+[678]|-([1-9])\\3\\3+)$"

missing_label_pattern <- paste0(
  "^\\W*(n\\W?a|dk|nr)\\W*$|\\b(n/a|n\\.?i\\.?u|missing|unknown|refus(ed|al)|inapplicable|",
  "(don\\W?t|do not|does not|doesn\\W?t) know|no (answer|response|reply|data)|non\\W?response|",
  "not (applicable|available|answered|asked|ascertained|stated|known|reported|in universe)|",
  "prefer not|suppressed|keine angabe|wei.{1,2} nicht|ne sait pas|no sabe|no contesta)\\b"
)

# Takes the columns of the table that `terms` use, as `values`.
warn_of_codes <- function(values, terms, table, table_name, ranges = plain_ranges(values)) {
  # Without labels, a code shows at an end of its column's range.
  is_code <- matrix(looks_like_code(ranges), 2L)
  passed <- colnames(ranges)[!is_code[1L, ] & !is_code[2L, ]]
  for (column in names(values)[!names(values) %in% passed]) {
    numbers <- plain_values(values[[column]])
    if (!is.numeric(numbers) || !is.null(dim(numbers))) next
    labels <- value_labels(values[[column]])
    codes <- union(labelled_codes(numbers, labels), far_codes(numbers, labels))
    for (value in unnamed_codes(codes, labels, column, terms)) {
      label <- names(labels)[match(value, labels)]
      sign <- if (value %in% labels) paste("labelled", some(label)) else "unlike its other values"
      warn(
        code(column), " is ", clean_text(value), " in ",
        listed_rows(table, which(numbers == value)), " of ", code(table_name), ", ", sign,
        ". If that is a code for missing, ",
        if (table_name == "data") "set it to NA." else "put a real value in its place."
      )
    }
  }
}

# A code that the formula names, by its number or its label, is one the user knows of. Nor does it
# harm in a column that only gives categories.
unnamed_codes <- function(codes, labels, column, terms) {
  if (length(codes) == 0L || column %in% declared_categories(terms)) {
    return(numeric())
  }
  by_label <- labels[names(labels) %in% constants_in(terms, is.character)]
  codes[!abs(codes) %in% constants_in(terms) & !codes %in% by_label]
}

# Returns the values in use whose label says that they are missing.
labelled_codes <- function(numbers, labels) {
  codes <- labels[grepl(missing_label_pattern, lower_case(names(labels)), perl = TRUE)]
  unname(codes[!is.na(codes) & codes %in% numbers])
}

looks_like_code <- function(values) grepl(code_pattern, clean_text(values), perl = TRUE)

# Returns the values that look like codes or have a label, and lie outside the others' range by more
# than three times its width. Among many others, it is enough for a code to be the only negative
# value, or the largest and of five digits or more.
far_codes <- function(numbers, labelled) {
  is_code <- function(values) values %in% labelled | looks_like_code(values)
  if (!any(is_code(value_range(numbers)))) {
    return(numeric())
  }
  distinct <- sort(unique(numbers))
  suspect <- is_code(distinct)
  if (sum(!suspect) < 2L) {
    return(numeric())
  }
  others <- range(distinct[!suspect])
  beyond <- beyond_range(distinct, others)
  stands_out <- sum(!suspect) >= 5L & looks_like_code(distinct) & beyond > 0 &
    ((distinct < 0 & others[1L] >= 0) | abs(distinct) > 99990)
  distinct[suspect & (beyond > 3 * diff(others) | stands_out)]
}

# range() would copy the numbers.
value_range <- function(numbers) {
  c(min(numbers, Inf, na.rm = TRUE), max(numbers, -Inf, na.rm = TRUE))
}

# Returns a matrix with the range of each column that holds plain numbers.
plain_ranges <- function(columns) {
  vapply(.subset(columns, are_plain_numbers(columns)), value_range, c(0, 0))
}

beyond_range <- function(values, range) pmax(range[1L] - values, values - range[2L])

# Where every value has a label, the numbers only tell categories apart. A slope on two of them
# still fits both, and the mean of 0 and 1 is a share.
warn_of_labelled_categories <- function(values, terms) {
  values <- values[!are_plain_numbers(values)]
  if (length(values) == 0L) {
    return(invisible())
  }
  bare <- vapply(Filter(is.name, term_calls(terms)), as.character, "")
  response <- if (attr(terms, "response") > 0L) variable_name(terms[[2L]])
  for (column in intersect(names(values), bare)) {
    used <- labelled_categories(values[[column]])
    is_response <- identical(column, response)
    if (length(used) < 3L - is_response || all(used %in% 0:1)) next
    warn(
      code(column), " holds labelled categories (", some(names(used)), "), but enters as a ",
      "number. Write ",
      if (is_response) {
        paste0("I(", column, " == ", used[1L], ") for the share of ", some(names(used)[1L]))
      } else {
        paste0("factor(", column, ") for an effect of each")
      },
      ", or as.numeric(", column, ") if the numbers are meant."
    )
  }
}

# Returns the codes in use, named by their labels, if all have one. Those for missing do not count.
labelled_categories <- function(values) {
  labels <- value_labels(values)
  if (!is.numeric(labels)) {
    return(NULL)
  }
  used <- sort(unique(plain_values(values)))
  used <- setdiff(used, labelled_codes(used, labels))
  if (all(used %in% labels)) labels[match(used, labels)]
}
