# Draws from the register estimators. Their covariances are judged in the engine's JointErrorsTest.
deaths <- seeded(1, mortality_case(12, years = 5000, ages = c(0, 1, 30, 60, 80)))
table_case <- seeded(1, composition_case(12))
fit_table <- function(proxy = table_case$proxy, ...) {
  sae_spree(proxy, margins = table_case$margins, survey = table_case$survey, seed = 1, ...)
}
fit_deaths <- function(estimator, ..., cells = deaths) {
  estimator(cells, "town", "age", "deaths", "years", ...)
}
outcomes <- data.frame(
  town = rep(1:6, each = 4), outcome = c("linked", "missed", "never", "several"),
  count = c(rbind(c(80, 60, 90, 40, 70, 0), c(15, 30, 8, 9, 20, 0), 0, c(5, 10, 2, 1, 10, 0)))
)

test_that("every register fit has draws with its own estimates, MSEs and range", {
  vintages <- seeded(1, data.frame(town = 1:10, early = runif(900) < 0.6))
  vintages$late <- xor(vintages$early, seeded(2, runif(900) < 0.1))
  audit <- seeded(1, cbind(rbind(audit_case(8), audit_case(8)), block = rep(1:2, each = 8)))
  by_method <- function(estimator, ...) {
    lapply(c("model", "direct", "synthetic"), \(method) fit_deaths(estimator, method = method, ...))
  }
  fits <- suppressWarnings(seeded(1, c(
    list(
      sae_progressive(progressive_case(12), "town", "shown", "adults", 0.95, 0.044),
      sae_misclassification(vintages, "early", "late", area = "town"),
      sae_misclassification(vintages, "early", "late"),
      sae_linkage_quality(audit, "town", wrong = "wrong", count = "checked", block = "block"),
      sae_linkage_quality(outcomes, "town", "outcome", count = "count"),
      fit_table(), fit_table(replace(table_case$proxy, c(1, 26, 27), 0)),
      sae_dual_system(dual_system_case(12), "town", "register", "found", "both"),
      sae_coverage(coverage_case(12), "town", "register", "direct", "variance")
    ),
    by_method(sae_rates), by_method(sae_life_expectancy, at = c(60, 0, 30))
  )))
  for (k in seq_along(fits)) {
    rows <- fits[[k]]$estimates
    draws <- sae_draws(fits[[k]], 20000, seed = k)
    errors <- t((t(draws) - rows$estimate) / sqrt(rows$mse))
    expect_between(draws, 0, if (k <= 5) 1 else Inf)
    # The squares of very skewed draws settle slowly.
    inside <- rows$estimate^2 > rows$mse
    expect_between(colMeans(errors)[inside], -0.035, 0.035)
    roots <- sqrt(colMeans(errors^2))
    expect_between(roots[inside], 0.95, 1.05)
    expect_between(roots, 0.7, 1.5)
  }
})

# A sum's root MSE, over what it would be if its terms were independent.
left_of_independent <- function(fit, by) {
  sums <- sae_derive(fit, function(table) rowsum(table$estimate, table[[by]]), seed = 1)
  sqrt(sums$mse / rowsum(fit$estimates$mse, fit$estimates[[by]]))
}

test_that("the errors that a table keeps cancel in its margins, and so do normal draws", {
  fit <- fit_table()
  fit$joint_error[c("least", "most")] <- list(-Inf, Inf)
  draws <- t(sae_draws(fit, 50, 1))
  for (by in c("area", "category")) {
    expect_lt(max(abs(rowsum(draws, fit$estimates[[by]]) - table_case$margins[[by]])), 1e-6)
  }
})

test_that("draws of a table keep its margins, and shares add up, but for their skewness", {
  fit <- fit_table()
  sums <- sae_derive(fit, function(table) rowsum(table$estimate, table$category), seed = 1)
  expect_equal(sums$estimate, unname(table_case$margins$category))
  expect_between(c(left_of_independent(fit, "area"), left_of_independent(fit, "category")), 0, 0.2)
  shares <- sae_linkage_quality(outcomes[outcomes$count > 0, ], "town", "outcome", count = "count")
  expect_between(left_of_independent(shares, "area"), 0, 0.25)

  # With two categories, each cell is the mirror of the other.
  two <- function(table) table[, 1:2]
  fit <- sae_spree(two(table_case$proxy), survey = two(table_case$survey), seed = 1)
  draws <- sae_draws(fit, 50, 1)
  expect_equal(rowsum(t(draws), fit$estimates$area)[, 50], rowSums(two(table_case$proxy)))
})

test_that("the total of smoothed deaths is as uncertain as a Poisson count", {
  cells <- seeded(1, mortality_case(60, years = 2e5))
  # Synthetic rates err by far more than their total, so the skewness of their draws shows in it.
  most <- c(model = 1.1, direct = 1.1, synthetic = 1.5)
  for (method in names(most)) {
    fit <- fit_deaths(sae_rates, method = method, cells = cells)
    total <- sae_derive(fit, function(table) sum(table$estimate * table$N), seed = 1)
    expect_between(sqrt(total$mse / sum(cells$deaths)), 0.9, most[[method]])
  }
})

test_that("a dual system's draws hold the units that were seen, and skip areas without a match", {
  towns <- data.frame(town = 1:3, listed = 100, found = c(90, 50, 5), both = c(88, 45, 0))
  fit <- warned(sae_dual_system(towns, "town", "listed", "found", "both"), "No surveyed unit")
  draws <- warned(sae_draws(fit, seed = 1), "no MSE in 1 area")
  expect_true(all(draws[, 1] >= 102 & draws[, 2] >= 105 & is.na(draws[, 3])))
})

test_that("a joint error grows in step with its rows", {
  for (method in c("model", "synthetic")) {
    sizes <- sapply(c(100, 400), function(areas) {
      cells <- seeded(1, mortality_case(areas))
      sapply(list(
        fit_deaths(sae_rates, method = method, cells = cells),
        fit_deaths(sae_life_expectancy, method = method, cells = cells, at = unique(cells$age))
      ), function(fit) object.size(fit$joint_error) / nrow(fit$estimates))
    })
    expect_between(sizes[, 2], 8, pmin(1.02 * sizes[, 1], 300))
  }
})
