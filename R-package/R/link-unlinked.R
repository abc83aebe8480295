# Records that found no link. They have a response and an area, and go beside the sample.

# Says which rows found no link, or returns NULL if no column tells.
unlinked_rows <- function(linkage, table) {
  if (!is.null(linkage[["linked"]])) {
    flag_column(table, linkage$linked, "linked", "records that found a link") %in% FALSE
  }
}

# Keeps the rows that are complete in the model `frame` and in the further `columns`. One without a
# link needs only the `common` columns and its response.
complete_records <- function(table, frame, columns, common, linkage) {
  unlinked <- unlinked_rows(linkage, table)
  response <- missing_in_terms(frame, table, 1L)
  covariates <- missing_in_terms(frame, table, seq_along(frame)[-1L])
  advice <- if (is.null(unlinked)) unlinked_advice(frame, table, response, covariates)
  if (!is.null(linkage$predictors)) {
    predictors <- without_notes(evaluate_terms(predictor_terms(linkage, table), table, "data"))
    covariates <- merge_missing(covariates, missing_in_terms(predictors, table))
    columns <- columns[names(columns) != "predictors"]
  }
  excused <- list(rows = which(unlinked %||% FALSE), columns = setdiff(columns, common))
  missing <- merge_missing(response, lapply(covariates, setdiff, excused$rows))
  complete_rows(table, columns, "data", excused, advice, missing)
}

# `response` and `covariates` come from missing_in_terms().
unlinked_advice <- function(frame, table, response, covariates) {
  if (length(covariates) == 0L) {
    return(NULL)
  }
  columns <- intersect(free_names(attr(frame, "terms")[[3L]]), names(table))
  bare <- if (all(columns %in% names(covariates))) Reduce(intersect, covariates[columns])
  bare <- setdiff(bare, unlist(response))
  if (length(bare) > 0L) {
    paste0(
      " There is a response but no covariate in ", counted(length(bare), "row"), ". Dropping ",
      "records that found no link can bias the estimates; link_auto(linked = ) uses them."
    )
  }
}

# Returns the `table` and `area` of the linked records, and as `unlinked` those of any others.
split_records <- function(table, area, linkage) {
  unlinked <- unlinked_rows(linkage, table)
  if (!any(unlinked)) {
    return(list(table = table, area = area))
  }
  if (all(unlinked)) abort("No record found a link: ", code(linkage$linked), " is never TRUE.")
  list(
    table = take_rows(table, !unlinked), area = area[!unlinked],
    unlinked = list(
      table = take_rows(table, unlinked), area = area[unlinked], order = order(order(unlinked))
    )
  )
}

# Returns the response of all records in the `table`, those that are `unlinked` included.
all_responses <- function(frame, table, unlinked) {
  terms <- attr(frame, "terms")
  columns <- intersect(free_names(terms[[2L]]), names(table))
  warn_of_codes(unclass(unlinked)[columns], terms, unlinked, "data")
  read_response(frame_rows(frame, table), "data")
}

# Puts values of the linked and then the unlinked records in the order of the data.
in_record_order <- function(values, units) {
  if (is.null(units$unlinked) || is.null(values)) values else values[units$unlinked$order]
}
