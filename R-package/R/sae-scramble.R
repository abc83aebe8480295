#' Make linkage errors in a clean data set
#'
#' Swaps responses between rows, as wrong links would, so that you can see what they do to an
#' estimator. Within each area and block, the share `mismatch` of the rows pass their responses
#' round in a random cycle. The number of such rows is rounded at random, so that its mean is exact;
#' a row that is alone in its area and block keeps its response.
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
#' @return `data`, with the responses moved.
#' @seealso [sae_study()], which repeats this over many samples.
#' @examples
#' scrambled <- sae_scramble(mtcars, "mpg", mismatch = 0.25, area = "cyl", seed = 1)
#' table(scrambled$wrong_link)
#' @export
sae_scramble <- function(data, response, mismatch, area = NULL, block = NULL, flag = "wrong_link",
                         seed = NULL, ...) {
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
  cells <- scramble_cells(table, "data", mismatch, area, block)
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
