# A sample with unequal variances and random slopes, and dense computations for the general model.

options_case <- function(areas = 20, sampled = c(6, 12, 1, 9), mismatch = 0) {
  seeded(5, {
    count <- areas * 40
    register <- data.frame(
      area = rep(seq_len(areas), each = 40), block = "b", x = rlnorm(count, 1, 0.5)
    )
    register$z <- rnorm(count)
    register$k <- rlnorm(count, 0, 0.7)
    register$level <- rnorm(areas)[register$area]
    register$region <- letters[register$area %% 3 + 1]
    effect <- function(scale) rnorm(areas, sd = scale)[register$area]
    y <- 50 + (4 + effect(1)) * register$x + register$z + effect(3) + register$level * effect(2) +
      rnorm(count, sd = 1.5 * sqrt(register$k))
    y <- y[derange(register$area, runif(count) < mismatch)]
    counts <- c(rep_len(sampled, areas - 1), 0)
    rows <- which((seq_len(count) - 1) %% 40 < counts[register$area])
    sample <- cbind(register[rows, ], y = y[rows], w = rlnorm(length(rows), 6, 0.6))
    list(sample = sample, register = register)
  })
}

fit_options <- function(case, ..., formula = y ~ x) {
  sae_eblup(formula, case$sample, "area", case$register, ...)
}

# The matrices of y ~ x with random effects on the columns `z`, where the unit variances are `r`.
dense_mixed <- function(case, z, covariance, r, x = cbind(1, case$sample$x)) {
  areas <- seq_len(max(case$register$area))
  spread <- function(table) {
    do.call(cbind, lapply(areas, function(area) model.matrix(z, table) * (table$area == area)))
  }
  incidence <- outer(areas, case$sample$area, "==") / 40
  g <- kronecker(diag(length(areas)), covariance)
  sampled <- spread(case$sample)
  v <- sampled %*% g %*% t(sampled) + diag(r)
  inverse <- solve(v)
  to_beta <- solve(t(x) %*% inverse %*% x, t(x) %*% inverse)
  m <- rowsum(spread(case$register), case$register$area) / 40 - incidence %*% sampled
  unsampled <- rowsum(cbind(1, case$register$x), case$register$area) / 40 - incidence %*% x
  a <- m %*% g %*% t(sampled) %*% inverse
  list(
    v = v, inverse = inverse, g = g, z = sampled, m = m, a = a, x = x, incidence = incidence,
    unsampled = unsampled, to_beta = to_beta, weights = a + (unsampled - a %*% x) %*% to_beta
  )
}

# The covariance of the errors of (sampled total / N + weights y), given those units' own errors.
dense_errors <- function(model, weights, own) {
  cross <- weights %*% model$z %*% model$g %*% t(model$m)
  weights %*% model$v %*% t(weights) + model$m %*% model$g %*% t(model$m) - cross - t(cross) +
    diag(own)
}

# The Prasad-Rao covariance, where `model_at(theta)` gives dense_mixed() at any variances.
dense_prasad_rao <- function(model_at, theta, own, weights = model_at(theta)$weights) {
  model <- model_at(theta)
  slopes <- lapply(seq_along(theta), function(k) {
    moved <- model_at(replace(theta, k, theta[k] + 1e-6))
    list(v = model$inverse %*% (moved$v - model$v) / 1e-6, a = (moved$a - model$a) / 1e-6)
  })
  information <- sapply(slopes, function(p) sapply(slopes, function(q) sum(p$v * t(q$v)) / 2))
  covariance <- solve(information)
  g3 <- 0
  for (k in seq_along(theta)) {
    for (l in seq_along(theta)) {
      g3 <- g3 + covariance[k, l] * rowSums(slopes[[k]]$a %*% model$v * slopes[[l]]$a)
    }
  }
  unname(dense_errors(model, weights, own) + diag(2 * g3))
}

unsampled_total <- function(case, column) {
  total <- function(table) tapply(table[[column]], factor(table$area, 1:20), sum, default = 0)
  as.vector(total(case$register) - total(case$sample))
}

region_mse <- function(errors) {
  shares <- proportions(outer(1:3, 1:20 %% 3 + 1, "=="), 1)
  diag(shares %*% errors %*% t(shares))
}
