# Lints all R code, and fails on any finding. Arguments, if any, name the files to lint instead.
files <- commandArgs(TRUE)
if (length(files) == 0L) {
  folders <- c("R-package/R", "R-package/tests", "R-package/data-raw", "R-package/tools", "tests",
               "tools", "vignettes")
  files <- list.files(folders, "\\.R(md)?$", recursive = TRUE, full.names = TRUE)
}
options(lintr.linter_file = normalizePath(".lintr"))

# Test and benchmark code sees testthat, the package and the helpers, so the linter must too.
library(testthat)
library(linksae)
helpers <- list.files(c("R-package/tests", "tests"), "^helper", full.names = TRUE, recursive = TRUE)
for (helper in helpers) source(helper, chdir = TRUE)

cores <- if (.Platform$OS.type == "windows") 1L else 2L
findings <- parallel::mclapply(files, lintr::lint, mc.cores = cores)
for (found in unlist(findings, recursive = FALSE)) {
  cat(found$filename, ":", found$line_number, ": ", found$message, "\n", sep = "")
}
cat(sum(lengths(findings)), "findings in", length(files), "R files\n")

# Of two definitions in the package, the one in the later file would win without a word.
sources <- list.files("R-package/R", full.names = TRUE)
assignments <- Filter(is.call, unlist(lapply(sources, function(file) as.list(parse(file)))))
defined <- vapply(assignments, function(call) deparse1(call[1:2]), "")
twice <- defined[duplicated(defined) & startsWith(defined, "`<-`")]
for (name in twice) cat("Defined twice:", name, "\n")
quit(status = as.integer(any(lengths(findings) > 0L) || length(twice) > 0L))
