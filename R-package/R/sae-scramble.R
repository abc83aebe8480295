#' Make linkage errors in a clean data set
#'
#' Swaps responses between rows, as wrong links would, so that you can see what they do to an
#' estimator. Within each area and block, the share `mismatch` of the rows pass their responses
#' round in a random cycle. The number of such rows is rounded at random, so that its mean is exact;
#' a row that is alone in its area and block keeps its response.
#'
#' When links cross areas, a row keeps its area and gets a response from elsewhere, like a record
#' that takes its area from the register. For a record that keeps the survey's own area, move the
#' covariates instead: name them in `response`.
#'
#' @section Alike partners:
#' A linker's wrong partner resembles the right one in the linking keys. With `alike`, each wrong
#' row takes the values of one of the five rows of its area and block that are nearest on those
#' keys, with ties broken at random. So a row's values may be used twice, or not at all.
#'
#' Partners agree on every key that is a factor, text or logical. A row that agrees with no other
#' gives up those keys one by one, from the last. Numbers and dates are standardised, and the
#' distance in them is Euclidean.
#'
#' @inheritParams link_exchangeable
#' @inheritParams sae_eblup
#' @param data A data frame.
#' @param response A character vector: the columns that come from the other source, and so move
#'   together.
#' @param area `NULL` to swap across areas, or a string: the column of the areas to swap within.
#' @param block `NULL`, or a string: the column of the blocks to swap within.
#' @param flag A string: the name of a new logical column that marks the wrong links. `NULL` for
#'   none.
#' @param alike `NULL` for any wrong partner, or a character vector: the columns of the linking
#'   keys, in which a wrong partner resembles the right one.
#' @return `data`, with the responses moved.
#' @seealso [sae_study()], which repeats this over many samples.
#' @examples
#' scrambled <- sae_scramble(mtcars, "mpg", mismatch = 0.25, area = "cyl", seed = 1)
#' table(scrambled$wrong_link)
#' alike <- sae_scramble(mtcars, "mpg", mismatch = 0.25, alike = c("wt", "hp"), seed = 1)
#' @export
sae_scramble <- function(data, response, mismatch, area = NULL, block = NULL, flag = "wrong_link",
                         seed = NULL, ..., alike = NULL) {
  check_call(..., required = c("data", "response", "mismatch"))
  check_column_name(flag, "flag", optional = TRUE)
  table <- as_table(data, "data")
  if (!is.character(response) || length(response) == 0L) {
    abort("`response` must name the columns to move, not ", shown(response), ".")
  }
  for (column in response) table_column(table, column, "data", "`response`")
  if (isTRUE(flag %in% names(table))) {
    abort("`data` already has a column ", code(flag), ". Give another name in `flag`, or NULL.")
  }
  cells <- c(
    scramble_cells(table, "data", mismatch, area, block), linking_keys(table, "data", alike)
  )
  rows <- attr(table, "rows")
  owner <- seq_len(nrow(data))
  owner[rows] <- rows[engine_call("Scramble", list(seed = resolve_seed(seed)), cells)$owner]
  for (column in unique(response)) data[[column]] <- data[[column]][owner]
  if (!is.null(flag)) data[[flag]] <- owner != seq_along(owner)
  data
}

# Returns each row's `cell` and each cell's rate, as the engine's scrambler takes them.
scramble_cells <- function(table, table_name, mismatch, area, block) {
  cells <- rate_cells(table, table_name, list(mismatch = mismatch, block = block), area)
  list(cell = cells$cell, cell_mismatch = cells$mismatch[cells$cell_rate])
}

# Returns the keys as up to two matrices: the codes of the categories, and the numbers.
linking_keys <- function(table, table_name, alike) {
  explaining(alike, "`alike` must be column names in quotes")
  if (!is.null(alike) && (!is.character(alike) || length(alike) == 0L || anyNA(alike))) {
    abort("`alike` must be NULL or name the columns of the linking keys, not ", shown(alike), ".")
  }
  keys <- lapply(unique(alike), numbers_or_labels, table, table_name, "`alike`")
  codes <- lapply(Filter(is.list, keys), function(labels) as.double(labels$code))
  numbers <- Filter(is.double, keys)
  Filter(length, list(key_codes = do.call(cbind, codes), key_numbers = do.call(cbind, numbers)))
}

# Returns a complete column of numbers or dates as doubles, and any other as labels.
numbers_or_labels <- function(column, table, table_name, role) {
  values <- plain_values(table_column(table, column, table_name, role))
  if (NCOL(values) > 1L) abort(role, " names ", code(column), ", which has several columns.")
  if (is.factor(values) || !is.numeric(unclass(values))) {
    return(required_labels(table, column, table_name, role))
  }
  if (!all(is.finite(values))) {
    abort(
      code(column), " is missing or infinite in ", listed_rows(table, which(!is.finite(values))),
      " of ", code(table_name), ". Fill it in, or remove them."
    )
  }
  as.double(values)
}

# Splits all rows of a table by area and block. Returns each row's `cell`, and each cell's index
# `cell_rate` into the rates `mismatch`.
rate_cells <- function(table, table_name, linkage, area) {
  labels <- function(column, name) {
    if (is.null(check_column_name(column, name, optional = TRUE))) {
      return(list(code = rep(1L, nrow(table)), text = "all"))
    }
    required_labels(table, column, table_name, code(name))
  }
  areas <- labels(area, "area")
  blocks <- labels(linkage$block, "block")
  cells <- index_cells(areas$code, blocks$code, length(blocks$text))
  rates <- rate_table(linkage, area)
  found <- find_rates(rates, areas, cells$area, blocks, cells$block)
  list(cell = cells$of_row, mismatch = rates$values, cell_rate = found)
}
