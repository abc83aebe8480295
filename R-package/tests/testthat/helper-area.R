# Draws `sampled` areas, then `unsampled` ones, from the Fay-Herriot model with mean `mean(x)`.
fh_areas <- function(sampled = 40, unsampled = 0, area_variance = 3,
                     variances = c(0.6, 1.2, 2.4, 4),
                     mean = function(x) 10 + 2 * x) {
  count <- sampled + unsampled
  x <- qnorm(ppoints(count))[order(sin(7 * seq_len(count)))]
  truth <- mean(x) + rnorm(count, sd = sqrt(area_variance))
  v <- rep_len(variances, count)
  y <- replace(truth + rnorm(count, sd = sqrt(v)), seq_len(count) > sampled, NA)
  data.frame(area = seq_len(count), x, z = cos(3 * seq_len(count)), y, v, truth)
}

fit_areas <- function(areas, ..., formula = y ~ x) sae_fh(formula, areas, "area", "v", ...)

# The textbook quantities of `y ~ x` at the area variance `a`, from dense matrices.
dense_fh <- function(areas, a) {
  sampled <- !is.na(areas$y)
  all_x <- cbind(1, areas$x)
  x <- all_x[sampled, ]
  y <- areas$y[sampled]
  inverse <- diag(1 / (a + areas$v[sampled]))
  covariance <- solve(t(x) %*% inverse %*% x)
  beta <- drop(covariance %*% t(x) %*% inverse %*% y)
  projection <- inverse - inverse %*% x %*% covariance %*% t(x) %*% inverse
  b <- ifelse(sampled, areas$v / (a + areas$v), 1)
  synthetic <- drop(all_x %*% beta)
  leverage <- rowSums((all_x %*% covariance) * all_x)
  list(
    beta = beta, b = b, synthetic = synthetic, leverage = leverage, g1 = a * b, g2 = b^2 * leverage,
    blup = synthetic + ifelse(sampled, (1 - b) * (areas$y - synthetic), 0),
    restricted = drop(sum(log(diag(inverse))) + log(det(covariance)) - y %*% projection %*% y) / 2,
    score = (sum((projection %*% y)^2) - sum(diag(projection))) / 2
  )
}
