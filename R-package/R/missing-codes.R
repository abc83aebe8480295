# Codes for "missing" among numbers, such as 9999 or -666666666. They are used as they stand.

# Nines, perhaps ending in 6, 7 or 8; or a negative run of one digit.
code_pattern <- "^(-?99+(\\.9+)?|-?99+[678]|-([1-9])\\3\\3+)$"

# Takes the `values` that `terms` use. A number that the formula names is one the user knows of.
warn_of_codes <- function(values, terms, table, table_name) {
  for (column in names(values)) {
    numbers <- values[[column]]
    if (!is.numeric(numbers) || !is.null(dim(numbers))) next
    for (value in far_codes(numbers, attr(table[[column]], "labels", exact = TRUE))) {
      if (abs(value) %in% constants_in(terms)) next
      warn(
        code(column), " is ", clean_text(value), " in ",
        listed_rows(table, which(numbers == value)), " of ", code(table_name),
        ", far from its other values. If that is a code for missing, set it to NA."
      )
    }
  }
}

# Returns the values that look like codes or have a label, and lie outside the others' range by more
# than three times its width.
far_codes <- function(numbers, labelled) {
  is_code <- function(values) {
    values %in% labelled | grepl(code_pattern, clean_text(values), perl = TRUE)
  }
  ends <- suppressWarnings(c(min(numbers, na.rm = TRUE), max(numbers, na.rm = TRUE)))
  if (!any(is_code(ends))) {
    return(numeric())
  }
  distinct <- sort(unique(numbers))
  suspect <- is_code(distinct)
  if (sum(!suspect) < 2L) {
    return(numeric())
  }
  others <- range(distinct[!suspect])
  distinct[suspect & pmax(others[1L] - distinct, distinct - others[2L]) > 3 * diff(others)]
}

constants_in <- function(expression) {
  if (is.call(expression)) {
    unlist(lapply(as.list(expression), constants_in))
  } else if (is.numeric(expression)) {
    expression
  }
}
