links <- grid_links(6)
smooth <- draw_normal(sar_covariance(link_matrix(links), 0.6))
map <- seeded(1, with_estimates(effect_rows(36), smooth(), c(3, 4, 20)))
panel <- effect_rows(15, 1:4)
panel <- seeded(2, with_estimates(panel, rnorm(15)[panel$area] + rnorm(60), c(7, 30)))
shares <- transform(map, y = plogis((y - 12) / 4), n = 30)

plain <- function(rows = map, ...) sae_fh(y ~ x, rows, "area", "v", ...)

test_that("the plain model's covariances are those of the dense predictor, by any method", {
  for (method in c("REML", "ML", "moments", "Li-Lahiri")) {
    fit <- plain(method = method)
    expect_covariances(fit, dense_effects(map, fit$variance * diag(36))$error)
  }
  expect_null(plain(mse = "none")$joint_error)
})

test_that("a resampled MSE keeps the analytic correlations, whatever the interval", {
  expected <- cov2cor(stored_covariance(plain()))
  for (mse in c("jackknife", "bootstrap")) {
    fit <- plain(mse = mse, interval = "bootstrap", B = 40, seed = 1)
    expect_equal(stored_covariance(fit), expected * tcrossprod(sqrt(fit$estimates$mse)))
    limits <- plain(mse = "none", interval = "bootstrap", B = 40, seed = 1)$estimates
    expect_identical(fit$estimates[c("lower", "upper")], limits[c("lower", "upper")])
  }
})

test_that("Bayesian fits have nearly the exact posterior's correlations", {
  few <- map[1:14, ]
  grid <- exp(seq(-9, 9, 0.1))
  dense <- lapply(grid, function(variance) dense_effects(few, variance * diag(14)))
  weights <- proportions(grid * exp(sapply(dense, `[[`, "restricted")))
  exact <- Reduce(`+`, Map(function(one, weight) weight * one$error, dense, weights)) +
    cov.wt(t(sapply(dense, `[[`, "blup")), weights, method = "ML")$cov
  off <- function(method) max(abs(cov2cor(stored_covariance(plain(few, method = method))) - cov2cor(exact)))
  expect_lt(off("HB"), 0.02)
  expect_lt(off("ADM"), 0.1)
})

test_that("the chain's correlations are near those of the linear model for proportions", {
  fit <- function(method) {
    sae_fh(y ~ x, shares, "area", effective_size = "n", method = method, seed = 1)
  }
  correlations <- lapply(c("HB", "ADM"), function(method) cov2cor(stored_covariance(fit(method))))
  apart <- upper.tri(diag(36))
  expect_gt(cor(correlations[[1]][apart], correlations[[2]][apart]), 0.9)
  expect_between(sum(correlations[[1]]) / sum(correlations[[2]]), 0.8, 1.25)
  unsampled <- is.na(shares$y)
  expect_between(sum(correlations[[1]][unsampled, !unsampled]) /
                   sum(correlations[[2]][unsampled, !unsampled]), 0.8, 1.25)
})

test_that("every form has its MSEs in its joint error, and draws within its range", {
  noisy <- function(...) plain(cbind(map, e = 0.05), covariate_variance = c(x = "e"), ...)
  share <- function(...) sae_fh(y ~ x, shares, "area", effective_size = "n", ..., seed = 1)
  counts <- transform(shares, cases = round(n * y))
  fits <- list(
    plain(method = "robust"), plain(method = "robust", mse = "bootstrap", B = 20, seed = 1),
    plain(method = "HB", transform = "log"), plain(method = "ADM"), plain(interval = "efficient"),
    noisy(), noisy(error_model = "structural"), share(), share(method = "HB"),
    share(transform = "logit"), share(transform = "arcsine", effects = effect_spatial(links)),
    fit_effects(map, effect_spatial(links), mse = "bootstrap", B = 10, seed = 1),
    sae_counts(cbind(cases, n - cases) ~ x, counts, "area", binomial),
    sae_counts(cases ~ x, counts, "area")
  )
  for (fit in fits) {
    covariance <- stored_covariance(fit)
    expect_equal(diag(covariance), fit$estimates$mse)
    expect_gt(covariance[3, 4], 0)
    expect_identical(c(fit$joint_error$least, fit$joint_error$most), fit$range)
  }
  expect_identical(sapply(fits[c(1, 3, 8, 10, 14)], `[[`, "range"),
                   cbind(c(-Inf, Inf), c(0, Inf), 0:1, 0:1, c(0, Inf)))
})

test_that("a census is drawn as it is, and a doubted zero not at all", {
  rows <- transform(map, v = replace(v, 1:2, 0), n = replace(size / 10, 1, size[1]))
  for (effects in list(NULL, effect_spatial(links))) {
    fit <- suppressWarnings(plain(rows, sample_size = "n", size = "size", effects = effects))
    draws <- warned(sae_draws(fit, 20, seed = 1), "no MSE in 1 area")
    expect_identical(unique(draws[, 1:2]), cbind(rows$y[1], NA))
    expect_false(anyNA(draws[, -2]))
  }
})

test_that("models with effects have the dense predictor's covariances", {
  sar <- fit_effects(map, effect_spatial(links))
  g <- sar$variance * sar_covariance(link_matrix(links), sar$correlation)
  expect_covariances(sar, dense_effects(map, g)$error)

  bym2 <- fit_effects(map, effect_spatial(links, "bym2"))
  expect_gt(bym2$variance[["spatial"]], 0)
  g <- bym2$variance[["area"]] * diag(36) +
    bym2$variance[["spatial"]] * icar_covariance(link_matrix(links))
  expect_covariances(bym2, dense_effects(map, g)$error)
  drawn <- cor(sae_draws(bym2, 20000, seed = 1))
  expect_lt(max(abs(drawn - cov2cor(stored_covariance(bym2)))), 0.035)

  time <- fit_effects(panel, effect_time("time"))
  g <- time$variance[["area"]] * same(panel$area) +
    time$variance[["time"]] * ar1_covariance(panel$area, panel$time, time$correlation)
  expect_covariances(time, dense_effects(panel, g)$error)
})

two <- transform(map, z = seeded(3, truth / 2 + rnorm(36)), c = v / 4)
both <- sae_fh(cbind(y, z) ~ x, two, "area", c("v", "v"), covariance = "c", group = "group",
               size = "size")

test_that("several responses have the dense predictor's covariances", {
  dense <- dense_effects(
    data.frame(y = c(rbind(two$y, two$z))), diag(36) %x% both$area_covariance,
    cbind(1, two$x) %x% diag(2), diag(two$v) %x% matrix(c(1, 0.25, 0.25, 1), 2)
  )
  expect_covariances(both, dense$error)
})

test_that("groups and changes are sums of their members, and derived with their own errors", {
  time <- fit_effects(panel, effect_time("time"), group = "group", size = "size")
  expect_named(time$members, c("groups", "changes", "group_changes"))
  for (fit in list(time, both)) {
    for (name in names(fit$members)) {
      members <- fit$members[[name]]
      keys <- setdiff(names(members), c("row", "weight"))
      rows <- match(do.call(paste, members[keys]), do.call(paste, fit$estimates[keys]))
      derived <- sae_derive(fit, n = 4000, seed = 1, function(table) {
        c(rowsum(members$weight * table$estimate[rows], members$row))
      })
      expect_equal(derived$estimate, fit[[name]]$estimate)
      expect_between(sqrt(derived$mse / fit[[name]]$mse), 0.9, 1.1)
    }
  }
})

test_that("a spatial fit's joint error grows in step with its areas", {
  numbers <- sapply(c(10, 30), function(side) {
    rows <- seeded(1, with_estimates(effect_rows(side^2), rnorm(side^2) + sin(seq_len(side^2) / 3)))
    sum(lengths(fit_effects(rows, effect_spatial(grid_links(side)))$joint_error)) / side^2
  })
  expect_lt(numbers[2], 1.2 * numbers[1])
})
