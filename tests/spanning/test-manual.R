# Holds together the places from which a newcomer finds a function.

table_of_calls <- function(file) {
  lines <- readLines(file.path(checkout, file))
  lines <- lines[grep("^\\| What I have", lines):length(lines)]
  gsub("\\]\\([^)]*\\)", "]", lines[seq_len(match("", lines) - 1)])
}

test_that("the README and the first tutorial have one table, which names every other tutorial", {
  table <- table_of_calls("README.md")
  expect_identical(table, table_of_calls("vignettes/linksae.Rmd"))
  tutorials <- sub("\\.Rmd$", "", list.files(file.path(checkout, "vignettes"), "\\.Rmd$"))
  expect_setequal(sub(".*\\[(.*)\\].*", "\\1", table[-(1:2)]), setdiff(tutorials, "linksae"))
})

test_that("the package's help page leads to every exported function", {
  page <- readLines(file.path(checkout, "R-package", "man", "linksae-package.Rd"))
  own <- setdiff(getNamespaceExports("linksae"), getNamespaceExports("nlme"))
  is_linked <- function(name) any(grepl(sprintf("\\link[=%s]", name), page, fixed = TRUE))
  expect_identical(Filter(Negate(is_linked), own), character())
})
