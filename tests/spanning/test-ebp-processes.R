# Runs `code` in a new process, which has `fit(indicator, ...)` with sae_control()'s arguments.
with_fit <- function(code, run = callr::r) {
  run(function(code) {
    fit <- function(indicator, ...) {
      linksae::sae_ebp(
        income ~ tax_income, linksae::linked_survey, "district", linksae::linked_register,
        indicators = indicator, B = 2, draws = 2, seed = 1, control = linksae::sae_control(...)
      )$estimates
    }
    eval(code)
  }, list(code))
}

test_that("an interrupt inside a user's indicator stops the call and leaves R usable", {
  skip_on_os("windows")
  process <- with_fit(run = callr::r_bg, quote({
    stalling <- function(y) {
      cat("inside\n", file = stderr())
      Sys.sleep(120)
      1
    }
    lapply(c("poll", "jri"), function(way) {
      list(
        tryCatch(fit(stalling, callbacks = way), interrupt = function(condition) "interrupted"),
        nrow(fit(sd, callbacks = way))
      )
    })
  }))
  on.exit(process$kill())
  for (way in 1:2) {
    process$poll_io(120000)
    expect_match(process$read_error(), "inside")
    process$interrupt()
  }
  process$wait(60000)
  expect_identical(process$get_result(), rep(list(list("interrupted", 30L)), 2))
})

test_that("an indicator leaves R's stack check on, and JRI gives the same results and errors", {
  outcome <- with_fit(quote({
    limit <- Cstack_info()[["size"]]
    polled <- fit(sd)
    kept <- identical(Cstack_info()[["size"]], limit)
    said <- function(indicator) {
      tryCatch(fit(indicator, callbacks = "jri"), condition = conditionMessage)
    }
    list(
      kept = kept, polled = polled, error = said(function(y) stop("no band")),
      warning = said(function(y) nchar(warning("rough"))), jri = fit(sd, callbacks = "jri"),
      started = !is.null(rJava::.jengine(silent = TRUE))
    )
  }))
  expect_true(outcome$kept)
  expect_true(outcome$started)
  expect_identical(outcome$jri, outcome$polled)
  expect_match(outcome$error, "`custom` failed: no band")
  expect_match(outcome$warning, "`custom` warned: rough")
})

test_that("without JRI's library, only the calls that ask for JRI are refused", {
  folder <- withr::local_tempdir()
  file.copy(find.package("rJava"), folder, recursive = TRUE)
  unlink(list.files(folder, "jri\\.(so|jnilib|dylib|dll)$", recursive = TRUE, full.names = TRUE))
  outcome <- with_fit(bquote({
    .libPaths(c(.(folder), .libPaths()))
    attempt <- function() tryCatch(fit(sd, callbacks = "jri"), linksae_error = conditionMessage)
    list(refusals = c(attempt(), attempt()), rows = nrow(fit(sd)))
  }))
  expect_match(outcome$refusals, "JRI, which did not start")
  expect_identical(outcome$rows, 30L)
})

test_that("worker processes give the EBP the same result", {
  fit <- function(indicators, ...) {
    sae_ebp(income ~ tax_income, linked_survey, "district", linked_register,
            indicators = indicators, B = 30, draws = 3, seed = 1,
            control = sae_control(...))$estimates
  }
  previous <- future::plan("multisession", workers = 2)
  on.exit(future::plan(previous))
  for (indicators in list(c("head_count", "gini"), list(spread = sd))) {
    expect_identical(fit(indicators, future = TRUE), fit(indicators))
  }
})
