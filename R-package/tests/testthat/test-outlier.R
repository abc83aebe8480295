case <- seeded(
  5, standard_design(20, sampled = c(rep(25, 9), 0), rates = c(b = 0), outliers = TRUE)
)
fit <- robust_fit(sae_outlier, case)

test_that("the outlier mixture solves the equations of the model N2", {
  variance <- fit$variance
  z <- fit$outliers$probability
  w <- (1 - z) / variance[["unit"]] + z / variance[["outlier"]]
  area <- factor(case$sample$area)
  x <- cbind(1, case$sample$x)
  effects <- unname(fit$area_effects)
  expect_equal(
    unname(coef(fit)), unname(lm.wfit(x, case$sample$y - effects[area], w)$coefficients),
    tolerance = 1e-7
  )
  noise <- 1 / as.vector(rowsum(w, area))
  direct <- noise * as.vector(rowsum(w * (case$sample$y - x %*% coef(fit)), area))
  gain <- variance[["area"]] / (variance[["area"]] + noise)
  expect_equal(effects, gain * direct, tolerance = 1e-6)
  expect_equal(variance[["area"]], mean(effects^2 + gain * noise), tolerance = 1e-6)
  squares <- unname(residuals(fit))^2 + (gain * noise)[area]
  density <- function(variance) exp(-squares / (2 * variance)) / sqrt(variance)
  outlying <- fit$outliers$share * density(variance[["outlier"]])
  expect_equal(
    z, outlying / (outlying + (1 - fit$outliers$share) * density(variance[["unit"]])),
    tolerance = 1e-6
  )
  expect_equal(variance[["unit"]], weighted.mean(squares, 1 - z), tolerance = 1e-6)
  expect_equal(
    variance[["outlier"]], weighted.mean(c(squares, 9 * variance[["unit"]]), c(z, 1)),
    tolerance = 1e-6
  )
  expect_equal(fit$outliers$share, mean(c(z, 1)), tolerance = 1e-6)
  intercepts <- coef(fit)[[1]] + for_all_areas(fit$area_effects, case)
  expect_equal(fit$estimates$estimate, projected_means(case, intercepts, coef(fit)[[2]]))
})

test_that("the overall correction adds the mean bounded residual", {
  corrected <- robust_fit(sae_outlier, case, correction = "overall")
  scale <- mad(residuals(fit), constant = 1 / 0.6745)
  shift <- mean(huber_psi(residuals(fit), 5 * scale))
  expect_equal(corrected$outliers$shift, shift)
  expect_equal(corrected$estimates$estimate, with(fit$estimates, estimate + (1 - n / N) * shift))
})

test_that("outlier probabilities follow the rows of the data", {
  case$sample <- case$sample[rev(seq_len(nrow(case$sample))), ]
  case$sample$y[7] <- case$sample$y[7] + 60
  probability <- robust_fit(sae_outlier, case)$outliers$probability
  expect_gt(probability[7], 0.999)
  expect_lt(median(probability), 0.05)
})
