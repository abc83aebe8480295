areas <- withr::with_seed(1, fh_areas(25, 3))
sampled <- !is.na(areas$y)

test_that("four estimators agree with metafor", {
  skip_if_not_installed("metafor")
  theirs <- c(REML = "REML", ML = "ML", moments = "PM", ANOVA = "HE")
  for (method in names(theirs)) {
    fit <- fit_areas(areas, method = method)
    peer <- metafor::rma(
      y ~ x, v,
      data = areas[sampled, ], method = theirs[[method]],
      control = list(threshold = 1e-12, tol = 1e-12, REMLf = FALSE)
    )
    expect_equal(fit$variance, c(area = peer$tau2))
    expect_equal(coef(fit), coef(peer), ignore_attr = TRUE)
    expect_equal(vcov(fit), vcov(peer), ignore_attr = TRUE)
    expect_equal(fit$estimates$estimate[sampled], metafor::blup(peer)$pred)
    expect_equal(unname(fit$area_effects), metafor::ranef(peer)$pred)
    if (method %in% c("REML", "ML")) expect_equal(c(logLik(fit)), c(logLik(peer)))
  }
})

test_that("each analytic MSE has its method's variance and bias", {
  x <- cbind(1, areas$x[sampled])
  for (method in c("REML", "ML", "moments", "ANOVA", "Li-Lahiri", "Yoshimori-Lahiri")) {
    fit <- fit_areas(areas, method = method)
    a <- fit$variance[["area"]]
    w <- 1 / (a + areas$v[sampled])
    variance <- switch(method, moments = 50 / sum(w)^2, ANOVA = 2 * sum(w^-2) / 625, 2 / sum(w^2))
    bias <- switch(method,
      ML = -sum(diag(solve(crossprod(x, w * x), crossprod(w * x)))) / sum(w^2),
      moments = 2 * (25 * sum(w^2) - sum(w)^2) / sum(w)^3,
      "Li-Lahiri" = 2 / a / sum(w^2),
      0
    )
    dense <- dense_fh(areas, a)
    g3 <- sampled * areas$v^2 / (a + areas$v)^3 * variance
    expect_equal(fit$estimates$estimate, dense$blup)
    expect_equal(fit$estimates$mse, dense$g1 + dense$g2 + 2 * g3 - dense$b^2 * bias)
  }
})

test_that("adjusted likelihoods are maximised, and positive where REML is zero", {
  flat <- transform(areas, y = replace(10 + 2 * x + z / 2, !sampled, NA))
  zero <- warned(fit_areas(flat), "scatter far less")
  expect_identical(zero$variance, c(area = 0))
  expect_output(print(zero), "estimated at zero")
  adjustments <- list(
    "Li-Lahiri" = log,
    "Yoshimori-Lahiri" = function(a) log(atan(sum(a / (a + areas$v[sampled])))) / 25
  )
  for (data in list(areas, flat)) {
    for (method in names(adjustments)) {
      objective <- function(a) dense_fh(data, exp(a))$restricted + adjustments[[method]](exp(a))
      best <- exp(optimize(objective, c(-12, 5), maximum = TRUE, tol = 1e-10)$maximum)
      fit <- fit_areas(data, method = method)
      expect_equal(fit$variance[["area"]] / best, 1, tolerance = 1e-5)
      expect_true(all(fit$estimates$mse > 0))
    }
  }
})

test_that("the higher of two local maxima is found", {
  for (spread in c(16, 18)) {
    data <- data.frame(
      area = 1:16, x = rep(c(-1, 1), 8), v = rep(c(0.01, 30), each = 8),
      y = c(-1, -1, 1, 1) * rep(c(0.15, spread), each = 8)
    )
    grid <- exp(seq(-8, 8, by = 0.02))
    heights <- vapply(grid, function(a) dense_fh(data, a)$restricted, 0)
    expect_identical(sum(diff(sign(diff(heights))) < 0), 2L)
    expect_equal(fit_areas(data)$variance[["area"]] / grid[which.max(heights)], 1, tolerance = 0.02)
  }
})

test_that("hierarchical Bayes equals brute-force integration", {
  for (data in list(areas, areas[c(1:7, 28), ])) {
    fit <- fit_areas(data, method = "HB")
    integral <- function(f) {
      integrand <- Vectorize(function(t) {
        dense <- dense_fh(data, exp(t))
        f(dense, exp(t)) * exp(dense$restricted + t + nrow(data))
      })
      integrate(integrand, -25, 1, rel.tol = 1e-9)$value +
        integrate(integrand, 1, 60, rel.tol = 1e-9)$value
    }
    total <- integral(function(d, a) 1)
    posterior <- function(f) integral(f) / total
    expect_equal(fit$variance[["area"]], posterior(function(d, a) a), tolerance = 1e-6)
    expect_equal(coef(fit)[["x"]], posterior(function(d, a) d$beta[2]), tolerance = 1e-6)
    b <- posterior(function(d, a) d$b[1])
    expect_equal(fit$shrinkage$estimate[1], b, tolerance = 1e-6)
    expect_equal(
      fit$shrinkage$variance[1], posterior(function(d, a) (d$b[1] - b)^2), tolerance = 1e-6
    )
    for (i in c(1, nrow(data))) {
      ours <- fit$estimates[i, ]
      squares <- function(d, a) d$g1[i] + d$g2[i] + (d$blup[i] - ours$estimate)^2
      below <- function(d, a) pnorm(ours$lower, d$blup[i], sqrt(d$g1[i] + d$g2[i]))
      expect_equal(ours$estimate, posterior(function(d, a) d$blup[i]), tolerance = 1e-6)
      expect_equal(ours$mse, posterior(squares), tolerance = 1e-6)
      expect_equal(posterior(below), 0.025, tolerance = 1e-6)
    }
  }
})

test_that("ADM is close to the exact posterior, and has its closed form for equal variances", {
  exact <- fit_areas(areas, method = "HB")
  fit <- fit_areas(areas, method = "ADM")
  expect_equal(fit$shrinkage, exact$shrinkage, tolerance = 0.1)
  expect_equal(fit$estimates$mse, exact$estimates$mse, tolerance = 0.05)
  equal <- transform(areas[sampled, ], v = 2)
  half_squares <- deviance(lm(y ~ x, equal)) / 4
  m <- (25 - 2 - 2) / 2
  b <- 2 * m / (half_squares + m + 1 + sqrt((half_squares - m - 1)^2 + 4 * half_squares))
  curvature <- m * (1 - b)^2 + b^2
  shrinkage <- fit_areas(equal, method = "ADM")$shrinkage
  expect_equal(shrinkage$estimate[1], b)
  expect_equal(shrinkage$variance[1], (b * (1 - b))^2 / (curvature + b * (1 - b)), tolerance = 1e-6)
})

test_that("the jackknife equals refits in R", {
  at <- function(rows) {
    fit <- fit_areas(areas[rows, ], mse = "none")
    a <- fit$variance[["area"]]
    b <- ifelse(sampled, areas$v / (a + areas$v), 1)
    synthetic <- coef(fit)[[1]] + coef(fit)[[2]] * areas$x
    cbind(synthetic + ifelse(sampled, (1 - b) * (areas$y - synthetic), 0), a * b)
  }
  whole <- at(1:25)
  terms <- sapply(1:25, function(left_out) {
    change <- at(-left_out) - whole
    change[, 1]^2 - change[, 2]
  })
  fit <- fit_areas(areas, mse = "jackknife")
  expect_equal(fit$estimates$mse, whole[, 2] + 24 * rowMeans(terms))
  expect_identical(fit$replicates$run, 25L)
})

test_that("the bootstrap estimates g1 + g2 + g3, whatever the threads, labels or row order", {
  fit <- fit_areas(areas, mse = "bootstrap", B = 5000, seed = 1)
  a <- fit$variance[["area"]]
  dense <- dense_fh(areas, a)
  g3 <- sampled * dense$b^2 / (a + areas$v) * 2 / sum((a + areas$v[sampled])^-2)
  expect_lt(max(abs(fit$estimates$mse / (dense$g1 + dense$g2 + g3) - 1)), 0.08)
  run <- function(data, threads) {
    control <- sae_control(threads)
    fit_areas(
      data, mse = "bootstrap", interval = "bootstrap", seed = 2, control = control
    )$estimates
  }
  expect_identical(run(areas, 1), run(areas[28:1, ], 3))
  expect_equal(
    run(transform(areas, area = -area), 1)[28:1, -1], run(areas, 1)[-1], ignore_attr = TRUE
  )
})

test_that("failed replicates and a lack of convergence are reported", {
  lone <- transform(areas, alone = area == 1)
  fit <- warned(
    fit_areas(lone, formula = y ~ x + alone, mse = "jackknife"), "1 of 25 replicates failed"
  )
  expect_identical(fit$replicates$failed, 1L)
  fit <- warned(fit_areas(areas, control = sae_control(max_iterations = 1)), "converge")
  expect_false(fit$converged)
})

test_that("with many areas, default intervals are normal with sample, and wider without", {
  many <- withr::with_seed(1, fh_areas(400, 3))
  normal <- fit_areas(many, interval = "normal", level = 0.9)$estimates
  expect_equal(normal$upper, normal$estimate + qnorm(0.95) * sqrt(normal$mse))
  default <- fit_areas(many, level = 0.9)$estimates
  expect_identical(default[1:400, ], normal[1:400, ])
  expect_true(all(default$upper[401:403] > normal$upper[401:403]))
})

test_that("with few areas, default intervals hold their share of Jeffreys's posterior", {
  for (data in list(areas, areas[c(1:5, 28), ])) {
    fit <- fit_areas(data, level = 0.9)$estimates
    nodes <- exp(seq(-12, 14, by = 0.1))
    parts <- sapply(nodes, function(a) {
      d <- dense_fh(data, a)
      weight <- a * exp(d$restricted) * sqrt(sum((a + data$v[!is.na(data$y)])^-2))
      below <- function(limit) pnorm(limit, d$blup, sqrt(d$g1 + d$g2))
      weight * c(1, below(fit$upper) - below(fit$lower))
    })
    expect_lt(max(abs(rowSums(parts)[-1] / sum(parts[1, ]) - 0.9)), 1e-3)
    expect_equal(fit$upper - fit$estimate, fit$estimate - fit$lower)
  }
})

test_that("the efficient interval solves each area's own equation", {
  fit <- fit_areas(areas, interval = "efficient")$estimates
  z <- qnorm(0.975)
  for (i in c(1, 4, 28)) {
    a <- uniroot(function(a) {
      d <- dense_fh(areas, a)
      d$score + 2 * (1 - d$b[i]) / a + (1 + z^2) * d$b[i] / (4 * a) +
        sum((a + areas$v[sampled])^-2) * d$leverage[i] / 2
    }, c(0.1, 100), tol = 1e-12)$root
    dense <- dense_fh(areas, a)
    expected <- dense$blup[i] + c(-z, z) * sqrt(dense$g1[i])
    expect_equal(c(fit$lower[i], fit$upper[i]), expected, tolerance = 1e-6)
  }
  expect_true(all((fit$upper - fit$lower < 2 * z * sqrt(areas$v))[sampled]))
  few <- warned(fit_areas(areas[1:6, ], interval = "efficient"), "does not exist")
  expect_equal(few$estimates$upper, areas$y[1:6] + z * sqrt(areas$v[1:6]))
})

test_that("the bootstrap interval is near the efficient one, and goes with any MSE", {
  efficient <- fit_areas(areas, interval = "efficient")$estimates
  fit <- fit_areas(areas, interval = "bootstrap", mse = "jackknife", B = 4000, seed = 1)$estimates
  gaps <- abs(fit[c("lower", "upper")] - efficient[c("lower", "upper")])
  expect_lt(max(gaps / (efficient$upper - efficient$lower)), 0.1)
  expect_identical(fit$mse, fit_areas(areas, mse = "jackknife")$estimates$mse)
  expect_refusal(fit_areas(areas, interval = "bootstrap", B = 20), "at least 39 replicates")
})
