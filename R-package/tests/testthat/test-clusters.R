# Clusters of uneven sizes, in random order, with one area unsampled.
uneven <- seeded(1, {
  design <- clustered_design(13, 5, 8, taken = 6, variances = c(1, 1, 1), unsampled = 1)
  sample <- design$sample[sample(nrow(design$sample), 130), ]
  sample$w <- exp(rnorm(130) / 2 + sample$village / 2)
  sample$k <- 1 + sample$unit / 2
  census <- design$population[c("area", "village", "unit", "x")]
  list(sample = sample, census = transform(census, k = 1 + unit / 2))
})
anonymous <- uneven$census[names(uneven$census) != "village"]

two_fold <- function(data = uneven$sample, population = uneven$census, ..., formula = y ~ x) {
  sae_eblup(formula, data, "area", population, cluster = "village", ...)
}

test_that("variances, coefficients, effects and likelihood are lme4's", {
  skip_if_not_installed("lme4")
  control <- lme4::lmerControl("bobyqa", optCtrl = list(rhoend = 1e-10))
  for (method in c("REML", "ML")) {
    for (column in list(NULL, "k")) {
      fit <- two_fold(method = method, unit_variance = column)
      precision <- if (is.null(column)) rep(1, 130) else 1 / uneven$sample$k
      peer <- lme4::lmer(
        y ~ x + (1 | area) + (1 | area:village), uneven$sample, method == "REML", control,
        weights = precision
      )
      variances <- as.data.frame(lme4::VarCorr(peer))$vcov[c(2, 1, 3)]
      names(variances) <- c("area", "cluster", "unit")
      expect_equal(fit$variance, variances, tolerance = 1e-5)
      expect_true(all(fit$variance > 0.2))
      expect_equal(coef(fit), lme4::fixef(peer), tolerance = 1e-6)
      expect_equal(vcov(fit), as.matrix(vcov(peer)), tolerance = 1e-5)
      expect_equal(fitted(fit), fitted(peer), tolerance = 1e-5)
      expect_equal(AIC(fit$log_likelihood), AIC(logLik(peer)))
      effects <- lme4::ranef(peer)[["area:village"]]
      labels <- paste0(fit$clusters$area, ":", fit$clusters$cluster)
      expect_equal(fit$clusters$effect, effects[labels, 1], tolerance = 1e-5)
    }
  }
})

# The BLUP of each area's mean and Prasad and Rao's MSE, from the covariance of all units.
dense_two_fold <- function(variances, identified) {
  units <- uneven$census
  rows <- match(rownames(uneven$sample), rownames(units))
  village <- units$village
  if (!identified) village[-rows] <- -seq_along(village[-rows])
  same_area <- outer(units$area, units$area, "==")
  parts <- list(same_area, same_area & outer(village, village, "=="), diag(nrow(units)))
  covariance <- function(at) Reduce(`+`, Map(`*`, at, parts))
  all <- outer(1:13, units$area, "==") / 40
  open <- all[, -rows]
  gains <- function(at) open %*% covariance(at)[-rows, rows] %*% solve(covariance(at)[rows, rows])
  whole <- covariance(variances)
  inverse <- solve(whole[rows, rows])
  x <- cbind(1, units$x)
  spread <- solve(t(x[rows, ]) %*% inverse %*% x[rows, ])
  y <- uneven$sample$y
  gain <- gains(variances)
  loading <- open %*% x[-rows, ] - gain %*% x[rows, ]
  solved <- lapply(parts, function(part) inverse %*% part[rows, rows])
  information <- outer(1:3, 1:3, Vectorize(function(a, b) sum(solved[[a]] * t(solved[[b]])) / 2))
  slopes <- lapply(1:3, function(a) (gains(variances + 1e-7 * (1:3 == a)) - gain) / 1e-7)
  g3 <- vapply(1:13, function(area) {
    slope <- sapply(slopes, function(values) values[area, ])
    sum(solve(information) * (t(slope) %*% whole[rows, rows] %*% slope))
  }, 0)
  g1 <- open %*% whole[-rows, -rows] %*% t(open) - gain %*% whole[rows, -rows] %*% t(open)
  list(
    estimate = drop((all[, rows] + gain + loading %*% spread %*% t(x[rows, ]) %*% inverse) %*% y),
    mse = diag(g1 + loading %*% spread %*% t(loading)) + 2 * g3,
    whole_mse = (sum(g1 + loading %*% spread %*% t(loading)) + 2 * sum(g3)) / 13^2
  )
}

test_that("estimates and MSEs are the textbook's, whether or not the census has the clusters", {
  for (identified in c(TRUE, FALSE)) {
    population <- transform(if (identified) uneven$census else anonymous, all = "all")
    fit <- expect_silent(two_fold(population = population, group = "all"))
    dense <- dense_two_fold(fit$variance, identified)
    expect_equal(fit$estimates$estimate, dense$estimate)
    expect_equal(fit$estimates$mse, dense$mse, tolerance = 1e-5)
    expect_equal(fit$groups$mse, dense$whole_mse, tolerance = 1e-5)
    totals <- two_fold(population = population, type = "total")
    expect_equal(totals$estimates$estimate, 40 * dense$estimate)
    expect_output(print(fit), if (identified) "population identifies" else "does not identify")
  }
})

test_that("the bootstrap agrees with the analytic MSE", {
  data <- seeded(2, clustered_design(areas = 60, clusters = 6, unsampled = 5))
  data$sample$w <- data$sample$village + data$sample$unit / 5
  for (weights in list(NULL, "w")) {
    fit <- function(...) two_fold(data$sample, data$census, weights = weights, ...)$estimates$mse
    ratios <- fit(mse = "bootstrap", B = 200, seed = 1) / fit()
    expect_between(mean(ratios[1:55]), 0.93, 1.05)
    expect_between(mean(ratios[56:60]), 0.85, 1.15)
  }
})

test_that("labels, row order and a table of cluster means change nothing", {
  expected <- two_fold(mse = "bootstrap", B = 10, seed = 1)$estimates
  relabel <- function(table) transform(table, village = paste0("v", 9 - village, "/", area))
  shuffled <- relabel(uneven$sample)[130:1, ]
  shuffled$village <- factor(toupper(shuffled$village))
  means <- transform(aggregate(x ~ area + village, uneven$census, mean), size = 8)
  fit <- two_fold(shuffled, relabel(means), size = "size", mse = "bootstrap", B = 10, seed = 1)
  expect_equal(fit$estimates, expected, tolerance = 1e-6)
  large <- two_fold(transform(uneven$sample, y = 1e9 * (y + 1e6)))
  expect_equal(large$variance, 1e18 * two_fold()$variance, tolerance = 1e-6)
  blank <- two_fold(population = transform(anonymous, village = NA))
  expect_equal(blank$estimates, two_fold(population = anonymous)$estimates)
})

test_that("equal weights give the EBLUP, and a fully enumerated area its mean", {
  equal <- two_fold(transform(uneven$sample, w = 7), weights = "w")
  expect_equal(equal$estimates, two_fold()$estimates, tolerance = 1e-6)
  kept <- uneven$census$area > 1 | rownames(uneven$census) %in% rownames(uneven$sample)
  for (linkage in list(NULL, link_auto())) {
    whole <- two_fold(population = uneven$census[kept, ], linkage = linkage)$estimates[1, ]
    expect_equal(whole$estimate, mean(uneven$sample$y[uneven$sample$area == 1]))
    expect_equal(whole$mse, 0)
  }
})

test_that("weights undo a selection of clusters by their effects", {
  biases <- seeded(3, {
    population <- clustered_design(20, 120, 4, variances = c(0.25, 1, 0.25))$population
    level <- ave(population$y - population$x, population$area, population$village)
    population$w <- ifelse(level > ave(level, population$area), 1 / 0.6, 1 / 0.2)
    data <- population[rep(runif(2400), each = 4) < 1 / population$w & population$unit < 4, ]
    truth <- tapply(population$y, population$area, mean)
    bias <- function(...) mean(two_fold(data, population, ...)$estimates$estimate - truth)
    c(bias(), bias(weights = "w"), bias(weights = "w", linkage = link_auto()))
  })
  expect_gt(biases[1], 0.2)
  expect_lt(max(abs(biases[-1])), 0.08)
})

test_that("a mixture without wrong links is the two-fold fit by ML", {
  plain <- two_fold(method = "ML")
  mixture <- two_fold(linkage = link_mixture(0))
  expect_equal(mixture$variance, plain$variance, tolerance = 1e-5)
  expect_equal(mixture$clusters, plain$clusters, tolerance = 1e-5)
  expect_equal(c(mixture$log_likelihood), c(plain$log_likelihood))
  exchangeable <- two_fold(linkage = link_exchangeable(0))
  expect_equal(exchangeable$estimates, two_fold()$estimates, tolerance = 1e-6)
})

test_that("the linkage models recover the slope and the cluster variance", {
  data <- seeded(4, clustered_design(60, mismatch = 0.25, slope = 3, variances = c(1, 1, 1)))
  for (linkage in list(link_exchangeable(0.25), link_mixture(), link_auto())) {
    fit <- two_fold(data$sample, data$census, linkage = linkage)
    expect_between(coef(fit)[["x"]], 2.75, 3.15)
    expect_between(fit$variance[["cluster"]], 0.6, 1.4)
  }
  data$sample$found <- data$sample$unit > 1 & !(data$sample$area == 2 & data$sample$village == 2)
  data$sample$x[!data$sample$found] <- NA
  fit <- two_fold(data$sample, data$census, linkage = link_auto(linked = "found"))
  expect_equal(fit$clusters$n, rep(10, 180))
  expect_equal(predict(fit, data$census), fit$estimates, tolerance = 1e-6)
  reversed <- two_fold(data$sample[1800:1, ], data$census, linkage = link_auto(linked = "found"))
  expect_equal(reversed$estimates, fit$estimates, tolerance = 1e-5)
})

test_that("a saved fit predicts, prints and exports", {
  fit <- unserialize(serialize(two_fold(weights = "w"), NULL))
  expect_equal(predict(fit, anonymous), two_fold(population = anonymous, weights = "w")$estimates)
  expect_output(print(summary(fit)), "Clusters: 36 of `village`")
  folder <- withr::local_tempdir()
  sae_export(fit, file.path(folder, "fit.csv"))
  text <- unlist(lapply(list.files(folder, full.names = TRUE), readLines))
  expect_match(text, "Variance.*cluster", all = FALSE)
})

test_that("a cluster variance of zero gives the one-fold fit, and print() says so", {
  data <- transform(uneven$sample, y = y - ave(y - x, area, village) + ave(y - x, area))
  fit <- two_fold(data)
  expect_equal(fit$estimates$estimate, sae_eblup(y ~ x, data, "area", anonymous)$estimates$estimate)
  expect_output(print(fit), "cluster variance is estimated at zero")
  expect_equal(two_fold(data, linkage = link_mixture(0.05))$variance[["cluster"]], 0)
})

test_that("clusters that do not match, or straddle areas, get a word", {
  moved <- transform(uneven$sample, village = ifelse(area == 2 & village == 1, 99, village))
  warned(two_fold(moved), "lacks the sample's 1 cluster \\(\"99 in 2\"\\)")
  merged <- transform(uneven$sample, village = ifelse(area == 2, 1, village))
  warned(two_fold(merged), "fewer units than the sample in 1 cluster")
  unique <- transform(uneven$sample, village = 10 * area + village)
  unique$village[unique$village == 21] <- 11
  expect_message(fit <- two_fold(unique, anonymous), "\"11\"\\) in more than one area")
  expect_equal(fit$estimates, two_fold(population = anonymous)$estimates)
  warned(two_fold(transform(uneven$sample, village = replace(village, 3, NA))), "Dropped 1 row")
})

test_that("clusters that cannot be told apart, and options without a method, are refused", {
  with_village <- function(values, ...) {
    two_fold(replace(uneven$sample, "village", values), anonymous, ...)
  }
  for (linkage in list(NULL, link_mixture())) {
    expect_refusal(with_village(1, linkage = linkage), "single sampled cluster")
    expect_refusal(with_village(1:130, linkage = linkage), "too few sampled units")
  }
  expect_refusal(two_fold(transform(uneven$sample, y = sin(area * village))), "exactly")
  expect_refusal(two_fold(uneven$sample[names(uneven$sample) != "village"]), "village")
  expect_refusal(sae_eblup(y ~ x, uneven$sample, "area", anonymous, cluster = "area"), "both")
  expect_refusal(two_fold(method = "HB"), "no method for `cluster`")
  expect_refusal(two_fold(slopes = ~x), "no method for `cluster`")
})

test_that("every estimator warns of a design's clusters where they matter", {
  skip_if_not_installed("survey")
  data <- seeded(5, clustered_design())
  design_of <- function(sample, ids = ~village, strata = ~area) {
    survey::svydesign(ids, strata = strata, nest = TRUE, weights = rep(10, 900), data = sample)
  }
  design <- design_of(data$sample)
  warned(sae_eblup(y ~ x, design, "area", data$census), "Name their column in `cluster`")
  warned(sae_ebp(exp(y) ~ x, design, "area", data$census, mse = "none"), "model ignores")
  for (estimator in list(sae_reblup, sae_mq, sae_outlier)) {
    warned(estimator(y ~ x, design, "area", data$census, mse = "none"), "has no cluster effects")
  }
  warned(sae_eblup(y ~ x, survey::as.svrepdesign(design), "area", data$census), "model ignores")
  warned(sae_eblup(y ~ x, subset(design, village == 1), "area", data$census), "single sampled")
  fit <- expect_silent(two_fold(design, data$census))
  expect_equal(fit$estimates, two_fold(data$sample, data$census)$estimates)

  expect_silent(sae_eblup(y ~ x, design_of(data$sample, ~1), "area", data$census))
  alike <- seeded(5, clustered_design(variances = c(0.25, 0, 1)))
  expect_silent(sae_eblup(y ~ x, design_of(alike$sample), "area", alike$census))
  of_areas <- survey::svydesign(~area, weights = rep(10, 900), data = alike$sample)
  expect_silent(sae_eblup(y ~ x, of_areas, "area", alike$census))
  strata <- design_of(data$sample, strata = ~ paste(area, unit > 5))
  warned(two_fold(strata, data$census), "repeat in several strata")
})
