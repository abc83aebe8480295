# Checks that the release's saved fits open whole in the new build. Usage: saved-fits.R record
library(linksae, lib.loc = "build/library")
source("tests/compatibility/helper-compatibility.R")
grDevices::pdf(NULL)
release <- readRDS(commandArgs(TRUE))

# A table may gain columns.
changes <- function(released, current) {
  if (is.data.frame(released)) current <- current[intersect(names(released), names(current))]
  if (!isTRUE(all.equal(released, current))) "differs from what the release gave"
}

lost_parts <- function(shape, current) lacking(shape, shape_of(current))

problems_of <- function(outcomes, saved, compare) {
  unlist(lapply(outcomes, function(outcome) {
    problems <- tryCatch(
      compare(outcome$value, use_saved_fit(outcome$use, saved)),
      error = conditionMessage
    )
    sprintf("%s: %s", deparse1(outcome$use), problems)
  }))
}

for (name in names(release$fits)) {
  saved <- release$fits[[name]]
  report_check(
    paste("the saved result of", name),
    c(problems_of(saved$stored, saved, changes), problems_of(saved$derived, saved, lost_parts))
  )
}
