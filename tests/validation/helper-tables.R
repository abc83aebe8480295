# The cells, tables and sections of docs/validation-tables.md.

page_opening <- "# Validation tables

These tables are the evidence for [validation](validation.md), which says what they mean for a user.
`make validate` writes this page from the seeded studies in `tests/validation`, so edit it there.
`make validate FILTER=name` runs only the studies whose names match, and rewrites their sections.

## How to read the tables

The **standard design** is that of Fabrizi, Salvati and Slawski (2024), and the default of
`study_model()`. It has 40 areas of 100 units, with 5 sampled in each. The response is
y = 100 + 5 x + u + e, where x is log-normal, the area effects u have variance 3, and the unit
errors e variance 6. Each area has four blocks, in which 0%, 10%, 40% and 60% of links are wrong.
**With outliers**, a tenth of the areas have variance 20, and 3% of the errors have variance 150.

A **replicate** draws a new sample, and a new population too unless the text says that it is fixed.
Wrong links stay within their area, and figures are of the sampled areas, unless the text says
otherwise. The **naive** fit ignores wrong links. The exchangeable estimators are told the rates of
wrong links, while the mixtures and `link_auto()` (\"auto\") estimate them.

**MSE** is the true mean squared error of the area estimates. A **calibration** such as
`0.99 / 94.7` judges the uncertainty that a fit reports. The first number is the root of the mean
estimated MSE over the true root MSE, and the second is the percentage of 95% intervals that hold
the true value. A fit counts as calibrated if they lie within 0.9 to 1.1 and 92 to 97. **Warned /
failed** is the percentage of fits that gave a warning, and the number that gave no result."

fixed <- function(values, digits) ifelse(is.na(values), "", formatC(values, digits, format = "f"))

# "0.99 / 95.0": the root of estimated over true MSE, and the coverage in percent.
calibration_cell <- function(ratio, coverage) {
  ifelse(is.na(ratio), "", paste(fixed(ratio, 2), "/", fixed(100 * coverage, 1)))
}

# "-27.4 (-27.3)": our relative bias in percent, and the paper's.
beside_paper <- function(ours, paper) {
  paste0(fixed(100 * ours, 1), ifelse(is.na(paper), "", paste0(" (", fixed(paper, 1), ")")))
}

# Each result is a data frame with a `ratio` and a `coverage` for each class of areas. Returns a
# column of cells for each of the `rows`.
calibration_columns <- function(results, rows) {
  lapply(rows, function(row) {
    sapply(results, function(result) {
      calibration_cell(result[row, "ratio"], result[row, "coverage"])
    })
  })
}

table_lines <- function(columns) {
  row <- function(cells) paste("|", do.call(paste, c(unname(as.list(cells)), sep = " | ")), "|")
  c(row(names(columns)), row(rep("---", length(columns))), row(columns))
}

# The lines of a section above its table.
section_head <- function(study) {
  paragraphs <- gsub("\\s+", " ", trimws(strsplit(study$design, "\n\n")[[1]]))
  origin <- sprintf("This is the study `%s` in `%s`.", study$name, study$file)
  c(
    paste("<!--", study$name, "-->"), paste("##", study$title), "",
    unlist(lapply(c(paragraphs, origin), function(text) c(strwrap(text, 101), "")))
  )
}

# Returns the lines of each section of the page, by the name of its study.
read_sections <- function(page) {
  lines <- if (file.exists(page)) readLines(page) else character()
  starts <- grepl("^<!-- \\w+ -->$", lines)
  names <- gsub("<!-- | -->", "", lines[starts])
  sections <- split(lines, factor(cumsum(starts), seq_along(names), names))
  lapply(sections, function(section) section[seq_len(max(which(nzchar(section))))])
}

# Writes the page with this study's new section, and with the other studies' as they were. The page
# is replaced in one step, so a run that is stopped leaves it whole.
write_section <- function(study, table, studies, page) {
  sections <- read_sections(page)
  sections[[study$name]] <- c(section_head(study), table)
  sections <- sections[intersect(names(studies), names(sections))]
  draft <- tempfile("draft", dirname(page))
  writeLines(c(page_opening, unlist(lapply(sections, function(lines) c("", lines)))), draft)
  stopifnot(file.rename(draft, page))
}
