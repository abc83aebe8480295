# Bringing the columns that a formula uses to types that mean the same in every table.

is_categorical <- function(values) is.character(values) || is.factor(values)

# Refuses text that the terms would take for numbers, or for as many categories.
check_term_columns <- function(terms, columns, table_name) {
  variables <- attr(terms, "variables")
  for (column in names(columns)) {
    values <- columns[[column]]
    if (is_categorical(values) && column %in% computed_with(variables)) {
      check_not_numbers(values, column, terms, table_name)
    }
    if (is_categorical(values) || !is.null(value_labels(values))) {
      check_compared_text(compared_text(variables, column), values, column, table_name)
    }
  }
}

check_not_numbers <- function(values, column, terms, table_name) {
  response <- if (attr(terms, "response") > 0L) terms[[2L]]
  in_response <- column %in% computed_with(response)
  is_computed <- in_response && is.call(response) && is.null(constants_in(response, is.character))
  if (is_computed || looks_like_numbers(values)) {
    advice <- paste0("; or, if these are categories, write factor(", column, ") in the formula")
    abort_as_text(values, column, table_name, if (!in_response) advice)
  }
}

# A comparison is exact, so it misses a value label, and the same text in another spelling.
check_compared_text <- function(text, values, column, table_name) {
  if (length(text) == 0L) {
    return(invisible())
  }
  held <- as.character(unique(unclass(if (is.factor(values)) levels(values) else values)))
  refuse_any(
    utils::head(setdiff(intersect(text, names(value_labels(values))), held), 1L),
    code(column), " holds codes, of which {values} is a label. To compare its labels, write ",
    "haven::as_factor(", column, ") in the formula."
  )
  key <- function(text) lower_case(clean_text(text))
  exact <- text[text == clean_text(text) & !is.na(clean_text(text))]
  missed <- held[key(held) %in% key(exact) & !as_utf8(held) %in% as_utf8(text)]
  warn_of_any(
    missed, "The formula compares ", code(column), " with ",
    some(exact[key(exact) %in% key(missed)]), ", which does not match {values} in ",
    code(table_name), ". If they are the same, respell them."
  )
}

clean_categories <- function(values) {
  if (is.character(values)) {
    distinct <- unique(values)
    return(clean_text(distinct)[match(values, distinct)])
  }
  text <- clean_text(levels(values))
  if (!identical(text, levels(values))) levels(values) <- text
  values
}

# Returns text that says only yes or no as logical values, and anything else as it is.
yes_as_true <- function(values) {
  if (!is_categorical(values)) {
    return(values)
  }
  labels <- index_labels(values)
  answers <- lower_case(labels$text)
  for (pair in list(c("yes", "no"), c("y", "n"), c("true", "false"))) {
    if (all(answers %in% pair)) {
      return((answers == pair[1L])[labels$code])
    }
  }
  values
}

# A number in any common spelling, perhaps with a currency or a percent sign.
number_pattern <- "^[-+\\p{Sc}]?\\h*[.,]?\\d[\\d.,'\\h]*([eE][-+]?\\d+)?[%\\p{Sc}]?$"

# Text made mostly of numbers is a fault. A factor is taken at its word, unless its levels show
# that numbers were misread: a code for missing, decimal commas, or nearly a level a row.
looks_like_numbers <- function(values) {
  text <- unique(stats::na.omit(clean_text(unique(plain_values(values)))))
  missing <- grepl("^(n[./]?a\\.?|nan|null|#n/a|missing|[-.?:]+)$", text, ignore.case = TRUE)
  number <- grepl(number_pattern, text, perl = TRUE)
  if (!any(number) || mean(number[!missing]) <= 0.5) {
    return(FALSE)
  }
  is.character(values) || any(missing) || any(grepl("[,'\\h]", text[number], perl = TRUE)) ||
    length(text) > max(20, length(values) / 4)
}

# Gives a population's column the type, spelling and value labels that the sample's column has.
# `declared` says that the formula does not compute with it, so that text may stand for its numbers.
align_covariate <- function(values, sampled, column, declared) {
  aligned <- if (is_categorical(sampled)) {
    respell_as(values, sampled, column)
  } else if (is_categorical(values)) {
    text_as_numbers(clean_values(values), sampled, column, declared)
  } else {
    align_numbers(plain_values(values), plain_values(column_rows(sampled, 1L)), column)
  }
  labels <- value_labels(sampled)
  own <- if (is_categorical(values) == is_categorical(sampled)) value_labels(values)
  if (is.null(labels) || is.factor(aligned) || is.logical(aligned)) {
    return(aligned)
  }
  labels <- c(labels, own[!own %in% labels])
  if (is.double(labels)) aligned <- as.double(aligned)
  storage.mode(labels) <- typeof(aligned)
  class <- oldClass(sampled)
  class[class %in% c("integer", "double")] <- typeof(aligned)
  structure(aligned, labels = labels, class = if (length(class) > 0L) class)
}

# Text stands for the sample's numbers by their value labels, or else by spelling them.
text_as_numbers <- function(values, sampled, column, declared) {
  if (is.logical(sampled)) {
    return(text_as_logical(values, column))
  }
  text <- index_labels(values)
  labels <- value_labels(sampled)
  numbers <- unname(labels[match_text(text$text, clean_text(names(labels)), column)])
  if (all(is.na(numbers))) {
    numbers <- suppressWarnings(as.double(text$text))
    if (!declared || anyNA(numbers)) abort_as_text(values, column, "population")
  }
  refuse_any(
    text$text[is.na(numbers)], code(column), " has {levels} in `population` that its value labels ",
    "in `data` lack: ", some(names(labels)), ". Merge or recode the levels."
  )
  numbers[text$code]
}

text_as_logical <- function(values, column) {
  flags <- as.logical(yes_as_true(values))
  unread <- is.na(flags) & !is.na(values)
  if (any(unread)) {
    abort(
      code(column), " is logical in `data`, but in `population` it holds text such as ",
      some(unique(values[unread]), most = 3L), ". Make it logical there too."
    )
  }
  flags
}

align_numbers <- function(values, sampled, column) {
  if (!identical(time_scale(values), time_scale(sampled))) {
    abort(code(column), " is not the same kind of date or time in `data` and `population`.")
  }
  if (is.logical(sampled)) values != 0 else if (is.logical(values)) as.double(values) else values
}

time_scale <- function(values) {
  if (inherits(values, c("Date", "POSIXt", "difftime"))) c(class(values), attr(values, "units"))
}

# A value takes the sample's spelling of its label, unless either table shows that both are in use.
respell_as <- function(values, sampled, column) {
  first <- function(values) which(!duplicated(unclass(values)))
  spelling <- function(values) as.character(plain_values(values))
  rows <- first(values)
  distinct <- column_rows(values, rows)
  known <- column_rows(sampled, first(sampled))
  labels <- index_labels(distinct)
  reference <- index_labels(known)
  places <- match_labels(labels, reference, column)[labels$code]
  text <- spelling(known)[match(places, reference$code, incomparables = NA)]
  own <- if (is_categorical(values)) spelling(distinct) else labels$text[labels$code]
  if (any(reference$text %in% labels$alias)) {
    own <- ifelse(is.na(labels$alias), labels$text, labels$alias)[labels$code]
  }
  same_label <- clean_text(own) == clean_text(text) | text %in% own
  stays <- is.na(text) | (same_label & (own %in% spelling(known) | text %in% own))
  text[stays] <- own[stays]
  code <- match(unclass(values), unclass(values)[rows])
  if (!is.factor(sampled)) {
    return(text[code])
  }
  levels <- union(levels(sampled), text[!is.na(text)])
  structure(match(text, levels)[code], levels = levels, class = class(sampled))
}
