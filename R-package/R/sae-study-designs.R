#' Designs of a simulation study
#'
#' `study_model()` draws a new population in each replicate, and `study_population()` keeps yours
#' fixed. In both, the population's links are then scrambled as by [sae_scramble()], and a sample is
#' drawn from each area.
#'
#' The defaults of `study_model()` are the design of Fabrizi, Salvati and Slawski (2024):
#' `y = 100 + 5 x + u + e` with `log(x)` normal of mean 1 and standard deviation 0.5. Each area is
#' split evenly into a block for each rate. Linkage models can refer to the population's columns
#' `"area"` and `"block"`.
#'
#' @section Links as a linker makes them:
#' | A wrong partner is | Arguments |
#' | --- | --- |
#' | anyone in the area | none |
#' | alike, in the area | `alike` |
#' | anyone anywhere, and the record takes the partner's area | `across_areas` |
#' | alike, anywhere, and it takes the partner's area | `alike`, `across_areas` |
#' | anyone anywhere, and it keeps its own area | `across_areas`, `record_area = "survey"` |
#' | alike, anywhere, and it keeps its own area | all three |
#'
#' A partner always comes from the same block. [sae_scramble()] says who counts as alike.
#'
#' @inheritParams sae_eblup
#' @param areas,size Whole numbers: the number of areas, and of units in each.
#' @param sample_size The sample of each area: one whole number, or a vector with one for each area.
#'   For `study_population()` a vector must be named by area, and one number below 1 is a sampling
#'   fraction, rounded up. An area that is smaller than a single number is sampled whole.
#' @param coefficients Two numbers: the intercept and the slope.
#' @param variance A numeric vector of the variances of `u` and `e`, named `area` and `unit`.
#' @param mismatch The true probability of a wrong link, as for [link_exchangeable()].
#' @param outliers `FALSE` for none, or `TRUE` for `list(areas = 0.1, area_variance = 20, units =
#'   0.03, unit_mean = 0, unit_variance = 150)`: the last tenth of the areas have a larger variance,
#'   and 3% of the errors come from another normal. A list changes the values that it names.
#' @param across_areas `TRUE` or `FALSE`: whether wrong links may cross the borders of areas.
#' @param record_area A string: which area a record has when its link crosses a border. With
#'   `"register"` it is the partner's, so the response comes from elsewhere. With `"survey"` it is
#'   the respondent's own, so the covariates come from elsewhere.
#' @param alike `NULL` for any wrong partner, or a character vector: the columns of the linking
#'   keys, in which a wrong partner resembles the right one. `study_model()` has only `"x"`.
#' @param audit_size `NULL`, or a whole number. Then estimators that are given rates see, in each
#'   replicate, only the estimates from an audit of that many links for each rate.
#' @param selection A number. At 0 each area has a simple random sample. Otherwise each unit is
#'   sampled by itself, with a chance in proportion to `exp(selection * s)`, and `sample_size` is
#'   the expected size. Here `s` is the standardised linked response, which counts as at most 3.
#' @param unlinked `NULL` if every record finds a link. Or the share that does not; or two numbers,
#'   the intercept and the slope on `s` of their log odds. An estimator drops those records, unless
#'   it has `link_auto(linked = "linked")`.
#' @param unlinked_by `NULL`, or a string: a column on which finding a link depends, in place of the
#'   response. The respondent's own value counts. If it holds numbers, `s` in `unlinked` is that
#'   column, standardised. Otherwise `unlinked` is the share for each of its values, by name, such
#'   as `c(young = 0.5, old = 0.05)`. `study_model()` has only `"x"`.
#' @param population A data frame with a row for each unit, and its rightly linked response.
#' @param area,block Strings: the columns of `population` that hold the area and, unless `NULL`, the
#'   block.
#' @return A list of class `linksae_design`, for [sae_study()].
#' @inherit link_mixture references
#' @examples
#' study_model(outliers = list(unit_mean = 20), sample_size = c(rep(5, 36), rep(0, 4)))
#' study_population(mpg ~ wt, mtcars, "cyl", sample_size = 4, mismatch = 0.2)
#' study_population(
#'   mpg ~ wt + hp, mtcars, "cyl", sample_size = 4, mismatch = 0.2, across_areas = TRUE,
#'   record_area = "survey", alike = "wt", unlinked = c(-2, 1), unlinked_by = "hp"
#' )
#' @export
study_model <- function(areas = 40, size = 100, sample_size = 5, coefficients = c(100, 5),
                        variance = c(area = 3, unit = 6),
                        mismatch = c(b1 = 0, b2 = 0.1, b3 = 0.4, b4 = 0.6), outliers = FALSE,
                        across_areas = FALSE, audit_size = NULL, selection = 0, unlinked = NULL,
                        ..., record_area = "register", alike = NULL, unlinked_by = NULL) {
  check_call(...)
  areas <- check_count(areas, "areas", least = 2, most = 1e5)
  size <- check_count(size, "size", least = 2, most = 1e7 %/% areas)
  check_model_parameters(coefficients, variance)
  outliers <- outlier_settings(outliers)
  blocks <- if (is.data.frame(mismatch)) unique(mismatch[["block"]]) else names(mismatch)
  table <- as_table(
    data.frame(
      area = rep(seq_len(areas), each = size), block = rep(rep_len(blocks %||% "b1", size), areas)
    ),
    "population"
  )
  if (!is.null(alike)) check_choice(alike, "x", "alike")
  if (!is.null(unlinked_by)) check_choice(unlinked_by, "x", "unlinked_by")
  wild <- seq_len(areas) > areas - round(outliers$areas * areas)
  if (length(sample_size) == areas) names(sample_size) <- names(sample_size) %||% seq_len(areas)
  new_design(
    paste("Model-based:", counted(areas, "area"), "of", counted(size, "unit")),
    table, "area", "block", sample_size, mismatch, audit_size, selection,
    link_design(across_areas, record_area, alike, unlinked, unlinked_by),
    truth = c(
      "(Intercept)" = coefficients[[1L]], x = coefficients[[2L]], variance[c("area", "unit")]
    ),
    options = list(
      intercept = coefficients[[1L]], slope = coefficients[[2L]],
      unit_variance = variance[["unit"]],
      outlier_share = outliers$units, outlier_mean = outliers$unit_mean,
      outlier_variance = outliers$unit_variance
    ),
    arrays = list(
      area_variance = as.double(ifelse(wild, outliers$area_variance, variance[["area"]]))
    )
  )
}

#' @rdname study_model
#' @export
study_population <- function(formula, population, area, sample_size, mismatch = 0, block = NULL,
                             across_areas = FALSE, audit_size = NULL, selection = 0,
                             unlinked = NULL, ..., record_area = "register", alike = NULL,
                             unlinked_by = NULL) {
  check_call(..., required = c("formula", "population", "area", "sample_size"))
  check_column_name(area, "area")
  table <- as_table(population, "population")
  terms <- model_terms(formula, table, reserved = c(area, block))
  design <- model_design(terms, table, "population")
  check_finite(stats::setNames(list(design$y), names(design$frame)[1L]), table, "population")
  new_design(
    paste("Design-based:", deparse1(stats::formula(terms)), "in", counted(nrow(table), "unit")),
    table, area, block, sample_size, mismatch, audit_size, selection,
    link_design(across_areas, record_area, alike, unlinked, unlinked_by, table),
    truth = stats::setNames(rep(NA_real_, ncol(design$x) + 2L), c(design$names, "area", "unit")),
    options = list(), arrays = list(y = design$y, x = design$x, x_offset = design$offset)
  )
}

# `truth` holds the true coefficients and the two variances.
new_design <- function(title, table, area, block, sample_size, mismatch, audit_size, selection,
                       links, truth, options, arrays) {
  check_number(selection, "selection", "from -10 to 10", function(value) abs(value) <= 10)
  labels <- required_labels(table, area, "population", "`area`")
  sizes <- tabulate(labels$code)
  counts <- sample_sizes(sample_size, labels, sizes)
  within <- if (!links$across_areas) area
  cells <- scramble_cells(table, "population", mismatch, within, block)
  rates <- cells$cell_mismatch[cells$cell]
  structure(
    list(
      title = paste0(
        title, ", sample of ", sum(counts), ", ", signif(100 * mean(rates), 3L), "% of links wrong",
        links$wrong, if (selection != 0) ", selected by the response", links$missed
      ),
      table = table, area = area, areas = data.frame(area = labels$value, n = counts, N = sizes),
      audit_size = if (!is.null(audit_size)) check_count(audit_size, "audit_size"),
      truth = c(truth, mismatch = stats::weighted.mean(rates, (counts / sizes)[labels$code])),
      options = c(options, if (selection != 0) list(selection = selection), links$options),
      arrays = c(arrays, links$arrays, cells, list(area = labels$code, sample_size = counts))
    ),
    class = "linksae_design"
  )
}

#' @export
print.linksae_design <- function(x, ...) {
  print_wrapped(x$title)
  invisible(x)
}

sample_sizes <- function(sample_size, labels, sizes) {
  if (is_number(sample_size) && sample_size > 0 && sample_size < 1) {
    return(as.integer(ceiling(sample_size * sizes - 1e-9)))
  }
  if (length(sample_size) == 1L) {
    return(pmin(check_count(sample_size, "sample_size"), sizes))
  }
  places <- match_text(labels$text, clean_text(names(sample_size)), "sample_size")
  counts <- if (is.numeric(sample_size)) as.vector(sample_size)[places] else NA * sizes
  invalid <- is.na(counts) | counts < 0 | counts > sizes | counts != round(counts)
  if (any(invalid)) {
    abort(
      "`sample_size` must give each area a whole number from 0 to its size, and does not for ",
      listed(labels$text[invalid], "area"), "."
    )
  }
  if (sum(counts > 0) < 2L) abort("`sample_size` must give at least two areas a sample.")
  as.integer(counts)
}

check_model_parameters <- function(coefficients, variance) {
  if (!is.numeric(coefficients) || length(coefficients) != 2L || !all(is.finite(coefficients))) {
    abort("`coefficients` must be two numbers, the intercept and the slope.")
  }
  values <- if (is.numeric(variance)) variance[c("area", "unit")] else NA
  if (!all(is.finite(values) & values >= 0)) {
    abort("`variance` must be like c(area = 3, unit = 6), and not negative.")
  }
}

outlier_settings <- function(outliers) {
  settings <- list(
    areas = 0.1, area_variance = 20, units = 0.03, unit_mean = 0, unit_variance = 150
  )
  if (!is.list(outliers)) {
    outliers <- if (check_flag(outliers, "outliers")) list() else list(areas = 0, units = 0)
  }
  for (name in names(outliers) %||% rep("", length(outliers))) {
    check_choice(name, names(settings), "names(outliers)")
    limits <- switch(name, areas = , units = 0:1, unit_mean = c(-1e100, 1e100), c(0, 1e100))
    settings[[name]] <- check_number(
      outliers[[name]], paste0("outliers$", name), paste("from", limits[1L], "to", limits[2L]),
      function(value) value >= limits[1L] && value <= limits[2L]
    )
  }
  settings
}
