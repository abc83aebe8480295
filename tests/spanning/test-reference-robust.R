test_that("the M-quantile predictor meets the reference values", {
  fit <- sae_mq(y ~ x, reference("linked_sample.csv"), "area", reference("linked_register.csv"))
  # In these two areas fitted lines cross, and the reference has another convention.
  kept <- -c(7, 39)
  expect_absolute(fit$estimates$estimate[kept], reference("linked_expected.csv")$mq[kept], 0.02)
})

test_that("the robust estimators converge on heavily skewed populations", {
  skip_if_not_installed("sampling")
  data("MU284", "belgianmunicipalities", package = "sampling", envir = environment())
  populations <- list(
    with(MU284, data.frame(area = REG, x = P85, y = RMT85)),
    with(MU284, data.frame(area = CL, x = ME84, y = REV84)),
    with(belgianmunicipalities, data.frame(area = Arrondiss, x = Tot04, y = TaxableIncome))
  )
  for (population in populations) {
    for (seed in 1:8) {
      rows <- seeded(seed, sample(nrow(population), nrow(population) / if (seed == 1) 1 else 3))
      for (estimator in list(sae_reblup, sae_mq, sae_outlier)) {
        expect_warning(
          fit <- estimator(y ~ x, population[rows, ], "area", population),
          if (seed == 1) "N equals n" else NA
        )
        expect_true(fit$converged && all(is.finite(fit$estimates$mse)))
      }
    }
  }
})
