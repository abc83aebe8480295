case <- robust_case()

# Checks each line's equation and scale, and the orders and means that follow from the lines.
expect_mq_solution <- function(fit, rates = 0 * standard_rates, weights = NULL) {
  y <- case$sample$y
  lines <- fit$lines
  for (at in seq_along(lines$order)) {
    terms <- exchangeable_terms(case, lines$coefficients[at, 2], rates)
    x <- cbind(1, terms$x)
    residual <- y - drop(x %*% lines$coefficients[at, ])
    scale <- sqrt(lines$scale[at]^2 + terms$variance)
    tilt <- ifelse(residual > 0, lines$order[at], 1 - lines$order[at])
    score <- tilt * huber_psi(residual / scale) / scale
    expect_lt(max(abs(crossprod(x, if (is.null(weights)) score else weights * score))), 1e-5)
    if (is.null(weights)) expect_equal(lines$scale[at], median(abs(residual)) / 0.6745)
  }
  fits <- cbind(1, case$sample$x) %*% t(lines$coefficients)
  own <- vapply(seq_along(y), function(j) approx(sort(fits[j, ]), lines$order, y[j], rule = 2)$y, 0)
  expect_equal(fit$unit_orders, 0.5 + terms$retained * (own - 0.5))
  orders <- for_all_areas(fit$area_orders, case, 0.5)
  line <- apply(lines$coefficients, 2, function(values) approx(lines$order, values, orders)$y)
  area <- case$sample$area
  if (is.null(weights)) {
    expect_equal(fit$area_orders, c(tapply(fit$unit_orders, area, mean)))
    expect_equal(fit$estimates$estimate, projected_means(case, line[, 1], line[, 2], terms$x))
  } else {
    centred <- rowsum(weights * (own - 0.5), area) / pmax(1, rowsum(weights, area))
    expect_equal(fit$area_orders, 0.5 + centred[, 1])
    means <- as.vector(tapply(case$register$x, case$register$area, mean))
    expect_equal(fit$estimates$estimate, line[, 1] + line[, 2] * means)
  }
}

test_that("at order 0.5 the coefficients are those of MASS::rlm", {
  skip_if_not_installed("MASS")
  for (k in c(1.345, 0.7)) {
    fit <- robust_fit(sae_mq, case, y ~ x + block, k = k)
    huber <- MASS::rlm(y ~ x + block, case$sample, k = k, acc = 1e-12, maxit = 500)
    expect_equal(coef(fit), coef(huber), tolerance = 1e-7)
    expect_equal(fit$lines$coefficients["0.5", ], coef(fit))
  }
})

test_that("the plain and the exchangeable predictor solve their equations", {
  expect_mq_solution(robust_fit(sae_mq, case))
  own_grid <- robust_fit(sae_mq, case, grid = c(0.9, 0.1, 0.3))
  expect_equal(own_grid$lines$order, c(0.1, 0.3, 0.5, 0.9))
  expect_mq_solution(own_grid)
  linkage <- link_exchangeable(standard_rates, "block")
  expect_mq_solution(robust_fit(sae_mq, case, linkage = linkage), standard_rates)
})

test_that("the mixture solves its equations for every way of giving the rates", {
  case$sample$sure <- case$sample$block == "b1"
  linkages <- list(
    link_mixture(), link_mixture(0.3), link_mixture(standard_rates, "block"),
    link_mixture(block = "block"), link_mixture(predictors = ~block), link_mixture(safe = "sure")
  )
  fits <- lapply(linkages, function(linkage) robust_fit(sae_mq, case, linkage = linkage))
  for (fit in fits) {
    expect_true(fit$converged)
    expect_mq_solution(fit, weights = fit$linkage$match_probability)
  }
  wrong <- lapply(fits, function(fit) 1 - fit$linkage$match_probability)
  expect_equal(unname(fits[[1]]$linkage$mismatch), mean(wrong[[1]]), tolerance = 2e-3)
  expect_equal(wrong[[4]], wrong[[5]], tolerance = 1e-5)
  expect_true(all(wrong[[6]][case$sample$sure] == 0))
  expect_between(fits[[1]]$linkage$std_error, 0.03, 0.12)
})

test_that("match probabilities are the fixed point of a plain EM", {
  y <- case$sample$y
  x <- cbind(1, case$sample$x)
  loss <- function(z) huber_psi(z) * (z - huber_psi(z) / 2)
  constant <- integrate(function(z) exp(-loss(z)), -40, 40, rel.tol = 1e-10)$value
  marginal <- rowMeans(dnorm(outer(y, y, "-"), sd = bw.nrd0(y)))
  line <- c(100, 5)
  scale <- 3
  for (step in 1:300) {
    z <- drop(y - x %*% line) / scale
    right <- 0.7 * exp(-loss(z)) / (scale * constant)
    match <- right / (right + 0.3 * marginal)
    line <- lm.wfit(x, y, match * pmin(1, 1.345 / abs(z)))$coefficients
    scale <- scale * sqrt(weighted.mean(huber_psi(z) * z, match))
  }
  fit <- robust_fit(sae_mq, case, linkage = link_mixture(0.3))
  expect_equal(fit$linkage$match_probability, match, tolerance = 1e-6)
})

test_that("the conditional MSE of the corrected predictor is that of Chambers et al. (2014)", {
  fit <- robust_fit(sae_mq, case, correction = "local", mse = "conditional")
  squares <- for_all_areas(tapply(bounded_residuals(fit)^2, case$sample$area, sum), case)
  within <- sigma(lm(y - coef(fit)[[2]] * x ~ factor(area), case$sample))^2
  terms <- with(fit$estimates, (1 - n / N)^2 * (squares / n^2 + within / (N - n)))
  # What is left is the variance of the line at the gap between two means of x.
  rest <- (fit$estimates$mse - terms)[fit$estimates$n > 0]
  expect_true(all(rest > 0))
  expect_lt(median(rest), 0.05 * median(fit$estimates$mse))
})

test_that("the mixture warns when it takes skewness for wrong links", {
  case$sample$y <- 5 * case$sample$x + seeded(2, rlnorm(nrow(case$sample), 1, 1.2))
  warned(robust_fit(sae_mq, case, linkage = link_mixture()), "skewness")
})

test_that("a unit alone in its level lies on every line, and has the middle order", {
  sample <- transform(case$sample, alone = as.double(seq_along(y) == 1L))
  population <- data.frame(area = unique(sample$area), x = 0, alone = 0.001, size = 1000)
  fits <- lapply(list(seq_len(nrow(sample)), rev(seq_len(nrow(sample)))), function(rows) {
    suppressWarnings(sae_mq(y ~ x + alone, sample[rows, ], "area", population, "size"))
  })
  expect_identical(fits[[1]]$unit_orders[[1]], 0.5)
  expect_equal(fits[[1]]$estimates, fits[[2]]$estimates, tolerance = 1e-6)
})
