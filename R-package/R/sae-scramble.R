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
#' @section Candidate pairs:
#' With `candidates`, each row of `data` becomes a survey record with one or more pairs, best first.
#' A pair has the record's own `response` columns, and all other columns from its candidate. So name
#' the area in `response` too, if records should keep the survey's own area. Rivals come from the
#' same area and block, and are alike if `alike` is given. To draw a survey, sample whole records.
#'
#' The best pair is wrong with the chance `mismatch`. In half of those cases the true pair is not
#' among the candidates, or in more if the rate is very high or a record has only one rival. Pairs
#' have normal scores, which depend only on whether they are true. A pair's probability follows from
#' its own score: it is right on average, but ignores the rivals, so a record's probabilities need
#' not add up to 1. Pairs below 0.01 are left out, unless they are a record's best.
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
#' @param candidates `NULL` for one link in each row, or a whole number from 2 to 100: the most
#'   candidate pairs that a record can have.
#' @param record,probability Strings: with `candidates`, the names of the new columns for the
#'   record, which is its row number in `data`, and for the probability that the pair is true.
#' @return `data`, with the responses moved; or, with `candidates`, with a row for each pair.
#' @seealso [sae_study()], which repeats this over many samples.
#' @examples
#' scrambled <- sae_scramble(mtcars, "mpg", mismatch = 0.25, area = "cyl", seed = 1)
#' table(scrambled$wrong_link)
#' alike <- sae_scramble(mtcars, "mpg", mismatch = 0.25, alike = c("wt", "hp"), seed = 1)
#' head(sae_scramble(mtcars[1:4], "mpg", 0.25, "cyl", alike = "hp", candidates = 3, seed = 1))
#' @export
sae_scramble <- function(data, response, mismatch, area = NULL, block = NULL, flag = "wrong_link",
                         seed = NULL, ..., alike = NULL, candidates = NULL, record = "record",
                         probability = "probability") {
  check_call(..., required = c("data", "response", "mismatch"))
  added <- c(flag = unname(check_column_name(flag, "flag", optional = TRUE)))
  if (!is.null(candidates)) {
    candidates <- check_count(candidates, "candidates", least = 2, most = 100)
    added[["record"]] <- check_column_name(record, "record")
    added[["probability"]] <- check_column_name(probability, "probability")
  } else if (!missing(record) || !missing(probability)) {
    warn("`record` and `probability` have no effect without `candidates`.")
  }
  table <- as_table(data, "data")
  if (!is.character(response) || length(response) == 0L) {
    abort("`response` must name the columns to move, not ", shown(response), ".")
  }
  for (column in response) table_column(table, column, "data", "`response`")
  check_added_columns(added, table)
  cells <- c(
    scramble_cells(table, "data", mismatch, area, block), linking_keys(table, "data", alike)
  )
  rows <- attr(table, "rows")
  options <- c(list(seed = resolve_seed(seed)), candidates = candidates)
  reply <- engine_call("Scramble", options, cells)
  linked <- data
  if (is.null(candidates)) {
    others <- seq_len(nrow(data))
    owner <- replace(others, rows, rows[reply$owner])
  } else {
    others <- rows[reply$candidate]
    owner <- rows[reply$owner]
    linked <- data[others, , drop = FALSE]
    rownames(linked) <- NULL
    linked[[record]] <- owner
    linked[[probability]] <- reply$probability
  }
  for (column in unique(response)) linked[[column]] <- data[[column]][owner]
  if (!is.null(flag)) linked[[flag]] <- owner != others
  linked
}

# Takes the names of the new columns, by the argument that gives each.
check_added_columns <- function(added, table) {
  if (anyDuplicated(added)) abort("`flag`, `record` and `probability` must be different names.")
  for (role in names(added)[added %in% names(table)]) {
    abort(
      "`data` already has a column ", code(added[[role]]), ". Give another name in ", code(role),
      if (role == "flag") ", or NULL", "."
    )
  }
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
