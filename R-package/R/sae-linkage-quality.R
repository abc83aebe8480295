#' Whether linkage quality differs between areas
#'
#' Estimates the quality of a linkage in each area, and tests whether the areas differ by more than
#' chance. It works from the outcomes of the linkage, from an audit of some links, or from the match
#' probabilities of a fit with [link_mixture()] or [link_auto()].
#'
#' The statistic is Pearson's chi-squared, summed over the blocks of an audit, or its analogue for a
#' mixture's probabilities. Its p-value allows for small counts: it comes from the statistic's
#' exact mean and variance when links are dealt out to the areas at random. With few links an area
#' the test has little power, so a large p-value does not show that the areas are alike.
#'
#' Shares are shrunk toward the overall share, or the block's, under a Dirichlet-multinomial model.
#' They are averaged over the unknown spread between areas, so where the areas are in truth alike
#' the MSE is too large. Intervals come from a beta distribution. An audit must be a random sample
#' of the links in each area and block.
#'
#' A mixture's probabilities lean toward the rates that it assumed, so their area means understate
#' the differences. They have no MSE and no `direct`, and the test ignores blocks.
#'
#' @param data A data frame with a row for each record, or with `count` for each cell. Or a fit with
#'   [link_mixture()] or [link_auto()], which needs no other argument.
#' @param area A string: the column of `data` that holds the area. For a fit, `NULL`.
#' @param outcome `NULL`, or a string: the column that holds the outcome of the linkage, such as
#'   whether a record was linked, or in which pass. Give this or `wrong`.
#' @param wrong `NULL`, or for an audit a string: the column that says whether a link is wrong, as
#'   logical or 0/1. With `count` it holds the number of wrong links. It is missing where no link
#'   was checked; such areas get their block's rate.
#' @param count `NULL`, or a string: the column that holds the number of records with that outcome,
#'   or of links checked.
#' @param block `NULL`, or for an audit a string: the column that holds the block.
#' @inheritParams sae_dual_system
#' @return A list of class `linksae`; see [linksae-fit]. `estimates` has the share of each `outcome`
#'   by area, or the share of wrong links by area and any `block`; `n` counts the records behind it.
#'   `direct` holds the plain shares, with no variance at 0 or 1. `test` is a numeric vector of the
#'   `statistic`, its `df` and the `p_value`.
#'
#'   An audit adds `mismatch`, a data frame for [link_exchangeable()] with the `area`, any `block`,
#'   the shrunken `mismatch`, and as `audit_size` the size of an audit whose plain share would be as
#'   precise. The estimators take those rates as independent, although they share the error of
#'   their block's rate.
#' @inherit sae_rates references
#' @seealso [link_exchangeable()] and `vignette("linked-data")`.
#' @examples
#' sae_linkage_quality(linked_survey, "district", outcome = "link_quality")$test
#'
#' audit <- sae_linkage_quality(linked_survey, "district",
#'   wrong = "wrong_link", block = "link_quality"
#' )
#' audit
#' fit <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register,
#'   linkage = link_exchangeable(audit$mismatch, block = "link_quality")
#' )
#' @export
sae_linkage_quality <- function(data, area = NULL, outcome = NULL, wrong = NULL, count = NULL,
                                block = NULL, mse = "auto", level = 0.95, control = sae_control(),
                                ...) {
  call <- check_call(..., required = "data")
  settings <- analytic_settings(mse, level, control)
  optional <- c(if (inherits(data, "linksae")) "area", "outcome", "wrong", "count", "block")
  roles <- column_arguments(setdiff("area", optional), optional)
  with_notes({
    source <- quality_source(data, roles)
    reply <- register_call("LinkageQuality", settings, source$arrays, source$labels)
    if (inherits(data, "linksae")) reply$direct_estimate <- NULL
    keys <- identifying_columns(source$labels, if (is.null(outcome)) "block" else "outcome")
    test <- stats::setNames(reply$test, c("statistic", "df", "p_value"))
    note <- paste0(
      "Test that the areas are alike: chi-squared ", signif(test[["statistic"]], 4L), " on ",
      test[["df"]], " df, p-value ", format.pval(test[["p_value"]], 2L, eps = 1e-6), "."
    )
    fit <- register_fit(
      "linkage_quality", source$title, call, reply, keys, list(n = reply$sizes, N = NULL),
      settings, test = test, notes = note
    )
    if (!is.null(wrong)) {
      sizes <- pmax(1, round(reply$effective_sizes))
      fit$mismatch <- list2DF(c(keys, list(mismatch = reply$estimate, audit_size = sizes)))
    }
    fit
  })
}

# Returns the `title`, the `labels` of the result, and the `arrays` for the engine.
quality_source <- function(data, roles) {
  if (inherits(data, "linksae")) {
    return(mixture_quality(data, roles))
  }
  table <- as_table(data, "data")
  if (is.null(roles$outcome) == is.null(roles$wrong)) {
    abort("Give either `outcome`, for the outcomes of a linkage, or `wrong`, for an audit.")
  }
  if (is.null(roles$outcome)) {
    return(audit_quality(table, roles))
  }
  if (!is.null(roles$block)) abort("`block` applies only to an audit, which `wrong` describes.")
  table <- complete_roles(table, roles, "data")
  labels <- key_labels(table, roles[c("area", "outcome")], "data")
  list(
    title = "Shares of the linkage's outcomes by area", labels = labels,
    arrays = list(outcomes = by_area_rows(tally_rows(table, roles$count, labels), labels))
  )
}

by_area_rows <- function(values, labels) matrix(values, length(labels[[1L]]$text), byrow = TRUE)

audit_quality <- function(table, roles) {
  table <- complete_roles(table, roles[c("area", "block")], "data")
  labels <- key_labels(table, roles[c("area", "block")], "data")
  shape <- label_counts(labels)
  if (is.null(roles$count) && !is.numeric(table_column(table, roles$wrong, "data", "`wrong`"))) {
    flag_column(table, as_utf8(roles$wrong), "wrong", "a wrong link")
  }
  wrong <- numeric_column(table, roles$wrong, "data", "`wrong`")
  if (is.null(roles$count)) {
    places <- row_places(labels)
    checked <- as.double(!is.na(wrong))
  } else {
    places <- row_cells(labels, "data")
    checked <- numeric_column(table, roles$count, "data", "`count`")
    checked[is.na(checked) & is.na(wrong)] <- 0
    check_cell_counts(checked, labels, places, code(roles$count))
    warn_of_codes(table[as_utf8(roles$count)], NULL, table, "data")
    warn_of_totals(replace(numeric(prod(shape)), places, checked), labels, "data")
  }
  wrong[is.na(wrong) & checked == 0] <- 0
  check_cell_counts(wrong, labels, places, code(roles$wrong))
  refuse_any(
    describe_cells(labels, places[wrong > checked]),
    code(roles$wrong), " is more than the links checked in {cells}, where it is ",
    some(clean_text(unique(wrong[wrong > checked])), quote = ""), ". ",
    if (is.null(roles$count)) "Without `count`, a row is one link. ",
    "Set any code for missing to NA."
  )
  if (sum(checked) == 0) {
    abort("No link was checked: ", code(roles$wrong), " is missing in every row.")
  }
  totals <- function(values) by_area_rows(group_totals(values, places, prod(shape))[, 1L], labels)
  list(
    title = "Shares of wrong links by area, from an audit", labels = labels,
    arrays = list(wrong = totals(wrong), checked = totals(checked))
  )
}

mixture_quality <- function(fit, roles) {
  if (is.null(fit$linkage$match_probability)) {
    abort("`data` is a fit without match probabilities. Refit it with link_mixture().")
  }
  given <- names(roles)[lengths(roles) > 0L]
  refuse_any(given, "A fit has no columns to name, so leave out {names}.")
  areas <- index_labels(fit$sample$area)
  list(
    title = "Mean chance of a wrong link by area, from a mixture fit", labels = list(area = areas),
    arrays = list(area = areas$code, match_probability = fit$linkage$match_probability)
  )
}
