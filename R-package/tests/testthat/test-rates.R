towns <- seeded(1, mortality_case(30, 8000, 0.04, 0.03))
group_starts <- unique(towns$age)

rates_of <- function(cells = towns, ...) sae_rates(cells, "town", "age", "deaths", "years", ...)

life_of <- function(cells = towns, ...) {
  sae_life_expectancy(cells, "town", "age", "deaths", "years", ...)
}

pooled_rates <- function(cells) {
  as.vector(rowsum(cells$deaths, cells$age) / rowsum(cells$years, cells$age))
}

test_that("direct and synthetic rates are the plain ratios", {
  direct <- rates_of(method = "direct")
  expect_equal(direct$estimates$estimate, towns$deaths / towns$years)
  expect_equal(direct$direct$variance, ifelse(towns$deaths > 0, towns$deaths / towns$years^2, NA))
  expect_equal(
    direct$estimates$upper, qgamma(0.975, towns$deaths + 0.5, towns$years), tolerance = 1e-6
  )
  expect_true(any(towns$deaths == 0) && all(direct$estimates$mse > 0))
  expect_equal(rates_of(method = "synthetic")$estimates$estimate, rep(pooled_rates(towns), 30))
})

test_that("a window that the smoothing ignores gets a warning", {
  fit <- warned(rates_of(window = 2), "`window` has no effect without `smoothing = \"window\"`")
  expect_equal(fit$estimates, rates_of()$estimates)
})

test_that("smoothed rates are the best linear predictor, by dense algebra", {
  for (variance in c("common", "window", "separate")) {
    fit <- rates_of(smoothing = variance, window = if (variance == "window") 2 else 10)
    shared <- fit$variance[["area"]]
    covariance <- shared + diag((1 + shared) * fit$cohorts$variance)
    dense <- lapply(split(towns, towns$town), function(town) {
      expected <- town$years * fit$cohorts$rate
      residual <- solve(covariance + diag(1 / expected), town$deaths / expected - 1)
      fit$cohorts$rate * (1 + covariance %*% residual)
    })
    expect_gt(shared, 0)
    expect_equal(fit$estimates$estimate, unlist(dense, use.names = FALSE))
  }
  with(
    fit$estimates,
    expect_equal(lower, qgamma(0.025, estimate^2 / mse, estimate / mse), tolerance = 1e-6)
  )
})

test_that("a window stays within a series, and a wide one is the common variance", {
  expect_equal(
    rates_of(smoothing = "window", window = 18)$cohorts, rates_of()$cohorts, tolerance = 1e-6
  )
  sexes <- seeded(2, rbind(
    cbind(mortality_case(200, 1e5, cell_variance = 0.002), sex = "f"),
    cbind(mortality_case(200, 1e5, cell_variance = 0.1), sex = "m")
  ))
  fit <- sae_rates(
    sexes, "town", c("sex", "age"), "deaths", "years", smoothing = "window", window = 18
  )
  by_sex <- split(fit$cohorts$variance, fit$cohorts$sex)
  expect_equal(lengths(lapply(by_sex, function(values) unique(round(values, 10)))), c(f = 1, m = 1))
  expect_gt(by_sex$m[1], by_sex$f[1] + 0.05)
})

test_that("cells without deaths, exposure or row work", {
  cells <- towns
  cells$deaths[cells$age == 5 | cells$town == 2] <- 0
  cells[cells$town == 3 | seq_len(nrow(cells)) == 10, c("deaths", "years")] <- 0
  fit <- expect_silent(rates_of(cells))
  with(fit$estimates, expect_true(all(mse > 0 & lower <= estimate & estimate < upper)))
  expect_equal(fit$estimates$estimate[cells$town == 3], pooled_rates(cells))
  expect_equal(is.na(fit$direct$estimate), cells$years == 0)
  expect_equal(rates_of(cells[-10, ])$estimates, fit$estimates)
  direct <- warned(rates_of(cells, method = "direct"), "2 areas \\(\"1\", \"3\"")
  expect_equal(direct$estimates$estimate[10], pooled_rates(cells)[10])
  life <- expect_silent(life_of(cells))
  expect_equal(life$estimates$estimate[3], textbook_expectancy(pooled_rates(cells), group_starts))
  expect_equal(which(is.na(life$direct$estimate)), 1:3)
  cells <- cells[cells$town %in% c(2, 4:30), ]
  expect_true(
    all(is.finite(warned(life_of(cells, method = "direct"), "open age group")$estimates$upper))
  )
  warned(rates_of(replace(towns, cbind(19, 3), 0)), "counts without exposure in 1 area \\(\"1\"")
})

test_that("life expectancy is the textbook table of the smoothed rates, at any age", {
  rates <- matrix(rates_of()$estimates$estimate, 19)
  fit <- life_of(at = c(65, 0))
  expected <- sapply(1:30, function(town) {
    sapply(c(1, 15), function(from) textbook_expectancy(rates[, town], group_starts, from))
  })
  expect_equal(fit$estimates$estimate, as.vector(expected))
  expect_equal(fit$estimates$age, rep(c(0, 65), 30))
  expect_equal(fit$estimates$count[2], sum(towns$deaths[15:19]))
  expect_equal(fit$cohorts$age, group_starts)
})

test_that("the direct variance is the delta method's", {
  town <- towns[towns$town == 1, ]
  rates <- town$deaths / town$years
  slopes <- sapply(1:19, function(k) {
    central_difference(function(at) textbook_expectancy(at, group_starts), rates, k, 1e-7)
  })
  expect_equal(life_of()$direct$variance[1], sum(slopes^2 * rates / town$years), tolerance = 1e-6)
})

test_that("life expectancy from United States rates agrees with their survival curve", {
  skip_if_not_installed("survival")
  hazards <- 365.25 * unclass(survival::survexp.us)[, , "2010"]
  alive <- apply(hazards, 2, function(hazard) exp(-cumsum(c(0, hazard[-110]))))
  lived <- alive * rbind(1 - exp(-hazards[-110, ]), 1) / hazards
  cells <- data.frame(
    town = "US", sex = rep(colnames(hazards), each = 110), age = 0:109,
    years = 1e5 * as.vector(lived), deaths = 1e5 * as.vector(lived * hazards)
  )
  expected <- colSums(lived)[c("female", "male")]
  for (starts in list(0:109, 0:99, c(0, 1, seq(5, 85, 5)))) {
    grouped <- aggregate(
      cbind(years, deaths) ~ town + sex + age,
      transform(cells, age = starts[findInterval(age, starts)]), sum
    )
    fit <- life_of(grouped, by = "sex", method = "direct")
    expect_lt(max(abs(fit$estimates$estimate - expected)), 0.1)
  }
})

test_that("ages may be labels, and exposures be on any scale", {
  clean <- life_of()$estimates
  ends <- c(group_starts[-1], Inf)
  styles <- list(
    c("<1", paste0(group_starts, "-", ends - 1)[2:18], "85+"),
    paste0("[", group_starts, ",", ends, ")")
  )
  for (style in styles) {
    labelled <- transform(towns, age = factor(style[match(age, group_starts)]))
    expect_equal(life_of(labelled)$estimates, clean)
    expect_equal(as.character(rates_of(labelled)$cohorts$cohort), style)
    expect_refusal(life_of(labelled[towns$age != 10, ]), "do not adjoin")
  }
  for (scale in c(1e-9, 1e9)) {
    scaled <- rates_of(transform(towns, years = years * scale))$estimates
    expect_equal(scaled$mse * scale^2, rates_of()$estimates$mse)
  }
})

test_that("tables that give no rates are refused by name", {
  expect_refusal(rates_of(towns[towns$town == 1, ]), "single area")
  expect_refusal(rates_of(transform(towns, deaths = 0)), "All counts are zero")
  expect_refusal(rates_of(transform(towns, years = years * (age != 5))), "exposure in `age = 5`")
  expect_refusal(
    life_of(transform(towns, deaths = deaths * (age != 85))), "open age group, `age = 85`"
  )
  expect_refusal(
    life_of(transform(towns, age = letters[match(age, group_starts)])), "order of `age`"
  )
  expect_refusal(life_of(at = 62), "`at` must hold ages")
  expect_refusal(life_of(transform(towns, n = 1), by = "n"), "column `n` of its own")
  expect_refusal(rates_of(smoothing = "moving"), "must be one of")
  expect_false(warned(rates_of(control = sae_control(max_iterations = 1)), "converge")$converged)
})
