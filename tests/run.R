# Runs a folder of testthat files against the installed package. Usage: run.R folder [filter]
arguments <- commandArgs(TRUE)
results <- as.data.frame(testthat::test_dir(
  arguments[1L],
  filter = if (length(arguments) > 1L) arguments[2L],
  package = "linksae", load_package = "installed", reporter = "summary", stop_on_failure = FALSE
))
failed <- results$failed > 0L | results$error | results$warning > 0L
cat(
  sum(!failed & !results$skipped), "passed,", sum(failed), "failed,", sum(results$skipped),
  "skipped\n"
)
quit(status = as.integer(any(failed)))
