skip_if_not_installed("survey")
data("api", package = "survey", envir = environment())

schools <- transform(apistrat, band = cut(meals, c(-1, 20, 40, 70, 100)), pi = 1 / pw, id = 1:200)
banded <- function(design) update(design, band = cut(meals, c(-1, 20, 40, 70, 100)))
by_stratum <- survey::svydesign(~1, strata = ~stype, weights = ~pw, fpc = ~fpc, data = schools)
by_cluster <- banded(survey::svydesign(~dnum, weights = ~pw, fpc = ~fpc, data = apiclus1))
calibrated <- survey::calibrate(by_cluster, ~api99, c(6194, 3914069))

expect_like_svyby <- function(design, data = design, ...) {
  for (type in c("mean", "total")) {
    fit <- sae_direct(~api00, data, "band", type = type, ...)
    statistic <- if (type == "mean") survey::svymean else survey::svytotal
    peer <- survey::svyby(~api00, ~band, design, statistic, covmat = TRUE)
    expect_equal(stored_covariance(fit), vcov(peer)[, ], ignore_attr = TRUE)
    expect_false(fit$joint_error_approximate)
  }
}

test_that("a data frame has the covariances of svyby()", {
  expect_like_svyby(survey::svydesign(~1, weights = ~pw, data = schools), schools, weights = "pw")
  stratified <- survey::svydesign(~1, strata = ~stype, weights = ~pw, data = schools)
  expect_like_svyby(stratified, schools, weights = "pw", strata = "stype")
})

test_that("strata, stages, subsets and replicates have the covariances of svyby()", {
  designs <- list(
    by_stratum, by_cluster, subset(by_cluster, api99 > 500),
    banded(survey::svydesign(~ dnum + snum, fpc = ~ fpc1 + fpc2, data = apiclus2)),
    banded(survey::svydesign(~ dnum + snum, weights = ~pw, data = apiclus2)),
    survey::as.svrepdesign(by_cluster), survey::as.svrepdesign(by_stratum, mse = TRUE),
    seeded(1, survey::as.svrepdesign(by_stratum, "bootstrap", replicates = 3))
  )
  for (design in designs) expect_like_svyby(design)
})

test_that("other designs have the covariances of the areas' parts of a total", {
  designs <- list(
    calibrated, survey::svydesign(~1, fpc = ~pi, data = schools, pps = "brewer"),
    survey::svydesign(~1, fpc = ~pi, data = schools, pps = survey::HR()),
    survey::twophase(
      list(~id, ~id), list(~stype, ~stype), list(~pi, NULL), subset = ~ I(id %% 5 < 3),
      data = schools
    )
  )
  for (design in designs) {
    fit <- sae_direct(~api00, design, "band", type = "total")
    expect_equal(sum(stored_covariance(fit)), c(vcov(survey::svytotal(~api00, design))))
    expect_false(sae_direct(~api00, design, "band")$joint_error_approximate)
  }
  units <- calibrated$variables
  parts <- model.matrix(~ band - 1, units)
  totals <- survey::svytotal(unname(cbind(parts * units$api00, parts)), calibrated)
  slopes <- cbind(diag(1 / coef(totals)[5:8]), diag(-coef(totals)[1:4] / coef(totals)[5:8]^2))
  expect_covariances(sae_direct(~api00, calibrated, "band"), slopes %*% vcov(totals) %*% t(slopes))
})

test_that("an area's indicators go together", {
  for (design in list(by_stratum, by_cluster, survey::as.svrepdesign(by_cluster))) {
    fit <- sae_direct(~api00, design, "awards", indicators = c("mean", "head_count"), threshold = 640)
    design <- update(design, low = 0 + (api00 < 640))
    peer <- survey::svyby(~ api00 + low, ~awards, design, survey::svymean, covmat = TRUE)
    expected <- cov2cor(vcov(peer)[c(1, 3, 2, 4), c(1, 3, 2, 4)])
    expect_equal(cov2cor(stored_covariance(fit)), expected, ignore_attr = TRUE)
  }
  expect_identical(fit$joint_error$most, c(Inf, 1, Inf, 1))
})

test_that("draws follow the covariances, and leave out what has no variance", {
  fit <- sae_direct(~api00, schools, "band", "pw", "total", "stype")
  design <- survey::svydesign(~1, strata = ~stype, weights = ~pw, data = schools)
  whole <- sae_derive(fit, function(table) sum(table$estimate), 10000, seed = 1)
  expect_equal(whole$mse, c(vcov(survey::svytotal(~api00, design))), tolerance = 0.05)
  counties <- suppressWarnings(sae_direct(~api00, by_cluster, "cname"))
  draws <- suppressWarnings(sae_draws(counties, 5, seed = 1))
  expect_identical(is.na(draws[1, ]), is.na(counties$estimates$mse))
})

test_that("the joint error grows with the areas and strata, not with the units", {
  numbers <- function(areas, units) {
    rows <- data.frame(area = seq_len(areas), y = sin(seq_len(areas * units)), w = 5)
    sum(lengths(sae_direct(~y, rows, "area", "w", "total")$joint_error)) / areas
  }
  expect_lt(numbers(2000, 40), 1.1 * numbers(100, 4))
})

test_that("draws warn where a calibrated design is too large for its covariances", {
  units <- data.frame(area = 1:101, x = cos(1:1010), w = 5)
  units$y <- 10 + units$x + sin(7 * 1:1010)
  design <- survey::calibrate(survey::svydesign(~1, weights = ~w, data = units), ~x, c(5050, 0))
  own <- c("mean", "gini", "median", "head_count", "poverty_gap")
  fit <- suppressMessages(suppressWarnings(
    sae_direct(~y, design, "area", indicators = own, threshold = 10)
  ))
  expect_match(capture_warnings(sae_draws(fit, 5, seed = 1)), "not all of its covar", all = FALSE)
})
