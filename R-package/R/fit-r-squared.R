# The share of the response's variance that a nested error model explains.

# Returns the `marginal` and `conditional` R squared of Nakagawa and Schielzeth (2013) on the
# model's scale, or NULL where the fit has none.
r_squared <- function(fit) {
  effects <- fit[["area_effects"]]
  if (!fit$estimator %in% c("eblup", "ebp") || is.null(effects) || is.matrix(effects)) {
    return(NULL)
  }
  sample <- fit$sample
  fixed <- sample$fitted - effects[as.character(sample$area)]
  weights <- rep_len(sample_weights(fit) %||% 1, nrow(sample))
  inputs <- fit[["inputs"]]
  if (!is.null(fit[["clusters"]])) {
    cluster <- table_column(inputs$sample, inputs$arguments$cluster, "data", "`cluster`")
    rows <- match_rows(list(area = sample$area, cluster = cluster), fit$clusters, "fit")
    fixed <- fixed - fit$clusters$effect[rows]
  }
  # A record without a link has no covariates of its own.
  weights[unlinked_rows(inputs$arguments[["linkage"]], inputs$sample)] <- 0
  explained <- stats::cov.wt(cbind(fixed), weights)$cov[[1L]]
  random <- sum(fit$variance[names(fit$variance) != "unit"])
  multipliers <- rep_len(sample[["multiplier"]] %||% 1, nrow(sample))
  unit <- fit$variance[["unit"]] * stats::weighted.mean(multipliers, weights)
  c(marginal = explained, conditional = explained + random) / (explained + random + unit)
}
