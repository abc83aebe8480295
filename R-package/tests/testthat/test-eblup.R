design <- seeded(1, standard_design(areas = 15, size = 40, sampled = c(0, 1, 4, 9, 20)))
clean <- function(...) sae_eblup(y_true ~ x, design$sample, "area", design$register, ...)

test_that("the fit is lme4's", {
  skip_if_not_installed("lme4")
  for (method in c("REML", "ML")) {
    fit <- clean(method = method)
    peer <- lme4::lmer(y_true ~ x + (1 | area), design$sample, REML = method == "REML")
    expect_equal(unname(fit$variance), as.data.frame(lme4::VarCorr(peer))$vcov, tolerance = 1e-5)
    expect_equal(coef(fit), lme4::fixef(peer), tolerance = 1e-6)
    expect_equal(vcov(fit), as.matrix(vcov(peer)), tolerance = 1e-5)
    expect_equal(c(logLik(fit), AIC(fit), BIC(fit)), c(logLik(peer), AIC(peer), BIC(peer)))
    expect_equal(unname(fit$area_effects), lme4::ranef(peer)$area[, 1], tolerance = 1e-5)
    expect_equal(unname(fitted(fit)), unname(fitted(peer)), tolerance = 1e-6)
    expect_equal(unname(residuals(fit)), unname(residuals(peer)), tolerance = 1e-5)
    expect_identical(nobs(fit), nobs(peer))
  }
})

test_that("the analytic MSE is Prasad and Rao's, with Datta and Lahiri's term under ML", {
  for (method in c("REML", "ML")) {
    fit <- clean(method = method)
    area <- fit$variance[["area"]]
    unit <- fit$variance[["unit"]]
    blup <- dense_blup(design, 0 * standard_rates, 0, fit$variance)
    covariance <- solve(dense_information(blup))
    n <- fit$estimates$n
    g3 <- n / (unit + n * area)^3 * drop(c(unit, -area) %*% covariance %*% c(unit, -area))
    expected <- dense_blup_mse(blup, coef(fit), fit$variance) + 2 * blup$share^2 * g3
    if (method == "ML") {
      scaled <- blup$inverse %*% blup$linked$x
      traces <- c(sum(blup$covariance * crossprod(t(blup$z) %*% scaled)),
                  sum(blup$covariance * crossprod(scaled)))
      slopes <- blup$share^2 * cbind(unit^2, n * area^2) / (unit + n * area)^2 +
        cbind(0, blup$share / blup$size)
      expected <- expected + drop(slopes %*% covariance %*% traces) / 2
    }
    expect_equal(fit$estimates$mse, expected)
  }
})

test_that("the bootstrap from sufficient statistics agrees with one that draws units", {
  sufficient <- clean(mse = "bootstrap", B = 6000, seed = 1)
  by_unit <- clean(mse = "bootstrap", B = 6000, seed = 2, linkage = link_exchangeable(0))
  expect_between(sufficient$estimates$mse / by_unit$estimates$mse, 0.9, 1.1)
  expect_between(mean(sufficient$estimates$mse / by_unit$estimates$mse), 0.98, 1.02)
})

test_that("intervals are normal, but wider without a sample", {
  estimates <- clean(level = 0.9)$estimates
  quantile <- (estimates$upper - estimates$lower) / (2 * sqrt(estimates$mse))
  expect_equal(quantile[estimates$n > 0], rep(qnorm(0.95), 12))
  expect_between(quantile[estimates$n == 0], qt(0.95, 30), qt(0.95, 4))
  expect_equal(estimates$cv, sqrt(estimates$mse) / estimates$estimate)
  expect_true(all(is.na(clean(mse = "none")$estimates[c("mse", "cv", "lower", "upper")])))
})

test_that("a zero area variance gives a finite result that says so", {
  flat <- design$sample
  noise <- seeded(2, rnorm(nrow(flat)))
  flat$y <- 5 * flat$x + noise - ave(noise, flat$area)
  for (linkage in list(NULL, link_exchangeable(0.001), link_mixture(0.05))) {
    fit <- sae_eblup(y ~ x, flat, "area", design$register, linkage = linkage)
    expect_identical(fit$variance[["area"]], 0)
    expect_between(fit$estimates$mse, 1e-3, 0.2)
    expect_output(print(fit), "estimated at zero")
  }
})

test_that("variances that cannot be told apart are errors", {
  fit <- function(formula, data = design$sample) {
    sae_eblup(
      formula, data, "area", design$register[design$register$area %in% data$area, ]
    )
  }
  expect_refusal(fit(y ~ x, design$sample[!duplicated(design$sample$area), ]), "too few sampled")
  expect_refusal(fit(y ~ x + factor(area)), "fit every area exactly")
  expect_refusal(fit(I(2 * x + 1) ~ x), "fit the response exactly")
  expect_refusal(fit(I(2 * area) ~ x), "fit the response exactly")
})

test_that("a seed, or set.seed(), fixes the bootstrap, and a seed leaves R's generator alone", {
  boot <- function(...) clean(mse = "bootstrap", B = 20, ...)$estimates$mse
  expect_identical(seeded(3, boot()), seeded(3, boot()))
  expect_false(identical(seeded(3, boot()), seeded(4, boot())))
  expect_identical(seeded(3, c(boot(seed = 1), runif(1))), c(boot(seed = 1), seeded(3, runif(1))))
})

test_that("no convergence and failed replicates are reported", {
  hurried <- function(limit, ...) {
    sae_eblup(y ~ x, design$sample, "area", design$register, ...,
              control = sae_control(max_iterations = limit))
  }
  exchangeable <- link_exchangeable(standard_rates, "block")
  for (linkage in list(exchangeable, link_mixture())) {
    expect_false(warned(hurried(1, linkage = linkage), "did not converge")$converged)
  }
  needed <- hurried(500, linkage = exchangeable)$iterations
  fit <- warned(
    hurried(needed, linkage = exchangeable, mse = "bootstrap", seed = 1), "of 200 replicates failed"
  )
  expect_between(fit$replicates$failed, 1, 198)
})

test_that("bad options are errors that name what is allowed", {
  expect_refusal(clean(mse = "boot"), "\"bootstrap\"")
  expect_refusal(clean(method = "reml"), "\"REML\"")
  expect_refusal(clean(B = 0.5), "`B`")
  expect_refusal(clean(seed = "a"), "`seed`")
  expect_refusal(clean(linkage = 0.2), "link_mixture")
  expect_refusal(clean(control = list()), "sae_control")
  expect_refusal(sae_control(thraeds = 2), "Did you mean `threads`")
  expect_refusal(sae_eblup(y ~ x, design$sample, "area"), "needs `population`")
  expect_refusal(sae_eblup(y ~ x, design$sample, area, design$register), "in quotes")
})
