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
    survey::calibrate(survey::as.svrepdesign(by_cluster), ~api99, c(6194, 3914069)),
    seeded(1, survey::as.svrepdesign(by_stratum, "bootstrap", replicates = 3))
  )
  for (design in designs) expect_like_svyby(design)
})

test_that("other designs have the covariances of the areas' parts of a total", {
  designs <- list(
    calibrated, survey::svydesign(~1, fpc = ~pi, data = schools, pps = "brewer"),
    survey::svydesign(~1, fpc = ~pi, data = schools, pps = survey::HR(), variance = "YG"),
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
})

# The covariances of the bands' means, from those of their totals and sizes.
ratio_covariance <- function(design) {
  units <- model.frame(design)
  parts <- model.matrix(~ band - 1, units)
  totals <- survey::svytotal(unname(cbind(parts * units$api00, parts)), design)
  slopes <- cbind(diag(1 / coef(totals)[5:8]), diag(-coef(totals)[1:4] / coef(totals)[5:8]^2))
  slopes %*% vcov(totals) %*% t(slopes)
}

test_that("calibrated and raked designs have the covariances of ratios of totals", {
  types <- data.frame(stype = c("E", "H", "M"), Freq = c(4421, 755, 1018))
  growth <- data.frame(sch.wide = c("No", "Yes"), Freq = c(1072, 5122))
  stages <- banded(survey::svydesign(~ dnum + snum, fpc = ~ fpc1 + fpc2, data = apiclus2))
  designs <- list(
    calibrated, subset(calibrated, enroll > 300), survey::postStratify(calibrated, ~stype, types),
    survey::rake(by_cluster, list(~stype, ~sch.wide), list(types, growth)),
    survey::calibrate(subset(stages, api99 > 550), ~api99, c(4000, 2.9e6))
  )
  for (design in designs) {
    fit <- sae_direct(~api00, design, "band")
    expect_covariances(fit, ratio_covariance(design))
    expect_false(fit$joint_error_approximate)
  }
})

test_that("a stratum taken whole, or a lone cluster, keeps the total's variance", {
  withr::local_options(survey.lonely.psu = "adjust")
  units <- transform(schools, fpc = ifelse(stype == "H", 50, fpc), lone = paste(stype, id == 1))
  whole <- survey::svydesign(~1, strata = ~stype, fpc = ~fpc, data = units)
  lonely <- survey::svydesign(~1, strata = ~lone, weights = ~pw, data = units)
  for (design in list(whole, survey::as.svrepdesign(whole), lonely)) {
    fit <- sae_direct(~api00, design, "stype", type = "total")
    expect_equal(sum(stored_covariance(fit)), c(vcov(survey::svytotal(~api00, design))))
  }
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

test_that("many areas of a calibrated design add up to what it knows", {
  units <- data.frame(area = 1:520, x = cos(1:2080), w = 5)
  units$y <- 10 + 3 * units$x + sin(7 * 1:2080)
  design <- survey::calibrate(survey::svydesign(~1, weights = ~w, data = units), ~x, c(10400, 0))
  fit <- sae_direct(~y, design, "area", type = "total")
  expect_identical(dim(fit$joint_error$shared), c(520L, 512L))
  # The replicates give a variance a standard error of 6%. Independent areas would be far off.
  expect_between(sum(stored_covariance(fit)) / c(vcov(survey::svytotal(~y, design))), 0.8, 1.2)
  expect_silent(sae_draws(fit, 5, seed = 1))
})

test_that("draws warn where the covariances are not the design's own", {
  sparse <- survey::calibrate(by_cluster, ~api99, c(6194, 3914069), sparse = TRUE)
  warned(sae_draws(sae_direct(~api00, sparse, "band"), 5, seed = 1), "not all of its covariances")
})
