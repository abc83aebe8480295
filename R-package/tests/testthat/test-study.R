exchangeable <- study_estimator(sae_eblup, linkage = link_exchangeable(standard_rates, "block"))

test_that("the engine's study agrees with a loop written in R", {
  sizes <- c(0, rep(6, 11))
  study <- sae_study(list(naive = sae_eblup), study_model(12, 40, sizes), 2000, seed = 1)
  designs <- seeded(1, replicate(150, standard_design(12, 40, sizes), simplify = FALSE))
  errors <- sapply(designs, function(design) {
    fit <- sae_eblup(y ~ x, design$sample, "area", design$register, mse = "none")
    c(mean((fit$estimates$estimate - design$truth)[-1]^2), coef(fit)[[2]])
  })
  ours <- c(study$summary$mse[1], study$parameters$mean[2])
  ours_se <- c(study$summary$mse_se[1], study$parameters$mean_se[2])
  spread <- apply(errors, 1, sd)
  expect_between((ours - rowMeans(errors)) / (spread / sqrt(150)), -3.5, 3.5)
  expect_between(ours_se * sqrt(2000) / spread, 0.75, 1.3)
  expect_equal(mean(study$areas$mse[-1]), study$summary$mse[1])
  expect_equal(study$areas$coverage[1], study$summary$coverage[2])
  expect_equal(
    study$areas$rrmse / sqrt(study$areas$mse), study$areas$relative_bias / study$areas$bias
  )
})

test_that("standard errors match the spread between studies", {
  estimators <- list(naive = sae_eblup, exchangeable = exchangeable)
  rows <- do.call(rbind, lapply(1:40, function(seed) {
    sae_study(estimators, study_model(12, 20, 6), 40, seed = seed)$summary[2, ]
  }))
  for (measure in c(
    "bias", "relative_bias", "mse", "rrmse", "efficiency", "mse_ratio", "coverage"
  )) {
    expect_between(mean(rows[[paste0(measure, "_se")]]) / sd(rows[[measure]]), 0.7, 1.4, measure)
  }
})

test_that("a design-based study of a census has no error", {
  census <- study_population(mpg ~ wt, mtcars, "cyl", sample_size = 99, mismatch = 0.3)
  study <- sae_study(list(eblup = sae_eblup), census, 5, seed = 1)
  expect_equal(study$areas$n, c(11, 7, 14))
  expect_equal(study$areas$mse, rep(0, 3))
  expect_equal(study$areas$coverage, rep(1, 3))
})

test_that("a study of a population takes every linkage model", {
  population <- transform(
    seeded(1, standard_design(12, 80, 80))$sample,
    sure = block == "b1", score = standard_rates[block]
  )
  design <- study_population(y_true ~ x, population, "area", 0.2, standard_rates, "block")
  mixture <- function(...) study_estimator(sae_eblup, linkage = link_mixture(...))
  study <- sae_study(
    list(
      naive = sae_eblup, exchangeable = exchangeable, known = mixture(standard_rates, "block"),
      by_block = mixture(block = "block"), logistic = mixture(predictors = ~score, safe = "sure")
    ),
    design, 40,
    seed = 1
  )
  slopes <- study$parameters$mean[study$parameters$parameter == "x"]
  expect_between(slopes / 5, c(0.65, rep(0.95, 4)), c(0.8, rep(1.05, 4)))
  expect_between(
    study$parameters$relative_bias[study$parameters$parameter == "mismatch"], -0.1, 0.1
  )
})

test_that("outliers, audits and errors across areas take effect", {
  run <- function(...) {
    estimators <- list(
      clean = study_estimator(sae_eblup, correct_links = TRUE), linked = exchangeable
    )
    sae_study(estimators, study_model(20, 40, 10, ...), 400, seed = 1)$parameters
  }
  plain <- run()
  expect_between(run(outliers = TRUE)$mean[3:4] / c(4.7, 10.32), 0.92, 1.08)
  expect_between(run(outliers = list(unit_mean = 20))$mean[1], 100.45, 100.75)
  expect_gt(run(audit_size = 10)$mean_se[6], 1.2 * plain$mean_se[6])
  expect_lt(run(across_areas = TRUE)$mean[7], 0.85 * plain$mean[7])
})

test_that("a study passes each estimator its own options", {
  estimators <- list(
    ml = study_estimator(sae_eblup, method = "ML"), limit = study_estimator(sae_reblup, k = 1e6),
    bayes = study_estimator(sae_eblup, method = "HB")
  )
  efficiency <- sae_study(estimators, study_model(mismatch = 0), 20, seed = 1)$summary$efficiency
  expect_equal(efficiency[2], 1, tolerance = 1e-5)
  expect_between(abs(efficiency[3] - 1), 1e-4, 0.05)
})

test_that("failures are counted and explained, and bad input is named", {
  study <- warned(
    sae_study(list(a = sae_eblup), study_model(sample_size = 1), 3), "`a` failed in 3 of 3.*too few"
  )
  expect_true(is.na(study$summary$mse))
  expect_refusal(sae_study(list(sae_eblup)), "name for each")
  expect_refusal(sae_study(list(a = lm)), "can run `sae_eblup")
  expect_refusal(study_estimator(sae_eblup, k = 2), "not `k`")
  expect_refusal(study_estimator(sae_fh), "`sae_glmm\\(\\)`, `sae_ebp\\(\\)`; give")
  expect_refusal(study_estimator(sae_mq, family = "probit"), "`mixture_fit` by name")
  expect_refusal(study_estimator(sae_eblup, mse = "block_bootstrap"), "`mse` must be")
  expect_refusal(study_model(sample_size = c(5, 5)), "`sample_size`")
  expect_refusal(study_model(outliers = list(unit = 0.1)), "\"units\"")
  expect_refusal(study_population(mpg ~ wt, mtcars, "cyl", c("4" = 2, "6" = 9)), "\"6\", \"8\"")
})

test_that("a study of the EBP's untransformed mean is a study of the EBLUP", {
  best <- study_estimator(sae_ebp, transform = "none", mse = "none")
  study <- sae_study(list(eblup = sae_eblup, ebp = best), replicates = 10, seed = 1)
  expect_equal(study$summary$efficiency, c(1, 1), tolerance = 1e-4)
})

test_that("a study judges an indicator by its own true value", {
  population <- poverty_case()$census
  population$y <- seeded(1, exp(3 + population$x / 2 + rnorm(nrow(population), sd = 0.3)))
  shuffled <- population[seeded(2, sample(nrow(population))), ]
  poor <- study_estimator(sae_ebp, indicators = "head_count", threshold = 15, B = 5)
  run <- function(sampled, ...) {
    design <- study_population(y ~ x, shuffled, "area", sampled)
    sae_study(list(poor = poor, ...), design, replicates = 3, seed = 1)
  }
  areas <- run(10)$areas
  truth <- as.vector(tapply(population$y < 15, population$area, mean))
  expect_equal(areas$bias / areas$relative_bias, truth)
  expect_lt(max(run(60)$areas$mse), 1e-20)
  expect_refusal(run(10, mean = sae_eblup), "same thing")
  expect_refusal(study_estimator(sae_ebp, indicators = "poverty_gap"), "needs a `threshold`")
  expect_refusal(study_estimator(sae_ebp, indicators = c("mean", "gini")), "one string")
})

test_that("the nation is judged as a loop over sae_eblup(group = ) judges it", {
  # One unit of the first area is left out, so there are only four samples.
  population <- seeded(1, data.frame(area = rep(1:7, c(4, 3:7, 30)), x = rnorm(59), all = 1))
  population$y <- seeded(2, 5 + population$x + rnorm(7)[population$area] + rnorm(59))
  fits <- do.call(rbind, lapply(1:4, function(out) {
    sample <- population[setdiff(1:29, out), ]
    warned(
      sae_eblup(y ~ x, sample, "area", population, group = "all", level = 0.5), "fully enumerated"
    )$groups
  }))
  truth <- mean(population$y)
  design <- study_population(y ~ x, population, "area", setNames(c(3, 3:7, 0), 1:7))
  pairs <- expand.grid(first = 1:4, second = 1:4)
  over_pairs <- function(values) (values[pairs$first] + values[pairs$second]) / 2
  for (seed in 1:5) {
    study <- sae_study(list(eblup = sae_eblup), design, 2, level = 0.5, seed = seed)
    drawn <- which.min(abs(over_pairs(fits$estimate - truth) - study$nation$bias))
    mse <- over_pairs((fits$estimate - truth)^2)[drawn]
    expect_equal(
      unlist(study$nation[c("bias", "mse", "mse_ratio", "coverage")], use.names = FALSE),
      c(
        over_pairs(fits$estimate - truth)[drawn], mse, sqrt(over_pairs(fits$mse)[drawn] / mse),
        over_pairs(fits$lower < truth & truth < fits$upper)[drawn]
      ),
      tolerance = 1e-6
    )
  }
  expect_named(study$nation, names(study$summary))
  expect_identical(study$summary$areas, c("sampled", "unsampled"))
  expect_output(print(study), "In the nation")
})

test_that("every family has a nation, unless its indicator is no mean", {
  population <- seeded(1, data.frame(area = rep(1:12, 5 * 4:15), x = rnorm(570)))
  population$y <- seeded(2, exp(population$x / 2 + rnorm(570, sd = 0.4)))
  run <- function(formula, ...) {
    sae_study(list(...), study_population(formula, population, "area", 8, 0.1), 3, seed = 1)
  }
  ebp <- function(...) study_estimator(sae_ebp, ..., B = 5)
  auto <- study_estimator(sae_eblup, linkage = link_auto())
  for (study in list(
    run(y ~ x, auto = auto, reblup = sae_reblup, mq = sae_mq, ebp = ebp()),
    run(y ~ x, poor = ebp(indicators = "head_count", threshold = 1)),
    run(y > 1 ~ x, glmm = sae_glmm)
  )) {
    by_size <- colSums(matrix(study$areas$bias * study$areas$N / 570, 12))
    expect_equal(study$nation$bias, by_size)
    expect_true(all(study$nation$mse_ratio > 0))
  }
  expect_identical(nrow(run(y ~ x, gini = ebp(indicators = "gini"))$nation), 0L)
})
