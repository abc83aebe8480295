case <- poverty_case()
case$census$third <- case$census$area %% 3
fit <- fit_poverty(
  case, indicators = c("mean", "gini"), group = c("region", "third"), mse = "auto", B = 5, draws = 5
)

test_that("the wide table has a row for each area, with the direct estimates beside", {
  wide <- sae_table(fit)
  blocks <- outer(c("", "_cv", "_direct", "_direct_cv"), c("mean", "gini"), \(a, b) paste0(b, a))
  expect_named(wide, c("area", "n", "N", blocks))
  expect_identical(wide$gini_cv, estimates_of(fit, "gini", "cv"))
  own <- split(case$sample$y, case$sample$area)
  expect_equal(wide$mean_direct, c(sapply(own, mean), NA), ignore_attr = TRUE)
  expect_equal(wide$mean_direct_cv[1], sqrt((1 / 8 - 1 / 60) * var(own[[1]])) / mean(own[[1]]))
  expect_named(sae_table(fit, NULL, FALSE), c("area", "n", "N", "mean", "gini"))
  plain <- sae_table(sae_eblup(y ~ x, case$sample, "area", case$census), c("rmse", "upper"))
  expect_named(plain, c("area", "n", "N", "estimate", "rmse", "upper", "direct", "direct_rmse"))
  expect_refusal(sae_table(fit, "se"), "`statistics` must be")
})

test_that("the wide table shows one level of groups", {
  direct <- sae_direct(~y, case$sample, "region", indicators = "mean")
  wide <- sae_table(fit, group = "region", direct = direct)
  expect_identical(wide$group, c("north", "south"))
  expect_identical(wide$gini, fit$groups$estimate[c(2, 4)])
  expect_equal(wide$mean_direct, as.vector(tapply(case$sample$y, case$sample$region, mean)))
  expect_refusal(sae_table(fit, group = TRUE), "\"region\"")
})

test_that("the export can be wide", {
  written <- sae_export(fit, withr::local_tempfile(fileext = ".csv"), wide = TRUE)
  withr::defer(unlink(written))
  expect_equal(read.csv(written[1]), sae_table(fit, c("cv", "reliability")))
  expect_identical(read.csv(written[2])$level, rep(c("region", "third"), 2:3))
})

test_that("R squared is Nakagawa and Schielzeth's from lme4's fit", {
  skip_if_not_installed("lme4")
  expected <- function(model, multiplier = 1) {
    fixed <- var(predict(model, re.form = NA))
    parts <- cumsum(c(fixed, sum(unlist(lme4::VarCorr(model))), sigma(model)^2 * mean(multiplier)))
    c(marginal = parts[1], conditional = parts[2]) / parts[3]
  }
  model <- lme4::lmer(log(y) ~ x + (1 | area), case$sample)
  expect_equal(summary(fit)$r_squared, expected(model), tolerance = 1e-5)
  expect_output(print(summary(fit)), "R squared")
  villages <- linked_survey[c("district", "income", "tax_income")]
  villages$village <- paste(villages$district, villages$income > 32)
  two_fold <- sae_eblup(
    income ~ tax_income, villages, "district", linked_register, cluster = "village", mse = "none"
  )
  nested <- suppressMessages(lme4::lmer(income ~ tax_income + (1 | district / village), villages))
  expect_equal(summary(two_fold)$r_squared, expected(nested), tolerance = 1e-4)
  uneven <- sae_eblup(log(y) ~ x, case$sample, "area", case$census, unit_variance = "k")
  expect_equal(
    summary(uneven)$r_squared, expected(update(model, weights = 1 / k), case$sample$k),
    tolerance = 1e-5
  )
  expect_null(summary(sae_direct(~y, case$sample, "area"))$r_squared)
})

test_that("R squared under a linkage model is that of right links", {
  linked <- poverty_case(areas = 40, sampled = 30, mismatch = 0.25)
  linked$sample$found <- seq_len(nrow(linked$sample)) %% 4 != 0
  marginal <- function(linkage) summary(fit_poverty(linked, linkage = linkage))$r_squared[[1]]
  expect_lt(marginal(NULL), 0.45)
  for (linkage in list(link_exchangeable(0.25), link_mixture(), link_auto(linked = "found"))) {
    expect_lt(abs(marginal(linkage) - 0.25 / 0.38), 0.07)
  }
})
