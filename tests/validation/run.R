# Runs the validation studies, and writes docs/validation-tables.md. Usage: run.R [pattern of names]
source("tests/validation/helper-runner.R")
source("tests/validation/helper-tables.R")

problems <- run_validation(study_files(), "docs/validation-tables.md", c(commandArgs(TRUE), "")[1])
cat(sprintf("Failed: %s\n", problems), sep = "")
quit(status = as.integer(length(problems) > 0))
