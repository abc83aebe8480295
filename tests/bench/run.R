# Runs each bench-*.R in an R process of its own, with a Java heap of 512 MB. Usage: run.R [filter]
files <- list.files("tests/bench", paste0("^bench-.*", c(commandArgs(TRUE), "")[1L]))
cat("| Work | Ours | Beside | Theirs | Ours over theirs |\n")
cat("| --- | --- | --- | --- | --- |\n")
failed <- vapply(files, function(file) {
  code <- sprintf(
    "options(java.parameters = '-Xmx512m'); library(linksae); setwd('tests/bench'); %s",
    sprintf("source('helper-bench.R'); set.seed(1); source('%s')", file)
  )
  system2(file.path(R.home("bin"), "Rscript"), c("-e", shQuote(code))) != 0L
}, NA)
quit(status = as.integer(any(failed)))
