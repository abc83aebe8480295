test_that("an interrupt inside a user's indicator stops the call and leaves R usable", {
  skip_on_os("windows")
  process <- callr::r_bg(function() {
    library(linksae)
    fit <- function(indicator) {
      sae_ebp(income ~ tax_income, linked_survey, "district", linked_register,
              indicators = indicator, mse = "none", draws = 2)
    }
    stalling <- function(y) {
      cat("inside\n", file = stderr())
      Sys.sleep(120)
      1
    }
    list(tryCatch(fit(stalling), interrupt = function(condition) "interrupted"), fit(sd)$converged)
  })
  on.exit(process$kill())
  process$poll_io(120000)
  expect_match(process$read_error(), "inside")
  process$interrupt()
  process$wait(60000)
  expect_identical(process$get_result(), list("interrupted", TRUE))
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
