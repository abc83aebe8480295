# A census in SQLite with 500 areas and five covariates, in random order and without an index.
rows <- as.double(Sys.getenv("LINKSAE_BENCH_ROWS", "1e7"))
file <- tempfile(fileext = ".sqlite")
connection <- DBI::dbConnect(RSQLite::SQLite(), file)
for (run in 1:10) {
  units <- bench_data(500, rows / 10)$sample
  DBI::dbWriteTable(connection, "census", units[names(units) != "y"], append = TRUE)
}
DBI::dbDisconnect(connection)
sample <- units[1:17000, ]
rm(units)

# Returns the seconds that a call takes in a new process, and the peak MB of that process, in which
# Java runs too.
measure <- function(call) {
  callr::r(
    function(call, file, sample) {
      options(java.parameters = "-Xmx512m")
      connection <- DBI::dbConnect(RSQLite::SQLite(), file)
      inputs <- list(connection = connection, census = dplyr::tbl(connection, "census"))
      time <- system.time(eval(call, c(inputs, list(sample = sample))))
      status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status")
      peak <- as.double(gsub("\\D", "", grep("^VmHWM", status, value = TRUE)[1L])) / 1024
      c(seconds = time[["elapsed"]], peak = peak)
    },
    list(call, file, sample)
  )
}

reading <- measure(quote(DBI::dbReadTable(connection, "census")))
formula <- deparse1(bench_formula)
calls <- list(
  "EBLUP, summed" = bquote(linksae::sae_eblup(.(formula), sample, "area", census)),
  "EBP with 200 replicates, streamed" = bquote(linksae::sae_ebp(
    .(formula), sample, "area", census, indicators = c("head_count", "poverty_gap"), threshold = 95
  ))
)
for (name in names(calls)) {
  ours <- measure(calls[[name]])
  work <- paste0(name, ", ", format(rows, big.mark = ",", scientific = FALSE), " rows in SQLite")
  report(work, ours[["seconds"]], "reading the table", reading[["seconds"]])
  cat(sprintf(
    "| The same: peak memory of R and Java | %.0f MB | reading the table | %.0f MB | |\n",
    ours[["peak"]], reading[["peak"]]
  ))
}
unlink(file)
