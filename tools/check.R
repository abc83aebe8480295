# Runs R CMD check on a tarball, and fails on an error, a warning or a note. The tests are left to
# `make test`, and building the tarball has run the vignettes.

# These two checks need the network, and would give a note without it.
Sys.setenv("_R_CHECK_CRAN_INCOMING_REMOTE_" = "false", "_R_CHECK_SYSTEM_CLOCK_" = "false")
# An empty local repository keeps the check off the network.
repository <- tempfile()
dir.create(file.path(repository, "src", "contrib"), recursive = TRUE)
invisible(file.create(file.path(repository, "src", "contrib", "PACKAGES")))
profile <- tempfile()
writeLines(sprintf("options(repos = c(CRAN = 'file://%s'))", repository), profile)
Sys.setenv(R_PROFILE_USER = profile)

arguments <- c(
  "CMD", "check", "--as-cran", "--no-manual", "--no-tests", "--no-vignettes", "--output=build"
)
status <- system2(file.path(R.home("bin"), "R"), c(arguments, commandArgs(TRUE)))
verdict <- grep("^Status:", readLines("build/linksae.Rcheck/00check.log"), value = TRUE)
quit(status = as.integer(status != 0L || !identical(verdict, "Status: OK")))
