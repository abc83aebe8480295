# The only file that talks to the database of a population. It sends nothing but queries.

is_database <- function(table) inherits(table, "tbl_sql")

# Returns the `connection`, its `dialect` (NULL if unknown), the table as the SQL `from`, and its
# `columns` as SQL by name. Any column `given_area` is also known as `area`. Its `state` is shared
# by its copies.
database_source <- function(table, area = NULL, given_area = NULL) {
  require_package("dbplyr", "A population in a database")
  connection <- dbplyr::remote_con(table)
  names <- as.character(dplyr::tbl_vars(table))
  quoted <- from_database(paste0("census.", DBI::dbQuoteIdentifier(connection, names)))
  columns <- stats::setNames(as.list(quoted), as_utf8(names))
  if (!is.null(given_area)) {
    columns[[as_utf8(area)]] <- table_column(columns, given_area, "population", "its `area`")
  }
  query <- explaining(dbplyr::remote_query(table), "`population` cannot be put into SQL")
  list(
    connection = connection, dialect = database_dialect(connection), columns = columns,
    from = paste0("FROM (", query, "\n) census"), state = new.env(parent = emptyenv())
  )
}

database_dialect <- function(connection) {
  if (inherits(connection, "SQLiteConnection")) {
    "sqlite"
  } else if (class(connection)[1L] %in% c("PostgreSQLConnection", "PqConnection")) {
    "postgresql"
  }
}

is_postgresql <- function(source) identical(source$dialect, "postgresql")

# Evaluates a call to the driver. Drivers report some lost rows and changed values by a mere
# warning, so that is an error too. `names` are those of the query's columns.
from_database <- function(expression, names = NULL) {
  failed <- function(condition) {
    cause <- trimws(conditionMessage(condition))
    mixed <- regmatches(cause, regexec("`c([0-9]+)`: mixed type", cause))[[1L]]
    if (length(mixed) > 0L) {
      abort(
        code(names[as.integer(mixed[2L])]), " in `population` holds values of several types, such ",
        "as text among numbers. Give it one type, with NULL for a missing value."
      )
    }
    abort(
      "The database of `population` could not be read, so there is no result. If the connection ",
      "is closed or lost, connect and make the table again. The cause: ", cause
    )
  }
  result <- tryCatch(
    withCallingHandlers(expression, warning = function(warning) {
      # Such a type, an enumeration for example, is read as text.
      if (grepl("unrecognized PostgreSQL field", conditionMessage(warning), fixed = TRUE)) {
        invokeRestart("muffleWarning")
      }
    }),
    error = identity, warning = identity
  )
  if (inherits(result, "condition")) failed(result) else result
}

# `select` holds SQL by name.
select_sql <- function(source, select, where = NULL, ...) {
  where <- c(source$where, where)
  paste(c(
    "SELECT", paste0(select, " AS c", seq_along(select), collapse = ", "), source$from,
    if (length(where) > 0L) c("WHERE", paste0("(", where, ")", collapse = " AND ")), ...
  ), collapse = " ")
}

# dbGetQuery() of some drivers returns NULL for an error.
query_rows <- function(source, sql, names) {
  result <- from_database(DBI::dbSendQuery(source$connection, sql))
  on.exit(quietly(DBI::dbClearResult(result)))
  stats::setNames(as.list(from_database(DBI::dbFetch(result, -1L), names)), names)
}

# For tidying up, which fails harmlessly once the connection is lost.
quietly <- function(expression) try(suppressWarnings(expression), silent = TRUE)

# Starts a query, and returns a function that fetches so many more rows as a list of columns. The
# query ends with the call of `frame`, or when the next one starts.
open_query <- function(source, sql, names, frame = parent.frame()) {
  connection <- source$connection
  state <- source$state
  end_query <- function() {
    tidy <- state$tidy
    state$tidy <- NULL
    if (!is.null(tidy)) quietly(tidy())
  }
  end_query()
  do.call(on.exit, list(as.call(list(end_query)), add = TRUE), envir = frame)
  if (!is_postgresql(source)) {
    result <- from_database(DBI::dbSendQuery(connection, sql))
    state$tidy <- function() DBI::dbClearResult(result)
    return(function(count) {
      stats::setNames(as.list(from_database(DBI::dbFetch(result, count), names)), names)
    })
  }
  # RPostgreSQL would take in the whole result at once. A held cursor needs no transaction, and so
  # leaves any of the user's alone.
  cursor <- basename(tempfile("linksae_"))
  run <- function(...) DBI::dbClearResult(DBI::dbSendQuery(connection, paste(...)))
  from_database(run("DECLARE", cursor, "NO SCROLL CURSOR WITH HOLD FOR", sql))
  state$tidy <- function() run("CLOSE", cursor)
  function(count) query_rows(source, paste("FETCH", clean_text(count), "FROM", cursor), names)
}

# Adds the `types` of these columns, where the database has types.
with_column_types <- function(source, columns) {
  if (is_postgresql(source)) {
    types <- paste0("CAST(pg_typeof(", source$columns[columns], ") AS TEXT)")
    source$types <- query_rows(source, select_sql(source, types, NULL, "LIMIT 1"), columns)
    if (length(source$types[[1L]]) == 0L) abort("`population` has no rows.")
  }
  source
}

exact_number_types <- c("smallint", "integer", "double precision")
number_types <- c(exact_number_types, "bigint", "numeric", "real")

# A column that tells rows apart. It is compared byte by byte whatever its collation, and is read as
# text where a driver might round it.
key_sql <- function(column, source) {
  sql <- source$columns[[column]]
  if (identical(source$dialect, "sqlite")) {
    paste(sql, "COLLATE BINARY")
  } else if (is_postgresql(source) && !source$types[[column]] %in% exact_number_types) {
    paste0("CAST(", sql, " AS TEXT) COLLATE \"C\"")
  } else {
    sql
  }
}

# The same for fetching. SQLite's driver knows a date only in a bare column.
fetched_key_sql <- function(column, source) {
  if (is_postgresql(source)) key_sql(column, source) else source$columns[[column]]
}

# Returns a key's values as fetched, in a form that is the same in every run of rows.
key_ids <- function(values) {
  if (inherits(values, "integer64")) {
    integer64_text(values)
  } else if (is.factor(values)) {
    as.character(values)
  } else {
    values
  }
}

# Returns a key's `ids` in the column's own type.
key_values <- function(ids, type) {
  if (!is.character(ids) || is.null(type)) {
    return(ids)
  }
  if (type %in% number_types) {
    numbers <- as.double(ids)
    return(if (any(abs(numbers) >= 2^53, na.rm = TRUE)) ids else numbers)
  }
  switch(type, boolean = as.logical(ids), date = as.Date(ids, optional = TRUE), ids)
}

# The condition that a key has one of these `ids`.
among_sql <- function(source, column, ids) {
  key <- key_sql(column, source)
  if (is.character(ids) && identical(source$dialect, "sqlite")) {
    key <- paste0("CAST(", source$columns[[column]], " AS TEXT) COLLATE BINARY")
  }
  if (identical(source$dialect, "sqlite")) ids <- as.vector(unclass(ids))
  literals <- if (is.numeric(ids)) {
    sprintf("%.17g", ids)
  } else if (is_postgresql(source)) {
    # Only in this form do backslashes mean the same under every setting of the server.
    escaped <- gsub("(['\\\\])", "\\1\\1", ids, useBytes = TRUE)
    Encoding(escaped) <- Encoding(ids)
    paste0("E'", escaped, "'")
  } else {
    DBI::dbQuoteLiteral(source$connection, ids)
  }
  paste0(key, " IN (", paste(literals, collapse = ", "), ")")
}

# A group's mean, least and greatest value of a column, in doubles so that no sum overflows and no
# quotient is cut off. The mean is NULL unless every row has a number.
summary_sql <- function(column, source) {
  sql <- source$columns[[column]]
  double <- function(...) paste0("CAST(", ..., " AS DOUBLE PRECISION)")
  # A driver reads a 4-byte number by its shortest decimal.
  if (identical(source$types[[column]], "real")) sql <- double("CAST(", sql, " AS TEXT)")
  complete <- paste0(
    "COUNT(", sql, ") = COUNT(*)",
    # SQLite sorts any text after the numbers, and would sum it as zero.
    if (!is_postgresql(source)) paste0(" AND typeof(MAX(", sql, ")) IN ('integer', 'real')")
  )
  c(
    paste0("CASE WHEN ", complete, " THEN SUM(", double(sql), ") / COUNT(*) END"),
    double(c("MIN(", "MAX("), sql, ")")
  )
}

# The condition that a row is not wholly empty.
not_empty_sql <- function(source) {
  filled <- if (is.null(source$dialect)) {
    paste(source$columns, "IS NOT NULL")
  } else {
    paste0("TRIM(CAST(", source$columns, " AS TEXT)) <> ''")
  }
  paste(filled, collapse = " OR ")
}

collect_table <- function(table) {
  source <- database_source(table)
  list2DF(query_rows(source, select_sql(source, source$columns), names(source$columns)))
}
