labels <- c("=SUM(A1)", "007", "1-2", "+44", "@home", "Mar 3", "TRUE", "12", "Z\u00fcrich, \"Ost\"")
relabel <- function(table) {
  table$district <- c(labels, sprintf("D%02d", 10:30))[as.integer(substring(table$district, 2))]
  table
}
fit <- sae_eblup(income ~ tax_income, relabel(linked_survey), "district", relabel(linked_register))

test_that("a workbook keeps labels as text and numbers whole, and flags by CV", {
  skip_if_not_installed("openxlsx")
  skip_if_not_installed("readxl")
  path <- withr::local_tempfile(fileext = ".xlsx")
  limits <- sort(fit$estimates$cv)[c(10, 25)]
  sae_export(fit, path, limits)
  sheet <- as.data.frame(readxl::read_excel(path, "Estimates"))
  expect_equal(sheet[names(fit$estimates)], fit$estimates, tolerance = 1e-13)
  expect_equal(as.vector(table(sheet$reliability)[c("reliable", "use with caution")]), c(10, 15))
  model <- readxl::read_excel(path, "Model")
  expect_equal(model$value[model$item == "Coefficient"], unname(coef(fit)))
  unzipped <- unzip(path, "xl/worksheets/sheet1.xml", exdir = withr::local_tempdir())
  cells <- readLines(unzipped, warn = FALSE)
  expect_false(any(grepl("<f>", cells, fixed = TRUE)))
})

test_that("a CSV file guards what a spreadsheet would convert", {
  path <- file.path(withr::local_tempdir(), "out.csv")
  read <- function() read.csv(path, colClasses = "character", encoding = "UTF-8")[[1]]
  expect_identical(basename(sae_export(fit, path)), c("out.csv", "out_model.csv"))
  expect_identical(
    read()[match(labels, fit$estimates$area)], c(paste0("=\"", labels[1:7], "\""), labels[8:9])
  )
  expect_identical(readBin(path, "raw", 3), as.raw(c(0xef, 0xbb, 0xbf)))
  sae_export(fit, path, overwrite = TRUE, protect_text = FALSE)
  expect_identical(read(), fit$estimates$area)
  expect_equal(read.csv(path)$mse, fit$estimates$mse, tolerance = 1e-14)
})

test_that("a file is replaced only on request, and never in part", {
  folder <- withr::local_tempdir()
  path <- file.path(folder, "out_model.csv")
  writeLines("mine", path)
  expect_refusal(sae_export(fit, file.path(folder, "out.csv")), "out_model.csv\" already exists")
  failing <- function(draft) {
    writeLines("half", draft)
    warning("No space left on device")
  }
  expect_refusal(write_whole(setNames(list(failing), path), TRUE), "No space")
  expect_identical(list.files(folder, all.files = TRUE, no.. = TRUE), "out_model.csv")
  expect_identical(readLines(path), "mine")
  expect_refusal(sae_export(fit, file.path(folder, "none", "out.csv")), "no folder")
  expect_refusal(sae_export(fit, "out.xls"), "ends in .xlsx or .csv")
  expect_refusal(sae_export(fit, path, c(16.6, 33.3)), "fractions")
})
