areas <- withr::with_seed(8, transform(fh_areas(40, 2), noise = rnorm(42), g = c("a", "b", "c")))

test_that("AIC and BIC use the full likelihood, whatever the method", {
  skip_if_not_installed("metafor")
  peer <- metafor::rma(y ~ x, v, data = areas[1:40, ], method = "ML")
  for (method in c("REML", "ML", "Li-Lahiri", "HB")) {
    fit <- fit_areas(areas, method = method)
    expect_equal(c(AIC(fit), BIC(fit), extractAIC(fit)), c(AIC(peer), BIC(peer), 3, AIC(peer)))
  }
  wider <- fit_areas(areas, formula = y ~ x + z)
  expected <- data.frame(df = 3:4, AIC = c(AIC(fit), AIC(wider)), row.names = c("fit", "wider"))
  expect_equal(AIC(fit, wider), expected)
  expect_equal(AIC(fit, wider, k = log(40))$AIC, BIC(fit, wider)$BIC)
  warned(AIC(fit, fit_areas(areas, transform = "log")), "cannot be compared")
})

test_that("step() works inside a function, in both directions", {
  choose <- function(local_data) {
    fit <- sae_fh(y ~ x + z + noise + g, local_data, "area", "v", interval = "efficient")
    empty <- update(fit, . ~ 1)
    list(step(fit, trace = 0), step(empty, ~ x + z + noise + g, trace = 0), sae_subsets(fit))
  }
  chosen <- choose(areas)
  unchanged <- step(sae_fh(y ~ x, areas, "area", "v"), trace = 0)
  expect_identical(class(formula(unchanged)), "formula")
  for (fit in chosen[1:2]) {
    expect_equal(AIC(fit), chosen[[3]]$AIC[1])
    expect_identical(
      c(fit$method, fit$mse_method, fit$interval), c("REML", "analytic", "efficient")
    )
  }
})

test_that("all subsets are ranked, keeping main effects, offsets and named terms", {
  fit <- sae_fh(y ~ x * g + z + offset(noise), areas, "area", "v")
  ranking <- sae_subsets(fit, criterion = "BIC")
  expect_identical(nrow(ranking), 10L)
  expect_false(is.unsorted(ranking$BIC))
  expect_match(ranking$formula, "offset(noise)", fixed = TRUE)
  third <- update(fit, ranking$formula[3])
  expect_equal(ranking$area_variance[3], third$variance[["area"]])
  expect_equal(ranking$AIC[3], AIC(third))
  expect_identical(nrow(sae_subsets(fit, keep = ~ x + z)), 3L)
  expect_identical(sae_subsets(update(fit, y ~ 1))$formula, "y ~ 1")
  expect_identical(nrow(sae_subsets(update(fit, y ~ 0 + x + z))), 3L)
  expect_refusal(sae_subsets(fit, keep = ~w), "no term `w`")
  lost <- local({
    gone <- areas
    sae_fh(y ~ x, gone, "area", "v")
  })
  expect_refusal(sae_subsets(lost), "could not be refitted")
  wide <- reformulate(sprintf("sin(%d * area)", 1:13), "y")
  expect_refusal(sae_subsets(sae_fh(wide, areas, "area", "v")), "limit is 12")
  expect_refusal(drop1(sae_benchmark(fit, 10, weights = 1)), "before it was benchmarked")
})

test_that("a fit has the same AIC and BIC in any place of the call", {
  fit <- fit_areas(areas)
  plain <- lm(y ~ x, areas)
  restricted <- logLik(fit)
  for (criterion in list(AIC, BIC)) {
    expect_equal(criterion(plain, fit)[2:1, ], criterion(fit, plain))
    expect_equal(criterion(plain, fit)[2, 2], criterion(fit_areas(areas, method = "ML")))
  }
  expect_identical(logLik(fit), restricted)
  warned(AIC(fit, update(plain, data = areas[-1, ])), "number of observations")
  units <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register)
  plain <- lm(income ~ tax_income, linked_survey)
  expect_equal(warned(AIC(plain, units), "REML")[2:1, ], warned(AIC(units, plain), "REML"))
  expect_refusal(extractAIC(fit, scale = 2), "`scale` must be 0")
  skip_if_not_installed("broom")
  with(broom::glance(fit), expect_equal(c(AIC, -2 * logLik + 6), rep(AIC(fit), 2)))
})

test_that("a unit-level REML fit is compared by ML too", {
  fit <- sae_eblup(income ~ tax_income + age_group, linked_survey, "district", linked_register)
  full <- update(fit, method = "ML")
  expect_equal(extractAIC(fit)[2], AIC(full))
  expect_equal(drop1(fit, test = "Chisq"), drop1(full, test = "Chisq"))
  expect_equal(drop1(fit)["age_group", "AIC"], AIC(update(full, . ~ tax_income)))
  expect_equal(sae_subsets(fit)$AIC[1], extractAIC(step(fit, trace = 0))[2])
  expect_refusal(AIC(fit, update(fit, . ~ tax_income)), "method = \"ML\"")
})
