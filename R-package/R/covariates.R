# Bringing the columns that a formula uses to types that mean the same in every table.

is_categorical <- function(values) is.character(values) || is.factor(values)

# Returns the named columns as plain values, with clean text. Columns in `as_categories` are ones
# that the formula itself turns into categories.
read_covariates <- function(table, columns, table_name, as_categories) {
  values <- lapply(columns, function(column) {
    raw <- table_column(table, column, table_name, "the formula")
    values <- plain_values(raw)
    if (!is_categorical(values)) {
      return(values)
    }
    values <- clean_categories(values)
    if (!column %in% as_categories && looks_like_numbers(values)) {
      abort_as_text(
        values, column, table_name,
        paste0("; or, if these are categories, write factor(", column, ") in the formula")
      )
    }
    values
  })
  stats::setNames(values, columns)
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

# Text made mostly of numbers is a fault. A factor is taken at its word, unless its levels show
# that numbers were misread: a code for missing, decimal commas, or nearly a level a row.
looks_like_numbers <- function(values) {
  text <- as.character(stats::na.omit(unique(values)))
  missing <- grepl("^(n[./]?a\\.?|nan|null|#n/a|missing|[-.?:]+)$", text, ignore.case = TRUE)
  number <- grepl(
    "^[-+\\p{Sc}]?\\h*[.,]?\\d[\\d.,'\\h]*([eE][-+]?\\d+)?[%\\p{Sc}]?$", text, perl = TRUE
  )
  if (!any(number) || mean(number[!missing]) <= 0.5) {
    return(FALSE)
  }
  is.character(values) || any(missing) || any(grepl("[,'\\h]", text[number], perl = TRUE)) ||
    length(text) > max(20, length(values) / 4)
}

# The columns that a formula uses only inside a call that makes categories, such as factor(x).
declared_categories <- function(terms) {
  makers <- c("factor", "as.factor", "ordered", "as.ordered", "interaction", "relevel", "substr",
              "as.numeric", "as.double", "as.integer", "==", "!=", "%in%")
  undeclared <- function(expression) {
    if (!is.call(expression)) {
      all.vars(expression)
    } else if (!as.character(expression[[1L]])[1L] %in% makers) {
      unlist(lapply(as.list(expression)[-1L], undeclared))
    }
  }
  setdiff(all.vars(terms), undeclared(attr(terms, "variables")))
}

# Gives a population's column the type and spelling that the sample's column has.
align_covariate <- function(values, sampled, column, declared, raw) {
  if (is_categorical(sampled)) {
    return(respell_as(raw, sampled, column))
  }
  if (is_categorical(values)) {
    if (is.logical(sampled)) {
      return(as.logical(values))
    }
    numbers <- suppressWarnings(as.double(as.character(values)))
    if (!declared || any(is.na(numbers) & !is.na(values))) {
      abort_as_text(values, column, "population")
    }
    return(numbers)
  }
  if (!identical(time_scale(values), time_scale(sampled))) {
    abort(code(column), " is not the same kind of date or time in `data` and `population`.")
  }
  if (is.logical(sampled)) values != 0 else if (is.logical(values)) as.double(values) else values
}

time_scale <- function(values) {
  if (inherits(values, c("Date", "POSIXt", "difftime"))) c(class(values), attr(values, "units"))
}

respell_as <- function(values, sampled, column) {
  labels <- index_labels(values)
  reference <- index_labels(sampled)
  places <- match_labels(labels, reference, column)
  text <- ifelse(is.na(places), labels$text, reference$text[places])
  if (is.character(sampled)) {
    return(text[labels$code])
  }
  levels <- union(levels(sampled), text)
  structure(match(text, levels)[labels$code], levels = levels, class = class(sampled))
}
