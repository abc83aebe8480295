# The options that give the papers' own forms, against dense computations from the papers.
case <- robust_case()
y <- case$sample$y
exchangeable <- link_exchangeable(standard_rates, "block")
tilted <- function(residual, order) 2 * abs(order - (residual < 0))
huber_weight <- function(z) pmin(1, 1.345 / abs(z))

test_that("the weighted scale is the end of iterating (42) and (43) of Salvati et al. (2021)", {
  grid <- c(0.25, 0.5, 0.75)
  for (rates in list(standard_rates, 0 * standard_rates)) {
    fit <- robust_fit(sae_mq, case,
      linkage = if (any(rates > 0)) exchangeable, grid = grid, residual_scale = "weighted"
    )
    for (at in seq_along(grid)) {
      line <- c(100, 5)
      square <- 9
      for (step in 1:80) {
        terms <- exchangeable_terms(case, line[2], rates)
        x <- cbind(1, terms$x)
        residual <- drop(y - x %*% line)
        variance <- square + terms$variance
        weight <- tilted(residual, grid[at]) * huber_weight(residual / sqrt(variance))
        line <- unname(lm.wfit(x, y, weight / variance)$coefficients)
        square <- weighted.mean(residual^2, weight)
      }
      expect_equal(unname(fit$lines$coefficients[at, ]), line, tolerance = 1e-6)
      expect_equal(fit$lines$scale[at], sqrt(square), tolerance = 1e-6)
    }
  }
})

test_that("the weighted scale converges at extreme orders, where (43) jumps", {
  for (seed in 1:5) {
    drawn <- seeded(seed, standard_design())
    fit <- robust_fit(sae_mq, drawn, linkage = exchangeable, residual_scale = "weighted")
    expect_true(fit$converged)
  }
})

# The EM of Fabrizi, Salvati and Slawski (2024), (22) and (23). A rate of NULL is estimated.
paper_mixture <- function(order, rate = NULL) {
  step <- function(fit, x, match) {
    residual <- drop(y - x %*% fit$line)
    weight <- match * tilted(residual, order) * huber_weight(residual / fit$scale)
    line <- unname(lm.wfit(x, y, weight)$coefficients)
    list(line = line, scale = sqrt(sum(weight * (y - x %*% line)^2) / sum(match)))
  }
  density <- function(fit, x) {
    z <- drop(y - x %*% fit$line) / fit$scale
    exp(-tilted(z, order) * huber_psi(z) * (z - huber_psi(z) / 2)) / fit$scale
  }
  x <- cbind(1, case$sample$x)
  ones <- x[, 1, drop = FALSE]
  m_quantile <- function(x) {
    fit <- list(line = qr.solve(x, y), scale = sd(y))
    for (count in 1:80) {
      fit <- step(fit, x, ones[, 1])
      fit$scale <- median(abs(y - x %*% fit$line)) / 0.6745
    }
    fit
  }
  marginal <- m_quantile(ones)
  fit <- m_quantile(x)
  wrong <- rate %||% 0.1
  for (count in 1:400) {
    right <- (1 - wrong) * density(fit, x)
    match <- right / (right + wrong * density(marginal, ones))
    fit <- step(fit, x, match)
    wrong <- rate %||% mean(1 - match)
  }
  c(fit, list(match = match, rate = wrong))
}

test_that("the mixture at each order is the paper's EM, with its orders and its predictor (20)", {
  grid <- c(0.1, 0.3, 0.5, 0.7, 0.9)
  fit <- robust_fit(sae_mq, case,
    linkage = link_mixture(0.3), grid = grid, mixture_fit = "each_order"
  )
  dense <- lapply(grid, paper_mixture, rate = 0.3)
  lines <- t(sapply(dense, `[[`, "line"))
  match <- sapply(dense, `[[`, "match")
  expect_equal(unname(fit$lines$coefficients), lines, tolerance = 1e-6)
  expect_equal(fit$lines$scale, sapply(dense, `[[`, "scale"), tolerance = 1e-6)
  expect_equal(fit$linkage$match_probability, match[, 3], tolerance = 1e-6)
  fits <- cbind(1, case$sample$x) %*% t(lines)
  own <- sapply(seq_along(y), function(j) approx(sort(fits[j, ]), grid, y[j], rule = 2)$y)
  weight <- sapply(seq_along(y), function(j) approx(grid, match[j, ], own[j])$y)
  orders <- (rowsum(weight * own, case$sample$area) / rowsum(weight, case$sample$area))[, 1]
  expect_equal(fit$area_orders, orders, tolerance = 1e-5)
  line <- apply(lines, 2, function(values) approx(grid, values, for_all_areas(orders, case, 0.5))$y)
  means <- as.vector(tapply(case$register$x, case$register$area, mean))
  expect_equal(fit$estimates$estimate, line[, 1] + line[, 2] * means, tolerance = 1e-6)
})

test_that("each order estimates its own rate, and that of order 0.5 is reported", {
  fit <- robust_fit(sae_mq, case, linkage = link_mixture(), mixture_fit = "each_order")
  expect_equal(fit$lines$order, seq(0.02, 0.98, 0.03))
  # The engine adds 0.05 links of either kind to the rate.
  expect_equal(unname(fit$linkage$mismatch), paper_mixture(0.5)$rate, tolerance = 5e-3)
  expect_equal(unname(fit$lines$coefficients["0.2", ]), paper_mixture(0.2)$line, tolerance = 1e-3)
})

test_that("k_variance enters the variance equations (6) alone", {
  for (rates in list(standard_rates, 0 * standard_rates)) {
    fit <- robust_fit(sae_reblup, case, linkage = if (any(rates > 0)) exchangeable, k_variance = 2)
    terms <- exchangeable_terms(case, coef(fit)[[2]], rates)
    expect_robust_equations(fit, case, terms, k_variance = 2)
  }
})

published <- list(
  k_variance = list(sae_reblup, linkage = exchangeable, k_variance = 2),
  residual_scale = list(sae_mq, linkage = exchangeable, residual_scale = "weighted"),
  mixture_fit = list(sae_mq, linkage = link_mixture(0.3), mixture_fit = "each_order")
)

for (option in names(published)) {
  test_that(paste(option, "holds in saved fits, refits, every MSE and a study"), {
    arguments <- published[[option]]
    fit_with <- function(...) {
      suppressWarnings(do.call(robust_fit, c(arguments[1], list(case), arguments[-1], list(...))))
    }
    fit <- unserialize(serialize(fit_with(), NULL))
    again <- without_notes(fit_for(fit, case$register))
    expect_equal(again$estimates, fit$estimates, tolerance = 1e-6)
    expect_identical(again$iterations, 0L)
    refitted <- without_notes(relinker(fit, case$register, environment())(arguments$linkage))
    expect_equal(refitted$estimates$estimate, fit$estimates$estimate)
    for (mse in c("conditional", "block_bootstrap", if (option == "k_variance") "bootstrap")) {
      other <- fit_with(mse = mse, B = 30, seed = 1)$estimates
      expect_equal(other$estimate, fit$estimates$estimate)
      expect_between(median(other$mse / fit$estimates$mse), 0.4, 2.5)
    }
    arguments$linkage <- if (option == "mixture_fit") link_mixture(0.3) else link_exchangeable(0.2)
    entrants <- list(
      published = do.call(study_estimator, arguments),
      usual = do.call(study_estimator, arguments[names(arguments) != option])
    )
    study <- without_notes(sae_study(entrants, study_model(20), 40, seed = 1))
    expect_true(all(study$summary$failures == 0))
    expect_gt(abs(log(study$summary$efficiency[2])), 1e-5)
    expect_between(study$summary$efficiency[2], 0.7, 1.3)
  })
}

test_that("the options are refused where they have no meaning", {
  expect_refusal(robust_fit(sae_mq, case, mixture_fit = "each_order"), "needs `linkage = link_mix")
  expect_refusal(study_estimator(sae_mq, mixture_fit = "each_order"), "needs `linkage = link_mix")
  expect_refusal(
    robust_fit(sae_mq, case, linkage = link_mixture(), residual_scale = "weighted"),
    "`residual_scale = \"weighted\"` together with `link_mixture"
  )
  expect_refusal(robust_fit(sae_mq, case, k_variance = 2), "k_variance")
  expect_refusal(robust_fit(sae_reblup, case, k_variance = 0), "`k_variance` must be a positive")
})
