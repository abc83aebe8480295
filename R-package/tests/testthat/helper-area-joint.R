# The covariance matrix that a fit's joint error stands for, from dense matrices.
stored_covariance <- function(fit) {
  joint <- fit$joint_error
  count <- length(joint$own)
  covariance <- diag(joint$own, count)
  if (!is.null(joint$shared)) covariance <- covariance + tcrossprod(joint$shared)
  for (prefix in sub("starts$", "", grep("starts$", names(joint), value = TRUE))) {
    part <- function(name) joint[[paste0(prefix, name)]]
    nodes <- part("node_count")
    summed <- function(values, rows, columns, height) {
      cells <- list(factor(rows, seq_len(height)), factor(columns, seq_len(nodes)))
      unname(tapply(values, cells, sum, default = 0))
    }
    of_nodes <- diag(nodes)
    if (!is.null(part("precision"))) {
      half <- summed(part("precision"), part("first"), part("second"), nodes)
      of_nodes <- solve(half + t(half) - diag(diag(half), nodes))
    }
    owner <- rep(seq_along(part("condition_sizes")), part("condition_sizes"))
    for (k in unique(owner)) {
      shares <- seq_len(nodes) %in% part("condition_nodes")[owner == k] / sum(owner == k)
      moved <- of_nodes %*% shares
      of_nodes <- of_nodes - tcrossprod(moved) / (sum(shares * moved) + part("condition_variances")[k])
    }
    rows <- rep(seq_len(count), diff(part("starts")))
    loadings <- summed(part("weights"), rows, part("nodes"), count)
    covariance <- covariance + loadings %*% of_nodes %*% t(loadings)
  }
  covariance
}

# The fit has these covariances between its rows, and its own MSEs.
expect_covariances <- function(fit, expected, tolerance = 1e-7) {
  expected <- unname(expected[, ])
  diag(expected) <- fit$estimates$mse
  expect_equal(stored_covariance(fit), expected, tolerance = tolerance)
}
