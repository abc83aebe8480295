#' Which options go together
#'
#' The options that a unit-level estimator has among its arguments go with each other and with every
#' linkage model, except for the pairs below. Each of those is an error.
#'
#' `r combinations_table()`
#'
#' Besides, [link_exchangeable()] takes only `slopes` that are constant within each area, and
#' [link_mixture()] takes at most two. In [sae_ebp()], totals exist for the mean and the poverty
#' indicators.
#'
#' @name linksae-options
NULL

accepted_combinations <- new.env(parent = emptyenv())

# Has the engine, which holds the one table, refuse options that do not go together. `used` says
# which of them are in use, beside the `terms` of read_unit_terms().
check_combination <- function(estimator, linkage, mse, used = logical(), terms = NULL) {
  model <- if (inherits(linkage, "linksae_linkage")) c(linkage$model, linkage$area_effect)
  named <- c(model, setdiff(mse, "auto"))
  used <- c(terms$choices, names(which(used)), named[named %in% combining_values])
  key <- paste(c(estimator, used), collapse = ",")
  if (length(used) > 0L && is.null(accepted_combinations[[key]])) {
    engine_call("Choices", list(used = key), list())
    accepted_combinations[[key]] <- TRUE
  }
}

combining_values <- c("auto", "exchangeable", "mixture", "damped", "analytic", "conditional",
                      "bootstrap", "wild")

combinations_table <- function() {
  lacking <- unlist(engine_call("Choices", list(used = "eblup"), list()))
  rows <- paste("|", c("Option", "---", names(lacking)), "|", c("Not with", "---", lacking), "|")
  paste(rows, collapse = "\n")
}
