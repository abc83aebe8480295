# Age groups as offices and spreadsheets write them.

# Words that make a single number the end of the youngest group, or the last age below the oldest.
under_pattern <- paste0(
  "<|^\\W*-\\s*[0-9]|(?<![a-z])(lt|le|under|less|below|younger|up ?to|unter|bis|j.{1,2}nger|",
  "jonger|moins|menos|menor(es)?|meno|hasta|fino)(?![a-z])"
)
over_pattern <- paste0(
  "^[^0-9]*(>(?!=)|(?<![a-z])(gt|over|above|(older|more|greater) than|.{1,2}ber|plus de|",
  "m.s de|oltre)(?![a-z]))"
)
unknown_age_pattern <- paste0(
  "^\\W*(y_)?(unk|ns|n\\W?a|_?u|unknown|missing|unspecified|not (stated|known|specified|reported)|",
  "unbekannt|inconnu|desconocid.)( ages?)?\\W*$|^age (unknown|not stated)$"
)

month_patterns <- c(
  "jan|ene|gen", "feb|f.v", "mar|m.r|mrz", "apr|avr|abr", "may|mai|mag|mei|maj", "jun|juin|giu",
  "jul|juil|lug", "aug|ago|ao.t", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|dic|d.c"
)

# Sorts labels such as 5, "5-9", "[5,10)", "<1" and "85+" by the age at which they `start`, and adds
# the `end` of those that state one.
in_age_order <- function(labels, column, required) {
  labels <- with_value_labels(labels)
  if (required && any(startsWith(labels$text, "("))) {
    abort(
      "The age groups of ", code(column), " are open on the left, so their first age is unclear. ",
      "Use cut(right = FALSE), or give the age at which each starts."
    )
  }
  limits <- if (is.numeric(labels$value)) {
    list(start = as.double(labels$value), end = rep(NA_real_, length(labels$text)))
  } else {
    age_limits(dates_as_ranges(labels$text, if (required) column))
  }
  unclear <- !is.finite(limits$start) | limits$start %in% limits$start[duplicated(limits$start)]
  if (any(unclear) && !required) {
    return(labels)
  }
  refuse_any(
    labels$text[unclear], "The order of ", code(column), " is unclear at {values}. Give each age ",
    "once: as the number at which its group starts, or in a label such as \"5-9\" or \"85+\"."
  )
  sorted <- order(limits$start)
  list(
    code = order(sorted)[labels$code], text = labels$text[sorted],
    value = typed_labels(labels$value[sorted], labels$text[sorted]),
    start = limits$start[sorted], end = limits$end[sorted]
  )
}

with_value_labels <- function(labels) {
  if (!is.null(labels$alias) && !anyNA(labels$alias)) {
    labels[c("text", "value")] <- list(labels$alias)
  }
  labels
}

matches <- function(pattern, text) grepl(pattern, text, perl = TRUE)

number_in <- function(text, which) {
  numbers <- regmatches(text, gregexpr("[0-9]+(\\.[0-9]+)?", text))
  as.double(vapply(numbers, `[`, "", which))
}

# Returns each group's `start` and `end` in years. An end may be the last age or the next.
age_limits <- function(text) {
  key <- plain_age_text(text)
  first <- number_in(key, 1L)
  second <- number_in(key, 2L)
  start <- first * years_in_unit(sub("^[^0-9]*", "", key))
  end <- second * years_in_unit(sub("^.*[0-9]", "", key))
  under <- is.na(second) & matches(under_pattern, key)
  end[under] <- start[under]
  start[under | (is.na(first) & matches("^(infant|newborn)", key))] <- 0
  # "Over 84" starts at 85 if 84 is in another group, but "over 85" is often written for "85+".
  over <- is.na(second) & matches(over_pattern, key)
  last_ages <- if (mean(c(second[!is.na(second)] %in% start[!over], FALSE)) < 0.5) second
  start <- start + (over & start %in% c(start[!over], last_ages))
  open <- is.na(first) & matches("\\bopen\\b", key)
  if (any(open)) start[open] <- max(start, last_ages, -1, na.rm = TRUE) + 1
  list(start = start, end = end)
}

# Leaves only ages as numbers: "2: 5-9", "X5.9", "Y5_9" and "0509" all come to 5 and 9.
plain_age_text <- function(text) {
  key <- gsub("_", " ", lower_case(gsub("([a-z])([A-Z])", "\\1 \\2", text, perl = TRUE)))
  key <- gsub("\u2264", "<=", key, fixed = TRUE)
  numbering <- "^[0-9]{1,2}([:)=.]\\s+(?=.*[0-9])|[:)= ](?=[<>]|[0-9]+\\s*([-+\u2013]|to )))"
  key <- sub(numbering, "", key, perl = TRUE)
  key <- sub("(?<=[a-z.])([0-9]+)\\.(?=[0-9])", "\\1-", key, perl = TRUE)
  if (any(matches("^[^0-9]*00[0-9]{2}$", key))) key <- sub("([0-9]{2})([0-9]{2})$", "\\1-\\2", key)
  key
}

# The length of the first unit of time that the text names.
years_in_unit <- function(text) {
  years <- c(year = 1, yr = 1, month = 1 / 12, week = 7 / 365.25, day = 1 / 365.25)
  found <- regexpr(paste(names(years), collapse = "|"), text)
  replace(rep(1, length(text)), found > 0L, years[regmatches(text, found)])
}

# Spreadsheets turn "1-4", "5-9" and "10-14" into dates, and leave the later groups as they are.
# With a `column`, says how they were read.
dates_as_ranges <- function(text, column = NULL) {
  parts <- date_parts(lower_case(text))
  dated <- lengths(parts) > 0L
  starts <- number_in(text[!dated & !is.na(number_in(text, 2L))], 1L)
  if (!any(dated) || !any(starts > 12)) {
    return(text)
  }
  ranges <- vapply(parts[dated], range_of_date, "", min(starts[starts > 12]))
  if (!is.null(column)) {
    inform(
      "In ", code(column), ", the dates ", some(text[dated]), " are read as the age groups ",
      some(ranges), ", which a spreadsheet turns into dates."
    )
  }
  replace(text, dated, ranges)
}

# "10-14" becomes the first of October 2014, but "1-4" a day of the current year. So a year is the
# end of a group only up to the start of the `next_group` that is no date.
range_of_date <- function(numbers, next_group) {
  ages <- sort(numbers[1:2])
  year <- numbers[3L] %% 100
  if (isTRUE(ages[1L] == 1 && ages[2L] > 4 && year > ages[2L] && year <= next_group)) {
    ages <- c(ages[2L], year)
  }
  paste(ages, collapse = "-")
}

# Returns, for each text that is a date, its day and month in either order, and then any year.
date_parts <- function(key) {
  serial <- matches("^[2-5][0-9]{4}(\\.0+)?$", key)
  key[serial] <- format(as.Date(as.double(key[serial]), origin = "1899-12-30"))
  key <- sub("^([0-9]{4})[-/]([0-9]{1,2})[-/]([0-9]{1,2})([ t].*)?$", "\\2/\\3/\\1", key)
  dated <- matches("^[0-9]{1,2}([-/.])[0-9]{1,2}\\1([0-9]{2}){1,2}( .*)?$", key)
  for (month in seq_along(month_patterns)) {
    name <- paste0("(", month_patterns[month], ")[a-z]*")
    day <- "([0-2]?[0-9]|3[01])"
    named <- matches(paste0("^(", day, "\\W+", name, "|", name, "\\W+", day, ")(\\W+\\d*)?$"), key)
    key[named] <- sub(name, month, key[named], perl = TRUE)
    dated <- dated | named
  }
  parts <- vector("list", length(key))
  replace(parts, dated, lapply(strsplit(key[dated], "[^0-9]+"), as.double))
}

# Stops or warns where sorted ages cannot be those of a life table.
check_life_table_ages <- function(ages, column) {
  count <- length(ages$start)
  refuse_any(
    ages$text[ages$start > 130], code(column), " holds {values}, which is no age in years. ",
    "Remove the rows of a total or of unknown age, and give each group as the age at its start."
  )
  gap <- ages$start[-1L] - ages$end[-count]
  apart <- which(gap < 0 | gap > 1)
  if (length(apart) > 0L) {
    abort(
      "The age groups ", some(ages$text[apart[1L] + 0:1]), " of ", code(column), " do not adjoin. ",
      "A life table needs every age once."
    )
  }
  if (count > 2L && all(is.na(ages$end))) warn_of_other_numbers(ages, column)
}

warn_of_other_numbers <- function(ages, column) {
  widths <- diff(ages$start)
  inner <- ages$start[ages$start > 5 & ages$start < max(ages$start)]
  meaning <- if (all(widths == 1) && max(ages$start) <= 30) {
    "the numbers of groups"
  } else if (ages$start[1L] < 5 && length(inner) > 2L && all(diff(inner) %in% c(5, 10)) &&
    inner[1L] %% 5 >= 2) {
    "the middles or ends of groups"
  }
  if (!is.null(meaning)) {
    warn(
      code(column), " holds ", some(ages$text, quote = ""), ", which look like ", meaning, ". ",
      "They are taken as ages in years, so give the age at which each group starts."
    )
  }
}
