# Records that found no link. They have a response and an area, and go beside the sample.

response_columns <- function(terms, table) intersect(all.vars(terms[[2L]]), names(table))

# Says which rows found no link, or returns NULL if no column tells.
unlinked_rows <- function(linkage, table) {
  if (!is.null(linkage[["linked"]])) {
    flag_column(table, linkage$linked, "linked", "records that found a link") %in% FALSE
  }
}

# Keeps the complete rows. One without a link needs only the `common` columns and its response.
complete_records <- function(table, terms, columns, common, linkage) {
  response <- response_columns(terms, table)
  unlinked <- unlinked_rows(linkage, table)
  if (!is.null(unlinked)) {
    excused <- list(rows = which(unlinked), columns = setdiff(columns, c(common, response)))
    return(complete_rows(table, columns, "data", excused))
  }
  covariates <- setdiff(intersect(all.vars(terms[[3L]]), columns), response)
  complete_rows(table, columns, "data", advice = unlinked_advice(table, response, covariates))
}

unlinked_advice <- function(table, response, covariates) {
  bare <- Reduce(intersect, lapply(table[covariates], missing_rows))
  bare <- setdiff(bare, unlist(lapply(table[response], missing_rows)))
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

# Evaluates the response on all records at once, since it may depend on its whole column.
all_responses <- function(design, table, unlinked) {
  columns <- response_columns(design$terms, table)
  warn_of_codes(read_covariates(unlinked, columns, "data", columns), design$terms, unlinked, "data")
  values <- read_covariates(table, columns, "data", columns)
  response <- explaining(
    suppressWarnings(eval(design$terms[[2L]], values, environment(design$terms))),
    "The response cannot be evaluated on the records without a link"
  )
  as_numbers(response, names(design$frame)[1L], "data")
}

# Puts values of the linked and then the unlinked records in the order of the data.
in_record_order <- function(values, units) {
  if (is.null(units$unlinked) || is.null(values)) values else values[units$unlinked$order]
}
