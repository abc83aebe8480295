# MSEs where an estimate only looks exact, and beside one very large area.

test_that("a city that is most of the pool has about its direct variance", {
  at_zero <- 0
  for (seed in 1:12) {
    cells <- seeded(seed, city_case(cell_variance = 1e-6))
    rates <- sae_rates(cells, "town", "age", "deaths", "years")
    life <- sae_life_expectancy(cells, "town", "age", "deaths", "years")
    at_zero <- at_zero + (rates$variance[["cell"]] == 0)
    expect_between(sqrt(rates$estimates$mse / rates$direct$variance)[15:19], 0.9, 1.15)
    expect_between(sqrt(life$estimates$mse / life$direct$variance)[1], 0.9, 1.25)
  }
  expect_gt(at_zero, 3)
})

test_that("a variance of zero does not make villages as certain as the city", {
  cells <- seeded(1, city_case(area_variance = 1e-9, cell_variance = 1e-9))
  cells$deaths <- cells$years * cells$truth
  for (method in c("model", "synthetic")) {
    fit <- sae_life_expectancy(cells, "town", "age", "deaths", "years", method = method)
    expect_equal(fit$variance[["area"]], 0)
    expect_gt(fit$estimates$mse[2], 10 * fit$estimates$mse[1])
  }
  towns <- data.frame(town = 1:10, adults = c(1e6, rep(100, 9)))
  towns$shown <- 0.7 * towns$adults
  fit <- sae_progressive(towns, "town", "shown", "adults", 1, 0, "underlying")
  expect_equal(fit$estimates$mse[1], 0.21 / 1e6, tolerance = 0.01)
  expect_between(fit$estimates$mse[2] / (0.21 / 100), 0.1, 1)
})

test_that("with a known factor and a variance of zero, no size is exact", {
  towns <- data.frame(town = 1:12, list = 1000, size = rep(c(1040, NA), c(8, 4)), variance = 400)
  fit <- sae_coverage(towns, "town", "list", "size", "variance", factor = 1.04)
  expect_equal(fit$variance[["area"]], 0)
  # The mean of a half-normal whose variance is that of a variance from 8 values, 2 400^2 / 8.
  expect_equal(fit$estimates$mse[9:12], rep(sqrt(2 / pi) * 200, 4))
  expect_equal(fit$estimates$anticipated_bias^2, fit$estimates$mse)
})

test_that("the coverage model weights dual-system sizes by their pooled variance", {
  towns <- seeded(1, undercount_case(400, 20))
  dual <- sae_dual_system(towns, "town", "register", "found", "both")$estimates
  sizes <- function(table, ...) sae_coverage(table, "area", "listed", ...)$estimates
  fit <- expect_silent(sizes(dual, "estimate", "mse"))
  # The total's standard error is 0.5%; the plain weights make it 3% too small.
  expect_between(sum(fit$estimate) / sum(towns$truth), 0.99, 1.01)
  expect_equal(fit$estimate, sizes(dual, "chapman", "pooled_variance")$estimate)
  file <- withr::local_tempfile()
  write.csv(dual, file)
  expect_equal(sizes(read.csv(file), "estimate", "mse"), fit)
  warned(sizes(dual[c("area", "listed", "estimate", "mse")], "estimate", "mse"), "rise or fall")
  warned(sizes(transform(dual, mse = 2 * mse), "estimate", "mse"), "rise or fall")
  expect_refusal(sizes(transform(dual, se = sqrt(mse)), "estimate", "se"), "standard errors")
})

test_that("a survey that matched every unit leaves room above the list", {
  towns <- data.frame(town = 1:3, x = c(1000, 500, 40), n = c(50, 30, 40))
  fit <- sae_dual_system(transform(towns, m = n), "town", "x", "n", "m")$estimates
  expect_equal(fit$lower, towns$x)
  expect_true(all(fit$mse > 0 & fit$upper > fit$lower))
})

test_that("an error that was never seen is not ruled out, least of all where few were checked", {
  audit <- data.frame(town = 1:4, checked = c(400, 400, 5, 0), wrong = 0)
  fit <- sae_linkage_quality(audit, "town", wrong = "wrong", count = "checked")
  expect_true(all(diff(fit$estimates$upper[2:4]) > 0))
  expect_gte(fit$estimates$upper[1], qbeta(0.95, 1, 805))
  expect_true(all(is.na(fit$direct$variance)))
  vintages <- data.frame(early = 0:1, late = 0:1, units = c(30, 50))
  fit <- sae_misclassification(vintages, "early", "late", "units")
  expect_equal(fit$estimates$lower[1], qbeta(0.05, 50, 1))
  expect_equal(unname(diag(vcov(fit))), fit$estimates$mse)
})

test_that("a zero in the proxy is exact only where a margin says so", {
  case <- seeded(1, composition_case(12))
  case$proxy[c(1, 12), 2:3] <- 0
  case$survey[1, ] <- c(30, 10, 0)
  case$proxy[11, 3] <- 0
  totals <- replace(case$margins$area, 11, 0)
  fit <- warned(
    sae_spree(case$proxy, margins = list(area = totals), survey = case$survey, B = 20, seed = 1),
    "zero in the proxy"
  )$estimates
  expect_equal(which(fit$mse == 0 | fit$lower == fit$upper), 31:33)
  expect_gt(fit$upper[2], 0.25 * totals[[1]])
  expect_lt(fit$lower[1], 0.75 * totals[[1]])
  expect_true(all(fit$lower >= 0 & fit$upper <= fit$N * (1 + 1e-9)))
})
