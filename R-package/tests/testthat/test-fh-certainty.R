# Estimates of the area-level model that only look exact.

steep <- data.frame(area = 1:31, x = c(seq(0.3, 1.2, length.out = 29), 1.8, 1.9), n = 40)
steep$p <- c(round(40 * sin(steep$x[1:29] + 0.05 * sin(1:29 * 2))^2), 38, NA) / 40

test_that("a regression that runs past either end of the range gives no narrow interval", {
  for (transform in c("arcsine", "none")) {
    for (flip in c(FALSE, TRUE)) {
      data <- if (flip) transform(steep, p = 1 - p) else steep
      fit <- warned(
        sae_fh(p ~ x, data, "area", effective_size = "n", transform = transform),
        "outside 0 to 1 for .*\"31\""
      )
      ends <- fit$estimates[30:31, ]
      expect_true(all(ends$upper - ends$lower > 0.05 & ends$lower >= 0 & ends$upper <= 1))
      expect_true(ends$lower[1] < data$p[30] && data$p[30] < ends$upper[1])
      if (transform == "arcsine") expect_gt(ends$mse[1], (ends$estimate[1] - data$p[30])^2)
    }
  }
})

test_that("a sampling variance of zero is believed only where the value may be known", {
  areas <- transform(withr::with_seed(1, fh_areas(20)), n = 5, N = 100)
  areas[1:3, c("v", "N")] <- list(0, c(5, 100, NA))
  fit <- warned(fit_areas(areas, sample_size = "n", size = "N"), "zero in 3 areas")
  expect_identical(fit$estimates$mse[1:3], c(0, NA, NA))
  expect_identical(fit$estimates$lower[1:3], c(areas$y[1], NA, NA))
  expect_identical(fit$estimates$estimate[1:3], areas$y[1:3])
  areas$y[2:3] <- 0:1
  expect_identical(suppressWarnings(fit_areas(areas))$estimates$mse[1:3], c(0, NA, NA))
})

test_that("a column named as another measure of error is refused", {
  areas <- withr::with_seed(1, fh_areas(20))
  fit <- function(argument, column) {
    areas[[column]] <- areas$v
    do.call(sae_fh, c(list(y ~ x, areas, "area"), setNames(list(column), argument)))
  }
  for (column in c("se", "y_se", "se.y", "StdErr", "std_error", "incomeSE")) {
    expect_refusal(fit("variance", column), "standard errors are named.*std_error = ")
  }
  for (argument in c("variance", "std_error")) expect_refusal(fit(argument, "y_moe"), "1.645")
  expect_refusal(fit("std_error", "y_var"), "variances are named")
  warned(fit("variance", "SD"), "standard deviations")
  warned(fit("std_error", "y_cv"), "relative errors")
  for (column in c("se2", "se_squared", "var_se", "base", "noise")) {
    expect_silent(fit("variance", column))
  }
  expect_silent(fit("std_error", "SD"))
})

test_that("variances far too large for the scatter are said", {
  areas <- withr::with_seed(1, fh_areas(30, 0, 1e-4, 4e-4))
  expect_silent(fit_areas(areas))
  warned(fit_areas(transform(areas, v = sqrt(v))), "scatter far less")
})
