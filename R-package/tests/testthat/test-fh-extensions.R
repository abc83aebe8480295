links <- list(
  log = list(back = exp, slope = exp),
  logit = list(back = plogis, slope = dlogis),
  arcsine = list(back = function(t) sin(pmin(pmax(t, 0), pi / 2))^2, slope = function(t) sin(2 * t))
)
latent <- withr::with_seed(2, fh_areas(20, 2, 0.01, c(0.005, 0.02), function(x) 0.6 + x / 10))
latent$x[22] <- -6

test_that("a transformed fit is the plain fit, back-transformed by integration", {
  plain <- fit_areas(latent)
  g1 <- dense_fh(latent, plain$variance[["area"]])$g1
  for (name in names(links)) {
    back <- links[[name]]$back
    data <- transform(latent, y = back(y), v = v * links[[name]]$slope(y)^2)
    fit <- fit_areas(data, transform = name)
    expect_equal(coef(fit), coef(plain))
    expect_equal(fit$sample, plain$sample)
    expect_equal(
      fit$direct, data.frame(area = 1:20, estimate = data$y[1:20], variance = data$v[1:20])
    )
    expect_equal(fit$estimates$lower, back(plain$estimates$lower))
    for (i in c(1, 22)) {
      average <- function(f, variance) {
        value <- function(z) f(back(plain$estimates$estimate[i] + sqrt(variance) * z)) * dnorm(z)
        integrate(value, -9, 9, rel.tol = 1e-10)$value
      }
      estimate <- average(identity, g1[i])
      mse <- average(function(value) (value - estimate)^2, plain$estimates$mse[i])
      expect_equal(fit$estimates$estimate[i], estimate, tolerance = 1e-6)
      expect_equal(fit$estimates$mse[i], mse, tolerance = 1e-6)
    }
    bayes <- fit_areas(data, transform = name, method = "HB")$estimates
    expect_equal(bayes$upper, back(fit_areas(latent, method = "HB")$estimates$upper))
    expect_equal(bayes$estimate, fit$estimates$estimate, tolerance = 0.03)
  }
})

test_that("estimates outside a transformation's range are refused", {
  with_first <- function(value) transform(latent, y = replace(y / 2, 1, value))
  expect_refusal(fit_areas(with_first(-1), transform = "log"), "negative in 1 area")
  expect_refusal(fit_areas(with_first(0), transform = "log"), "end of the .* range")
  expect_refusal(fit_areas(with_first(30), transform = "logit"), "percentages")
  expect_refusal(fit_areas(with_first(0), transform = "arcsine"), "effective sample sizes")
})

shares <- withr::with_seed(3, {
  data <- fh_areas(12, 1, 0.004, mean = function(x) 0.25 + x / 20)
  transform(data, n = c(rep(c(15, 60), 6), NA), y = c(0, rbinom(11, c(60, 15), truth[2:12]), NA))
})
shares$y <- shares$y / shares$n
fit_shares <- function(..., formula = y ~ x, data = shares) {
  sae_fh(formula, data, "area", effective_size = "n", ...)
}

test_that("effective sizes give the arcsine a variance of 1 / (4 n), for a zero too", {
  plain <- fit_areas(transform(shares, y = asin(sqrt(y)), v = 1 / (4 * n)))
  expect_equal(fit_shares(transform = "arcsine")$sample, plain$sample)
  expect_refusal(fit_shares(transform = "logit"), "end of the .* range")
  expect_refusal(fit_shares(data = transform(shares, y = 100 * y)), "percentages")
  expect_refusal(fit_shares(data = transform(shares, n = 0)), "not positive")
})

test_that("untransformed proportions have the variances that their fit implies", {
  fit <- fit_shares()
  mean <- coef(fit)[[1]] + coef(fit)[[2]] * shares$x
  implied <- transform(shares, v = (mean * (1 - mean) - fit$variance[["area"]]) / n)
  expect_equal(fit$sample$variance, implied$v[1:12], tolerance = 1e-6)
  expect_equal(fit$estimates$estimate, fit_areas(implied)$estimates$estimate, tolerance = 1e-6)
  far <- transform(shares, x = replace(x, 13, -50 * sign(coef(fit)[[2]])))
  warned(moved <- warned(fit_shares(data = far), "outside 0 to 1"), "far outside")
  expect_identical(moved$estimates$estimate[13], 0)
})

test_that("the chain for proportions agrees with integration over a grid", {
  angle <- (1:600 - 0.5) * pi / 1200
  theta <- sin(angle)^2
  likelihood <- sapply(1:12, function(i) {
    dnorm(shares$y[i], theta, sqrt(theta * (1 - theta) / shares$n[i])) * sin(2 * angle)
  })
  grid <- expand.grid(mean = seq(-0.3, 0.7, by = 0.005), sd = seq(0.004, 0.5, by = 0.006))
  prior <- dnorm(outer(grid$mean, theta, "-") / grid$sd) / grid$sd
  marginal <- prior %*% likelihood + 1e-300
  weight <- prop.table(exp(rowSums(log(marginal))) * grid$sd)
  moment <- function(power) colSums(weight * (prior %*% (likelihood * theta^power)) / marginal)
  variance <- moment(2) - moment(1)^2
  fit <- fit_shares(formula = y ~ 1, method = "HB", B = 3000, seed = 1)
  expect_lt(max(abs(fit$estimates$estimate[1:12] - moment(1)) / sqrt(variance)), 0.04)
  expect_lt(max(abs(fit$estimates$mse[1:12] / variance - 1)), 0.06)
  expect_equal(fit$variance[["area"]] / sum(weight * grid$sd^2), 1, tolerance = 0.04)
  expect_equal(fit$sample$variance * shares$n[1:12], moment(1) - moment(2), tolerance = 0.01)
  warned(fit_shares(method = "HB", B = 2, seed = 1), "Raise B")
})

noisy <- withr::with_seed(4, {
  data <- transform(fh_areas(60, 4), c = c(0, 0.1, 0.2, 0.5), exact = 0, same = 0.1)
  transform(data, x = x + rnorm(64, sd = sqrt(c)))
})

test_that("the functional fit solves the equations of Ybarra and Lohr", {
  fit <- fit_areas(noisy, covariate_variance = c(x = "c"))
  data <- noisy[1:60, ]
  x <- cbind(1, data$x)
  extra <- coef(fit)[["x"]]^2 * data$c
  residual <- drop(data$y - x %*% coef(fit))
  a <- sum(residual^2 - data$v - extra) / 58
  w <- 1 / (a + data$v + extra)
  beta <- solve(crossprod(x, w * x) - diag(c(0, sum(w * data$c))), crossprod(x, w * data$y))
  expect_equal(fit$variance[["area"]], a, tolerance = 1e-6)
  expect_equal(unname(coef(fit)), drop(beta), tolerance = 1e-6)
  expect_equal(fit$estimates$estimate[1:60], data$y - w * data$v * residual, tolerance = 1e-6)
  expect_identical(c(fit$method, fit$mse_method), c("moments", "jackknife"))
})

test_that("the structural fit is the naive one where the error variance is constant", {
  naive <- fit_areas(noisy, formula = y ~ z + x)
  for (columns in list(c(x = "exact"), c(x = "same"), c(x = "same", z = "same"))) {
    fit <- fit_areas(
      noisy, formula = y ~ z + x, covariate_variance = columns, error_model = "structural"
    )
    expect_equal(fit$estimates[1:6], naive$estimates[1:6], tolerance = 1e-6)
    # The limits are integrated to four digits.
    expect_equal(fit$estimates, naive$estimates, tolerance = 1e-4)
  }
  spread <- cov(noisy[c("z", "x")])
  expect_equal(coef(fit)[-1], drop(solve(spread - diag(0.1, 2), spread %*% coef(naive)[-1])))
})

test_that("the structural fit is the plain fit on calibrated covariates", {
  fit <- fit_areas(noisy, covariate_variance = c(x = "c"), error_model = "structural")
  kept <- (var(noisy$x) - mean(noisy$c)) / (var(noisy$x) - mean(noisy$c) + noisy$c)
  calibrated <- transform(
    noisy, x = mean(x) + kept * (x - mean(x)), v = v + coef(fit)[[2]]^2 * kept * c
  )
  plain <- fit_areas(calibrated)
  expect_equal(c(coef(fit), fit$variance), c(coef(plain), plain$variance), tolerance = 1e-6)
})

test_that("covariate errors that cannot be used are refused", {
  with_errors <- function(..., data = noisy) fit_areas(data, covariate_variance = c(x = "c"), ...)
  for (model in c("functional", "structural")) {
    expect_refusal(with_errors(data = transform(noisy, c = 5), error_model = model), "as large as")
  }
  expect_refusal(with_errors(data = transform(noisy, c = -c)), "negative in 48 areas")
  expect_refusal(with_errors(formula = y ~ x * z), "no interaction")
  expect_refusal(with_errors(formula = y ~ log(x + 9)), "no numeric term")
  expect_refusal(with_errors(method = "REML"), "fitted by moments")
  expect_refusal(with_errors(mse = "analytic"), "only the jackknife")
  expect_refusal(with_errors(interval = "efficient"), "without error")
  expect_refusal(with_errors(error_model = "structural", method = "HB"), "Bayesian")
  expect_refusal(fit_areas(noisy, covariate_variance = "c"), "must name")
  expect_refusal(fit_areas(noisy, error_model = "structural"), "needs `covariate_variance`")
  expect_refusal(AIC(with_errors()), "no likelihood")
})
