case <- robust_case()
exchangeable <- link_exchangeable(standard_rates, "block")

test_that("the REBLUP, *REBLUP and **REBLUP solve their equations", {
  fit <- robust_fit(sae_reblup, case)
  expect_robust_equations(fit, case, exchangeable_terms(case, 0, 0 * standard_rates))
  fit <- robust_fit(sae_reblup, case, linkage = exchangeable)
  expect_robust_equations(fit, case, exchangeable_terms(case, coef(fit)[[2]]))
  damped <- link_exchangeable(standard_rates, "block", area_effect = "damped")
  fit <- robust_fit(sae_reblup, case, linkage = damped)
  terms <- exchangeable_terms(case, coef(fit)[[2]])
  expect_robust_equations(fit, case, terms, terms$lambda)
})

test_that("as k grows the REBLUP becomes the EBLUP by ML", {
  for (linkage in list(NULL, exchangeable)) {
    robust <- robust_fit(sae_reblup, case, linkage = linkage, k = 1e6)
    plain <- robust_fit(sae_eblup, case, linkage = linkage, method = "ML")
    expect_equal(robust$variance, plain$variance, tolerance = 1e-6)
    expect_equal(robust$estimates$estimate, plain$estimates$estimate, tolerance = 1e-8)
  }
})

test_that("the local correction adds each area's mean bounded residual", {
  for (estimator in list(sae_reblup, sae_mq)) {
    plain <- robust_fit(estimator, case)
    shift <- for_all_areas(tapply(bounded_residuals(plain), case$sample$area, mean), case)
    expect_equal(
      robust_fit(estimator, case, correction = "local")$estimates$estimate,
      with(plain$estimates, estimate + (1 - n / N) * shift)
    )
  }
})

test_that("the full correction bounds the terms by which the EBLUP differs", {
  full <- function(k) {
    robust_fit(sae_reblup, case, correction = "full", k_correction = k, mse = "none")
  }
  plain <- robust_fit(sae_reblup, case)
  x <- cbind(1, case$sample$x)
  z <- outer(case$sample$area, 1:20, "==") * 1
  inverse <- solve(
    plain$variance[["area"]] * tcrossprod(z) + diag(plain$variance[["unit"]], nrow(z))
  )
  gls <- solve(crossprod(x, inverse %*% x), crossprod(x, inverse))
  effects <- plain$variance[["area"]] * crossprod(z, inverse) %*% (diag(nrow(z)) - x %*% gls)
  rest <- rowsum(cbind(1, case$register$x), case$register$area) - crossprod(z, x)
  weights <- unname(t(z) + rest %*% gls + rest[, 1] * effects)
  expect_equal(full(1e9)$estimates$estimate, drop(weights %*% case$sample$y) / 100)
  for (area in c(1, 4, 19)) {
    own <- z[, area]
    by_area <- drop(weights[area, ] %*% z) - 100 * (1:20 == area)
    limits <- 3 * sqrt(plain$variance) * c(abs(by_area[area]), median(weights[area, own == 1]))
    terms <- c(
      huber_psi((weights[area, ] - own) * residuals(plain), limits[["unit"]]),
      huber_psi(by_area * for_all_areas(plain$area_effects, case), limits[["area"]])
    )
    expect_equal(
      full(3)$estimates$estimate[area], plain$estimates$estimate[area] + sum(terms) / 100
    )
  }
})

test_that("an area variance of zero gives a finite result that says so", {
  flat <- case
  noise <- seeded(1, rnorm(nrow(case$sample)))
  flat$sample$y <- 5 * case$sample$x + noise - ave(noise, case$sample$area)
  for (estimator in list(sae_reblup, sae_outlier)) {
    fit <- robust_fit(estimator, flat)
    expect_identical(fit$variance[["area"]], 0)
    expect_true(all(fit$estimates$mse > 0 & is.finite(fit$estimates$upper)))
    expect_output(print(fit), "area variance is estimated at zero")
  }
})

test_that("rates that explain more than all the scatter are reported", {
  tight <- case
  tight$sample$y <- 5 * case$sample$x + seeded(1, rnorm(nrow(case$sample), sd = 0.1))
  warned(robust_fit(sae_reblup, tight, linkage = link_exchangeable(0.3)), "unit variance")
})
