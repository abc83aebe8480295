# A census in a real PostgreSQL server, which listens only on a socket in a folder of its own.
for (helper in c("inputs", "population-forms", "databases")) {
  source(file.path(checkout, "R-package/tests/testthat", paste0("helper-", helper, ".R")), TRUE)
}
for (package in c("dbplyr", "RPostgreSQL")) skip_if_not_installed(package)
initdb <- c(Sys.glob("/usr/lib/postgresql/*/bin/initdb"), Sys.which("initdb"))[1L]
skip_if_not(nzchar(initdb) && .Platform$OS.type == "unix", "PostgreSQL is not installed")

# Starts a server that stops when the call of `frame` ends, and returns a function that connects.
local_postgresql <- function(frame = parent.frame()) {
  # The server refuses to run as root, and another user cannot enter R's own temporary folder.
  folder <- tempfile("linksae-", dirname(tempdir()))
  dir.create(folder, mode = "0700")
  withr::defer(unlink(folder, recursive = TRUE), frame)
  is_root <- Sys.info()[["effective_user"]] == "root"
  if (is_root) system2("chown", c("nobody", shQuote(folder)))
  run <- function(program, ...) {
    command <- c(
      if (is_root) c("setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups"),
      file.path(dirname(initdb), program), "-D", file.path(folder, "data"), ...
    )
    output <- withr::with_dir(folder, system2(command[1L], shQuote(command[-1L]), TRUE, TRUE))
    if (!is.null(attr(output, "status"))) stop(paste(output, collapse = "\n"))
  }
  run("initdb", "--username=owner", "--auth=trust", "--no-sync", "--encoding=UTF8", "--locale=C")
  options <- paste("-p 5432 -c listen_addresses= -c fsync=off -k", shQuote(folder))
  run("pg_ctl", "start", "--wait", "-l", file.path(folder, "log"), "-o", options)
  withr::defer(run("pg_ctl", "stop", "--wait", "--mode=immediate"), frame)
  function(user = "owner", frame = parent.frame()) {
    connection <- DBI::dbConnect(
      RPostgreSQL::PostgreSQL(), host = folder, port = 5432, user = user, dbname = "postgres"
    )
    withr::defer(DBI::dbDisconnect(connection), frame)
    connection
  }
}

local({
  # dbplyr warns that the driver uses its older interface.
  withr::local_options(rlib_warning_verbosity = "quiet")
  connect <- local_postgresql()
  owner <- connect()
  DBI::dbExecute(owner, paste(
    "CREATE COLLATION caseless",
    "(provider = icu, locale = 'und-u-ks-level2', deterministic = false)"
  ))
  test_database("PostgreSQL", owner, "TEXT COLLATE caseless")

  case <- population_case()
  calls <- population_calls(case$sample)[c("eblup", "auto", "ebp")]
  stored <- table_writer(owner)
  stored(case$register, name = "census")
  expect_as_rows <- function(table, rows = case$register) {
    for (call in calls) expect_same_results(call(table), call(rows))
  }

  test_that("PostgreSQL's own types are read as its driver reads them", {
    DBI::dbExecute(owner, "CREATE TYPE age AS ENUM ('young', 'middle', 'old')")
    expect_as_rows(stored(case$register, c(x = "REAL", age = "age", area = "CHAR(8)")))
    expect_as_rows(stored(case$register, c(x = "NUMERIC(10, 3)")))
    rows <- transform(case$register, x = replace(as.character(x), 700, "NaN"))
    expect_error(calls$eblup(stored(rows, c(x = "DOUBLE PRECISION"))), "missing or infinite")
  })

  test_that("a reader's rights are enough, and no cursor or transaction is disturbed", {
    local_limit("chunk_values", 800)
    DBI::dbExecute(owner, paste(
      "CREATE ROLE reader LOGIN; GRANT SELECT ON census TO reader;",
      "ALTER ROLE reader SET default_transaction_read_only = on"
    ))
    reader <- connect("reader")
    expect_as_rows(dplyr::tbl(reader, "census"))
    DBI::dbExecute(reader, "BEGIN; SET LOCAL application_name = 'mine'")
    expect_as_rows(dplyr::tbl(reader, "census"))
    expect_identical(DBI::dbGetQuery(reader, "SHOW application_name")[[1L]], "mine")
    expect_identical(nrow(DBI::dbGetQuery(reader, "SELECT * FROM pg_cursors")), 0L)
  })

  test_that("backslashes in labels stay text under the server's older rule for them", {
    local_limit("chunk_values", 400)
    slashed <- function(rows) transform(rows, area = paste0(area, "\\"))
    stored(slashed(case$register), name = "slashed")
    connection <- connect()
    DBI::dbExecute(connection, "SET standard_conforming_strings = off")
    ebp <- population_calls(slashed(case$sample))$ebp
    expect_same_results(ebp(dplyr::tbl(connection, "slashed")), ebp(slashed(case$register)))
  })

  test_that("a connection that is lost between two parts gives an error and no result", {
    local_limit("chunk_values", 400)
    connection <- connect()
    census <- dplyr::tbl(connection, "census")
    process <- DBI::dbGetQuery(connection, "SELECT pg_backend_pid()")[[1L]]
    cut <- FALSE
    cutting <- function(y) {
      if (!cut) DBI::dbGetQuery(owner, paste0("SELECT pg_terminate_backend(", process, ", 5000)"))
      cut <<- TRUE
      mean(y)
    }
    lost <- "database of `population` could not be read, so there is no result"
    expect_error(
      closed_ebp(y ~ x, case$sample, "area", census, indicators = list(own = cutting)), lost,
      class = "linksae_error"
    )
    expect_true(cut)
    expect_error(calls$eblup(census), lost, class = "linksae_error")
  })
})
