# Writing tables to files, whole or not at all.

# Each writer, named by its path, writes to a draft beside it. The drafts are renamed at the end.
write_whole <- function(writers, overwrite) {
  paths <- path.expand(names(writers))
  if (!dir.exists(dirname(paths[1L]))) abort("There is no folder ", some(dirname(paths[1L])), ".")
  if (any(dir.exists(paths))) abort(some(paths[dir.exists(paths)]), " is a folder.")
  if (!overwrite && any(file.exists(paths))) {
    abort(some(paths[file.exists(paths)]), " already exists. Use overwrite = TRUE to replace it.")
  }
  drafts <- tempfile(".linksae", dirname(paths), sub(".*\\.", ".", paths))
  on.exit(unlink(drafts))
  # R reports a full disk or a failed rename by a warning alone.
  strictly <- function(step, index) {
    explaining(
      withCallingHandlers(step, warning = function(warning) stop(conditionMessage(warning))),
      some(paths[index]), " could not be written"
    )
  }
  for (index in seq_along(paths)) strictly(writers[[index]](drafts[index]), index)
  for (index in rev(seq_along(paths))) strictly(file.rename(drafts[index], paths[index]), index)
  invisible(paths)
}

most_sheet_rows <- 1048575L

write_workbook <- function(sheets, path) {
  if (max(vapply(sheets, nrow, 0L)) > most_sheet_rows) {
    abort("A sheet cannot hold this many rows. Use CSV.")
  }
  workbook <- openxlsx::createWorkbook(creator = "linksae")
  for (name in names(sheets)) {
    sheet <- sheets[[name]]
    openxlsx::addWorksheet(workbook, name)
    openxlsx::writeData(
      workbook, name, sheet,
      headerStyle = openxlsx::createStyle(textDecoration = "bold")
    )
    openxlsx::freezePane(workbook, name, firstRow = TRUE)
    openxlsx::setColWidths(workbook, name, seq_along(sheet), column_widths(sheet))
  }
  if (!isTRUE(openxlsx::saveWorkbook(workbook, path, returnValue = TRUE))) stop("saving failed")
}

column_widths <- function(sheet) {
  vapply(sheet, function(values) {
    if (is.character(values)) min(90, max(12, nchar(values) + 2, na.rm = TRUE)) else 12
  }, 0, USE.NAMES = FALSE)
}

write_csv <- function(table, path, protect_text) {
  fields <- function(values) {
    text <- if (is.character(values)) csv_text(values, protect_text) else sprintf("%.15g", values)
    replace(text, is.na(values), "")
  }
  lines <- c(
    paste(csv_text(names(table), FALSE), collapse = ","),
    do.call(paste, c(unname(lapply(table, fields)), sep = ","))
  )
  # Excel takes a file for UTF-8 only if it starts with a byte-order mark.
  if (anyNA(iconv(lines, "UTF-8", "ASCII"))) lines[1L] <- paste0("\ufeff", lines[1L])
  connection <- file(path, "wb")
  on.exit(close(connection))
  writeLines(enc2utf8(lines), connection, sep = "\r\n", useBytes = TRUE)
}

csv_text <- function(text, protect_text) {
  quoted <- function(text) paste0("\"", gsub("\"", "\"\"", text, fixed = TRUE), "\"")
  months <- paste(month.abb, collapse = "|")
  converted <- paste0(
    "^([-+=@'.#\\p{Sc}]|\\(?\\d|(true|false)$|(", months, ")[a-z]*[-/. ]*\\d)"
  )
  # A plain whole number is shown as it is written.
  risky <- protect_text & grepl(converted, text, ignore.case = TRUE, perl = TRUE) &
    !grepl("^(0|[1-9]\\d{0,10})$", text)
  text[risky] <- paste0("=", quoted(text[risky]))
  quoted(text)
}
