# Writing tables to files, whole or not at all.

# Each writer, named by its path, writes to a draft beside it. The drafts are renamed at the end.
write_whole <- function(writers, overwrite) {
  paths <- path.expand(names(writers))
  if (!dir.exists(dirname(paths[1L]))) abort("There is no folder ", some(dirname(paths[1L])), ".")
  if (any(dir.exists(paths))) abort(some(paths[dir.exists(paths)]), " is a folder.")
  existing <- if (!overwrite) paths[file.exists(paths)]
  refuse_any(existing, "{values} already exists. Use overwrite = TRUE to replace it.")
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
    sheet <- list2DF(lapply(sheets[[name]], cell_values))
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

# A cell holds no infinity, and XML no control character. The format writes those as _x001A_, and so
# the underscore of text that looks like that as _x005F_.
cell_values <- function(values) {
  if (!is.character(values)) {
    return(replace(values, !is.finite(values), NA))
  }
  special <- "[\\x01-\\x08\\x0B-\\x1F\ufffe\uffff]|_(?=x[[:xdigit:]]{4})"
  rows <- grepl(special, values, perl = TRUE)
  text <- values[rows]
  places <- gregexpr(special, text, perl = TRUE)
  regmatches(text, places) <- lapply(regmatches(text, places), function(characters) {
    sprintf("_x%04X_", vapply(characters, utf8ToInt, 0L))
  })
  replace(values, rows, text)
}

column_widths <- function(sheet) {
  vapply(sheet, function(values) {
    if (is.character(values)) min(90, max(12, nchar(values) + 2, na.rm = TRUE)) else 12
  }, 0, USE.NAMES = FALSE)
}

write_csv <- function(table, path) {
  fields <- function(values) {
    text <- if (is.character(values)) csv_quoted(values) else csv_numbers(values)
    replace(text, is.na(values), "")
  }
  lines <- c(
    paste(csv_quoted(names(table)), collapse = ","),
    do.call(paste, c(unname(lapply(table, fields)), sep = ","))
  )
  # Excel takes a file for UTF-8 only if it starts with a byte-order mark.
  if (anyNA(iconv(lines, "UTF-8", "ASCII"))) lines[1L] <- paste0("\ufeff", lines[1L])
  connection <- file(path, "wb")
  on.exit(close(connection))
  writeLines(enc2utf8(lines), connection, sep = "\r\n", useBytes = TRUE)
}

csv_quoted <- function(text) paste0("\"", gsub("\"", "\"\"", text, fixed = TRUE), "\"")

# 15 digits show 0.1 as such, and 17 always read back as the same number.
csv_numbers <- function(values) {
  text <- sprintf("%.15g", values)
  inexact <- which(suppressWarnings(as.double(text)) != values)
  replace(text, inexact, sprintf("%.17g", values[inexact]))
}

# Turns text that a spreadsheet would run into a formula that gives the text. It runs no signed
# number, and no sign by itself.
without_formulas <- function(sheets) {
  guarded <- character()
  guard <- function(values) {
    if (!is.character(values)) {
      return(values)
    }
    runs <- grepl("^\\s*[-+=@].", values, perl = TRUE) & !grepl("^[-+][0-9]*[.,]?[0-9]+$", values)
    guarded <<- c(guarded, values[runs])
    replace(values, runs, paste0("=", csv_quoted(values[runs])))
  }
  sheets <- lapply(sheets, function(sheet) list2DF(lapply(sheet, guard)))
  if (length(guarded) > 0L) {
    inform(
      "A spreadsheet would run ", listed(unique(guarded), "label"), " as a formula, so the file ",
      "has =\"...\" around such text. For a file that only programs read, use protect_text = FALSE."
    )
  }
  sheets
}
