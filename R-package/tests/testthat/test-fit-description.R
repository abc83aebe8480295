skip_if_not_installed("broom")

# What print(), summary() and the export say, each as one line.
statements <- function(fit) {
  model <- read.csv(sae_export(fit, file.path(withr::local_tempdir(), "fit.csv"))[2])
  lines <- list(
    capture.output(fit), capture.output(summary(fit)), paste0(model$item, ": ", model$text)
  )
  vapply(lines, function(text) paste(trimws(text), collapse = " "), "")
}

test_that("the export holds all that is needed to use the coefficients of a Box-Cox fit", {
  case <- poverty_case()
  case$sample$y <- log(case$sample$y)^2 / 4
  fit <- fit_poverty(case, transform = "box_cox", shift = 0.5, threshold = 2, weights = "w",
                     population_weights = "members", unit_variance = "k")
  expect_match(statements(fit), "Transformation: Box-Cox.*\\(y \\+ 0.5\\).*lambda of 0\\.")
  expect_match(statements(fit), "Weights: survey weights `w`; units count by `members`")
  expect_match(statements(fit), "Unit variance: proportional to `k`")
  model <- read.csv(sae_export(fit, file.path(withr::local_tempdir(), "fit.csv"))[2])
  exported <- as.list(setNames(model$value, model$text))
  for (given in list(exported, broom::glance(fit))) {
    scaled <- (case$sample$y + given$shift) / given$scale
    expect_equal((scaled^given$lambda - 1) / given$lambda, fit$sample$response)
  }
  expect_true(broom::glance(fit)$weighted)
})

test_that("every family states its weights and its scale", {
  plain <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register)
  expect_match(statements(plain), "Weights: no survey weights")
  expect_false(any(grepl("Transformation|limit", statements(plain))))
  expect_identical(
    as.list(broom::glance(plain)[c("transform", "lambda", "weighted", "at_limit")]),
    list(transform = "none", lambda = NA_real_, weighted = FALSE, at_limit = FALSE)
  )
  column <- "weight"
  expect_match(statements(sae_benchmark(update(plain, weights = column), 33)), "weights `weight`")
  direct <- sae_direct(~income, linked_survey, "district", column)
  expect_match(statements(direct), "survey weights `weight`")
  column <- NULL
  expect_match(statements(update(direct)), "Weights: no survey weights")
  logged <- sae_fh(estimate ~ 1, direct$estimates, "area", "mse", transform = "log")
  expect_match(statements(logged), "Transformation: log\\(y\\)")
  skip_if_not_installed("survey")
  design <- survey::svydesign(~1, weights = ~weight, data = linked_survey)
  for (fit in list(update(plain, data = design), sae_direct(~income, design, "district"))) {
    expect_match(statements(fit), "Weights: those of the survey design")
  }
})

test_that("a parameter at the end of its range is stated", {
  # Every area has the same units, so none has an effect, and no unit stands out.
  units <- data.frame(area = rep(1:10, each = 20), x = 1:20, e = sin(1:20))
  units$y <- units$x + units$e
  fit <- function(estimator, ...) estimator(y ~ x, units, "area", rbind(units, units), ...)
  expect_match(statements(fit(sae_eblup)), "area variance is estimated at zero")
  expect_true(broom::glance(fit(sae_eblup))$at_limit)
  expect_match(statements(fit(sae_eblup, linkage = link_mixture())), "links is.*limit of zero")
  units$y <- units$y + units$area * (1 + units$x / 10)
  expect_match(statements(fit(sae_eblup, slopes = ~x)), "perfect correlation")
})

test_that("the lower bound of a correlation over fractional gaps is a limit", {
  # The values alternate, but a negative correlation has no fractional power.
  rows <- transform(effect_rows(20, c(1, 2, 3, 4.5, 5.5)), v = 0.01)
  rows$y <- 5 * sin(rows$area) + c(1, -1, 1, -1, 1) * cos(3 * rows$area)
  fit <- suppressMessages(fit_effects(rows, effect_time("time")))
  expect_true(all(fit$variance > 0))
  expect_equal(fit$correlation[["time"]], 0.001)
  expect_true(broom::glance(fit)$at_limit)
  expect_output(print(fit), "time correlation is at its limit")
})
