# One function's result as another's input.
means <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register)
totals <- update(means, type = "total")

test_that("means and totals are never mixed", {
  target <- 1.01 * sum(totals$estimates$estimate)
  for (fit in list(means, totals)) {
    adjusted <- sae_benchmark(fit, target, type = "total")
    expect_equal(adjusted$estimates$estimate, 1.01 * fit$estimates$estimate)
  }
  expect_refusal(sae_benchmark(totals, 33, type = "mean"), "are totals")
  warned(sae_benchmark(means, target), "far from the estimates' mean")
  expect_refusal(sae_compare(means, totals), "holds totals")
  expect_refusal(
    plot(totals, "direct", sae_direct(~income, linked_survey, "district")), "holds totals"
  )
})

test_that("indicators are benchmarked with their own weights", {
  weigh <- function(table) cbind(table, members = ifelse(table$district < "D10", 5, 1), all = "all")
  fit <- sae_ebp(income ~ log(tax_income), weigh(linked_survey), "district", weigh(linked_register),
                 indicators = "head_count", threshold = 30, population_weights = "members",
                 group = "all", mse = "none")
  adjusted <- suppressWarnings(sae_benchmark(fit, fit$groups$estimate))
  expect_equal(adjusted$estimates, fit$estimates)
  direct <- sae_direct(~ I(income < 30), linked_survey, "district")
  expect_gt(sae_compare(fit, direct = direct)$summary$correlation[1], 0.6)
})

test_that("a sample without variation is not called reliable", {
  direct <- sae_direct(~ I(income < 50), linked_survey, "district", "weight", "proportion") |>
    suppressMessages()
  flags <- read.csv(sae_export(direct, file.path(withr::local_tempdir(), "a.csv"))[1])
  expect_setequal(flags$reliability[flags$estimate == 1], "not assessed")
})

test_that("rows keep their identity", {
  part <- linked_survey[400:11, ]
  expect_named(residuals(update(means, data = part)), rownames(part))
  skip_if_not_installed("broom")
  expect_refusal(broom::augment(means, linked_survey[420:1, ]), "same order")
})

test_that("options that would have no effect are not silent", {
  warned(link_mixture(data.frame(mismatch = 0.1, audit_size = 20)), "as known")
  expect_refusal(residuals(means, level = 0), "no argument `level`")
  expect_refusal(
    sae_outlier(income ~ 1, linked_survey, "district", linked_register, k = 2), "no `k`"
  )
  expect_identical(
    study_model(3, sample_size = c("3" = 2, "2" = 5, "1" = 9))$areas$n, c(9L, 5L, 2L)
  )
})

test_that("age groups are read from value labels, and never guessed", {
  skip_if_not_installed("haven")
  cells <- data.frame(town = rep(1:2, each = 3), age = c(0, 20, 60), deaths = 1:6, years = 100)
  life <- function(age) {
    sae_life_expectancy(
      replace(cells, "age", list(age)), "town", "age", "deaths", "years"
    )$estimates
  }
  coded <- haven::labelled(rep(1:3, 2), c("0-19" = 1L, "20-59" = 2L, "60+" = 3L))
  expect_equal(life(coded), life(cells$age))
  expect_refusal(life(cut(cells$age, c(-1, 19, 59, 100))), "open on the left")
})

test_that("likely slips get a word", {
  cells <- data.frame(town = rep(1:2, each = 3), age = c(0, 20, 40), deaths = 1:6, years = 1000)
  warned(sae_life_expectancy(cells, "town", "age", "deaths", "years"), "all older people")
  flat <- data.frame(area = c(1, 1, 2, 2), y = c(5, 5, 1, 2), weight = 10)
  warned(sae_direct(~y, flat, "area", "weight"), "variance is zero in 1 area")
  direct <- sae_direct(~income, linked_survey, "district")$estimates
  expect_message(sae_fh(log(estimate) ~ 1, direct, "area", "mse"), "use `transform`") |>
    warned("scatter far less")
  expect_refusal(logLik(means, REML = FALSE), "no argument `REML`")
  expect_refusal(drop1(sae_direct(~income, linked_survey, "district")), "one response of sae_eblup")
})

test_that("a dot stands for the columns that are not subtracted", {
  formula <- income ~ . - weight - wrong_link - district - age_group - link_quality
  expect_equal(
    sae_eblup(formula, linked_survey, "district", linked_register)$estimates, means$estimates
  )
})
