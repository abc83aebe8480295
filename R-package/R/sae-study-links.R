# How the records of a study's design are linked.

# Returns the engine's `options` and `arrays`, and words for the `wrong` and the `missed` links.
# Without a `table`, the columns are the x that the engine draws.
link_design <- function(across_areas, record_area, alike, unlinked, unlinked_by, table = NULL) {
  check_flag(across_areas, "across_areas")
  own_area <- check_choice(record_area, c("register", "survey"), "record_area") == "survey"
  keys <- if (!is.null(table)) linking_keys(table, "population", alike)
  missed <- if (is.null(check_column_name(unlinked_by, "unlinked_by", optional = TRUE))) {
    missed_by_response(unlinked)
  } else {
    missed_by_column(unlinked, unlinked_by, table)
  }
  list(
    across_areas = across_areas, arrays = c(keys, missed$arrays),
    options = c(
      missed$options, if (is.null(table) && !is.null(alike)) list(alike_in_x = TRUE),
      # Alike partners can repeat, which within an area should not repeat a response.
      if (if (across_areas) own_area else !is.null(alike)) list(samples_respondents = TRUE)
    ),
    wrong = paste0(
      "", if (across_areas) " across areas",
      if (all(across_areas, own_area)) ", with the survey's own area",
      if (!is.null(alike)) paste(", to partners alike in", toString(alike))
    ),
    missed = paste0(
      "", if (!is.null(unlinked)) ", some records without a link",
      if (!is.null(unlinked_by)) paste(" depending on", unlinked_by)
    )
  )
}

missed_by_response <- function(unlinked) {
  if (is_number(unlinked) && unlinked > 0 && unlinked < 1) unlinked <- c(stats::qlogis(unlinked), 0)
  wanted <- "NULL, a share between 0 and 1, or two numbers"
  list(options = if (!is.null(unlinked)) unlinked_line(unlinked, wanted))
}

missed_by_column <- function(unlinked, by, table) {
  values <- if (!is.null(table)) numbers_or_labels(by, table, "population", "`unlinked_by`")
  if (is.list(values)) {
    return(list(arrays = list(unlinked_chance = unlinked_shares(unlinked, values, by))))
  }
  line <- unlinked_line(unlinked, paste("the intercept and the slope of log odds on", code(by)))
  if (is.null(table)) {
    return(list(options = c(line, unlinked_by_x = TRUE)))
  }
  if (!is.null(names(unlinked)) && setequal(names(unlinked), values)) {
    abort("`unlinked` is named by the values of ", code(by), ", so make that column a factor.")
  }
  if (all(values == values[1L])) abort(code(by), ", which `unlinked_by` names, does not vary.")
  list(options = line, arrays = list(unlinked_by = values))
}

unlinked_line <- function(unlinked, wanted) {
  if (!is.numeric(unlinked) || length(unlinked) != 2L || !all(is.finite(unlinked))) {
    abort("`unlinked` must be ", wanted, ", not ", shown(unlinked), ".")
  }
  list(unlinked = unlinked)
}

# Returns each unit's chance of finding no link.
unlinked_shares <- function(unlinked, labels, by) {
  places <- match_text(labels$text, clean_text(names(unlinked)), by)
  shares <- if (is.numeric(unlinked)) as.double(unlinked)[places] else NA * places
  invalid <- is.na(shares) | shares < 0 | shares > 1
  if (any(invalid)) {
    abort(
      "`unlinked` must name a share from 0 to 1 for each value of ", code(by), ", and does not ",
      "for ", some(labels$text[invalid]), "."
    )
  }
  shares[labels$code]
}
