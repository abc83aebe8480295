#' A population in the form that you have it
#'
#' Describes a population whose area column has another name, that leaves out the sampled units,
#' that holds shares in place of a factor, or of which you want only some areas. Give the result as
#' the `population` of any unit-level estimator, or to [predict()] as `newdata`.
#'
#' @section Only the unsampled units:
#' With `unsampled = TRUE`, the rows of the estimator's `data` are added to their areas, and a
#' `size` counts the unsampled units alone. A row that the fit drops, as for a missing response, is
#' still added, so it needs its covariates. Rows of weight zero are not added. Nor are records that
#' found no link, since their units are among the table's.
#'
#' A sampled area that the table lacks gets no estimate. If it is fully enumerated, name it in
#' `areas` or give it a row of size zero.
#'
#' @section A choice of areas:
#' The model is still fitted to the whole sample, and the estimates are those that the areas get
#' without `areas`. Any `groups` still cover all their areas. [sae_ebp()] saves the time of the
#' other areas, unless it needs them for groups or for the blend of [link_auto()].
#'
#' @section Shares:
#' Shares give exact area means for a factor that enters the formula by itself, or with a factor
#' that the table has as a column. Its interaction with a mean or with other shares does not follow
#' from them, and needs columns named as the coefficients. Shares that sum to within 0.02 of 1 are
#' taken to be rounded, and are scaled. [sae_ebp()] and [sae_glmm()] need to know which levels occur
#' together, so they take the shares of one factor only.
#'
#' @section A census in a database:
#' `table`, or `population` itself, may be a lazy table of dbplyr. The results are those of the same
#' rows in a data frame, and so are the checks, except that messages name an area in place of rows.
#' Nothing is written, so permission to read is enough. The table must not change during the call. A
#' lost connection is an error, and so is a second reading that gives other numbers of rows.
#'
#' SQLite and PostgreSQL sum the table for area means, if the formula is linear in its numeric
#' columns. In all other cases, as for `log(x)`, a table with `size` or another database, rows
#' stream through R, which evaluates the terms. They also stream if [link_auto()] or
#' [link_exchangeable()] needs the spread of the covariates, or if the sums show a doubtful value.
#' [sae_ebp()] and [sae_glmm()] read a few whole areas at a time, sorted by the database, or its
#' counts if all covariates are categories. A group's Gini coefficient or quantiles need the whole
#' group, so the largest must fit in memory.
#'
#' R keeps a row for each combination of area, block, group and cluster, and of `unit_variance` if
#' [sae_eblup()] estimates its power. A table of `shares` is read whole. The `quantiles`,
#' `thresholds` and log-scale bootstrap of the robust estimators need all units in Java's memory,
#' and then run without `future`.
#'
#' @param table A data frame, or a table in a database from [dplyr::tbl()].
#' @param area `NULL`, or a string: the table's area column, if `data` has another name for it.
#' @param unsampled `TRUE` or `FALSE`: whether the table leaves out the sampled units, as
#'   `Xnonsample` does in the package sae.
#' @param areas `NULL` to estimate every area of the table, or a vector: the labels of those to
#'   estimate.
#' @param shares `NULL`, or a list named by factor, for a table with `size`. Each element is a
#'   character vector of the columns that hold the shares of the factor's levels, from 0 to 1. Its
#'   names are the levels, where those differ from the columns. One level may be left out, and then
#'   has the rest.
#' @param ... Must be empty.
#' @return A list of class `linksae_population`.
#' @seealso [linksae-data], `vignette("migrating")` and `vignette("large-data")`.
#' @examples
#' # Two areas of a register whose area column has another name.
#' register <- linked_register
#' names(register)[names(register) == "district"] <- "code"
#' two <- sae_population(register, area = "code", areas = c("D01", "D02"))
#' fit <- sae_eblup(income ~ tax_income + age_group, linked_survey, "district", two)
#' fit$estimates
#'
#' # A table of area means, with the shares of two of the three age groups.
#' means <- data.frame(district = c("D01", "D02"), people = c(900, 400), tax_income = c(31, 28),
#'   young = c(0.3, 0.2), old = c(0.2, 0.4)
#' )
#' ages <- c("18-34" = "young", "55+" = "old")
#' with_shares <- sae_population(means, areas = means$district, shares = list(age_group = ages))
#' update(fit, population = with_shares, size = "people")$estimates
#' @export
sae_population <- function(table, area = NULL, unsampled = FALSE, areas = NULL, shares = NULL,
                           ...) {
  check_call(..., required = "table")
  check_population_table(table, "table")
  if (!is.null(areas) && (!is.atomic(areas) || is.logical(areas) || length(areas) == 0L ||
                            anyNA(index_labels(areas)$code))) {
    abort("`areas` must be NULL or the labels of the areas to estimate, not ", shown(areas), ".")
  }
  new_population(
    table,
    area = check_column_name(area, "area", optional = TRUE), areas = areas,
    unsampled = check_flag(unsampled, "unsampled"),
    shares = if (!is.null(shares)) check_shares(shares)
  )
}

new_population <- function(table, area = NULL, unsampled = FALSE, areas = NULL, shares = NULL) {
  structure(
    list(table = table, area = area, unsampled = unsampled, areas = areas, shares = shares),
    class = "linksae_population"
  )
}

check_population_table <- function(table, name) {
  if (!is.data.frame(table) && !is_database(table)) as_table(table, name)
  table
}

as_population <- function(population) {
  if (inherits(population, "linksae_population")) {
    return(population)
  }
  new_population(check_population_table(population, "population"))
}

#' @export
print.linksae_population <- function(x, ...) {
  check_print_call(...)
  print_wrapped(
    "A population ",
    if (is_database(x$table)) "in a database" else paste("of", counted(nrow(x$table), "row")),
    if (x$unsampled) ", without the sampled units", "."
  )
  if (!is.null(x[["area"]])) print_wrapped("Area column: ", x$area)
  if (!is.null(x$areas)) print_wrapped("To estimate: ", listed(index_labels(x$areas)$text, "area"))
  if (!is.null(x$shares)) print_wrapped("Shares of: ", some(names(x$shares), quote = ""))
  invisible(x)
}

# Says which of the population's `areas` are among those `wanted`.
chosen_areas <- function(wanted, areas, column) {
  wanted <- index_labels(wanted)
  places <- match_labels(wanted, areas, column)
  refuse_any(
    wanted$text[is.na(places)], "`areas` names {areas} of which `population` has no units. Its ",
    code(column), " is ", some(areas$text), "."
  )
  seq_along(areas$text) %in% places
}

# Leaves the chosen areas in a fit's tables.
with_chosen_areas <- function(fit, population) {
  areas <- population$areas
  for (name in c("estimates", "direct", "quantiles", "distribution")) {
    table <- fit[[name]]
    if (is.null(table)) next
    table <- table[table$area %in% areas$value[population$chosen], ]
    if (is.factor(table$area)) table$area <- droplevels(table$area)
    row.names(table) <- NULL
    fit[[name]] <- table
  }
  fit$weight_totals <- fit[["weight_totals"]][population$chosen]
  fit
}
