villages <- seeded(1, {
  clustered_design(13, 5, 12, taken = 6, variances = c(0.3, 0.4, 0.5), unsampled = 1)
})
villages$sample$income <- exp(villages$sample$y)

two_fold_ebp <- function(population = villages$census, ..., data = villages$sample) {
  sae_ebp(income ~ x, data, "area", population, cluster = "village", threshold = 2, seed = 1, ...)
}

# The mean and covariance of an area's unsampled log incomes given its sample.
conditional_logs <- function(fit, area, identified) {
  units <- villages$population[villages$population$area == area, ]
  seen <- rownames(units) %in% rownames(villages$sample)
  village <- ifelse(identified | seen, units$village, -seq_along(seen))
  variance <- fit$variance
  whole <- variance[["area"]] + variance[["cluster"]] * outer(village, village, "==") +
    diag(variance[["unit"]], length(seen))
  line <- drop(cbind(1, units$x) %*% coef(fit))
  gain <- if (any(seen)) whole[!seen, seen] %*% solve(whole[seen, seen]) else whole[, 0]
  list(
    seen = units$y[seen], mean = drop(line[!seen] + gain %*% (units$y - line)[seen]),
    covariance = whole[!seen, !seen] - gain %*% whole[seen, !seen]
  )
}

test_that("indicators are their conditional expectations, with or without census clusters", {
  spread <- function(y) var(log(y))
  for (identified in c(TRUE, FALSE)) {
    census <- villages$census[c("area", "x", if (identified) "village")]
    wanted <- list("mean", "head_count", spread = spread)
    fit <- two_fold_ebp(census, indicators = wanted, mse = "none", draws = 600)
    expected <- vapply(1:13, function(area) {
      logs <- conditional_logs(fit, area, identified)
      scale <- sqrt(diag(logs$covariance))
      c(
        mean(exp(c(logs$seen, logs$mean + scale^2 / 2))),
        mean(c(logs$seen < log(2), pnorm(log(2), logs$mean, scale))),
        var(c(logs$seen, logs$mean)) + (sum(scale^2) - sum(logs$covariance) / 60) / 59
      )
    }, numeric(3))
    estimates <- matrix(fit$estimates$estimate, 3)
    expect_equal(estimates[1:2, ], expected[1:2, ], tolerance = 1e-5)
    expect_equal(estimates[3, ], expected[3, ], tolerance = 0.015)
  }
})

test_that("the untransformed mean has the EBLUP's estimate and MSE", {
  data <- seeded(2, clustered_design(areas = 50, clusters = 6, unsampled = 5))
  for (census in list(data$census, data$census[c("area", "x")])) {
    ebp <- sae_ebp(y ~ x, data$sample, "area", census,
      indicators = "mean", transform = "none", seed = 1, cluster = "village"
    )
    eblup <- sae_eblup(y ~ x, data$sample, "area", census, cluster = "village")
    expect_equal(ebp$variance, eblup$variance)
    expect_equal(ebp$estimates$estimate, eblup$estimates$estimate, tolerance = 1e-4)
    ratios <- ebp$estimates$mse / eblup$estimates$mse
    expect_between(mean(ratios[1:45]), 0.92, 1.06)
    expect_between(mean(ratios[46:50]), 0.85, 1.15)
  }
})

test_that("labels and row order change nothing, and a saved fit predicts", {
  wanted <- c("head_count", "gini")
  census <- transform(villages$census, all = "all")
  fit <- two_fold_ebp(census, indicators = wanted, B = 5, draws = 10, group = "all")
  turned <- function(table) {
    transform(table, village = letters[6 - village])[rev(seq_len(nrow(table))), ]
  }
  other <- two_fold_ebp(turned(census),
    data = turned(villages$sample), indicators = wanted, B = 5, draws = 10, group = "all"
  )
  expect_equal(other[c("estimates", "groups")], fit[c("estimates", "groups")], tolerance = 1e-6)
  expect_equal(predict(unserialize(serialize(fit, NULL)), census), fit$estimates, tolerance = 1e-6)
})

test_that("the direct estimates beside a fit allow for its clusters", {
  skip_if_not_installed("survey")
  data <- transform(villages$sample, w = unit + village)
  design <- survey::svydesign(~village, strata = ~area, weights = ~w, data = data, nest = TRUE)
  peer <- survey::svyby(~income, ~area, design, survey::svymean)
  ebp <- two_fold_ebp(data = data, weights = "w", indicators = "mean", mse = "none")
  eblup <- sae_eblup(income ~ x, design, "area", villages$census, cluster = "village")
  for (direct in list(ebp$direct, sample_means(eblup))) {
    expect_equal(direct$estimate[1:12], peer$income)
    expect_equal(direct$variance[1:12], (1 - 18 / 60) * peer$se^2)
  }
})

test_that("linkage models without wrong links give about the plain predictions", {
  plain <- two_fold_ebp(mse = "none")$estimates$estimate
  for (linkage in list(link_exchangeable(0), link_mixture(0), link_auto(0))) {
    fit <- two_fold_ebp(linkage = linkage, B = 3)
    expect_equal(fit$estimates$estimate, plain, tolerance = 0.03)
    expect_true(all(fit$estimates$mse > 0))
  }
  weighted <- two_fold_ebp(data = transform(villages$sample, w = 3), weights = "w", mse = "none")
  expect_equal(weighted$estimates$estimate, plain, tolerance = 1e-6)
})
