# The share of the response's variance that a nested error model explains.

# Returns the `marginal` and `conditional` R squared, or NULL where the fit has none. The engine is
# asked unless they are `known`, as they are for every finished fit of format 3.
r_squared <- function(fit, known = fit[["r_squared"]]) {
  shares <- known %||% if (fit$estimator %in% c("eblup", "ebp") && is.vector(fit$area_effects)) {
    tryCatch(engine_r_squared(fit), linksae_error = function(error) {
      inform("R squared is left out. ", conditionMessage(error))
    })
  }
  # That of right links rests on their share.
  if (anyNA(fit$linkage[["rate"]])) shares <- if (!is.null(shares)) c(NA_real_, NA_real_)
  c(marginal = shares[[1L]], conditional = shares[[2L]])
}

engine_r_squared <- function(fit) {
  sample <- fit$sample
  fixed <- sample$fitted - unname(fit$area_effects[levels(sample$area)])[sample$area]
  if (!is.null(fit[["clusters"]])) fixed <- fixed - fit$clusters$effect[sample_clusters(fit)]
  weights <- rep_len(sample_weights(fit) %||% 1, nrow(sample))
  # A record without a link has no covariates of its own.
  weights[unlinked_rows(fit[["inputs"]]$arguments[["linkage"]], fit$inputs$sample)] <- 0
  unit <- sum(fit$variance[["unit"]], fit$linkage[["hidden_variance"]])
  engine_call(
    "RSquared", list(random = sum(fit$variance[names(fit$variance) != "unit"]), unit = unit),
    list(fixed = fixed, weights = weights, multipliers = sample[["multiplier"]])
  )$r_squared
}
