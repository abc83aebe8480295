people <- seeded(1, within(data.frame(area = rep(1:20, each = 200)), {
  age <- rnorm(4000)
  tax <- rnorm(4000)
  young <- age < -0.5
  y <- 10 + 2 * age + 2 * tax + rnorm(20, sd = 2)[area] + rnorm(4000)
}))
naive_study <- function(formula, sample_size, ..., replicates = 60) {
  design <- study_population(formula, people, "area", sample_size, ...)
  sae_study(list(naive = sae_eblup), design, replicates, seed = 1)
}

test_that("alike partners spare the slope of the key, and no other", {
  slopes <- function(...) naive_study(y ~ age + tax, 20, mismatch = 0.25, ...)$parameters$mean[2:3]
  expect_between(slopes() - c(1.5, 1.5), -0.08, 0.08)
  expect_between(slopes(alike = "age") - c(2, 1.5), -0.08, 0.08)
  for (record_area in c("register", "survey")) {
    across <- slopes(alike = "age", across_areas = TRUE, record_area = record_area)
    expect_between(across - c(2, 1.5), -0.08, 0.08)
  }
  model <- sae_study(list(naive = sae_eblup), study_model(alike = "x"), 20, seed = 1)
  # A full search in R gives 5.12, since an extreme x is seldom a neighbour. Any partner gives 3.6.
  expect_between(model$parameters$mean[2], 5, 5.24)
})

test_that("a census is right exactly if its responses stay in their areas", {
  mse <- function(...) naive_study(y ~ age, 200, mismatch = 0.25, ..., replicates = 5)$summary$mse
  expect_lt(mse(alike = "age"), 1e-20)
  expect_lt(mse(across_areas = TRUE, record_area = "survey"), 1e-20)
  expect_lt(mse(across_areas = TRUE, record_area = "survey", alike = "age"), 1e-20)
  # A quarter of an area's responses have the nation's mean.
  spread <- mean((tapply(people$y, people$area, mean) - mean(people$y))^2)
  expect_between(mse(across_areas = TRUE) / (spread / 16), 0.9, 1.3)
})

test_that("links are missed by a covariate at the rates asked", {
  # Without covariates, the nation's estimate is about the mean of the records that are left.
  expect_bias <- function(chance, ...) {
    expected <- weighted.mean(people$y, 1 - chance) - mean(people$y)
    expect_between(naive_study(y ~ 1, 100, ...)$nation$bias - expected, -0.04, 0.04)
  }
  expect_bias(
    ifelse(people$young, 0.5, 0.05),
    unlinked = c("TRUE" = 0.5, "FALSE" = 0.05), unlinked_by = "young"
  )
  expect_bias(plogis(-1 + scale(people$tax)[, 1]), unlinked = c(-1, 1), unlinked_by = "tax")
  bias <- function(...) {
    design <- study_model(mismatch = 0, unlinked = c(-1, 2), ...)
    with(sae_study(list(naive = sae_eblup), design, 200, seed = 1)$nation, bias / bias_se)
  }
  expect_lt(bias(), -5)
  expect_between(bias(unlinked_by = "x"), -3, 3)
})

test_that("every kind of estimator runs on a linker's links", {
  run <- function(formula, ...) {
    design <- study_population(
      formula, people, "area", 15, 0.2,
      across_areas = TRUE, record_area = "survey", alike = c("young", "age"),
      unlinked = c("TRUE" = 0.3, "FALSE" = 0), unlinked_by = "young"
    )
    expect_output(print(design), "survey's own area")
    expect_true(all(sae_study(list(...), design, 2, seed = 1)$summary$failures == 0))
  }
  auto <- link_auto(linked = "linked")
  run(
    y ~ age + tax,
    auto = study_estimator(sae_eblup, linkage = auto), mq = sae_mq,
    known = study_estimator(sae_eblup, linkage = link_exchangeable(0.2)),
    ebp = study_estimator(sae_ebp, transform = "none", B = 2)
  )
  run(y > 10 ~ age + tax, glmm = study_estimator(sae_glmm, linkage = link_exchangeable(0.2)))
})

test_that("bad descriptions of a linker are named", {
  design <- function(...) study_population(y ~ age, transform(people, one = 1), "area", 5, ...)
  expect_refusal(design(record_area = "own"), "\"register\", \"survey\"")
  expect_refusal(design(alike = "sex"), "no column `sex`, which `alike` names")
  expect_refusal(design(unlinked = 2), "`unlinked` must be NULL, a share")
  expect_refusal(design(unlinked_by = "age"), "slope of log odds on `age`")
  expect_refusal(design(unlinked = 0.2, unlinked_by = "age"), "slope of log odds on `age`")
  expect_refusal(design(unlinked = c(0, 1), unlinked_by = "one"), "does not vary")
  expect_refusal(design(unlinked = c(0, 1), unlinked_by = "young"), "each value of `young`")
  expect_refusal(design(unlinked = c("TRUE" = 0.5), unlinked_by = "young"), "for \"FALSE\"")
  expect_refusal(
    study_population(mpg ~ wt, mtcars, "cyl", 4, unlinked = c("0" = 0.1, "1" = 0.5),
                     unlinked_by = "am"),
    "make that column a factor"
  )
  expect_refusal(study_model(alike = "age"), "`alike` must be one of \"x\"")
})
