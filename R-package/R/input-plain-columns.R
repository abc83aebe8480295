# A model matrix whose terms are all plain numbers. Its columns are those of the model frame, so it
# needs no coding, and the engine can take them as they are.

# Returns the columns as a list, with a single 1 for any intercept; or NULL for other terms. The
# list has the matrix's attributes, and answers to dim(), colnames() and `[`.
plain_columns <- function(terms, frame) {
  labels <- attr(terms, "term.labels")
  columns <- .subset(frame, match(labels, rownames(attr(terms, "factors"))))
  # model.matrix() warns of a response among the terms.
  has_response <- attr(terms, "response") > 0L && names(frame)[1L] %in% names(columns)
  if (length(labels) == 0L || has_response || !all(are_plain_numbers(columns))) {
    return(NULL)
  }
  intercept <- attr(terms, "intercept") == 1L
  columns <- c(if (intercept) 1, lapply(columns, as.double))
  attributes(columns) <- list(
    names = c(if (intercept) "(Intercept)", labels), count = .row_names_info(frame, 2L),
    assign = c(if (intercept) 0L, seq_along(labels)), class = "linksae_columns"
  )
  columns
}

# As stats::model.matrix(), whose fixed cost is much of a short call's.
model_matrix <- function(terms, frame, ...) {
  columns <- plain_columns(terms, frame)
  if (is.null(columns)) {
    return(stats::model.matrix(terms, frame, ...))
  }
  x <- joined_columns(columns)
  dimnames(x) <- list(attr(frame, "row.names"), names(columns))
  attr(x, "assign") <- attr(columns, "assign")
  x
}

joined_columns <- function(columns) do.call(cbind, unname(unclass(columns)))

#' @export
dim.linksae_columns <- function(x) c(attr(x, "count"), length(x))

#' @export
dimnames.linksae_columns <- function(x) list(NULL, names(x))

# Returns a plain matrix.
#' @export
`[.linksae_columns` <- function(x, rows, columns, drop = TRUE) {
  whole <- joined_columns(x)
  colnames(whole) <- names(x)
  whole[rows, columns, drop = drop]
}
