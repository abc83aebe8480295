case <- poverty_case()

test_that("the standard ten are those of laeken in an enumerated area", {
  skip_if_not_installed("laeken")
  whole <- poverty_case(size = 20, sampled = 20)
  fit <- warned(fit_poverty(whole, indicators = "standard", draws = 2), "N equals n")
  y <- whole$sample$y[1:20]
  expected <- c(
    mean = mean(y), head_count = mean(y < 15), poverty_gap = mean(pmax(0, 1 - y / 15)),
    gini = laeken::gini(y)$value / 100, quintile_share = laeken::qsr(y)$value,
    setNames(
      laeken::weightedQuantile(y, NULL, c(0.1, 0.25, 0.5, 0.75, 0.9)),
      c("quantile_10", "quantile_25", "median", "quantile_75", "quantile_90")
    )
  )
  expect_equal(setNames(fit$estimates$estimate, fit$estimates$indicator)[1:10], expected)
  mixed <- fit_poverty(case, indicators = list(spread = sd, "standard"), draws = 2)
  expect_identical(mixed$estimates$indicator[1:11], c("spread", names(expected)))
})

test_that("the quintile share ratio of many like units is the log-normal distribution's", {
  vast <- list(sample = case$sample, census = data.frame(area = 1:12, N = 1e9))
  fit <- fit_poverty(vast, formula = y ~ 1, size = "N", indicators = "quintile_share")
  sd <- sqrt(fit$variance[["unit"]])
  ratio <- pnorm(sd - qnorm(0.8)) / pnorm(qnorm(0.2) - sd)
  expect_equal(fit$estimates$estimate, rep(ratio, 12), tolerance = 3e-3)
})

test_that("a ratio whose denominator may vanish has no estimate", {
  case$sample$y <- case$sample$y - 12
  fit <- suppressWarnings(fit_poverty(
    case, transform = "none", indicators = c("mean", "quintile_share"), group = "region",
    mse = "bootstrap", B = 5, draws = 20
  ))
  expect_match(fit$notes, "no estimate of \"quintile_share\".*poorest fifth")
  expect_true(all(is.na(subset(fit$groups, indicator != "mean")[c("estimate", "mse", "cv")])))
  expect_true(anyNA(estimates_of(fit, "quintile_share")))
  expect_true(all(estimates_of(fit, "mean", "mse") > 0))
})

test_that("the threshold may be a function of the sample, and reaches an indicator that asks", {
  indicators <- list(
    line = function(y, threshold) threshold, own = function(y, threshold = 7) threshold
  )
  half <- 0.5
  fit <- fit_poverty(case, indicators = indicators, threshold = \(y) half * median(y), draws = 2)
  line <- median(case$sample$y) / 2
  expect_equal(fit$threshold, line)
  expect_equal(fit$estimates$estimate, rep(c(line, 7), 12))
  expect_equal(predict(unserialize(serialize(fit, NULL)), case$census), fit$estimates)
  default <- fit_poverty(case, indicators = indicators[1], threshold = NULL, draws = 2)
  expect_equal(default$estimates$estimate[1], 0.6 * sort(case$sample$y)[45])
  case$sample$found <- seq_len(88) %% 7 != 0
  weighted <- fit_poverty(
    case, threshold = function(y, weights) weighted.mean(y, weights), weights = "w",
    population_weights = "members", linkage = link_auto(linked = "found")
  )
  expect_equal(weighted$threshold, with(case$sample, weighted.mean(y, w * members)))
  expect_refusal(fit_poverty(case, threshold = range), "`threshold` failed.*one finite number")
})

test_that("a group's simulated indicators are those of its units together", {
  case$census$alone <- case$census$area
  case$census$country <- "all"
  gap <- function(y) mean(poverty_terms$poverty_gap(y))
  fit <- fit_poverty(
    case, indicators = list("poverty_gap", drawn = gap, "gini", "median"),
    group = c("alone", "region", "country"), mse = "bootstrap", B = 60, draws = 100
  )
  groups <- split(fit$groups, fit$groups$level)
  expect_named(fit$groups, c("level", "group", "indicator", names(fit$estimates)[-(1:2)]))
  expect_equal(groups$alone[-(1:2)], fit$estimates[-1], ignore_attr = TRUE)
  drawn <- subset(groups$region, indicator == "drawn")
  exact <- subset(groups$region, indicator == "poverty_gap")
  expect_equal(drawn$estimate, colMeans(matrix(estimates_of(fit, "drawn"), 6)))
  expect_between(drawn$mse / exact$mse, 0.7, 1.4)
  # Differences between areas add to inequality.
  expect_gt(groups$country$estimate[3], mean(estimates_of(fit, "gini")) + 0.005)
  one <- fit_poverty(case, indicators = "gini", group = "region", draws = 100)
  expect_equal(one$groups$estimate, subset(groups$region, indicator == "gini")$estimate)
  expect_refusal(fit_poverty(case, group = c("region", "region")), "`region` twice")
})

test_that("an enumerated group has laeken's Gini coefficient, wherever its rows are", {
  skip_if_not_installed("laeken")
  whole <- poverty_case(size = 20, sampled = 20)
  whole$census$parity <- whole$census$area %% 2
  whole$census <- whole$census[order(whole$census$x), ]
  fit <- fit_poverty(
    whole, indicators = "gini", group = "parity", population_weights = "members", draws = 2
  ) |> warned("N equals n")
  odd <- subset(whole$sample, area %% 2 == 1)
  expect_equal(fit$groups$estimate[2], laeken::gini(odd$y, odd$members)$value / 100)
})

test_that("several levels give what each gives alone, under every linkage model", {
  linked <- poverty_case(mismatch = 0.2)
  linked$census$third <- linked$census$area %% 3
  for (linkage in list(link_exchangeable(0.2), link_mixture(0.2), link_auto())) {
    fits <- list(
      function(group) {
        fit_poverty(
          linked, linkage = linkage, indicators = c("head_count", "gini"), group = group,
          mse = "auto", B = 4, draws = 10
        )
      },
      function(group) {
        sae_eblup(log(y) ~ x, linked$sample, "area", linked$census, NULL, linkage, group = group)
      }
    )
    for (fit in fits) {
      both <- suppressWarnings(fit(c("region", "third")))$groups
      alone <- suppressWarnings(fit("third"))$groups
      expect_equal(both[both$level == "third", -(1:2)], alone[-1], ignore_attr = TRUE)
      expect_true(all(both$mse > 0))
    }
  }
})

test_that("a blend's group is the blend of whole groups", {
  case$census$alone <- case$census$area
  fit <- fit_poverty(
    case, linkage = link_auto(), indicators = list("gini", units = length),
    group = c("alone", "region"), draws = 10
  )
  expect_equal(fit$groups$estimate[1:24], fit$estimates$estimate)
  expect_equal(fit$groups$estimate[c(26, 28)], c(360, 360))
})

test_that("a negative power serves the indicators that stay finite, and only those", {
  case$sample$y <- 150 / log(case$sample$y)^2
  finite <- c("head_count", "poverty_gap", "median")
  run <- function(...) fit_poverty(case, transform = "box_cox", draws = 20, ...)
  fit <- expect_silent(run(indicators = finite, mse = "auto", B = 20))
  expect_lt(fit$transform$lambda, -0.2)
  expect_identical(fit$transform$limit, "none")
  expect_equal(
    estimates_of(fit, "poverty_gap")[2], dense_ebp(fit, case, 2, poverty_terms$poverty_gap),
    tolerance = 1e-4
  )
  expect_equal(predict(fit, case$census), fit$estimates)
  expect_lt(run(indicators = finite, linkage = link_auto())$transform$lambda, -0.2)
  for (other in list("mean", "gini", "quintile_share", list(own = median))) {
    held <- warned(run(indicators = c(finite, other)), "may go below 0")
    expect_identical(held$transform$lambda, 0)
  }
  case$census$x[720] <- -30
  extreme <- suppressWarnings(run(indicators = c("median", "quantile_99")))
  expect_match(extreme$notes, "\"quantile_99\" for .*may be infinite", all = FALSE)
  expect_identical(estimates_of(extreme, "quantile_99")[12], NA_real_)
  expect_false(anyNA(estimates_of(extreme, "median")))
})

test_that("the dual power goes with a blend and a saved fit, and is described", {
  case$sample$y <- (2 * log(case$sample$y) - 2)^2
  fit <- fit_poverty(case, transform = "dual", linkage = link_auto(), mse = "auto", B = 3)
  expect_between(fit$transform$lambda, 0.2, 0.9)
  expect_equal(predict(fit, case$census), fit$estimates)
  expect_output(print(fit), "dual power, \\(v\\^lambda - v\\^-lambda\\)")
  case$sample$y[1] <- 0
  expect_refusal(fit_poverty(case, transform = "dual"), "positive values")
})
