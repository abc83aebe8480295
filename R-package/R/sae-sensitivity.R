#' How much the estimates depend on the mismatch rate
#'
#' Refits a unit-level model at each of several assumed rates, and compares the estimates with those
#' of the fit. The fit's linkage model is kept, with its blocks, safe links and unlinked records; a
#' fit without one is refitted with [link_exchangeable()]. Each rate takes the place of the fit's
#' own rates, `predictors` or `match_probability`, and counts as known. Where a record has several
#' pairs, it is the chance that none is right, and their probabilities still compare them.
#'
#' A fit keeps its sample but not its population. While the fit is in memory, the R process that
#' made it holds the population too, up to 25 million values for all fits. Otherwise, as after
#' [readRDS()], it is looked up by the name that the fit's call gave it, or you give it again.
#'
#' @param fit A fit of class `linksae` with an MSE, from [sae_eblup()], [sae_ebp()], [sae_glmm()],
#'   [sae_reblup()] or [sae_mq()], and not benchmarked.
#' @param mismatch A numeric vector: the probabilities of a wrong link to try, each for all blocks.
#' @param population `NULL`, or the fit's population as its estimator took it, if it cannot be
#'   found.
#' @return A list of class `linksae_sensitivity`, with two data frames. `estimates` has a row for
#'   each `mismatch` rate and `area`: the `estimate`, its `change` from the fit's, the same change
#'   in the fit's standard errors as `shift`, and whether it `moved` by more than one. `summary` has
#'   a row for each rate: how many estimates `moved`, the `largest_shift`, and whether the refit
#'   `converged`.
#'
#'   `plot()` returns a ggplot with a line for each area.
#' @seealso `vignette("linked-data")`
#' @examples
#' fit <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register,
#'   linkage = link_exchangeable(0.2)
#' )
#' sae_sensitivity(fit, mismatch = c(0, 0.1, 0.2))
#' @export
sae_sensitivity <- function(fit, mismatch = seq(0, 0.5, by = 0.1), population = NULL, ...) {
  check_call(..., required = "fit")
  check_fit(fit)
  caller <- parent.frame()
  if (is.null(fit$call[["population"]])) {
    abort("`fit` must come straight from an estimator that takes `linkage`, such as sae_eblup().")
  }
  if (fit$mse_method == "none") abort("`fit` needs an MSE, to measure the changes by.")
  if (!is.numeric(mismatch) || length(mismatch) == 0L) abort("`mismatch` must hold rates to try.")
  mismatch <- sort(unique(vapply(unname(mismatch), check_rates, 0, NULL)))
  relink <- relinker(fit, population, caller)
  refits <- lapply(mismatch, refit_at_rate, fit, relink)
  estimates <- do.call(rbind, Map(function(rate, refit) {
    change <- refit$estimates$estimate - fit$estimates$estimate
    shift <- ifelse(fit$estimates$mse > 0, change / sqrt(fit$estimates$mse), 0)
    data.frame(
      mismatch = rate, identifiers(fit), estimate = refit$estimates$estimate, change = change,
      shift = shift, moved = abs(shift) > 1
    )
  }, mismatch, refits))
  by_rate <- function(values, statistic) {
    as.vector(tapply(values, match(estimates$mismatch, mismatch), statistic, na.rm = TRUE))
  }
  summary <- data.frame(
    mismatch = mismatch, moved = by_rate(estimates$moved, sum),
    largest_shift = by_rate(abs(estimates$shift), max),
    converged = vapply(refits, `[[`, NA, "converged")
  )
  structure(
    list(estimates = estimates, summary = summary, format_version = fit_format_version),
    class = "linksae_sensitivity"
  )
}

refit_at_rate <- function(rate, fit, relink) {
  given <- fit$linkage
  linkage <- if (is_mixture(given)) {
    link_mixture(rate, given$block, safe = given$safe)
  } else if (is_auto(given)) {
    record <- given[["record"]]
    link_auto(
      rate, given$block, safe = given$safe, linked = given[["linked"]], record = record,
      match_probability = if (!is.null(record)) fit$inputs$arguments$linkage[["match_probability"]]
    )
  } else {
    link_exchangeable(rate, given$block, area_effect = given$area_effect %||% "standard")
  }
  warnings <- character()
  refit <- withCallingHandlers(
    suppressMessages(relink(linkage), "linksae_message"),
    linksae_warning = function(warning) {
      warnings <<- c(warnings, conditionMessage(warning))
      invokeRestart("muffleWarning")
    }
  )
  # A blend left with its uncorrected fit alone does not move, and must not pass for insensitive.
  if (is_auto(given) && is.null(refit$linkage[["match_probability"]])) refit$converged <- FALSE
  if (refit$converged) warnings <- setdiff(warnings, fit$notes)
  for (text in warnings) warn("At a mismatch rate of ", rate, ": ", text)
  refit
}

#' @rdname sae_sensitivity
#' @param x The result of `sae_sensitivity()`.
#' @param digits A whole number: the significant digits to print.
#' @export
print.linksae_sensitivity <- function(x, digits = 3L, ...) {
  check_print_call(...)
  cat("Estimates that move by more than their standard error, by assumed mismatch rate:\n")
  print(x$summary, digits = digits, row.names = FALSE)
  moved <- unique(x$estimates$area[x$estimates$moved %in% TRUE])
  if (length(moved) > 0L) print_wrapped("They are in ", listed(moved, "area"), ".")
  invisible(x)
}

#' @rdname sae_sensitivity
#' @inheritParams plot.linksae
#' @export
plot.linksae_sensitivity <- function(x, trim = TRUE, ...) {
  check_call(...)
  check_plotting(trim)
  lines <- x$estimates
  lines$panel <- panel_of(lines[seq(2L, match("estimate", names(lines)) - 1L)])
  lines$line <- seq_len(nrow(lines) / nrow(x$summary))
  moves <- lines$line %in% lines$line[lines$moved %in% TRUE]
  kinds <- c("Stays within its standard error", "Moves by more")
  lines$kind <- factor(kinds[moves + 1L], kinds)
  largest <- order(-abs(lines$shift))
  lines <- at_edges(lines, "shift", trim, by = NULL)
  ends <- lines[largest, ]
  ends <- utils::head(ends[ends$moved %in% TRUE & !duplicated(ends$line), ], 10L)
  ggplot2::ggplot(lines, mapped(x = "mismatch", y = "shift")) +
    ggplot2::geom_hline(yintercept = c(-1, 1), linetype = "dashed", colour = "grey40") +
    ggplot2::geom_line(
      mapped(group = "line", colour = "kind"), alpha = point_alpha(max(lines$line))
    ) +
    ggplot2::geom_text(
      mapped(label = "area"), ends, size = 3, hjust = "inward", vjust = -0.4, check_overlap = TRUE
    ) +
    two_colours(kinds) +
    ggplot2::scale_x_continuous(labels = percent_labels) +
    facet_by_panel(lines, "fixed") +
    plot_frame("Assumed share of wrong links", "Change, in standard errors", edges = lines)
}
