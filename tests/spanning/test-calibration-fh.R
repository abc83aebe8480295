expect_calibrated_fh <- function(design, ..., runs = 120) {
  fit <- function(areas) sae_fh(y ~ x, areas, "area", ..., control = sae_control(threads = 1))
  result <- withr::with_seed(1, fh_calibration(fh_designs[[design]], fit, runs))
  expect_between(result$ratio, 0.9, 1.1)
  expect_between(result$coverage, 0.92, 0.97)
}

test_that("the default MSE is calibrated, with sample and without", {
  expect_calibrated_fh("none", "v")
})

test_that("it stays so after each transformation", {
  for (name in c("log", "logit", "arcsine")) expect_calibrated_fh(name, "v", transform = name)
})

test_that("it stays so for binomial proportions", {
  expect_calibrated_fh("binomial", effective_size = "n")
})

test_that("it stays so with errors in a covariate", {
  for (model in c("functional", "structural")) {
    expect_calibrated_fh(model, "v", covariate_variance = c(x = "c"), error_model = model)
  }
})

test_that("the efficient and the bootstrap interval cover", {
  expect_calibrated_fh("none", "v", interval = "efficient")
  expect_calibrated_fh("none", "v", interval = "bootstrap", B = 79)
})

test_that("default intervals cover with ten areas, whatever the sampling variance", {
  expect_between(withr::with_seed(1, few_areas_calibration(400))$coverage, 0.92, 0.97)
})
