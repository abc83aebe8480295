# Writing tables into docs/validation.md, each between <!-- name --> and <!-- end -->.

fixed <- function(values, digits) ifelse(is.na(values), "", formatC(values, digits, format = "f"))

# "0.99 / 95": the root of estimated over true MSE, and the coverage in percent.
calibration_cell <- function(ratio, coverage) {
  ifelse(is.na(ratio), "", paste(fixed(ratio, 2), "/", fixed(100 * coverage, 1)))
}

# "-27.4 (-27.3)": our relative bias in percent, and the paper's.
beside_paper <- function(ours, paper) {
  paste0(fixed(100 * ours, 1), ifelse(is.na(paper), "", paste0(" (", fixed(paper, 1), ")")))
}

write_table <- function(name, columns, page = "docs/validation.md") {
  row <- function(cells) paste("|", do.call(paste, c(unname(as.list(cells)), sep = " | ")), "|")
  lines <- readLines(page)
  start <- match(paste("<!--", name, "-->"), lines)
  end <- start + match("<!-- end -->", lines[-seq_len(start)])
  table <- c(row(names(columns)), row(rep("---", length(columns))), row(columns))
  writeLines(c(lines[seq_len(start)], table, lines[end:length(lines)]), page)
  cat("Wrote", name, "\n")
}
