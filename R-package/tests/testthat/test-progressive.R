delayed <- seeded(1, progressive_case())

corrected_of <- function(towns = delayed, p1 = 0.95, p0 = 0.044, ...) {
  sae_progressive(towns, "town", "shown", "adults", p1, p0, ...)
}

test_that("the Norwegian employment register has the published misclassification", {
  # Zhang and Giusti (2016), Table 4.3: entries and exits by day 140 and by day 2555, as shares of
  # the 57.6% who were employed at first.
  entries <- 0.096 - 0.043
  exits <- 0.044 - 0.014
  employed <- 1 + 0.096 - 0.044
  shares <- c(1 / 0.576 - employed - exits, entries, exits, employed - entries)
  vintages <- data.frame(early = c(0, 0, 1, 1), late = c(0, 1, 0, 1), persons = 2e6 * shares)
  fit <- sae_misclassification(vintages, "early", "late", "persons")
  expect_equal(round(coef(fit), 3), c(p1 = 0.950, p0 = 0.044))
  expect_equal(fit$estimates$estimate, unname(coef(fit)))
  expect_equal(fit$estimates$mse, unname(diag(vcov(fit))), tolerance = 1e-5)
})

test_that("units and counts give the same chances, overall and by area", {
  units <- seeded(2, {
    late <- runif(4000) < 0.6
    data.frame(town = 1:10, late, early = runif(4000) < ifelse(late, seq(0.8, 0.98, 0.02), 0.05))
  })
  fit <- sae_misclassification(units, "early", "late", area = "town")
  expect_equal(unname(coef(fit)), as.vector(rev(tapply(units$early, units$late, mean))))
  expect_equal(
    fit$direct$estimate, as.vector(tapply(units$early, list(!units$late, units$town), mean))
  )
  spread <- function(table) tapply(table$estimate, table$indicator, sd)
  expect_true(all(spread(fit$estimates) < spread(fit$direct)))
  counts <- aggregate(list(persons = rep(1, 4000)), units, sum)
  expect_equal(
    sae_misclassification(counts, "early", "late", "persons", "town")$estimates, fit$estimates
  )
  expect_refusal(sae_misclassification(units, "town", "late"), "`early` column `town` must be")
  expect_refusal(sae_misclassification(units[units$late, ], "early", "late"), "both statuses")
})

test_that("a register without errors is left as it is", {
  fit <- corrected_of(p1 = 1, p0 = 0)$estimates
  expect_equal(fit$estimate, delayed$shown / delayed$adults)
  expect_equal(fit$mse, numeric(60))
})

test_that("the underlying rates are a random effects fit, and the actual ones follow by Bayes", {
  skip_if_not_installed("metafor")
  fit <- corrected_of(type = "underlying")
  observed <- delayed$shown / delayed$adults
  expect_equal(fit$direct$estimate, (observed - 0.044) / 0.906)
  shown <- 0.044 + 0.906 * coef(fit)[["mean"]]
  noise <- (shown * (1 - shown) / 0.906^2 - fit$variance[["area"]]) / delayed$adults
  peer <- metafor::rma(fit$direct$estimate, noise, control = list(threshold = 1e-14))
  rate <- fit$estimates$estimate
  expect_equal(rate, metafor::blup(peer)$pred, tolerance = 1e-7)
  if_shown <- 0.95 * rate / (0.95 * rate + 0.044 * (1 - rate))
  if_not <- 0.05 * rate / (0.05 * rate + 0.956 * (1 - rate))
  expect_equal(corrected_of()$estimates$estimate, observed * if_shown + (1 - observed) * if_not)
})

test_that("the slopes predict a refit at other chances", {
  fit <- corrected_of()$estimates
  change <- function(...) corrected_of(...)$estimates$estimate - fit$estimate
  expect_equal(change(p1 = 0.951) / 0.001, fit$slope_p1, tolerance = 0.005)
  expect_equal(change(p0 = 0.043) / -0.001, fit$slope_p0, tolerance = 0.005)
  expect_equal(corrected_of(transform(delayed, hit = 0.95), "hit")$estimates, fit)
})

test_that("chances and sizes that cannot be right are named", {
  expect_refusal(corrected_of(p1 = 95), "percentage")
  expect_refusal(corrected_of(p0 = 0.956), "p1 must be larger than p0")
  expect_refusal(corrected_of(p1 = 0.5), "does not lie between")
  expect_refusal(
    corrected_of(transform(delayed, shown = shown + adults * (town == 3))), "`adults`.* = 3"
  )
  expect_refusal(corrected_of(delayed[1, ]), "fewer than 2 areas")
  towns <- delayed
  towns[4, c("adults", "shown")] <- 1e5
  expect_lte(max(warned(corrected_of(towns), "cut off.*|\"4\"")$estimates$upper), 1)
})
