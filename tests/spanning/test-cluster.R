bootstrap <- function(replicates, ...) {
  sae_eblup(income ~ tax_income, linked_survey, "district", linked_register,
            linkage = link_mixture(), mse = "bootstrap", B = replicates, seed = 1,
            control = sae_control(...))
}

with_workers <- function(code) {
  previous <- future::plan("multisession", workers = 2)
  on.exit(future::plan(previous))
  code
}

worker_values <- function(expression) {
  futures <- replicate(2, future::future(expression, substitute = FALSE), simplify = FALSE)
  unlist(future::value(futures))
}

test_that("one thread, many threads and two worker processes give the same bits", {
  study <- function(...) {
    sae_study(
      list(naive = sae_eblup), study_model(10, 20), 205, seed = 1, control = sae_control(...)
    )
  }
  intervals <- function(...) {
    areas <- transform(linked_truth, variance = 1:30 / 3)
    sae_fh(mean_income ~ 1, areas, "district", "variance",
           interval = "bootstrap", seed = 1, control = sae_control(...))$estimates
  }
  expected <- bootstrap(150, threads = 1)
  expect_identical(bootstrap(150, threads = 3), expected)
  with_workers({
    expect_identical(bootstrap(150, future = TRUE), expected)
    expect_identical(study(future = TRUE), study(threads = 1))
    expect_identical(intervals(future = TRUE), intervals(threads = 1))
    engines <- worker_values(quote(asNamespace("linksae")$jvm$process))
    expect_length(setdiff(engines, Sys.getpid()), 2)
  })
})

test_that("a lost worker is an error, never a partial result", {
  skip_on_os("windows")
  with_workers({
    workers <- worker_values(quote(Sys.getpid()))
    system(sprintf("(sleep 2; kill -9 %d)", workers[1]), wait = FALSE)
    expect_refusal(bootstrap(1e6, future = TRUE), "A worker was lost")
    tools::pskill(workers[2], tools::SIGKILL)
  })
})

test_that("a plan of forks is refused, and a sequential one runs here", {
  expect_identical(bootstrap(10, future = TRUE), bootstrap(10))
  skip_if_not(future::supportsMulticore())
  previous <- future::plan("multicore", workers = 2)
  on.exit(future::plan(previous))
  expect_refusal(bootstrap(10, future = TRUE), "multisession")
})
