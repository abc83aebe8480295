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
      expect_equal(again$estimates$estimate, fit$estimates$estimate, tolerance = 1e-6)
      expect_identical(again$iterations, 0L)
    }
  }
})
