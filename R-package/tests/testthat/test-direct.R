units <- withr::with_seed(6, data.frame(
  area = rep(letters[1:8], 3:10), y = rnorm(52, 10), w = runif(52, 5, 20), s = rep_len(1:3, 52)
))

expect_like_survey <- function(fit, peer) {
  expect_equal(fit$estimates$estimate, unname(coef(peer)))
  expect_equal(fit$estimates$mse, unname(survey::SE(peer))^2)
  expect_equal(fit$estimates$lower, unname(confint(peer)[, 1]))
}

test_that("a data frame gives the means and totals of svyby()", {
  skip_if_not_installed("survey")
  for (strata in list(NULL, "s", "area")) {
    design <- survey::svydesign(
      ~1, strata = if (!is.null(strata)) units[[strata]], weights = ~w, data = units
    )
    means <- sae_direct(~y, units, "area", "w", strata = strata)
    expect_like_survey(means, survey::svyby(~y, ~area, design, survey::svymean))
    totals <- sae_direct(y ~ 1, units, "area", "w", "total", strata)
    expect_like_survey(totals, survey::svyby(~y, ~area, design, survey::svytotal))
  }
  expect_equal(means$estimates$N, as.vector(rowsum(units$w, units$area)))
})

test_that("unweighted proportions and means are the textbook ones", {
  fit <- sae_direct(~ I(y > 10), units, "area", type = "proportion", strata = "area")
  p <- as.vector(tapply(units$y > 10, units$area, mean))
  expect_equal(
    as.data.frame(fit)[2:5],
    data.frame(n = 3:10, N = NA_real_, estimate = p, mse = p * (1 - p) / 2:9)
  )
  expect_true(all(fit$estimates$lower >= 0 & fit$estimates$upper <= 1))
  expect_output(print(summary(fit)), "Direct estimates of area proportions")
  moved <- sae_direct(~ I(y + 1e6), units[52:1, ], "area")
  expect_equal(moved$estimates$mse, sae_direct(~y, units, "area")$estimates$mse)
})

test_that("a survey design gives its own estimates, and both routes lead into sae_fh()", {
  skip_if_not_installed("survey")
  data("api", package = "survey", envir = environment())
  clustered <- survey::svydesign(~dnum, weights = ~pw, fpc = ~fpc, data = apiclus1)
  calibrated <- survey::calibrate(clustered, ~api99, c(6194, 3914069))
  designs <- list(clustered, survey::as.svrepdesign(clustered), subset(calibrated, api99 > 500))
  for (design in designs) {
    fit <- sae_direct(~api00, design, "stype")
    expect_like_survey(fit, survey::svyby(~api00, ~stype, design, survey::svymean))
  }
  expect_identical(fit$estimates$n, tabulate(apiclus1$stype[apiclus1$api99 > 500]))
  expect_refusal(sae_direct(~api00, clustered, "stype", "pw"), "its own weights")

  design <- survey::svydesign(~1, weights = ~w, data = units)
  covariates <- data.frame(area = letters[1:9], x = sin(1:9))
  ours <- merge(as.data.frame(sae_direct(~y, design, "area")), covariates, all.y = TRUE)
  theirs <- merge(survey::svyby(~y, ~area, design, survey::svymean), covariates, all.y = TRUE)
  fit <- sae_fh(estimate ~ ., ours, "area", "mse")
  expect_equal(
    fit$estimates[-(2:3)], sae_fh(y ~ x, theirs, "area", std_error = "se")$estimates[-(2:3)]
  )
  expect_identical(fit$estimates$n, c(3:10, 0L))
  expect_identical(fit$estimates$N, ours$N)

  units$y[c(1, 2, 9)] <- NA
  design <- survey::svydesign(~1, weights = ~w, data = units)
  fit <- suppressWarnings(sae_direct(~y, design, "area"))
  peer <- survey::svyby(~y, ~area, design, survey::svymean, na.rm = TRUE)
  expect_equal(fit$estimates$mse, c(NA, peer$se[-1]^2))
  expect_length(fit$notes, 2)
})

test_that("a missing variance and dropped rows are explained", {
  fit <- warned(sae_direct(~y, units[-(1:2), ], "area", "w"), "\"a\".*two sampled units")
  expect_identical(c(fit$estimates$estimate[1], fit$estimates$mse[1]), c(units$y[3], NA))
  lonely <- transform(units, s = replace(s, 52, 4))
  warned(sae_direct(~y, lonely, "area", strata = "s"), "\"h\".*alone in its stratum")
  without <- sae_direct(~y, units[-9, ], "area", "w")$estimates
  fit <- warned(sae_direct(~y, transform(units, w = replace(w, 9, NA)), "area", "w"), "`w` \\(1\\)")
  expect_identical(fit$estimates, without)
  expect_identical(
    sae_direct(~y, transform(units, w = replace(w, 9, 0)), "area", "w")$estimates, without
  )
})

test_that("sae_direct() refuses bad input", {
  expect_refusal(sae_direct(y ~ w, units, "area"), "one response")
  expect_refusal(sae_direct(~ y + w, units, "area"), "one response")
  expect_refusal(sae_direct(~area, units, "area"), "holds text")
  expect_refusal(sae_direct(~y, units, "district"), "no column `district`")
  expect_refusal(sae_direct(~y, units, "area", type = "total"), "needs `weights`")
  expect_refusal(sae_direct(~y, units, "area", type = "proportion"), "only 0 and 1")
  expect_refusal(sae_direct(~y, transform(units, w = -w), "area", "w"), "negative")
  expect_refusal(sae_direct(~y, transform(units, y = y / 0), "area"), "infinite")
  expect_refusal(sae_direct(~y, units, "area", wieghts = "w"), "Did you mean `weights`")
})

rates <- withr::with_seed(7, {
  data <- data.frame(
    n = c(0, 1, rep(c(8, 20, 50, 90), 5)), x = rnorm(22), region = rep(1:2, each = 11)
  )
  data$p <- c(NA, 0, 0, rbinom(19, data$n[-(1:3)], 0.4) / data$n[-(1:3)])
  transform(data, v = runif(22, 1, 3) * p * (1 - p) / (n - 1))
})

test_that("the generalised variance function is a rescaled regression of logs", {
  model <- lm(log(v) ~ log(n) + x, rates[-(1:3), ])
  expected <- c(NA, exp(predict(model, rates[-1, ])) * mean(exp(residuals(model))))
  expect_equal(sae_smooth(v ~ log(n) + x, rates), cbind(rates, smooth_variance = unname(expected)))
  expect_refusal(sae_smooth(log(v) ~ x, rates), "variance itself")
  expect_refusal(sae_smooth(-v ~ x, rates), "negative")
  expect_refusal(sae_smooth(v ~ x, rates[1:5, ]), "there are 2")
})

test_that("proportions are smoothed by the large areas' logits and design effects", {
  large <- rates[rates$n >= 30, ]
  p <- unname(plogis(predict(lm(qlogis(p) ~ x, large), rates)))
  effects <- with(large, rowsum((n - 1) * v, region) / rowsum(p * (1 - p), region))[rates$region]
  smooth <- sae_smooth_proportion(p ~ x, rates, "n", "v", group = "region")
  expect_equal(smooth$smooth_variance, c(NA, (p * (1 - p) * effects / rates$n)[-1]))
  expect_equal(smooth$effective_size, c(NA, (rates$n / effects)[-1]))
  given <- function(effect) {
    sae_smooth_proportion(p ~ x, cbind(rates, effects), "n", design_effect = effect)
  }
  expect_equal(given("effects")$smooth_variance, smooth$smooth_variance)
  expect_equal(given(2)$effective_size[-1], rates$n[-1] / 2)
  expect_refusal(given(0), "not positive")
  expect_refusal(sae_smooth_proportion(p ~ x, rates, "n"), "exactly one")
  expect_refusal(sae_smooth_proportion(p ~ x, rates, "n", "v", large = 100), "there are 0")
  expect_refusal(sae_smooth_proportion(p ~ x, rates, "n", "v", group = "n"), "No large area")
  expect_refusal(sae_smooth_proportion(100 * p ~ x, rates, "n", "v"), "outside 0 to 1")
})
