households <- seeded(5, {
  village <- rep(1:240, each = 10)
  data.frame(
    area = (village - 1) %% 3 + 1, village, stratum = (village > 100) + 1, w = runif(2400, 10, 40),
    members = sample(1:5, 2400, TRUE), y = exp(3 + rnorm(240, sd = 0.3)[village] + rnorm(2400) / 2)
  )
})

laeken_values <- function(y, w, line) {
  c(
    weighted.mean(y, w), laeken::arpr(y, w, threshold = line)$value / 100,
    weighted.mean(pmax(0, 1 - y / line), w), laeken::gini(y, w)$value / 100,
    laeken::qsr(y, w)$value, laeken::weightedQuantile(y, w, c(0.1, 0.25, 0.5, 0.75, 0.9))
  )
}

direct_of <- function(data, indicators, ...) {
  sae_direct(~y, data, "area", ..., indicators = indicators)
}

test_that("the estimates and the poverty line are laeken's", {
  skip_if_not_installed("laeken")
  for (column in list(NULL, "members")) {
    fit <- direct_of(households, "standard", weights = "w", population_weights = column)
    w <- households$w * if (is.null(column)) 1 else households$members
    expect_equal(fit$threshold, laeken::arpt(households$y, w), ignore_attr = TRUE)
    expected <- Map(
      laeken_values, split(households$y, households$area), split(w, households$area), fit$threshold
    )
    expect_equal(fit$estimates$estimate, unlist(expected), ignore_attr = TRUE)
  }
  own <- direct_of(households, list(own = \(y, threshold) threshold + mean(y)), threshold = median)
  expect_equal(own$estimates$estimate[1], with(households, median(y) + mean(y[area == 1])))
})

test_that("means, shares and totals have the survey package's variances", {
  skip_if_not_installed("survey")
  households$poor <- (households$y < 15) * households$members
  design <- survey::svydesign(~village, strata = ~stratum, weights = ~w, data = households)
  run <- function(...) {
    direct_of(design, "head_count", threshold = 15, population_weights = "members", ...)$estimates
  }
  ratio <- survey::svyby(~poor, ~area, design, survey::svyratio, denominator = ~members)
  expect_equal(run()$mse, survey::SE(ratio)^2)
  total <- survey::svyby(~poor, ~area, design, survey::svytotal)
  expect_equal(unlist(run(type = "total")[c("estimate", "mse")]), c(total$poor, total$se^2),
               ignore_attr = TRUE)
  expect_equal(
    direct_of(design, "head_count", threshold = 15)$estimates[-2],
    sae_direct(~ I(y < 15), design, "area", type = "proportion")$estimates
  )
})

test_that("the other variances are those of resampling the clusters", {
  skip_if_not_installed("survey")
  skip_if_not_installed("laeken")
  design <- survey::svydesign(~village, strata = ~stratum, weights = ~w, data = households)
  fit <- direct_of(design, "standard", threshold = 15)
  weights <- seeded(1, weights(survey::as.svrepdesign(design, "subbootstrap", replicates = 200)))
  resampled <- sapply(1:3, function(area) {
    values <- apply(as.matrix(weights) * households$w, 2, function(w) {
      used <- households$area == area & w > 0
      laeken_values(households$y[used], w[used], 15)
    })
    apply(values, 1, var)
  })
  expect_between(sqrt(rowSums(matrix(fit$estimates$mse, 10)) / rowSums(resampled)), 0.85, 1.15)
})

test_that("the Gini coefficient's variance is that of its derivatives by the weights", {
  skip_if_not_installed("laeken")
  few <- households[households$village <= 3, ]
  own <- few[few$area == 1, ]
  gini <- function(w) laeken::gini(own$y, w)$value / 100
  scores <- sapply(1:10, function(unit) {
    step <- own$w * (1:10 == unit) * 1e-5
    (gini(own$w + step) - gini(own$w - step)) / 2e-5
  })
  fit <- direct_of(few, "gini", weights = "w", strata = "area")
  expect_equal(fit$estimates$mse[1], 10 * var(scores), tolerance = 1e-6)
})

test_that("a function has the variance of the indicator that it repeats", {
  skip_if_not_installed("laeken")
  own <- list(
    a = function(y, weights) weighted.mean(y, weights),
    b = function(y, weights) laeken::gini(y, weights)$value / 100,
    c = function(y, weights) laeken::weightedQuantile(y, weights, 0.5)
  )
  fit <- direct_of(households, c("mean", "gini", "median", own), weights = "w")
  mse <- matrix(fit$estimates$mse, 6)
  expect_equal(mse[4, ], mse[1, ], tolerance = 1e-6)
  expect_between(mse[5, ] / mse[2, ], 0.9, 1.1)
  expect_between(sqrt(sum(mse[6, ]) / sum(mse[3, ])), 0.8, 1.25)
})

test_that("what a small sample cannot show has no variance, indicator by indicator", {
  small <- data.frame(area = rep(1:3, c(1, 5, 12)), y = c(20, 1:5, rep(30, 12)))
  indicators <- c("mean", "head_count", "gini", "quintile_share", "quantile_10")
  fit <- suppressMessages(suppressWarnings(direct_of(small, indicators, threshold = 10)))
  expect_identical(
    !is.na(fit$estimates$mse), c(rep(FALSE, 5), 1:5 <= 3, 1:5 == 2)
  )
  expect_length(grep("at least two sampled units", fit$notes), 1)
  expect_match(fit$notes, "For \"quintile_share\", \"quantile_10\": .*too small", all = FALSE)
  flags <- sae_table(fit, "reliability")[2, c("mean_reliability", "head_count_reliability")]
  expect_identical(unname(unlist(flags)), c("use with caution", "not assessed"))
  broken <- suppressWarnings(direct_of(small, list(own = function(y) stop("no band"))))
  expect_match(broken$notes, "no estimate for 3 areas.*no band", all = FALSE)
})

test_that("sae_direct() refuses indicators that it cannot give", {
  expect_refusal(direct_of(households, NULL, threshold = 15), "`threshold` is for `indicators`")
  expect_refusal(direct_of(households, "gini", weights = "w", type = "total"), "Totals exist only")
  expect_refusal(direct_of(households, "mean", type = "proportion"), "head count is a proportion")
  expect_refusal(direct_of(households, list(own = sd), weights = "w"), "an argument `weights`")
  expect_refusal(direct_of(households, "poverty_gap", threshold = 0), "positive `threshold`")
})

test_that("the EBP is compared with the same direct estimates", {
  census <- data.frame(area = 1:4, N = 1e8)
  indicators <- c("head_count", "gini", "median")
  ebp <- function(data, ...) {
    sae_ebp(y ~ 1, data, "area", census, "N", ..., indicators = indicators, B = 3, draws = 2) |>
      suppressWarnings()
  }
  fit <- ebp(households, weights = "w")
  direct <- direct_of(households, indicators, weights = "w", strata = "area")
  expect_equal(sae_table(fit), sae_table(fit, direct = direct), tolerance = 1e-4)
  households$y[5] <- NA
  other <- suppressWarnings(direct_of(households, indicators, threshold = 9))
  warned(sae_compare(fit, direct = other), "poverty line")
  means <- sae_eblup(y ~ 1, households[-5, ], "area", census, "N")
  expect_refusal(sae_compare(means, direct = direct), "but not \"mean\"")
  both <- direct_of(households[-5, ], c("gini", "mean"))
  expect_equal(sae_table(means, direct = both)$direct, sae_table(means)$direct)
  skip_if_not_installed("ggplot2")
  expect_identical(nrow(plot(fit, "direct", direct = direct)$data), 9L)
})

test_that("the EBP's direct variances follow a design's clusters", {
  skip_if_not_installed("survey")
  census <- data.frame(area = 0:3, N = 1e8, members = 2)
  households$y[5] <- NA
  ebp <- function(design, population = census, ...) {
    sae_ebp(
      y ~ 1, design, "area", population, "N", ..., mse = "none", draws = 2, seed = 1,
      population_weights = "members"
    ) |> suppressWarnings()
  }
  design <- survey::svydesign(~village, strata = ~stratum, weights = ~w, data = households)
  indicators <- c("head_count", "gini")
  direct <- suppressWarnings(direct_of(design, indicators, population_weights = "members"))
  fit <- ebp(design, indicators = indicators)
  expect_equal(fit$direct$variance, c(NA, NA, direct$estimates$mse))
  total <- ebp(design, sae_population(census, areas = 2), indicators = "head_count", type = "total")
  expect_equal(total$direct$variance, 2e8^2 * direct$estimates$mse[3])
  households$stratum[households$village == 1] <- 0
  lonely <- suppressMessages(ebp(
    survey::svydesign(~village, strata = ~stratum, weights = ~w, data = households)
  ))
  expect_match(lonely$notes, "direct estimates have no variance", all = FALSE)
  expect_true(all(is.na(lonely$direct$variance)))
})

test_that("a poverty line that looks like a share of the median is doubted", {
  head_count <- function(least) {
    incomes <- data.frame(area = 1:2, y = least * 1:40)
    sae_direct(~y, incomes, "area", indicators = "head_count", threshold = 0.6)
  }
  first <- tryCatch(head_count(2), linksae_warning = conditionMessage)
  expect_match(first, "not a share of the median")
  expect_silent(head_count(0.1))
})
