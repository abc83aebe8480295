#' Write a fit to a spreadsheet
#'
#' Writes the estimates with a flag for their reliability, and a description of the model with its
#' transformation, weights and parameters. An xlsx workbook gets the sheets `Estimates` and `Model`.
#' A CSV file gets the estimates, in UTF-8, and the model goes beside it in a file whose name ends
#' in `_model.csv`. Groups, changes, quantiles and distribution functions get a sheet or file of
#' their own. A file appears only once it is complete.
#'
#' A CSV file holds the data as they are, with numbers to their last digit. The one exception is
#' text that a spreadsheet program would run as a formula, such as `=SUM(A1)` or `-North`: it is
#' written as `="-North"`, which shows as the text itself, and a message says so. CSV has no column
#' types, so a reader may take a label such as `007` for a number. Prevent that with `colClasses =
#' c(area = "character")` in [read.csv()], and give spreadsheet users xlsx, where all labels are
#' plain text cells.
#'
#' @param fit A fit of class `linksae`.
#' @param file A string: a path that ends in `.xlsx` (which needs the package openxlsx) or `.csv`.
#' @param cv_limits Two increasing numbers. An estimate whose coefficient of variation is at most
#'   the first is flagged `reliable`, up to the second `use with caution`, and above it
#'   `unreliable`. One without a CV, with an MSE of zero short of a census, in an area that the fit
#'   lists as `unassessed`, or from a fit that did not converge, is `not assessed`.
#' @param overwrite `TRUE` or `FALSE`: whether to replace an existing file.
#' @param protect_text `TRUE` or `FALSE`: whether to guard formulas in a CSV file as above. Use
#'   `FALSE` for a file that only programs will read.
#' @param wide `TRUE` or `FALSE`: whether to lay out the estimates and groups as [sae_table()] does,
#'   with their CVs, their flags and the fit's own direct estimates.
#' @param ... Must be empty.
#' @return A character vector of the paths written, invisibly.
#' @seealso [sae_table()] for the wide layout as a data frame.
#' @examples
#' fit <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register)
#' written <- sae_export(fit, tempfile(fileext = ".csv"))
#' head(read.csv(written[1]))
#' unlink(written)
#' @export
sae_export <- function(fit, file, cv_limits = c(0.166, 0.333), overwrite = FALSE,
                       protect_text = TRUE, wide = FALSE, ...) {
  check_call(..., required = c("fit", "file"))
  check_fit(fit)
  if (!is_string(file) || !grepl("\\.(xlsx|csv)$", file, ignore.case = TRUE)) {
    abort("`file` must be a path that ends in .xlsx or .csv, not ", shown(file), ".")
  }
  check_cv_limits(cv_limits)
  check_flag(wide, "wide")
  check_flag(overwrite, "overwrite")
  check_flag(protect_text, "protect_text")
  tables <- lapply(c("estimates", side_tables), function(name) fit[[name]])
  names(tables) <- sub("^(.)", "\\U\\1", c("estimates", side_tables), perl = TRUE)
  sheets <- lapply(Filter(is.data.frame, tables), flagged_estimates, fit, cv_limits)
  for (name in intersect(if (wide) c("Estimates", "Groups"), names(sheets))) {
    direct <- if (name == "Estimates") direct_estimates(fit)
    sheets[[name]] <- wide_table(fit, tables[[name]], c("cv", "reliability"), direct, cv_limits)
  }
  sheets <- c(lapply(sheets, with_text_labels), list(Model = model_sheet(fit, cv_limits)))
  writers <- if (grepl("xlsx$", file, ignore.case = TRUE)) {
    require_package("openxlsx", "Writing xlsx")
    stats::setNames(list(function(path) write_workbook(sheets, path)), file)
  } else {
    side_file <- function(names) paste0(sub("....$", "_", file), lower_case(names), ".csv")
    stale <- Filter(file.exists, side_file(setdiff(names(tables), names(sheets))))
    if (length(stale) > 0L) warn(some(stale), " is not from this fit, and is left as it is.")
    if (protect_text) sheets <- without_formulas(sheets)
    stats::setNames(
      lapply(sheets, function(sheet) function(path) write_csv(sheet, path)),
      c(file, side_file(names(sheets)[-1L]))
    )
  }
  write_whole(writers, overwrite)
}

check_cv_limits <- function(cv_limits) {
  if (!is.numeric(cv_limits) || length(cv_limits) != 2L ||
    !isTRUE(all(diff(c(0, cv_limits, 5)) > 0))) {
    abort("`cv_limits` must be two increasing fractions, such as c(0.166, 0.333).")
  }
}

flagged_estimates <- function(table, fit, cv_limits) {
  # A change has no CV to be judged by.
  if (is.null(table[["from"]])) table$reliability <- reliability_flags(fit, table, cv_limits)
  table
}

with_text_labels <- function(table) {
  for (column in names(table)) {
    values <- table[[column]]
    # Long numeric codes would lose digits, or turn into 1E+15.
    if (!is.numeric(values) || (column %in% c("area", "group") && any(abs(values) >= 1e11))) {
      table[[column]] <- clean_text(values)
    }
  }
  table
}

model_sheet <- function(fit, cv_limits) {
  notes <- c(limits_reached(fit), describe_unassessed(fit), fit$notes)
  power <- fit[["variance_power"]]
  text <- c(
    Estimator = fit$title, Method = fit$method, Values = if (holds_totals(fit)) "totals",
    "Poverty line" = if (!is.null(fit[["threshold"]])) format(fit$threshold, digits = 15L),
    Formula = if (!is.null(fit$formula)) deparse1(fit$formula),
    describe_terms(fit, 7L),
    Linkage = if (fit$linkage$model != "none") describe_linkage(fit$linkage, 4L),
    Blend = if (is_blend(fit$linkage)) describe_trust(fit$linkage$weights),
    MSE = describe_mse(fit), Intervals = percent_labels(fit$level),
    Converged = if (fit$converged) "yes" else "NO",
    Reliability = paste0(
      "reliable up to a CV of ", percent_labels(cv_limits[1L]), ", use with caution up to ",
      percent_labels(cv_limits[2L])
    ),
    Software = paste("linksae", fit[["version"]] %||% "0.1.0"),
    stats::setNames(notes, rep("Note", length(notes)))
  )
  numbers <- function(item, values, error = NA_real_) {
    if (length(values) > 0L) {
      data.frame(item, text = names(values), value = unname(values), std_error = unname(error))
    }
  }
  rbind(
    data.frame(item = names(text), text = unname(text), value = NA_real_, std_error = NA_real_),
    numbers("Transformation parameter", transform_parameters(fit)),
    numbers("Coefficient", fit$coefficients, coefficient_table(fit)[, "Std. Error"]),
    numbers("Variance", fit$variance),
    numbers("R squared", r_squared(fit)),
    numbers("Correlation", fit[["correlation"]]),
    numbers("Unit variance parameter", c(power = power[[1L]]), power[[2L]]),
    numbers("Area effects", effect_spreads(fit[["area_covariance"]]))
  )
}
