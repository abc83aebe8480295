# Textbook computations with n by n matrices, to judge the engine's by.

# X*, the linkage variances v and lambda for y ~ x, from a register of units.
dense_linkage <- function(sample, register, rates, slope) {
  cell <- paste(register$area, register$block)
  at <- function(statistic) {
    as.vector(
      tapply(register$x, cell, statistic)[paste(sample$area, sample$block)]
    )
  }
  size <- at(length)
  centre <- at(mean)
  lambda <- unname(1 - rates[sample$block])
  gamma <- (1 - lambda) / (size - 1)
  spread <- at(function(x) mean((x - mean(x))^2))
  list(
    x = cbind(1, (lambda - gamma) * sample$x + gamma * size * centre),
    v = (1 - lambda) * slope^2 * (lambda * (sample$x - centre)^2 + spread),
    lambda = lambda,
    kept = (size - ave(lambda, sample$area, sample$block, FUN = length)) / (size - 1)
  )
}

# The predictor at given variances, and the matrices that its MSE is made of.
dense_blup <- function(design, rates, slope, variance, damped = FALSE) {
  sample <- design$sample
  linked <- dense_linkage(sample, design$register, rates, slope)
  size <- tabulate(design$register$area)
  z <- outer(sample$area, seq_along(size), "==") * 1
  v <- variance[[1]] * tcrossprod(z) + diag(variance[[2]] + linked$v)
  inverse <- solve(v)
  covariance <- solve(t(linked$x) %*% inverse %*% linked$x)
  to_beta <- covariance %*% t(linked$x) %*% inverse
  to_effect <- variance[[1]] * t(z) %*% inverse %*% diag(linked$lambda^damped)
  own_x <- if (damped) cbind(1, sample$x) else linked$x
  share <- 1 - colSums(z) / size
  unsampled <- (
    rowsum(cbind(1, design$register$x), design$register$area) - t(z) %*% linked$x
  ) / size
  loading <- unsampled - share * to_effect %*% own_x
  list(
    linked = linked, size = size, z = z, v = v, inverse = inverse, covariance = covariance,
    to_beta = to_beta, to_effect = to_effect, share = share, unsampled = unsampled,
    weights = t(z) / size + share * to_effect + loading %*% to_beta
  )
}

# The exact MSE of a linear predictor at given variances.
dense_blup_mse <- function(blup, beta, variance) {
  predicted <- blup$weights - t(blup$z) / blup$size
  bias <- predicted %*% blup$linked$x %*% beta - blup$unsampled %*% beta
  leak <- blup$linked$kept * blup$linked$v * blup$z
  effect_weights <- blup$share * blup$to_effect
  unname(
    drop(bias)^2 + rowSums((predicted %*% blup$v) * predicted) -
      2 * blup$share * variance[[1]] * diag(predicted %*% blup$z) + blup$share^2 * variance[[1]] +
      blup$share * variance[[2]] / blup$size +
      colSums(leak) / blup$size^2 + 2 * diag(effect_weights %*% leak) / blup$size
  )
}

dense_information <- function(blup) {
  parts <- list(blup$inverse %*% tcrossprod(blup$z), blup$inverse)
  outer(1:2, 1:2, Vectorize(function(k, l) sum(parts[[k]] * t(parts[[l]])) / 2))
}

central_difference <- function(f, at, index, step = 1e-4) {
  shift <- step * (seq_along(at) == index)
  (f(at + shift) - f(at - shift)) / (2 * step)
}

# The mixture's log-likelihood, area effects and match probabilities, over all match patterns.
enumerated_mixture <- function(sample, beta, variance, mismatch) {
  bandwidth <- bw.nrd0(sample$y)
  marginal <- rowMeans(dnorm(outer(sample$y, sample$y, "-"), sd = bandwidth))
  residual <- sample$y - beta[[1]] - beta[[2]] * sample$x
  areas <- lapply(split(seq_along(residual), sample$area), function(rows) {
    patterns <- as.matrix(expand.grid(rep(list(0:1), length(rows))))
    count <- rowSums(patterns)
    total <- drop(patterns %*% residual[rows])
    gain <- variance[[1]] / (variance[[2]] + count * variance[[1]])
    prior <- apply(patterns, 1, function(right) {
      prod(ifelse(right == 1, 1 - mismatch[rows], mismatch[rows] * marginal[rows]))
    })
    joint <- prior * (2 * pi * variance[[2]])^(-count / 2) * sqrt(1 - count * gain) *
      exp(-(drop(patterns %*% residual[rows]^2) - gain * total^2) / (2 * variance[[2]]))
    list(
      log = log(sum(joint)), effect = sum(joint * gain * total) / sum(joint),
      match = drop(joint %*% patterns) / sum(joint)
    )
  })
  list(
    log = sum(sapply(areas, `[[`, "log")), effect = sapply(areas, `[[`, "effect"),
    match = unname(unsplit(lapply(areas, `[[`, "match"), sample$area))
  )
}
