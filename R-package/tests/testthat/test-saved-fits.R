test_that("fits saved in every format so far still open", {
  skip_if_not_installed("ggplot2")
  for (version in seq_len(fit_format_version)) {
    for (fit in readRDS(test_path("saved", sprintf("format-%d.rds", version)))) {
      expect_output(print(summary(fit)), "Coefficients of variation")
      expect_equal(ggplot2::layer_data(plot(fit), 2)$x, fit$estimates$estimate)
      written <- sae_export(fit, file.path(withr::local_tempdir(), "fit.csv"))
      expect_equal(read.csv(written[1])$mse, as.data.frame(fit)$mse)
    }
  }
})

test_that("a saved unit-level fit predicts from its own parameters", {
  for (version in seq(2L, fit_format_version)) {
    fits <- readRDS(test_path("saved", sprintf("format-%d.rds", version)))
    for (fit in Filter(function(fit) !is.null(fit[["inputs"]]), fits)) {
      again <- suppressWarnings(fit_for(fit, linked_register, mse = "none"))
      # A blend of means in format 2 kept no weights, so it gets those of the present rule.
      is_reweighed <- version == 2L && is_blend(fit$linkage) && fit$estimator == "eblup"
      tolerance <- if (is_reweighed) 1e-4 else 1e-6
      expect_equal(again$estimates$estimate, fit$estimates$estimate, tolerance = tolerance)
      expect_identical(again$iterations, 0L)
    }
  }
})

test_that("a saved fit gives draws, by a refit if its format has no joint error", {
  current <- readRDS(test_path("saved", sprintf("format-%d.rds", fit_format_version)))
  expect_identical(nrow(sae_draws(current$fh, 5)), 5L)
  second <- readRDS(test_path("saved", "format-2.rds"))
  for (name in c("mixture", "unequal", "reblup")) {
    expect_equal(
      sae_draws(second[[name]], 5, seed = 1), sae_draws(current[[name]], 5, seed = 1),
      tolerance = 1e-5
    )
  }
  expect_equal(
    cor(sae_draws(second$blend, 500, seed = 1)), cor(sae_draws(current$blend, 500, seed = 1)),
    tolerance = 0.05
  )
  expect_identical(nrow(sae_sensitivity(second$blend, c(0.1, 0.2))$summary), 2L)
  expect_refusal(sae_draws(second$fh), "Load the data of its call")
  direct <- sae_direct(~income, linked_survey, "district", "weight")
  expect_equal(sae_draws(second$fh, 5, seed = 1), sae_draws(current$fh, 5, seed = 1))
})
