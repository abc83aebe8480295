skip_if_not_installed("ggplot2")
withr::local_pdf(NULL)

fit <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register)
poverty <- sae_ebp(income ~ log(tax_income), linked_survey, "district", linked_register,
                   indicators = c("mean", "head_count"), threshold = 25, B = 30, seed = 1)
points_of <- function(plot) ggplot2::layer_data(plot, 2)
normal_tail <- function(estimates, threshold) {
  pnorm(threshold, estimates$estimate, sqrt(estimates$mse), lower.tail = FALSE)
}

test_that("ranks are those of the estimates, with the intervals that R finds from the draws", {
  set.seed(1)
  before <- .Random.seed
  drawn <- plot(fit, "ranks")
  expect_identical(.Random.seed, before)
  derived <- sae_derive(fit, function(table) rank(table$estimate), seed = 1)
  expect_equal(points_of(drawn)$x, rank(fit$estimates$estimate))
  expect_equal(ggplot2::layer_data(drawn)$xmin, derived$lower)
  expect_equal(ggplot2::layer_data(drawn)$xmax, derived$upper)
  narrow <- plot(update(fit, level = 0.5), "ranks")
  expect_lt(mean(narrow$data$upper - narrow$data$lower), mean(derived$upper - derived$lower) / 2)
  expect_match(narrow$labels$caption, "lowest of 30 areas.*50% intervals")
})

test_that("areas are ranked within their panel, whichever of them are shown", {
  all <- plot(poverty, "ranks")$data
  expect_equal(all$estimate, with(poverty$estimates, ave(estimate, indicator, FUN = rank)))
  some <- plot(poverty, "ranks", only = list(indicator = "head_count", area = c("D03", "D09")))
  expect_equal(some$data[estimate_columns], all[c(6, 18), estimate_columns])
})

test_that("an area without a usable MSE has no rank or probability, and the caption says so", {
  fit$unassessed <- "D05"
  fit$estimates[2, c("mse", "lower", "upper")] <- NA
  ranks <- expect_silent(plot(fit, "ranks"))
  expect_equal(points_of(ranks)$x, rank(fit$estimates$estimate[-c(2, 5)]))
  expect_match(ranks$labels$caption, "lowest of 28 areas.*usable MSE: 2 estimates")
  chances <- plot(fit, "exceedance", threshold = 35)
  expect_equal(points_of(chances)$x, normal_tail(fit$estimates[-c(2, 5), ], 35))
  expect_match(chances$labels$caption, "usable MSE: 2 estimates")
  expect_refusal(plot(fit, "ranks", only = list(area = "D05")), "None of these rows")
})

test_that("the probabilities of a share are those of its draws", {
  drawn <- plot(poverty, threshold = 0.2, only = list(indicator = "head_count"))
  draws <- sae_draws(poverty, 20000, seed = 1)[, poverty$estimates$indicator == "head_count"]
  expect_lt(max(abs(points_of(drawn)$x - colMeans(draws > 0.2))), 0.015)
  expect_identical(drawn$labels$x, "Probability above 0.2")
})

test_that("a map of probabilities joins by label, and its colours run from 0 to 1", {
  skip_if_not_installed("sf")
  square <- sf::st_as_sfc(sf::st_bbox(c(xmin = 0, ymin = 0, xmax = 6, ymax = 5)))
  map <- sf::st_sf(name = sprintf("D%02d", 30:1), geometry = sf::st_make_grid(square, 1))
  drawn <- expect_silent(plot(fit, "exceedance", threshold = 35, map = map, map_area = "name"))
  expect_equal(drawn$data$value, rev(normal_tail(fit$estimates, 35)))
  sure <- plot(fit, threshold = 0, map = map, map_area = "name")
  expect_setequal(ggplot2::layer_data(sure)$fill, "#FDE725")
})

test_that("many areas are drawn in order, without labels", {
  survey <- data.frame(area = rep(1:100, each = 4), y = sin(1:400) + rep(cos(1:100), each = 4))
  many <- sae_eblup(y ~ 1, survey, "area", data.frame(area = 1:100, N = 50), size = "N")
  ranks <- points_of(plot(many, "ranks"))
  expect_equal(ranks$y, rank(many$estimates$estimate))
  expect_equal(ranks$x, ranks$y)
  chances <- plot(many, threshold = 0.5)
  expect_silent(print(chances))
  expect_equal(points_of(chances)$y, normal_tail(many$estimates, 0.5))
})

test_that("a fit without a joint error is fitted again, from the caller's data", {
  older <- replace(fit, c("joint_error", "format_version"), list(NULL, 2L))
  expect_equal(plot(older, "ranks")$data, plot(fit, "ranks")$data)
})

test_that("what cannot be drawn is refused with its cause", {
  expect_refusal(plot(fit, "exceedance"), "`threshold` must be a number.*not NULL")
  expect_refusal(plot(fit, threshold = c(20, 30)), "`threshold` must be a number")
  expect_refusal(plot(poverty, threshold = 0.2), "2 indicators.*only = list\\(indicator")
  expect_refusal(plot(update(fit, mse = "none"), "ranks"), "no plot of type \"ranks\"")
  warned(plot(fit, "ranks", threshold = 3), "does not use `threshold`")
  warned(plot(replace(fit, "converged", FALSE), "ranks"), "did not converge")
})
