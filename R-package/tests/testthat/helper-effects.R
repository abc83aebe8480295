# The links of a square grid of areas, numbered from 1, in both directions.
grid_links <- function(side) {
  places <- expand.grid(seq_len(side), seq_len(side))
  pairs <- which(as.matrix(dist(places)) == 1, arr.ind = TRUE)
  data.frame(from = unname(pairs[, 1]), to = unname(pairs[, 2]))
}

link_matrix <- function(links, count = max(links$from, links$to)) {
  weights <- matrix(0, count, count, dimnames = list(seq_len(count), seq_len(count)))
  replace(weights, cbind(links$from, links$to), if (is.null(links$weight)) 1 else links$weight)
}

sar_covariance <- function(weights, rho) {
  solve(crossprod(diag(nrow(weights)) - rho * weights / pmax(rowSums(weights), 1e-300)))
}

# The smooth part of BYM2, by a generalised inverse for each of the map's connected `parts`.
icar_covariance <- function(weights, parts = list(seq_len(nrow(weights)))) {
  covariance <- diag(nrow(weights))
  for (part in parts) {
    inverse <- MASS::ginv(diag(rowSums(weights))[part, part] - weights[part, part])
    covariance[part, part] <- inverse / exp(mean(log(diag(inverse))))
  }
  covariance
}

same <- function(labels) outer(labels, labels, "==") + 0

ar1_covariance <- function(area, time, rho) {
  same(area) * rho^abs(outer(time, time, "-")) / (1 - rho^2)
}

walk_covariance <- function(area, time) same(area) * (outer(time, time, pmin) - min(time) + 1)

draw_normal <- function(covariance) {
  spectrum <- eigen(covariance, symmetric = TRUE)
  root <- spectrum$vectors %*% (sqrt(pmax(spectrum$values, 0)) * t(spectrum$vectors))
  function() drop(root %*% rnorm(nrow(root)))
}

# Rows sorted by area and time, with a covariate, sampling variances, sizes and groups of five.
effect_rows <- function(areas, times = 1) {
  rows <- expand.grid(time = times, area = seq_len(areas))[2:1]
  index <- seq_len(nrow(rows))
  cbind(
    rows, x = qnorm(ppoints(index))[order(sin(7 * index))], v = c(0.4, 0.8, 1.6)[1 + index %% 3],
    size = 100 * (1 + rows$area %% 4), group = (rows$area - 1) %/% 5 + 1
  )
}

# Adds the `truth` and its estimate `y`, which is missing in the rows `unsampled`.
with_estimates <- function(rows, effects, unsampled = NULL) {
  rows$truth <- 10 + 2 * rows$x + effects
  rows$y <- replace(rows$truth + rnorm(nrow(rows), sd = sqrt(rows$v)), unsampled, NA)
  rows
}

# The textbook fit of `y ~ x` where the effects have the covariance `g`, from dense matrices.
dense_effects <- function(rows, g, x = cbind(1, rows$x), sampling = diag(rows$v)) {
  seen <- !is.na(rows$y)
  inverse <- solve((g + sampling)[seen, seen])
  covariance <- solve(t(x[seen, ]) %*% inverse %*% x[seen, ])
  gls <- covariance %*% t(x[seen, ]) %*% inverse
  projection <- inverse - inverse %*% x[seen, ] %*% gls
  smoother <- x %*% gls + g[, seen] %*% projection
  missed <- diag(nrow(g))
  missed[, seen] <- missed[, seen] - smoother
  y <- rows$y[seen]
  full <- c(determinant(inverse)$modulus - y %*% projection %*% y - sum(seen) * log(2 * pi)) / 2
  list(
    beta = drop(gls %*% y), vcov = covariance, blup = drop(smoother %*% y), smoother = smoother,
    projection = projection, missed = missed, full = full,
    error = missed %*% g %*% t(missed) + smoother %*% sampling[seen, seen] %*% t(smoother),
    restricted = full + c(determinant(covariance)$modulus + ncol(x) * log(2 * pi)) / 2
  )
}

# Adds 2 g3 to the errors' covariance of dense_effects(), where `g` is linear in these `parts`.
second_order_error <- function(dense, parts, seen) {
  tilted <- lapply(parts, function(part) dense$projection %*% part[seen, seen])
  spread <- solve(sapply(tilted, function(a) sapply(tilted, function(b) sum(a * t(b)) / 2)))
  slopes <- lapply(parts, function(part) dense$missed %*% part[, seen])
  terms <- lapply(seq_along(parts), function(j) {
    slopes[[j]] %*% dense$projection %*% t(Reduce(`+`, Map(`*`, spread[j, ], slopes)))
  })
  dense$error + 2 * Reduce(`+`, terms)
}

fit_effects <- function(rows, effects, ..., formula = y ~ x) {
  sae_fh(formula, rows, "area", "v", effects = effects, ..., control = sae_control(threads = 1))
}
