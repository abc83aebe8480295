case <- options_case()

# The covariance that a fit keeps, where it has no sparse part.
kept_covariance <- function(fit) {
  joint <- fit$joint_error
  products <- function(factors) if (length(factors) == 0L) 0 else tcrossprod(factors)
  diag(joint$own) + products(joint[["shared"]]) - products(joint[["negative"]])
}

test_that("the EBLUP's joint error is that of a dense computation, and so are its draws", {
  fit <- fit_options(case)
  model_at <- function(theta) dense_mixed(case, ~1, theta[1], rep(theta[2], nrow(case$sample)))
  own <- (40 - fit$estimates$n) * fit$variance[["unit"]] / 40^2
  dense <- dense_prasad_rao(model_at, unname(fit$variance), own)
  expect_equal(kept_covariance(fit), dense, tolerance = 1e-6)
  draws <- sae_draws(fit, 1e5, seed = 1)
  expect_lt(max(abs(cov(draws) - dense) / sqrt(outer(diag(dense), diag(dense)))), 0.02)
  expect_lt(max(abs(colMeans(draws) - fit$estimates$estimate) / sqrt(diag(dense))), 0.015)
})

test_that("a linear function is exact, and a logical one a probability", {
  fit <- fit_options(case)
  gap <- fit$estimates$estimate[20] - fit$estimates$estimate[3]
  variance <- sum(kept_covariance(fit)[c(20, 3), c(20, 3)] * c(1, -1, -1, 1))
  derived <- sae_derive(fit, n = 2e4, seed = 1, function(table) {
    difference <- table$estimate[20] - table$estimate[3]
    c(gap = difference, difference > gap - sqrt(variance))
  })
  expect_named(derived, c("name", "estimate", "mse", "lower", "upper"))
  expect_identical(derived$name, c("gap", "2"))
  expect_identical(derived$estimate[1], gap)
  expect_equal(derived$mse[1], variance, tolerance = 0.03)
  expect_equal(derived$estimate[2], pnorm(1), tolerance = 0.01)
})

grouped <- function(estimator, ..., formula = y ~ x, from = case) {
  suppressWarnings(estimator(formula, from$sample, "area", from$register, ..., group = "region"))
}
wrong <- options_case(mismatch = 0.2)
grouped_fits <- list(
  weights = function() grouped(sae_eblup, weights = "w"),
  totals = function() grouped(sae_eblup, slopes = ~x, type = "total"),
  bootstrap = function() grouped(sae_eblup, mse = "bootstrap", seed = 1),
  bayes = function() grouped(sae_eblup, method = "HB", seed = 1),
  mixture = function() grouped(sae_eblup, linkage = link_mixture(), from = wrong),
  blend = function() grouped(sae_eblup, linkage = link_auto(), from = wrong),
  reblup = function() grouped(sae_reblup, linkage = link_exchangeable(0.2), from = wrong),
  mq = function() grouped(sae_mq, type = "total"),
  outlier = function() grouped(sae_outlier),
  glmm = function() grouped(sae_glmm, formula = y > 62 ~ x),
  ebp = function() grouped(sae_ebp, indicators = "mean", seed = 1),
  blended_ebp = function() {
    grouped(sae_ebp, indicators = "mean", linkage = link_auto(), B = 50, seed = 1, from = wrong)
  }
)

for (name in names(grouped_fits)) {
  test_that(paste("a region of one's own is the group of the", name, "fit"), {
    fit <- grouped_fits[[name]]()
    shares <- outer(1:3, 1:20 %% 3 + 1, "==")
    if (fit$type != "total") shares <- proportions(shares, 1)
    derived <- sae_derive(fit, function(table) c(shares %*% table$estimate), n = 2e4, seed = 1)
    expect_equal(derived$estimate, fit$groups$estimate)
    expect_equal(derived$mse, fit$groups$mse, tolerance = 0.05)
  })
}

test_that("the robust estimators give totals, and groups at several levels", {
  for (estimator in list(sae_reblup, sae_mq, sae_outlier)) {
    fit <- function(...) suppressWarnings(estimator(y ~ x, case$sample, "area", case$register, ...))
    means <- fit()
    totals <- fit(type = "total", group = c("region", "block"))
    expect_equal(totals$estimates$estimate, 40 * means$estimates$estimate)
    expect_equal(totals$estimates$mse, 40^2 * means$estimates$mse)
    expect_equal(totals$groups$estimate[4], sum(totals$estimates$estimate))
    expect_equal(predict(totals, case$register), totals$estimates)
  }
})

test_that("without bounds, the robust predictor's groups are the EBLUP's", {
  expect_equal(
    grouped(sae_reblup, k = 1e6)$groups[c("estimate", "mse")],
    grouped(sae_eblup, method = "ML")$groups[c("estimate", "mse")], tolerance = 0.1
  )
})

test_that("draws of shares stay in their range, with the MSE that the fit gives", {
  fit <- fit_poverty(poverty_case(), mse = "auto", indicators = c("head_count", "poverty_gap"))
  draws <- sae_draws(fit, 4e4, seed = 1)
  expect_true(all(draws >= 0 & draws <= 1))
  expect_equal(
    rowMeans((t(draws) - fit$estimates$estimate)^2) / fit$estimates$mse, rep(1, 24),
    tolerance = 0.05
  )
  # The same people make an area's head count and its poverty gap.
  expect_gt(min(diag(cor(draws[, seq(1, 23, 2)], draws[, seq(2, 24, 2)]))), 0.7)
})

test_that("a seed fixes the draws and leaves R's generator alone", {
  fit <- fit_options(case)
  withr::local_seed(1)
  before <- .Random.seed
  expect_identical(sae_draws(fit, 50, seed = 2)[1:5, ], sae_draws(fit, 5, seed = 2))
  expect_identical(.Random.seed, before)
  expect_identical(seeded(3, sae_draws(fit, 5)), seeded(3, sae_draws(fit, 5)))
  expect_false(identical(sae_draws(fit, 5), sae_draws(fit, 5)))
})

test_that("draws follow the rows of a table that was sorted or cut", {
  fit <- fit_options(case)
  cut <- fit
  cut$estimates <- fit$estimates[c(20, 3, 7), ]
  expect_equal(
    cov(sae_draws(cut, 1e5, seed = 1)), kept_covariance(fit)[c(20, 3, 7), c(20, 3, 7)],
    tolerance = 0.03
  )
  cut$estimates$area <- 101:103
  expect_refusal(sae_draws(cut), "relabelled")
})

test_that("a function that fails or changes is named as the cause", {
  fit <- fit_options(case)
  first <- fit$estimates$estimate[1]
  derive <- function(f, ...) sae_derive(fit, f, ..., seed = 1)
  expect_refusal(derive(function(table) stop("no such area")), "`f` failed on the estimates: no su")
  expect_refusal(
    derive(function(table) if (table$estimate[1] > first) stop("too high") else 0),
    "`f` failed on a draw: too high"
  )
  expect_refusal(derive(function(table) which(table$estimate > first)), "changed its length")
  expect_refusal(
    derive(function(table) sort(setNames(table$estimate, table$area))), "changed the names"
  )
  expect_refusal(derive(function(table) "a"), "numbers or logicals")
  expect_refusal(derive(function(table) 1, n = 10), "at least 39 draws")
  expect_refusal(derive("mean"), "must be a function")
  expect_refusal(sae_draws(fit_options(case, mse = "none")), "no MSE")
  warned(derive(function(table) 1 / (table$estimate[1] - first - 0.1)), "extreme draws")
})

test_that("a fit grows in step with its areas", {
  size <- function(areas) {
    design <- seeded(1, standard_design(areas, size = 8, sampled = 3, rates = c(all = 0)))
    length(serialize(sae_eblup(y ~ x, design$sample, "area", design$register)$joint_error, NULL))
  }
  expect_lt(size(2000) / size(200), 10.1)
})
