#' Misclassification in a register whose entries arrive late
#'
#' Compares an early vintage of a register with a late one for the same reference date, which is
#' taken as true. `p1` is the chance that the early vintage shows a true 1 as 1, and `p0` the chance
#' that it shows a true 0 as 1. [sae_progressive()] corrects area rates for them.
#'
#' Entries can keep arriving for years, so a late vintage that is not late enough understates the
#' errors. The chances may also change between reference dates, which their standard errors do not
#' show.
#'
#' @param data A data frame with a row for each unit, or with `count` for each group of units.
#' @param early,late Strings: the columns that hold the status in each vintage, as logical or 0/1.
#' @param count `NULL`, or a string: the column that holds the number of units in each row.
#' @param area `NULL`, or a string: the column that holds the area. Each area then gets its own
#'   chances, shrunk toward the overall ones as in [sae_linkage_quality()].
#' @inheritParams sae_dual_system
#' @return A list of class `linksae`; see [linksae-fit]. `coefficients` holds the overall `p1` and
#'   `p0`. `estimates` has a row for each area (or `"all"`) and `indicator` (`p1` or `p0`), with the
#'   units that have that true status as `n`. `direct` holds the plain shares, with no variance at 0
#'   or 1.
#' @references Zhang, L.-C. and Fosen, J. (2012). A modelling approach for uncertainty assessment of
#'   register-based small area statistics. *Journal of the Indian Society of Agricultural
#'   Statistics*, 66, 91-104.
#' @seealso [sae_progressive()] and `vignette("registers")`.
#' @examples
#' vintages <- data.frame(
#'   first = c(0, 0, 1, 1), final = c(0, 1, 0, 1), persons = c(37700, 3050, 1730, 57500)
#' )
#' coef(sae_misclassification(vintages, "first", "final", "persons"))
#' @export
sae_misclassification <- function(data, early, late, count = NULL, area = NULL, mse = "auto",
                                  level = 0.95, control = sae_control(), ...) {
  call <- check_call(..., required = c("data", "early", "late"))
  settings <- analytic_settings(mse, level, control)
  roles <- column_arguments(c("early", "late"), c("count", "area"))
  with_notes({
    table <- complete_roles(as_table(data, "data"), roles, "data")
    labels <- if (is.null(area)) {
      list(area = index_labels("all"))
    } else {
      key_labels(table, roles["area"], "data")
    }
    vintages <- c("early", "late")
    labels <- c(labels, Map(roles[vintages], vintages, f = function(column, argument) {
      status <- flag_column(table, as_utf8(column), argument, "the units with the status")
      list(code = as.integer(status) + 1L, text = c("0", "1"))
    }))
    counts <- matrix(tally_rows(table, count, labels), ncol = 4L, byrow = TRUE)
    reply <- engine_call("Misclassification", settings, list(counts = counts))
    chances <- c("p1", "p0")
    register_fit(
      "misclassification", "Misclassification between two vintages of a register", call, reply,
      identifying_columns(list(labels[[1L]], list(value = chances)), "indicator"),
      list(n = reply$sizes, N = NULL), settings, coefficient_names = chances
    )
  })
}

# Returns the flat table of the rows, each of which stands for one unit or for `count`.
tally_rows <- function(table, count, labels) {
  if (is.null(count)) {
    return(as.double(tabulate(row_places(labels), prod(label_counts(labels)))))
  }
  counts <- flat_counts(table, count, "data", "count", labels, row_cells(labels, "data"))
  warn_of_totals(counts, labels, "data")
  counts
}
