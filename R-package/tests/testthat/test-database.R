for (package in c("dbplyr", "RSQLite", "bit64")) skip_if_not_installed(package)
case <- population_case()
eblup <- function(population, formula = y ~ x) sae_eblup(formula, case$sample, "area", population)

local_sqlite <- function(file = ":memory:", ..., frame = parent.frame()) {
  connection <- DBI::dbConnect(RSQLite::SQLite(), file, ...)
  withr::defer(if (DBI::dbIsValid(connection)) DBI::dbDisconnect(connection), frame)
  connection
}

local({
  connection <- local_sqlite()
  test_database("SQLite", connection, "TEXT COLLATE NOCASE")
})

test_that("a database is only read", {
  file <- withr::local_tempfile()
  table_writer(local_sqlite(file))(case$register, name = "census")
  connection <- local_sqlite(file, flags = RSQLite::SQLITE_RO)
  DBI::dbExecute(connection, "PRAGMA query_only = ON")
  calls <- population_calls(case$sample)[c("eblup", "auto", "ebp")]
  census <- dplyr::tbl(connection, "census")
  for (call in calls) expect_same_results(call(census), call(case$register))
})

test_that("text among SQLite's numbers is never taken for zero", {
  connection <- local_sqlite()
  census <- table_writer(connection)(case$register, name = "census")
  DBI::dbExecute(connection, "UPDATE census SET x = 'n/a' WHERE rowid = 700")
  expect_error(eblup(census), "`x` in `population` holds values of several types")
})

test_that("dates that SQLite's driver knows stay dates", {
  local_limit("chunk_values", 400)
  dated <- function(rows) transform(rows, area = as.Date(sub("a", "2020-01-", area)))
  connection <- local_sqlite(extended_types = TRUE)
  DBI::dbWriteTable(connection, "census", dated(case$register))
  for (call in population_calls(dated(case$sample))[c("eblup", "ebp")]) {
    expect_same_results(call(dplyr::tbl(connection, "census")), call(dated(case$register)))
  }
})

test_that("a database of another kind is streamed", {
  local_limit("database_dialect", function(connection) NULL)
  local_limit("chunk_values", 800)
  census <- table_writer(local_sqlite())(case$register)
  calls <- population_calls(case$sample)[c("reblup", "ebp")]
  for (call in calls) expect_same_results(call(census), call(case$register))
})

test_that("a closed connection, or a table that changes, gives an error and no result", {
  local_limit("chunk_values", 400)
  connection <- local_sqlite()
  census <- table_writer(connection)(case$register)
  drawn <- dplyr::filter(census, dplyr::sql("random() % 2 = 0"))
  expect_error(eblup(drawn, y ~ log(x)), "other rows on a second reading")
  expect_error(closed_ebp(y ~ x, case$sample, "area", drawn), "other rows on a second reading")
  # SQLite ends one query when it gets another.
  querying <- function(y) suppressWarnings(DBI::dbGetQuery(connection, "SELECT 1"))[[1L]]
  lost <- "database of `population` could not be read, so there is no result"
  expect_error(
    closed_ebp(y ~ x, case$sample, "area", census, indicators = list(own = querying)), lost,
    class = "linksae_error"
  )
  DBI::dbDisconnect(connection)
  expect_error(eblup(census), lost, class = "linksae_error")
})
