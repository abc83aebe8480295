labels <- c("=SUM(A1)", "@home", "-North", "007", "1-2", "+44", "Mar 3", "TRUE", "Z\u00fcrich, Ost")
relabel <- function(table, first = labels) {
  table$district <- c(first, sprintf("D%02d", 10:30))[as.integer(substring(table$district, 2))]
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

test_that("a workbook holds control characters as the format escapes them", {
  skip_if_not_installed("openxlsx")
  skip_if_not_installed("readxl")
  odd <- fit
  odd$estimates$area[1:3] <- c("D\03202", "a_x0041_", "b\u0001\u0002\u00fc\"<&")
  path <- sae_export(odd, withr::local_tempfile(fileext = ".xlsx"))
  part <- unzip(path, "xl/sharedStrings.xml", exdir = withr::local_tempdir())
  expect_false(any(readBin(part, "raw", 1e6) %in% as.raw(c(1, 2, 26))))
  expect_identical(readxl::read_excel(path)$area, odd$estimates$area)
})

test_that("a CSV file guards only what a spreadsheet would run", {
  path <- file.path(withr::local_tempdir(), "out.csv")
  read <- function() read.csv(path, colClasses = "character", encoding = "UTF-8")[[1]]
  expect_message(written <- sae_export(fit, path), "would run 3 labels")
  expect_identical(basename(written), c("out.csv", "out_model.csv"))
  expect_identical(
    read()[match(labels, fit$estimates$area)], c(paste0("=\"", labels[1:3], "\""), labels[4:9])
  )
  expect_identical(readBin(path, "raw", 3), as.raw(c(0xef, 0xbb, 0xbf)))
  expect_silent(sae_export(fit, path, overwrite = TRUE, protect_text = FALSE))
  expect_identical(read(), fit$estimates$area)
})

test_that("a default CSV file reads back as the same data", {
  skip_if_not_installed("data.table")
  skip_if_not(l10n_info()$`UTF-8`)
  plain <- c("01001", "-3", "1e5", labels[4:9])
  fit <- update(fit, data = relabel(linked_survey, plain),
                population = relabel(linked_register, plain))
  path <- expect_silent(sae_export(fit, file.path(withr::local_tempdir(), "out.csv")))[1]
  for (read in list(read.csv, data.table::fread)) {
    expect_equal(as.data.frame(read(path))[names(fit$estimates)], fit$estimates, tolerance = 3e-16)
  }
})

test_that("an estimate that only looks exact is never reliable", {
  doubted <- fit
  doubted$unassessed <- fit$estimates$area[1:2]
  # By row: a doubted census, a doubted MSE, no MSE, a zero, a zero at zero, and a true census.
  doubted$estimates$mse[c(1, 3:6)] <- c(0, NA, 0, 0, 0)
  doubted$estimates$estimate[5] <- 0
  doubted$estimates$N[c(1, 6)] <- fit$estimates$n[c(1, 6)]
  doubted$groups <- data.frame(group = 1:2, n = 5, N = c(5, 9), estimate = 1, mse = c(0, 1e-4))
  folder <- withr::local_tempdir()
  paths <- sae_export(doubted, file.path(folder, "out.csv"), protect_text = FALSE)
  expect_identical(read.csv(paths[1])$reliability, rep(c("not assessed", "reliable"), c(5, 25)))
  expect_identical(read.csv(paths[2])$reliability, c("not assessed", "reliable"))
  expect_equal(sae_compare(doubted)$summary$reliable[1], 25 / 30)
  expect_equal(summary(doubted)$cv[, "Median"], median(c(0, fit$estimates$cv[7:30])))
  expect_output(print(summary(doubted)), "Not assessed.*5 estimates")
  doubted$converged <- FALSE
  expect_identical(sae_compare(doubted)$summary$reliable[1], NA_real_)
})

test_that("a direct estimate from a sample without variation is not reliable", {
  flat <- transform(linked_survey, income = replace(income, district == "D02", 30))
  fit <- sae_eblup(income ~ tax_income, flat, "district", linked_register)
  compared <- sae_compare(fit, cv_limit = 10)
  expect_equal(compared$summary$reliable, c(1, 1 - mean(fit$estimates$n < 2) - 1 / 30))
  expect_identical(subset(compared$estimates, area == "D02")$cv > 0, c(TRUE, NA))
})

test_that("a file is replaced only on request, and never in part", {
  folder <- withr::local_tempdir()
  path <- file.path(folder, "out_model.csv")
  writeLines("mine", path)
  export <- function(...) sae_export(fit, file.path(folder, ...), protect_text = FALSE)
  expect_refusal(export("out.csv"), "out_model.csv\" already exists")
  failing <- function(draft) {
    writeLines("half", draft)
    warning("No space left on device")
  }
  expect_refusal(write_whole(setNames(list(failing), path), TRUE), "No space")
  expect_identical(list.files(folder, all.files = TRUE, no.. = TRUE), "out_model.csv")
  expect_identical(readLines(path), "mine")
  expect_refusal(export("none", "out.csv"), "no folder")
  expect_refusal(sae_export(fit, "out.xls"), "ends in .xlsx or .csv")
  expect_refusal(sae_export(fit, path, c(16.6, 33.3)), "fractions")
})
