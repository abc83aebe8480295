#' @rdname linksae-fit
#' @export
print.linksae <- function(x, digits = 4L, ...) {
  check_print_call(...)
  print_heading(x, digits)
  print_section("Coefficients", x$coefficients, digits)
  print_variance(x, digits)
  cat("\n")
  filled <- vapply(x$estimates, function(column) !all(is.na(column)), NA)
  print(utils::head(x$estimates[filled]), digits = digits, row.names = FALSE)
  if (nrow(x$estimates) > 6L) {
    cat("... and ", counted(nrow(x$estimates) - 6L, "more row"), " in $estimates\n", sep = "")
  }
  for (name in intersect(side_tables, names(x)[lengths(x) > 0L])) {
    cat("... and ", counted(nrow(x[[name]]), "row"), " in $", name, "\n", sep = "")
  }
  print_notes(x)
  invisible(x)
}

# R hands its own options for printing to the methods of a list's elements.
check_print_call <- function(...) {
  unknown <- setdiff(...names(), names(formals(print.default)))
  if (length(unknown) > 0L) abort("There is no argument ", code(unknown[1L]), ".")
}

print_wrapped <- function(...) cat(strwrap(paste0(...), exdent = 2L), sep = "\n")

print_heading <- function(fit, digits) {
  print_wrapped(fit$title, if (!is.null(fit$method)) paste0(", fitted by ", fit$method))
  if (!is.null(fit$formula)) print_wrapped("Formula: ", deparse1(fit$formula))
  terms <- describe_terms(fit, digits)
  for (name in names(terms)) print_wrapped(name, ": ", terms[[name]])
  areas <- unique(fit$estimates$area)
  unsampled <- areas[!areas %in% fit$estimates$area[!fit$estimates$n %in% 0]]
  print_wrapped(
    "Areas: ", length(areas),
    if (length(unsampled) > 0L) paste0(", of which ", length(unsampled), " without sample")
  )
  if (fit$linkage$model != "none") print_wrapped("Linkage: ", describe_linkage(fit$linkage, digits))
  if (is_blend(fit$linkage)) print_wrapped(describe_trust(fit$linkage$weights))
  if (!is.null(fit[["threshold"]])) print_wrapped("Poverty line: ", format(fit$threshold))
  print_wrapped("MSE: ", describe_mse(fit))
}

describe_mse <- function(fit) {
  paste0(
    gsub("_", " ", fit$mse_method),
    if (!is.null(fit$replicates)) paste0(", ", counted(fit$replicates$run, "replicate"))
  )
}

print_section <- function(title, values, digits, show = print, ...) {
  if (length(values) > 0L) {
    cat("\n", title, ":\n", sep = "")
    show(values, digits = digits, ...)
  }
}

# The parameters other than the coefficients, and any limits that they reached.
print_variance <- function(fit, digits) {
  print_section("Variances", fit$variance, digits)
  print_section("Correlations", fit[["correlation"]], digits)
  if (!is.null(fit[["variance_power"]])) {
    power <- signif(fit$variance_power, digits)
    print_wrapped("Power in the unit variance: ", power[[1L]], ", standard error ", power[[2L]])
  }
  print_section("Covariance of the area effects", fit[["area_covariance"]], digits)
  limits <- limits_reached(fit)
  if (length(limits) > 0L) cat("\n")
  for (limit in limits) print_wrapped(limit)
}

print_notes <- function(fit) {
  if (length(fit$notes) > 0L) cat("\nNotes:\n")
  for (note in fit$notes) print_wrapped("* ", note)
}

describe_linkage <- function(linkage, digits) {
  source <- if (isTRUE(linkage$estimated)) {
    "estimated"
  } else if (!is.null(linkage$audit_size)) {
    "audited"
  } else {
    "given"
  }
  models <- c(
    auto = "wrong links within areas", exchangeable = "exchangeable errors",
    mixture = "a mixture of right and wrong links"
  )
  paste0(
    if (is_blend(linkage)) "a blend of corrected and uncorrected fits" else models[[linkage$model]],
    if (identical(linkage$area_effect, "damped")) " with damped area effects",
    "; ", source, " share of wrong links ", describe_rates(linkage, digits),
    describe_rate_limits(linkage, digits),
    if (isTRUE(linkage[["unlinked"]] > 0L)) {
      paste0("; ", counted(linkage$unlinked, "record"), " without a link")
    },
    if (isTRUE(linkage[["rivals"]] > 0L)) {
      paste0("; ", counted(linkage$rivals, "rival pair"), ", so wrong means that no pair is right")
    }
  )
}

rate_percents <- function(rates, digits) paste0(signif(100 * rates, max(1L, digits - 1L)), "%")

describe_rate_limits <- function(linkage, digits) {
  rate <- linkage[["rate"]]
  if (anyNA(rate)) {
    ", since these data cannot tell wrong links from large errors"
  } else if (!is.null(rate)) {
    limits <- paste(rate_percents(rate[-1L], digits - 1L), collapse = " to ")
    paste0(" (interval", if (length(linkage$mismatch) > 1L) " for all links", " ", limits, ")")
  }
}

describe_rates <- function(linkage, digits) {
  percent <- function(rates) rate_percents(rates, digits)
  rates <- linkage$mismatch
  if (is.data.frame(rates)) rates <- as.double(rates$mismatch)
  rates <- rates[!is.na(rates)]
  if (length(rates) == 0L) {
    "unknown"
  } else if (length(rates) == 1L) {
    percent(rates)
  } else if (!is.null(names(rates)) && length(rates) <= 6L) {
    paste0(percent(rates), " (", names(rates), ")", collapse = ", ")
  } else {
    paste("from", percent(min(rates)), "to", percent(max(rates)))
  }
}
