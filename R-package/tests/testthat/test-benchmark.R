areas <- withr::with_seed(9, transform(fh_areas(18, 2), size = 50 * (1:20), region = c("n", "s")))
fit <- fit_areas(areas, size = "size", interval = "normal")
before <- fit$estimates

test_that("each method hits its target in its own way, and adds to the MSE", {
  gap <- 11 - weighted.mean(before$estimate, areas$size)
  share <- areas$size / sum(areas$size)
  changes <- list(
    ratio = before$estimate * gap / (11 - gap), difference = rep(gap, 20),
    mse = gap * share * before$mse / sum(share^2 * before$mse)
  )
  for (method in names(changes)) {
    adjusted <- sae_benchmark(fit, 11, method)
    after <- adjusted$estimates
    expect_equal(weighted.mean(after$estimate, areas$size), 11, tolerance = 1e-14)
    expect_equal(adjusted$benchmark$adjustment, changes[[method]])
    expect_equal(after$mse, before$mse + changes[[method]]^2)
    expect_equal(after$cv, sqrt(after$mse) / after$estimate)
    expect_equal(after$lower[1:18], (after$estimate - qnorm(0.975) * sqrt(after$mse))[1:18])
  }
  expect_output(print(adjusted), "benchmarked by mse.*squared adjustment")
  expect_identical(update(adjusted, target = 12)$benchmark$targets$target, 12)
  expect_match(sae_benchmark(fit_areas(areas, mse = "none"), 11, weights = 1)$notes, "no MSE")
})

test_that("groups and weights are matched by label", {
  shuffled <- areas[20:1, ]
  weights <- setNames(shuffled$v, sprintf("%03d", shuffled$area))
  for (method in c("ratio", "difference", "mse")) {
    after <- sae_benchmark(fit, c(S = 9, n = 11), method, shuffled[c("area", "region")], weights)
    means <- rowsum(
      after$estimates$estimate * areas$v, areas$region
    ) / rowsum(areas$v, areas$region)
    expect_equal(as.vector(means), c(11, 9), tolerance = 1e-14)
  }
})

test_that("unit-level and direct fits can be benchmarked", {
  fits <- list(
    sae_eblup(income ~ tax_income, linked_survey, "district", linked_register),
    sae_direct(~income, transform(linked_survey, w = 10), "district", "w")
  )
  target <- mean(linked_survey$income) * 1.01
  for (given in fits) {
    after <- sae_benchmark(given, target, "mse")$estimates
    expect_equal(weighted.mean(after$estimate, after$N), target)
  }
  totals <- sae_direct(~income, transform(linked_survey, w = 10), "district", "w", "total")
  expect_equal(sum(sae_benchmark(totals, 1.5e5)$estimates$estimate), 1.5e5)
  expect_equal(sum(sae_benchmark(fit, 210, "mse", type = "total")$estimates$estimate), 210)
  expect_refusal(sae_benchmark(replace(fit, "estimator", "spree"), 11), "margins")
  fit$estimates$estimate[2] <- NA
  expect_refusal(sae_benchmark(fit, 11), "no estimate for 1 area")
})

with_rows <- function(name, values, estimates) {
  long <- cbind(
    before[rep(1:20, 2), 1, drop = FALSE], rep(values, each = 20), before[rep(1:20, 2), -1]
  )
  names(long)[2] <- name
  long$estimate <- estimates
  replace(fit, "estimates", list(long))
}

test_that("several estimates for each area are adjusted one series at a time", {
  long <- with_rows("indicator", c("mean", "gini"), before$estimate)
  after <- sae_benchmark(long, data.frame(indicator = "mean", target = 11))$estimates
  expect_equal(after$estimate, c(sae_benchmark(fit, 11)$estimates$estimate, before$estimate))
  expect_refusal(sae_benchmark(long, 11), "columns `indicator`, `target`")
  expect_refusal(sae_benchmark(long, data.frame(indicator = "gini", target = 1)), "not an average")
  expect_refusal(sae_benchmark(long, data.frame(indicator = "men", target = 1)), "have only")
  own <- with_rows("indicator", c("mean", "mine"), before$estimate)
  warned(sae_benchmark(own, data.frame(indicator = "mine", target = 11)), "only if")

  shares <- with_rows("category", 1:2, c(before$estimate / 30, 1 - before$estimate / 30))
  targets <- data.frame(
    category = 1:2, group = rep(c("n", "s"), each = 2), target = c(3, 7, 4, 6) / 10
  )
  regions <- areas[c("area", "region")]
  after <- sae_benchmark(shares, targets, "difference", regions)$estimates
  expect_equal(weighted.mean(after$estimate[21:40], areas$size * (areas$region == "s")), 0.6)
  warned(sae_benchmark(shares, targets, "ratio", regions), "no longer sum to 1")
  expect_refusal(sae_benchmark(shares, targets[-1, ], group = regions), "no value for 1 group")
})

test_that("what cannot be benchmarked is refused", {
  regions <- areas[c("area", "region")]
  expect_refusal(sae_benchmark(before, 11), "must be a fit")
  expect_refusal(sae_benchmark(fit_areas(areas), 11), "no population size")
  expect_refusal(sae_benchmark(fit, NA_real_), "finite")
  expect_refusal(sae_benchmark(fit, c(1, 2)), "need `group`")
  expect_refusal(sae_benchmark(fit, 11, group = regions), "name each")
  expect_refusal(sae_benchmark(fit, c(n = 1, n = 2, s = 1), group = regions), "several values")
  expect_refusal(sae_benchmark(fit, c(n = 1, s = 1), group = regions[-4, ]), "1 area \\(\"4\"")
  expect_refusal(sae_benchmark(fit, 11, weights = areas$size), "named by area")
  expect_refusal(sae_benchmark(fit, 11, weights = c("1" = 1, "1" = 2)), "several values")
  expect_refusal(sae_benchmark(fit, 11, weights = -1), "negative")
  expect_refusal(sae_benchmark(fit, 11, weights = 0), "all zero")
  expect_refusal(sae_benchmark(fit, -1), "differ in sign")
  expect_refusal(sae_benchmark(fit_areas(transform(areas, y = y - 10)), 1, weights = 1), "one sign")
  expect_refusal(
    sae_benchmark(fit_areas(areas, mse = "none"), 1, "mse", weights = 1), "needs an MSE"
  )
  expect_refusal(sae_benchmark(sae_benchmark(fit, 11), 12), "already benchmarked")
  warned(warned(sae_benchmark(fit, 1, "difference"), "outside the range 0 to Inf"), "far from")
})
