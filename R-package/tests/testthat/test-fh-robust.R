# Areas 5 and 8 have the least and the largest sampling variance, and effects far out.
outlying_areas <- function(seed = 1, area_variance = 1.5) {
  areas <- seeded(seed, fh_areas(40, 4, area_variance))
  shift <- replace(numeric(44), c(5, 8), c(-12, 15))
  transform(areas, y = areas$y + shift, truth = areas$truth + shift)
}

fit_robust <- function(areas, ..., correction = "none") {
  suppressWarnings(fit_areas(areas, method = "robust", correction = correction, ...))
}

# The equations of Sinha and Rao for `y ~ x` in their matrix form, and Fellner's for each effect.
dense_robust_fh <- function(areas, k) {
  areas <- areas[!is.na(areas$y), ]
  x <- cbind(1, areas$x)
  psi <- function(r) pmax(-k, pmin(k, r))
  consistency <- integrate(function(z) psi(z)^2 * dnorm(z), -Inf, Inf, rel.tol = 1e-12)$value
  at <- function(a) {
    v <- diag(a + areas$v)
    inverse <- solve(v)
    beta <- c(0, 0)
    for (step in 1:300) {
      r <- drop(solve(sqrt(v), areas$y - x %*% beta))
      scores <- inverse %*% sqrt(v) %*% psi(r)
      beta <- beta + drop(solve(t(x) %*% inverse %*% x, t(x) %*% scores))
    }
    list(beta = beta, weight = psi(r) / r, gap = sum(scores^2) - consistency * sum(diag(inverse)))
  }
  a <- uniroot(function(a) at(a)$gap, c(0.01, 50), tol = 1e-12)$root
  fit <- at(a)
  effects <- mapply(function(e, d) {
    gap <- function(u) psi((e - u) / sqrt(d)) / sqrt(d) - psi(u / sqrt(a)) / sqrt(a)
    uniroot(gap, c(-50, 50), tol = 1e-12)$root
  }, areas$y - drop(x %*% fit$beta), areas$v)
  c(fit, list(a = a, effects = effects))
}

test_that("a robust fit solves the dense equations", {
  areas <- outlying_areas()
  for (k in c(1.345, 2)) {
    fit <- fit_robust(areas, k = k)
    dense <- dense_robust_fh(areas, k)
    expect_true(fit$converged)
    expect_equal(unname(c(coef(fit), fit$variance)), c(dense$beta, dense$a), tolerance = 1e-7)
    expect_equal(fit$robustness, data.frame(area = 1:40, weight = dense$weight), tolerance = 1e-7)
    expected <- dense$beta[1] + dense$beta[2] * areas$x + c(dense$effects, numeric(4))
    expect_equal(fit$estimates$estimate, expected, tolerance = 1e-7)
  }
})

test_that("a robust fit becomes the ML fit as k grows, on every scale", {
  for (transform in c("none", "log", "logit", "arcsine")) {
    areas <- within(outlying_areas(), {
      y <- (y + 10) / 60
      v <- v / 60^2
    })
    robust <- fit_robust(areas, k = 1e6, transform = transform)
    plain <- fit_areas(areas, method = "ML", transform = transform)
    for (part in c("coefficients", "vcov", "variance", "shrinkage")) {
      expect_equal(robust[[part]], plain[[part]], tolerance = 1e-7)
    }
    expect_equal(robust$estimates$estimate, plain$estimates$estimate, tolerance = 1e-7)
  }
})

test_that("the local correction limits the distance from the direct estimate", {
  areas <- outlying_areas()
  free <- fit_robust(areas)$estimates$estimate
  for (limit in c(1, 2)) {
    fit <- fit_robust(areas, correction = "local", k_correction = limit)
    reach <- limit * sqrt(areas$v)
    limited <- pmax(areas$y - reach, pmin(areas$y + reach, free, na.rm = TRUE), na.rm = TRUE)
    expect_equal(fit$estimates$estimate, limited)
  }
  expect_output(print(fit), "local bias\\s+correction,\\s+fitted\\s+by\\s+robust\\s+ML")
})

test_that("how far out an outlier lies changes neither the fit nor the other areas' errors", {
  areas <- outlying_areas()
  fits <- lapply(c(1e3, 1e9), function(far) fit_robust(within(areas, y[c(5, 8)] <- c(-far, far))))
  expect_true(fits[[2]]$converged)
  expect_equal(coef(fits[[2]]), coef(fit_robust(areas)), tolerance = 1e-6)
  others <- lapply(fits, function(fit) fit$estimates[setdiff(1:40, c(5, 8)), ])
  expect_equal(others[[2]], others[[1]], tolerance = 0.01)
})

test_that("one area with next to no sampling variance neither stalls the fit nor zeroes A", {
  fits <- seeded(1, lapply(1:40, function(run) {
    fit_robust(fh_areas(40, 0, 3, c(1e-5, rep(2, 39))), mse = "none")
  }))
  expect_true(all(vapply(fits, `[[`, NA, "converged")))
  expect_lte(sum(vapply(fits, `[[`, 0, "variance") == 0), 2)
})

test_that("an outlier that the predictor sets aside is named, and its error is honest", {
  areas <- outlying_areas()
  expect_warning(
    fit <- fit_areas(areas, method = "robust", correction = "none"),
    "In 1 area \\(\"8\"\\), the robust predictor",
    class = "linksae_warning"
  )
  expect_no_warning(fit_areas(areas, method = "robust"))
  for (result in list(fit$estimates, fit_robust(areas, mse = "bootstrap", seed = 1)$estimates)) {
    expect_equal(sqrt(result$mse[8]), areas$y[8] - result$estimate[8], tolerance = 0.1)
    expect_lt(result$lower[8], sum(coef(fit) * c(1, areas$x[8])))
    expect_gt(result$upper[8], areas$y[8])
  }
})

test_that("without outliers, the robust errors are the plain ones plus the squared difference", {
  areas <- seeded(1, fh_areas(400, 10))
  areas$y <- 10 + 2 * areas$x + c(qnorm(ppoints(400))[order(cos(1:400))], rep(NA, 10)) *
    sqrt(3 + areas$v)
  robust <- fit_robust(areas)$estimates
  plain <- fit_areas(areas)$estimates
  expect_equal(robust$mse, plain$mse + (robust$estimate - plain$estimate)^2, tolerance = 0.01)
  expect_equal(robust[c("lower", "upper")], plain[c("lower", "upper")], tolerance = 0.01)
  normal <- fit_robust(areas, interval = "normal", level = 0.9)$estimates
  expect_equal(normal$upper - normal$estimate, qnorm(0.95) * sqrt(robust$mse))
  drawn <- fit_robust(areas, mse = "bootstrap", B = 40, seed = 1)$estimates
  expect_equal(mean(drawn$mse), mean(robust$mse), tolerance = 0.05)
  expect_true(all(is.na(fit_robust(areas, mse = "none")$estimates[c("mse", "lower", "upper")])))
})

test_that("a robust fit follows a change of units, an offset and the order of the rows", {
  areas <- outlying_areas()
  columns <- c("estimate", "lower", "upper")
  expected <- fit_robust(areas)$estimates[columns]
  for (unit in c(1e-9, 1e9)) {
    scaled <- transform(areas, y = unit * (y + 1e6), v = unit^2 * v)[44:1, ]
    result <- fit_robust(scaled)$estimates
    result <- result[order(result$area), columns] / unit - 1e6
    expect_equal(result, expected, tolerance = 1e-5, ignore_attr = TRUE)
  }
  shifted <- fit_robust(transform(areas, y = y + z), formula = y ~ x + offset(z))
  expect_equal(shifted$estimates[columns] - areas$z, expected, tolerance = 1e-5)
})

test_that("a robust fit refuses what does not go with it", {
  areas <- transform(outlying_areas(), c = 0.1, n = 50, p = plogis(y / 10))
  refuses <- function(call, pattern) expect_error(call, pattern, class = "linksae_error")
  refuses(fit_robust(areas, mse = "jackknife"), "robust predictor.*jackknife")
  refuses(fit_robust(areas, interval = "efficient"), "leave `interval`")
  refuses(fit_robust(areas, interval = "bootstrap"), "leave `interval`")
  refuses(fit_robust(areas, covariate_variance = c(x = "c")), "covariates without error")
  refuses(sae_fh(p ~ x, areas, "area", effective_size = "n", method = "robust"), "arcsine")
  refuses(fit_robust(areas, k = 0), "`k` must be a positive")
  refuses(fit_robust(areas, correction = "full"), "`correction` must be one of")
  refuses(fit_robust(areas, k_correction = NA), "`k_correction` must be a positive")
  warned(
    fit_areas(areas, method = "robust", correction = "none", k = 100, k_correction = 2),
    "`k_correction` has no effect"
  )
  refuses(fit_areas(areas, k = 2), "`k` needs `method = \"robust\"`, not \"REML\"")
  refuses(fit_areas(areas, correction = "local"), "`correction` needs")
  fit <- sae_fh(y ~ x, areas, "area", "v", method = "robust", correction = "local")
  refuses(AIC(fit), "has no likelihood")
  refuses(sae_subsets(fit), "has no likelihood")
})

test_that("an outlier shows in the residuals", {
  areas <- outlying_areas()
  fit <- fit_areas(areas, method = "robust")
  residuals <- with(areas, (y - coef(fit)[[1]] - coef(fit)[[2]] * x) / sqrt(v + fit$variance[[1]]))
  expect_equal(unname(residuals(fit, type = "pearson")), residuals[!is.na(residuals)])
})
