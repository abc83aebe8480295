# Textbook forms of the robust estimators' equations, with dense matrices, apart from the engine.

huber_psi <- function(values, k = 1.345) pmax(-k, pmin(k, values))

robust_case <- function(seed = 3, ...) {
  seeded(
    seed, standard_design(20, sampled = c(8, 5, 12, 1, 2, 6, 9, 7, 10, 0), outliers = TRUE, ...)
  )
}

robust_fit <- function(estimator, case, formula = y ~ x, ...) {
  estimator(formula, case$sample, "area", case$register, ...)
}

# Returns each sampled unit's lambda, lambda - gamma, X* and linkage variance for `y ~ x`.
exchangeable_terms <- function(case, slope, rates = standard_rates) {
  register <- case$register
  cell_of <- function(table) paste(table$area, table$block)
  by_cell <- function(f) tapply(register$x, cell_of(register), f)[cell_of(case$sample)]
  centre <- by_cell(mean)
  lambda <- 1 - rates[case$sample$block]
  retained <- lambda - (1 - lambda) / (by_cell(length) - 1)
  gap <- case$sample$x - centre
  spread <- by_cell(function(x) mean((x - mean(x))^2))
  terms <- list(
    lambda = lambda, retained = retained, x = centre + retained * gap,
    variance = slope^2 * (1 - lambda) * (lambda * gap^2 + spread)
  )
  lapply(terms, as.vector)
}

# The sampled responses plus the predictions for the other units, over N, for each area.
projected_means <- function(case, intercepts, slopes, sampled_x = case$sample$x) {
  area <- factor(case$sample$area, unique(case$register$area))
  total <- function(values) as.vector(tapply(values, area, sum, default = 0))
  size <- tabulate(case$register$area)
  rest_x <- as.vector(rowsum(case$register$x, case$register$area)) - total(sampled_x)
  (total(case$sample$y) + (size - as.vector(table(area))) * intercepts + slopes * rest_x) / size
}

# Spreads values named by sampled area over all areas.
for_all_areas <- function(values, case, default = 0) {
  replace(rep(default, length(case$truth)), as.integer(names(values)), values)
}

# Each unit's residual, bounded at three of its area's scales, or of the pooled one below 3 units.
bounded_residuals <- function(fit) {
  residual <- unname(residuals(fit))
  scale <- ave(residual, fit$sample$area, FUN = function(own) {
    median(abs(if (length(own) < 3) residual else own)) / 0.6745
  })
  scale * huber_psi(residual / scale, 3)
}

# Checks the equations of the coefficients, the variances and the area effects of a REBLUP.
expect_robust_equations <- function(fit, case, terms, damping = 1, k_variance = 1.345) {
  x <- cbind(1, terms$x)
  z <- model.matrix(~ 0 + factor(area), case$sample)
  unit <- fit$variance[["unit"]] + terms$variance
  area <- fit$variance[["area"]]
  inverse <- solve(area * tcrossprod(z) + diag(unit))
  residual <- case$sample$y - drop(x %*% coef(fit))
  whitened <- function(k) inverse %*% huber_psi(residual, k * sqrt(area + unit))
  expect_lt(max(abs(crossprod(x, whitened(1.345)))), 1e-5)
  weighted <- whitened(k_variance)
  square <- function(z) huber_psi(z, k_variance)^2 * dnorm(z)
  consistency <- integrate(square, -9, 9, rel.tol = 1e-10)$value
  for (derivative in list(tcrossprod(z), diag(nrow(z)))) {
    expect_equal(
      drop(crossprod(weighted, derivative %*% weighted)), consistency * sum(inverse * derivative),
      tolerance = 1e-6
    )
  }
  within <- damping * (residual - drop(z %*% fit$area_effects)) / sqrt(unit)
  expect_equal(
    as.vector(crossprod(z, huber_psi(within) / sqrt(unit))),
    huber_psi(unname(fit$area_effects) / sqrt(area)) / sqrt(area)
  )
  intercepts <- coef(fit)[[1]] + for_all_areas(fit$area_effects, case)
  expect_equal(fit$estimates$estimate, projected_means(case, intercepts, coef(fit)[[2]], terms$x))
}
