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
  contents <- untar(tarball, list = TRUE)
  expect_false(any(grepl("configure", contents)))
  expect_true("linksae/java/src/main/java/org/linksae/bridge/Job.java" %in% contents)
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

test_that("an install from git builds the jar, where git works as on Windows", {
  skip_if_not(file.exists(file.path(checkout, ".git")), "this is not a git checkout")
  library <- withr::local_tempdir()
  callr::r(
    function(url, library) {
      remotes::install_git(url, "R-package", lib = library, dependencies = FALSE, git = "external")
    },
    list(paste0("file://", checkout), library),
    libpath = library, wd = library,
    env = c(
      GIT_CONFIG_COUNT = "2", GIT_CONFIG_KEY_0 = "core.symlinks", GIT_CONFIG_VALUE_0 = "false",
      GIT_CONFIG_KEY_1 = "core.autocrlf", GIT_CONFIG_VALUE_1 = "true"
    )
  )
  expect_readme_runs(library)
})

# Runs `configure` in a copy of the package that has these files, with a Maven that only notes the
# name in the pom that it was given. Returns that name, or what `configure` said.
configured_from <- function(poms) {
  root <- withr::local_tempdir("with space")
  package <- file.path(root, "R-package")
  dir.create(package)
  files <- file.path(checkout, "R-package", c("configure", "DESCRIPTION", "tools"))
  file.copy(files, package, recursive = TRUE)
  for (name in names(poms)) {
    dir.create(file.path(root, poms[[name]], "target"), recursive = TRUE)
    writeLines(name, file.path(root, poms[[name]], "pom.xml"))
  }
  maven <- file.path(root, "mvn")
  writeLines(c("#!/bin/sh", 'cp "$5" "$(dirname "$5")/target/linksae.jar"'), maven)
  Sys.chmod(maven)
  run <- withr::with_path(root, callr::run("sh", "configure", FALSE, package))
  if (run$status == 0L) readLines(file.path(package, "inst/java/linksae.jar")) else run$stderr
}

test_that("the jar is built from the nearest source, and a lack of any is explained", {
  skip_on_os("windows")
  expect_identical(configured_from(c(inside = "R-package/java", beside = "java")), "inside")
  expect_identical(configured_from(c(beside = "java")), "beside")
  expect_match(configured_from(character()), "lacks the Java source.*build = FALSE")
})
