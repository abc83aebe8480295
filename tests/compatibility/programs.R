# Checks that programs written against the release work on the new build. Usage: programs.R record
library(linksae, lib.loc = "build/library")
source("tests/compatibility/helper-compatibility.R")
grDevices::pdf(NULL)
release <- readRDS(commandArgs(TRUE))

# Arguments after `...` are only ever given by name.
moved_arguments <- function(released, current) {
  positional <- released[cumsum(released == "...") == 0L]
  sprintf("has moved %s", positional[which(match(positional, current) != seq_along(positional))])
}

exported <- exported_arguments()
for (name in names(release$arguments)) {
  released <- release$arguments[[name]]
  current <- exported[[name]]
  problems <- c(lacking(released, current), moved_arguments(released, current))
  report_check(paste0(name, "()"), if (is.null(current)) "is gone" else problems)
}

for (name in names(release$steps)) {
  report_check(name, {
    shapes <- lapply(run_program(release$steps[[name]])$values, shape_of)
    problems <- Map(lacking, release$shapes[[name]], shapes)
    sprintf("step %d %s", rep(seq_along(problems), lengths(problems)), unlist(problems))
  })
}
