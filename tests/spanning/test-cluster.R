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
           mse = "bootstrap", interval = "bootstrap", seed = 1, control = sae_control(...))$estimates
  }
  expected <- bootstrap(150, threads = 1)
  expect_identical(bootstrap(150, threads = 3), expected)
  with_workers({
    expect_identical(bootstrap(150, future = TRUE), expected)
    expect_identical(study(future = TRUE), study(threads = 1))
    expect_identical(intervals(future = TRUE), intervals(threads = 1))
    engines <- worker_values(quote(asNamespace("linksae")$jvm$process))
    expect_length(setdiff(engines, Sys.getpid()), 2)
    heaps <- worker_values(quote(asNamespace("linksae")$jvm$heap))
    expect_between(sum(heaps) / machine_memory(), 0.45, 0.51)
  })
})

# A million replicates take many minutes, so a worker that answers has given up its share.
expect_free <- function(share) {
  for (attempt in 1:600) if (!future::resolved(share)) Sys.sleep(0.1)
  expect_true(future::resolved(share))
}

# Evaluates a call, and returns the futures of its shares.
shares_of <- function(code) {
  shares <- list()
  original <- start_share
  assignInNamespace("start_share", ns = "linksae", function(...) {
    shares <<- c(shares, list(original(...)))
    shares[[length(shares)]]
  })
  on.exit(assignInNamespace("start_share", original, "linksae"))
  code
  shares
}

test_that("each bootstrap of a blend reaches the workers", {
  for (estimator in list(sae_eblup, sae_ebp)) {
    blend <- function(...) {
      estimator(income ~ tax_income, linked_survey, "district", linked_register,
                linkage = link_auto(), mse = "bootstrap", B = 20, seed = 1,
                control = sae_control(...))$estimates
    }
    expected <- blend()
    shares <- with_workers(shares_of(expect_identical(blend(future = TRUE), expected)))
    # Two workers for the uncorrected fit, and two for the corrected one.
    expect_gte(length(shares), 4)
  }
})

test_that("a lost worker is an error, never a partial result, and stops the other", {
  skip_on_os("windows")
  with_workers({
    workers <- worker_values(quote(Sys.getpid()))
    system(sprintf("(sleep 2; kill -9 %d)", workers[2]), wait = FALSE)
    shares <- shares_of(expect_refusal(bootstrap(1e6, future = TRUE), "A worker was lost"))
    expect_free(shares[[1]])
  })
})

test_that("workers take the user's memory limit, and stop on an interrupt", {
  skip_on_os("windows")
  start_engine()
  withr::local_options(java.parameters = "-Xmx300m")
  with_workers({
    expected <- bootstrap(10, future = TRUE)
    expect_between(worker_values(quote(asNamespace("linksae")$jvm$heap)) / 2^20, 280, 300)
    system(sprintf("(sleep 2; kill -INT %d)", Sys.getpid()), wait = FALSE)
    shares <- shares_of(tryCatch(bootstrap(1e6, future = TRUE), interrupt = identity))
    expect_length(shares, 2)
    for (share in shares) expect_free(share)
    expect_identical(bootstrap(10, future = TRUE), expected)
  })
})

test_that("a plan of forks is refused, and a sequential one runs here", {
  expect_identical(bootstrap(10, future = TRUE), bootstrap(10))
  skip_if_not(future::supportsMulticore())
  previous <- future::plan("multicore", workers = 2)
  on.exit(future::plan(previous))
  expect_refusal(bootstrap(10, future = TRUE), "multisession")
})
