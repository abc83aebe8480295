case <- options_case()
tight <- function() lme4::lmerControl("bobyqa", optCtrl = list(rhoend = 1e-10))

test_that("known variances and random slopes give lme4's fit", {
  skip_if_not_installed("lme4")
  for (method in c("REML", "ML")) {
    fit <- fit_options(case, formula = y ~ x + z, unit_variance = "k", slopes = ~x, method = method)
    model <- lme4::lmer(
      y ~ x + z + (x | area), case$sample, method == "REML", tight(), weights = 1 / k
    )
    expect_equal(coef(fit), lme4::fixef(model), tolerance = 1e-6)
    expect_equal(vcov(fit), as.matrix(vcov(model)), tolerance = 1e-5, ignore_attr = TRUE)
    expect_equal(fit$area_covariance, lme4::VarCorr(model)$area[, ], tolerance = 1e-5)
    expect_equal(fit$variance[["unit"]], sigma(model)^2, tolerance = 1e-6)
    expect_equal(fit$area_effects, as.matrix(lme4::ranef(model)$area), tolerance = 1e-5)
    expect_equal(fitted(fit), fitted(model), tolerance = 1e-6, ignore_attr = TRUE)
    expect_equal(AIC(logLik(fit)), AIC(model))
  }
})

test_that("a singular covariance of the slopes is reached, not approached", {
  skip_if_not_installed("lme4")
  fit <- fit_options(case, formula = y ~ x + z + k, slopes = ~ x + z + k)
  model <- suppressMessages(lme4::lmer(y ~ x + z + k + (x + z + k | area), case$sample))
  expect_true(fit$converged)
  expect_gte(as.double(logLik(fit)), as.double(logLik(model)) - 1e-6)
  expect_lt(min(eigen(fit$area_covariance)$values), 1e-8)
  expect_true(all(fit$estimates$mse > 0))
})

test_that("an estimated power gives nlme's fit", {
  fit <- fit_options(case, unit_variance = "k", variance_power = NULL, slopes = ~x)
  model <- nlme::lme(y ~ x, case$sample, ~ x | area, weights = nlme::varPower(form = ~k))
  power <- 2 * coef(model$modelStruct$varStruct, FALSE)[[1]]
  expect_equal(fit$variance_power[["estimate"]], power, tolerance = 1e-4)
  expect_equal(fit$variance[["unit"]], model$sigma^2, tolerance = 1e-4)
  expect_equal(as.double(logLik(fit)), as.double(logLik(model)))
  given <- fit_options(case, unit_variance = "k", variance_power = power, slopes = ~x)
  expect_equal(given$estimates$estimate, fit$estimates$estimate, tolerance = 1e-6)
})

test_that("estimates and MSEs of areas and groups equal dense computations", {
  fit <- fit_options(
    case, unit_variance = "k", variance_power = NULL, slopes = ~x, group = "region"
  )
  model_at <- function(theta) {
    dense_mixed(case, ~x, matrix(theta[c(1, 2, 2, 3)], 2), theta[4] * case$sample$k^theta[5])
  }
  theta <- c(fit$area_covariance[-2], fit$variance[["unit"]], fit$variance_power[["estimate"]])
  model <- model_at(theta)
  expect_equal(
    fit$estimates$estimate, as.vector((model$incidence + model$weights) %*% case$sample$y)
  )
  powered <- lapply(case, function(table) replace(table, "k", table$k^theta[5]))
  errors <- dense_prasad_rao(model_at, theta, theta[4] * unsampled_total(powered, "k") / 40^2)
  expect_equal(fit$estimates$mse, diag(errors), tolerance = 1e-5)
  expect_equal(fit$groups$mse, region_mse(errors), tolerance = 1e-5)
})

test_that("constant multipliers give the plain result, under either likelihood and linkage", {
  linked <- lapply(options_case(mismatch = 0.2), replace, "k", 7)
  for (linkage in list(NULL, link_exchangeable(0.2))) {
    for (method in c("REML", "ML")) {
      plain <- fit_options(linked, linkage = linkage, method = method, group = "region")
      fit <- fit_options(
        linked, linkage = linkage, method = method, group = "region", unit_variance = "k"
      )
      expect_same_estimates(fit, plain, 1e-5)
      expect_equal(fit$groups, plain$groups, tolerance = 1e-5)
      expect_equal(fit$variance * c(1, 7), plain$variance, tolerance = 1e-6)
    }
  }
})

test_that("under exchangeable errors the fit solves the dense likelihood equations", {
  linked <- options_case(mismatch = 0.1)
  fit <- fit_options(
    linked, formula = y ~ x + level, linkage = link_exchangeable(0.1), unit_variance = "k",
    slopes = ~level
  )
  moments <- dense_linkage(linked$sample, linked$register, c(b = 0.1), coef(fit)[["x"]])
  total <- rowsum(linked$register$k, linked$register$area)[linked$sample$area]
  k <- 0.9 * linked$sample$k + 0.1 * (total - linked$sample$k) / 39
  x <- cbind(moments$x, linked$sample$level)
  z <- cbind(1, linked$sample$level)
  same <- outer(linked$sample$area, linked$sample$area, "==")
  solution <- function(theta) {
    root <- matrix(c(theta[1:2], 0, theta[3]), 2)
    inverse <- solve(same * tcrossprod(z %*% root) + diag(theta[4] * k + moments$v))
    normal <- t(x) %*% inverse %*% x
    beta <- solve(normal, t(x) %*% inverse %*% linked$sample$y)
    r <- linked$sample$y - x %*% beta
    deviance <- determinant(normal)$modulus - determinant(inverse)$modulus + t(r) %*% inverse %*% r
    list(beta = drop(beta), deviance = c(deviance))
  }
  theta <- c(t(chol(fit$area_covariance + diag(1e-12, 2)))[-3], fit$variance[["unit"]])
  expect_equal(unname(coef(fit)), solution(theta)$beta, tolerance = 1e-6)
  for (index in 1:4) {
    step <- replace(double(4), index, 1e-4)
    expect_lt(abs(solution(theta + step)$deviance - solution(theta - step)$deviance), 1e-8)
  }
})

test_that("a mixture with slopes has the likelihood and effects of enumeration", {
  linked <- options_case(areas = 40, sampled = c(5, 6, 1), mismatch = 0.2)
  sample <- linked$sample
  fit <- fit_options(linked, linkage = link_mixture(), slopes = ~x)
  marginal <- sapply(sample$y, function(at) mean(dnorm(at, sample$y, bw.nrd0(sample$y))))
  enumerate <- function(theta) {
    covariance <- tcrossprod(matrix(c(theta[3:4], 0, theta[5]), 2))
    sapply(split(seq_len(nrow(sample)), sample$area), function(rows) {
      patterns <- as.matrix(expand.grid(rep(list(c(TRUE, FALSE)), length(rows))))
      parts <- apply(patterns, 1, function(right) {
        wrong <- prod(theta[7] * marginal[rows[!right]]) * (1 - theta[7])^sum(right)
        if (!any(right)) {
          return(c(wrong, 0, 0))
        }
        z <- cbind(1, sample$x[rows[right]])
        v <- z %*% covariance %*% t(z) + diag(theta[6], sum(right))
        r <- sample$y[rows[right]] - z %*% theta[1:2]
        solved <- solve(v, r)
        wrong * exp(-sum(r * solved) / 2) / sqrt(det(2 * pi * v)) *
          c(1, covariance %*% t(z) %*% solved)
      })
      c(log(sum(parts[1, ])), rowSums(parts)[2:3] / sum(parts[1, ]))
    })
  }
  theta <- unname(c(
    coef(fit), t(chol(fit$area_covariance))[-3], fit$variance[["unit"]], fit$linkage$mismatch
  ))
  exact <- enumerate(theta)
  expect_equal(as.double(logLik(fit)), sum(exact[1, ]), tolerance = 1e-7)
  expect_equal(fit$area_effects, t(exact[2:3, ]), tolerance = 1e-5, ignore_attr = TRUE)
  for (index in seq_along(theta)) {
    moved <- sum(enumerate(replace(theta, index, theta[index] + 1e-6))[1, ])
    expect_lt(abs(moved - sum(exact[1, ])) / 1e-6, 0.01)
  }
})

test_that("a mixture with slopes and no wrong links is the ML fit", {
  arguments <- list(case, formula = y ~ x + z, slopes = ~ x + z)
  mixture <- do.call(fit_options, c(arguments, list(linkage = link_mixture(0))))
  plain <- do.call(fit_options, c(arguments, method = "ML"))
  expect_equal(mixture$area_covariance, plain$area_covariance, tolerance = 1e-3)
  expect_equal(logLik(mixture), logLik(plain), tolerance = 1e-7)
})

test_that("the bootstrap agrees with the analytic MSE", {
  linked <- options_case(areas = 30, sampled = 8, mismatch = 0.1)
  settings <- list(
    list(case, unit_variance = "k", slopes = ~x, B = 300),
    list(linked, weights = "w", unit_variance = "k", linkage = link_exchangeable(0.1), B = 150),
    list(linked, slopes = ~x, linkage = link_mixture(), B = 30)
  )
  for (setting in settings) {
    analytic <- do.call(fit_options, c(setting, group = "region"))
    drawn <- do.call(fit_options, c(setting, group = "region", mse = "bootstrap", seed = 1))
    expect_between(mean(drawn$estimates$mse / analytic$estimates$mse), 0.8, 1.2)
    expect_between(mean(drawn$groups$mse / analytic$groups$mse), 0.65, 1.35)
  }
  audited <- link_exchangeable(0.1, audit_size = 50)
  expect_equal(fit_options(linked, linkage = audited, weights = "w", B = 5)$mse_method, "bootstrap")
  expect_refusal(fit_options(linked, linkage = audited, weights = "w", mse = "analytic"), "audit")
})

test_that("bad variances and slopes are refused", {
  expect_refusal(fit_options(case, unit_variance = "z"), "`unit_variance` must be positive")
  expect_refusal(fit_options(case, unit_variance = "w"), "`population` has no column `w`")
  expect_refusal(fit_options(case, variance_power = 2), "needs `unit_variance`")
  expect_refusal(
    fit_options(lapply(case, replace, "k", 2), unit_variance = "k", variance_power = NULL),
    "constant"
  )
  expect_refusal(fit_options(case, slopes = ~z), "`z`, which `formula` lacks")
  expect_refusal(fit_options(case, slopes = ~ 0 + x), "intercept")
  expect_refusal(
    fit_options(case, slopes = ~x, linkage = link_exchangeable(0.1)), "within each area"
  )
  expect_refusal(
    fit_options(case, formula = y ~ x + z + k, slopes = ~ x + z + k, linkage = link_mixture()),
    "at most two"
  )
  expect_false(
    warned(
      fit_options(case, slopes = ~x, control = sae_control(max_iterations = 2)), "converge"
    )$converged
  )
})
