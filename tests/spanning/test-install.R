# Installs the package as a user would, into an empty library outside the checkout.

run_readme_example <- function(library) {
  readme <- readLines(file.path(checkout, "README.md"))
  start <- match("```r", readme)
  example <- readme[(start + 1):(start + match("```", readme[-seq_len(start)]) - 1)]
  outcome <- callr::r(
    function(example) {
      printed <- capture.output(source(textConnection(example), print.eval = TRUE))
      list(path = find.package("linksae"), printed = trimws(printed))
    },
    list(example),
    libpath = library, wd = library
  )
  c(outcome, list(shown = trimws(sub("^#>", "", grep("^#>", example, value = TRUE)))))
}

expect_readme_runs <- function(library) {
  outcome <- run_readme_example(library)
  expect_identical(dirname(outcome$path), normalizePath(library))
  expect_identical(outcome$printed, outcome$shown)
}

test_that("the tarball installs without Maven, and has its tutorials", {
  tarball <- file.path(checkout, "build", sprintf("linksae_%s.tar.gz", packageVersion("linksae")))
  expect_lt(file.size(tarball), 10e6)
  library <- withr::local_tempdir()
  tools <- withr::local_tempdir()
  writeLines("#!/bin/sh\nexit 1", file.path(tools, "mvn"))
  Sys.chmod(file.path(tools, "mvn"))
  withr::with_path(tools, {
    callr::rcmd("INSTALL", c("-l", library, tarball), libpath = library, fail_on_status = TRUE)
  })
  expect_readme_runs(library)
  expect_setequal(
    vignette(package = "linksae", lib.loc = library)$results[, "Item"],
    sub("\\.Rmd$", "", list.files(file.path(checkout, "vignettes"), "\\.Rmd$"))
  )
})

test_that("an install from git builds the jar", {
  skip_if_not(file.exists(file.path(checkout, ".git")), "this is not a git checkout")
  library <- withr::local_tempdir()
  callr::r(
    function(url, library) {
      remotes::install_git(url, "R-package", lib = library, dependencies = FALSE, git = "external")
    },
    list(paste0("file://", checkout), library),
    libpath = library, wd = library
  )
  expect_readme_runs(library)
})
