# What link_auto() makes of tails, of a linker's kinds of error, and of links that were not found.

people <- function(response, areas = 30, size = 200) {
  area <- rep(seq_len(areas), each = size)
  age <- rnorm(areas * size) + rnorm(areas, 0, 0.6)[area]
  tax <- rnorm(areas * size) + rnorm(areas, 0, 0.6)[area] + 0.3 * age
  data.frame(area, age, tax, y = response(2 * age + 2 * tax + rnorm(areas, 0, 0.7)[area]))
}

normal_errors <- function(line) line + rnorm(length(line))
long_tail <- function(line) 3 * line + rlnorm(length(line), 0.5, 1.2)

fit_people <- function(sample, register, linkage = link_auto(), ..., estimator = sae_eblup) {
  estimator(y ~ age + tax, sample, "area", register, linkage = linkage, ...)
}

beside_uncorrected <- function(design, replicates, linkage = link_auto()) {
  estimators <- list(plain = sae_eblup, auto = study_estimator(sae_eblup, linkage = linkage))
  study <- sae_study(estimators, design, replicates, seed = 1)
  c(as.list(study$summary[2L, ]), nation = study$nation$coverage[2L])
}

test_that("a long tail is not reported as wrong links, and counts in R squared", {
  register <- seeded(1, people(long_tail))
  sample <- seeded(2, register[sample(6000, 3000), ])
  fit <- fit_people(sample, register)
  expect_lt(fit$linkage$mismatch, 0.05)
  expect_identical(fit$linkage$rate[["lower"]], 0)
  expect_equal(summary(fit)$r_squared, summary(fit_people(sample, register, NULL))$r_squared,
               tolerance = 0.1)
  expect_output(print(fit), "interval 0% to")
  linked <- seeded(3, sae_scramble(register, "y", 0.2, area = "area"))[rownames(sample), ]
  rate <- fit_people(linked, register)$linkage$rate
  expect_between(0.2, rate[["lower"]], rate[["upper"]])
  expect_between(rate[["estimate"]], 0.14, 0.26)
})

test_that("with weak covariates neither a share nor R squared is published", {
  register <- seeded(1, people(function(line) line / 4 + rnorm(length(line), sd = 2)))
  fit <- fit_people(seeded(2, register[sample(6000, 400), ]), register)
  expect_true(all(is.na(c(fit$linkage$rate, fit$linkage$mismatch, summary(fit)$r_squared))))
  expect_output(print(summary(fit)), "cannot tell")
  sheet <- sae_export(fit, file.path(withr::local_tempdir(), "fit.csv"))
  expect_match(readLines(grep("model", sheet, value = TRUE)), "cannot tell", all = FALSE)
})

test_that("intervals hold beside a long tail, for areas and for the nation", {
  design <- study_population(y ~ age + tax, seeded(1, people(long_tail)), "area", 15, 0.15)
  result <- beside_uncorrected(design, 100)
  expect_gt(result$coverage, 0.92)
  expect_gt(result$nation, 0.9)
})

test_that("responses from other areas are recognised", {
  register <- seeded(1, people(normal_errors))
  design <- study_population(y ~ age + tax, register, "area", 10, 0.25, across_areas = TRUE)
  result <- beside_uncorrected(design, 40)
  expect_lt(result$efficiency, 0.35)
  expect_gt(result$coverage, 0.92)
})

test_that("partners of the same age leave both slopes and the share right, in the EBP too", {
  register <- seeded(1, people(normal_errors))
  linked <- seeded(2, sae_scramble(register, c("age", "tax"), 0.25, area = "area", alike = "age"))
  sample <- seeded(3, linked[sample(6000, 3000), ])
  ebp <- fit_people(sample, register, indicators = "mean", transform = "none", mse = "none",
                    estimator = sae_ebp)
  for (fit in list(fit_people(sample, register), ebp)) {
    expect_between(coef(fit)[-1L], 1.88, 2.12)
    expect_between(fit$linkage$rate[["estimate"]], 0.2, 0.3)
  }
})

test_that("links that a covariate decides bias no area", {
  design <- study_population(
    y ~ age + tax, seeded(1, people(function(line) line + rnorm(length(line), sd = 2))), "area", 30,
    unlinked = c(-1.5, -1.5), unlinked_by = "age"
  )
  result <- beside_uncorrected(design, 60, link_auto(linked = "linked"))
  expect_lt(result$efficiency, 1.05)
  expect_gt(result$nation, 0.85)
})

test_that("right links that fit exactly give the exact slopes", {
  register <- transform(seeded(1, people(identity)), y = 30 + 5 * age - tax)
  linked <- seeded(2, sae_scramble(register, "y", 0.25, area = "area"))
  fit <- expect_silent(fit_people(linked[rep(1:200, 30) <= 10, ], register))
  expect_equal(unname(coef(fit)), c(30, 5, -1), tolerance = 1e-4)
})

test_that("the share's interval holds where covariates come from very unlike areas", {
  register <- seeded(1, people(normal_errors))
  register[c("age", "y")] <- register[c("age", "y")] + outer(register$area / 6, 1:2)
  linked <- seeded(2, sae_scramble(register, c("age", "tax"), 0.25))
  rate <- fit_people(seeded(3, linked[sample(6000, 3000), ]), register)$linkage$rate
  # A known limit: such covariates give a wrong link away, and the mixture's rate ignores that.
  expect_between(rate[["estimate"]], 0.22, 0.33)
  expect_between(0.25, rate[["lower"]], rate[["upper"]])
})
