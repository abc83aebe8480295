surveyed <- seeded(1, dual_system_case())
listed_towns <- seeded(2, coverage_case())

dual_of <- function(towns = surveyed, ...) {
  sae_dual_system(towns, "town", "register", "found", "both", ...)
}

coverage_of <- function(towns = listed_towns, ...) {
  sae_coverage(towns, "town", "register", "direct", "variance", ...)
}

test_that("one area has the textbook dual-system size and variance", {
  town <- data.frame(
    town = "a", register = 5000, found = 400, both = 360, excess = 0.04, size = 200
  )
  known <- dual_of(town, overcoverage = 0.04)$estimates
  expect_equal(known$estimate, 400 * 4800 / 360)
  expect_equal(known$mse, 4800 * 400 * (4800 - 360) * (400 - 360) / 360^3)
  sampled <- dual_of(town, "excess", "size")$estimates
  expect_equal(sampled$mse - known$mse, (400 * 5000 / 360)^2 * 0.04 * 0.96 / 200 * (1 - 200 / 5000))
})

test_that("areas without survey or match pass on to the coverage model", {
  towns <- surveyed
  towns[1, c("found", "both", "excess", "checked")] <- NA
  towns$both[2] <- 0
  towns$both[3] <- towns$found[3]
  dual <- warned(dual_of(towns, "excess", "checked"), "matched in 1 area \\(\"2\"")$estimates
  expect_equal(which(is.na(dual$estimate) & is.na(dual$mse) & is.na(dual$upper)), 1:2)
  expect_gt(dual$mse[3], 0)
  fit <- sae_coverage(dual, "area", "listed", "estimate", "mse")
  expect_equal(fit$estimates$estimate[1:2], coef(fit)[["factor"]] * towns$register[1:2])
  expect_equal(fit$estimates$n[1:3], c(0, 0, NA))
})

test_that("impossible survey counts are refused", {
  expect_refusal(dual_of(transform(surveyed, both = found + (town == 4))), "than `found`.* = 4")
  expect_refusal(dual_of(overcoverage = 4), "percentage")
  expect_refusal(dual_of(overcoverage = 0.04, checked = "checked"), "must name a column")
  expect_refusal(dual_of(transform(surveyed, checked = 0), "excess", "checked"), "are none")
})

test_that("the coverage model with an estimated factor equals metafor's fit of the ratios", {
  skip_if_not_installed("metafor")
  sampled <- listed_towns[21:80, ]
  peer <- metafor::rma(
    direct / register, variance / register^2,
    data = sampled, control = list(threshold = 1e-14)
  )
  fit <- coverage_of()
  expect_equal(
    unname(c(coef(fit), vcov(fit), fit$variance)), c(peer$b, peer$vb, peer$tau2), tolerance = 1e-7
  )
  expect_equal(fit$estimates$estimate[21:80], metafor::blup(peer)$pred * sampled$register)
  expect_equal(fit$estimates$mse[1:20], listed_towns$register[1:20]^2 * (peer$tau2 + peer$vb[1]))
})

test_that("with a known factor it maximises the likelihood, and gives the anticipated bias", {
  fit <- coverage_of(factor = 1.04, power = 1)
  size <- listed_towns$register
  likelihood <- function(variance) {
    spread <- sqrt(size * variance + listed_towns$variance)
    sum(dnorm(listed_towns$direct, 1.04 * size, spread, log = TRUE), na.rm = TRUE)
  }
  variance <- optimize(likelihood, c(0, 100), maximum = TRUE, tol = 1e-10)$maximum
  expect_equal(fit$variance[["area"]], variance, tolerance = 1e-6)
  weight <- (size * variance / (size * variance + listed_towns$variance)) *
    !is.na(listed_towns$direct)
  expect_equal(
    fit$estimates$anticipated_bias, (1 - weight) * sqrt(size * variance), tolerance = 1e-6
  )
  expect_null(coef(fit))
})

test_that("the coverage model takes exact areas, a zero variance and any scale", {
  towns <- listed_towns
  towns$variance[30] <- 0
  expect_equal(
    unlist(warned(coverage_of(towns), "taken as exact")$estimates[30, c("estimate", "mse")]),
    c(estimate = towns$direct[30], mse = 0)
  )
  alike <- coverage_of(transform(listed_towns, direct = direct * 0 + register))
  expect_output(print(alike), "estimated at zero")
  for (scale in c(1e-9, 1e9)) {
    scaled <- coverage_of(
      transform(listed_towns, direct = direct * scale, variance = variance * scale^2)
    )
    expect_equal(scaled$estimates$mse / scale^2, coverage_of()$estimates$mse, tolerance = 1e-7)
  }
  for (bad in c(NA, -1)) {
    towns$variance[30] <- bad
    expect_refusal(coverage_of(towns), "variance is negative.*\"30\"")
  }
  expect_refusal(coverage_of(listed_towns[1:21, ]), "fewer than 2 areas")
  expect_refusal(
    coverage_of(transform(listed_towns, register = register * (town != 5))), "positive.*\"5\""
  )
})
