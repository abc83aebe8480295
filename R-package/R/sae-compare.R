#' Compare fits with each other and with direct estimates
#'
#' Shows how precise each fit claims to be, how much it gains over the direct estimates, and whether
#' it agrees with them. To measure errors against a known truth, use [sae_study()]. It needs Java.
#'
#' @param ... Fits of class `linksae` for the same areas, best given with names. For `print()` and
#'   `plot()`, must be empty.
#' @param direct `NULL`, or a fit of [sae_direct()]. By default these are the first fit's own direct
#'   estimates or, for a unit-level model, the means of its sample, with any survey weights.
#' @param cv_limit A positive number: the coefficient of variation up to which an estimate counts as
#'   reliable.
#' @return A list of class `linksae_comparison`, which keeps the `cv_limit`. `estimates` is a data
#'   frame of the `estimate`, `mse` and `cv` of each `fit`, the direct one included, for the areas
#'   of the first fit, and `correlation` is the correlation matrix of the estimates. `summary` is a
#'   data frame with a row for each fit:
#'   \describe{
#'     \item{`areas`, `median_cv`, `reliable`}{The number of its estimates, their median CV, and the
#'       share of all areas whose CV is at most `cv_limit`. An MSE that [sae_export()] would call
#'       `not assessed` counts as missing throughout, and a fit that did not converge has no share.}
#'     \item{`correlation`}{With the direct estimates.}
#'     \item{`precision_gain`}{The median of the direct variance over the fit's MSE: how many times
#'       larger a sample the direct estimator would need.}
#'     \item{`brown`, `df`, `p_value`}{The goodness-of-fit test of Brown et al. (2001): the sum of
#'       squared differences from the direct estimates, each over the direct variance plus the MSE,
#'       against a chi-squared. A small p-value says that the two disagree. The test ignores their
#'       correlation, so it is lenient; and noisy variances from tiny samples inflate it.}
#'   }
#'   Fits with several rows for each area get a summary row, and a correlation matrix in a list, for
#'   each `panel`. `plot()` returns a ggplot of the distributions of the CVs.
#' @references Brown, G., Chambers, R., Heady, P. and Heasman, D. (2001). Evaluation of small area
#'   estimation methods: an application to unemployment estimates from the UK LFS. *Proceedings of
#'   Statistics Canada Symposium 2001*.
#' @examples
#' naive <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register)
#' sae_compare(naive, mixture = update(naive, linkage = link_mixture()), cv_limit = 0.03)
#' @export
sae_compare <- function(..., direct = NULL, cv_limit = 0.2) {
  fits <- list(...)
  if (length(fits) == 0L) abort("Give the fits to compare.")
  labels <- names(fits) %||% character(length(fits))
  written <- vapply(as.list(substitute(list(...)))[-1L], function(given) {
    if (is.name(given)) as.character(given) else "fit"
  }, "")
  names(fits) <- make.unique(c("direct", ifelse(nzchar(labels), labels, written)), "_")[-1L]
  for (name in names(fits)) {
    check_fit(fits[[name]], code(name))
    check_same_type(fits[[1L]], fits[[name]], name)
  }
  check_number(cv_limit, "cv_limit", "a positive number", function(value) value > 0)
  keys <- identifiers(fits[[1L]])
  tables <- Map(aligned_estimates, fits, names(fits), list(keys))
  direct <- direct_estimates(fits[[1L]], direct)
  if (!is.null(direct)) {
    tables$direct <- data.frame(estimate = direct$estimate, mse = direct$variance)
  }
  panels <- split(seq_len(nrow(keys)), panel_of(keys) %||% 1L)
  parts <- lapply(panels, function(rows) compare_rows(lapply(tables, `[`, rows, ), cv_limit))
  summary <- bound_rows(lapply(parts, `[[`, "summary"))
  converged <- vapply(fits, `[[`, NA, "converged")
  summary$reliable[summary$fit %in% names(fits)[!converged]] <- NA
  correlation <- lapply(parts, `[[`, "correlation")
  named <- function(name, table) cbind(fit = name, keys, table, cv = cv_of(table))
  estimates <- bound_rows(Map(named, names(tables), tables))
  several <- length(keys) > 1L
  if (several) summary <- cbind(panel = rep(names(panels), each = length(tables)), summary)
  structure(
    list(
      summary = summary,
      correlation = if (several) correlation else correlation[[1L]],
      estimates = estimates, cv_limit = cv_limit, format_version = fit_format_version
    ),
    class = "linksae_comparison"
  )
}

aligned_estimates <- function(fit, name, keys) {
  if (!identical(names(identifiers(fit)), names(keys))) {
    abort(code(name), " and the first fit do not estimate the same kind of thing.")
  }
  rows <- match_rows(keys, fit$estimates, name)
  if (all(is.na(rows))) abort(code(name), " and the first fit have no estimate in common.")
  data.frame(estimate = fit$estimates$estimate[rows], mse = assessed_mse(fit)[rows])
}

compare_rows <- function(tables, cv_limit) {
  direct <- tables[["direct"]] %||% (NA * tables[[1L]])
  correlation <- suppressWarnings(stats::cor(
    do.call(cbind, lapply(tables, `[[`, "estimate")),
    use = "pairwise.complete.obs"
  ))
  rows <- Map(function(name, table) {
    other <- if (name == "direct") NA * direct else direct
    test <- engine_call("Brown", list(), lapply(c(table, direct = other), as.double))
    cv <- cv_of(table)
    data.frame(
      fit = name, areas = sum(!is.na(table$estimate)), median_cv = stats::median(cv, na.rm = TRUE),
      reliable = if (all(is.na(cv))) NA_real_ else mean(!is.na(cv) & cv <= cv_limit),
      correlation = correlation[name, match("direct", names(tables))],
      precision_gain = stats::median(other$mse / table$mse, na.rm = TRUE),
      brown = test$brown, df = if (test$df > 0L) test$df else NA_integer_, p_value = test$p_value
    )
  }, names(tables), tables)
  list(summary = do.call(rbind, rows), correlation = correlation)
}

#' @rdname sae_compare
#' @param x The result of `sae_compare()`.
#' @param digits A whole number: the significant digits to print.
#' @export
print.linksae_comparison <- function(x, digits = 3L, ...) {
  check_print_call(...)
  print_wrapped(
    "`reliable` is the share of areas with a CV of at most ", percent_labels(x$cv_limit), "."
  )
  print(x$summary, digits = digits, row.names = FALSE)
  correlation <- if (is.matrix(x$correlation)) round(x$correlation, digits)
  print_section("Correlations of the estimates", correlation, NULL)
  invisible(x)
}

#' @rdname sae_compare
#' @inheritParams plot.linksae
#' @export
plot.linksae_comparison <- function(x, trim = TRUE, ...) {
  check_call(...)
  check_plotting(trim)
  points <- x$estimates
  points$panel <- panel_of(points[seq(2L, match("estimate", names(points)) - 1L)])
  points$kind <- factor(points$fit, unique(points$fit))
  colours <- rep_len(grDevices::palette.colors(8L)[c(6L, 7L, 4L, 8L, 2L, 3L)], nlevels(points$kind))
  cv_distributions(points, trim) +
    ggplot2::scale_colour_manual(
      NULL, values = replace(stats::setNames(colours, levels(points$kind)), "direct", "black")
    )
}
