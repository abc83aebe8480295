# 240 records in 20 areas, of which the first 100 have two rivals each.
case <- seeded(1, {
  register <- data.frame(area = rep(1:20, each = 150))
  register$x <- rnorm(3000, rep(rnorm(20), each = 150), 2)
  register$y <- 10 + 2 * register$x + rep(rnorm(20), each = 150) + rnorm(3000)
  sampled <- sample(3000, 240)
  unit <- c(sampled, (register$area[rep(sampled[1:100], 2)] - 1) * 150 + sample(150, 200, TRUE))
  register <- transform(register,
    kind = sample(c("a", "b", "c"), 3000, TRUE), z = runif(3000), region = area > 10
  )
  id <- c(1:240, 1:100, 1:100)
  pairs <- cbind(register[unit, ], id, unit, p = rep(c(0.98, 0.01), c(240, 200)))
  pairs <- transform(pairs, y = y[id], w = runif(240, 1, 4)[id], village = id %% 3)
  list(register = register, pairs = pairs, best = pairs[1:240, ], sampled = sampled)
})

# The likeliest pair of 40 records is wrong, and another 60 have ties.
doubtful <- transform(case$pairs, p = replace(
  p, c(1:100, 241:340), rep(c(0.4, 0.7, 0.6, 0.7), c(40, 60, 40, 60))
))

by_pairs <- function(..., match_probability = "p") {
  link_auto(..., match_probability = match_probability, record = "id")
}

pair_fit <- function(data = doubtful, linkage = by_pairs(), ..., formula = y ~ x,
                     population = case$register, estimator = sae_eblup) {
  estimator(formula, data, "area", population, linkage = linkage, ..., seed = 1)
}

test_that("unlikely rivals leave the slope alone, and a record counts once", {
  fit <- expect_silent(pair_fit(case$pairs))
  expect_between(coef(fit)[["x"]], 1.9, 2.1)
  expect_equal(fit$sample$row, 1:240)
  expect_equal(sum(fit$estimates$n), 240)
  expect_equal(fit$linkage$rivals, 200)
  expect_equal(fit$linkage$mismatch[c(1, 240)], 1 / (1 + c(49 + 2 / 99, 49)))
  expect_output(print(fit), "200\\s+rival\\s+pairs")
})

test_that("records without rivals give the fit without `record`", {
  for (column in list("p", NULL)) {
    expect_equal(
      pair_fit(case$best, by_pairs(match_probability = column))$estimates,
      pair_fit(case$best, link_auto(match_probability = column))$estimates
    )
  }
})

test_that("the response finds the right pair where the linker did not", {
  fit <- pair_fit()
  expect_between(coef(fit)[["x"]], 1.9, 2.1)
  is_right <- fit$sample$row <= 240
  expect_gt(mean(fit$linkage$match_probability[is_right]), 0.85)
  expect_lt(mean(fit$linkage$match_probability[!is_right]), 0.3)
  # Without probabilities the first pair stands for its record, and here that is a rival.
  blind <- pair_fit(doubtful[440:1, ], by_pairs(match_probability = NULL))
  expect_equal(blind$sample$row, c(1:100, 201:340))
  expect_between(coef(blind)[["x"]], 1.9, 2.1)
  expect_between(blind$linkage$rate[["estimate"]], 0, 0.05)
  expect_lt(blind$linkage$hidden_variance, 0.3)
})

test_that("row order changes nothing, with ties and in a bootstrap", {
  shuffled <- seeded(2, doubtful[sample(440), ])
  for (mse in c("analytic", "bootstrap")) {
    expect_same_estimates(pair_fit(shuffled, mse = mse, B = 5), pair_fit(mse = mse, B = 5))
  }
})

test_that("ties are not settled by the size of a covariate", {
  tied <- data.frame(id = rep(1:3000, each = 3), x = 1:3, p = 0.5)
  table <- as_table(tied, "data")
  pairs <- rank_pairs(table, terms(y ~ x), c(record = "id"), by_pairs())
  expect_between(tabulate(counted_pairs(table, pairs, likeliest = TRUE)$x), 900, 1100)
})

test_that("a rival that is as likely as the first pair takes its share", {
  # One of two pairs is all but sure to be right, so only the rival can explain half of these.
  even <- transform(case$pairs[1:340, ], p = 0.99999)
  fit <- pair_fit(even)
  # The fit's own variance is a blend with the uncorrected one.
  parameters <- named_parameters(fit$inputs$parameters)
  expect_between(exp(2 * parameters$in_area.unit_likelihood[1]), 0.8, 1.3)
  expect_between(mean(fit$linkage$match_probability[even$id[fit$sample$row] <= 100]), 0.35, 0.65)
})

test_that("rivals are coded as the sample is", {
  coded <- function(table) {
    transform(table, b = +(kind == "b"), c = +(kind == "c"), high = +(z > 0.5), square = x^2)
  }
  untied <- coded(transform(doubtful, p = p - seq_along(p) / 1e5))
  fit <- function(formula) {
    pair_fit(untied, by_pairs(0.01), formula = formula, population = coded(case$register))
  }
  expect_same_estimates(fit(y ~ x * kind + I(z > 0.5)), fit(y ~ x * (b + c) + high), 1e-4)
  expect_same_estimates(fit(y ~ poly(x, 2) + ordered(kind)), fit(y ~ x + square + b + c), 1e-4)
  expect_same_estimates(fit(y ~ x + offset(3 * x)), fit(y ~ x), 1e-3)
})

test_that("weights, designs, clusters and groups go by record", {
  weighted <- pair_fit(weights = "w", group = "region")
  expect_between(coef(weighted)[["x"]], 1.9, 2.1)
  expect_equal(sum(weighted$groups$n), 240)
  expect_equal(sum(pair_fit(cluster = "village")$clusters$n), 240)
  skip_if_not_installed("survey")
  design <- survey::svydesign(~id, weights = ~w, data = doubtful)
  expect_same_estimates(expect_silent(pair_fit(design)), weighted)
})

test_that("a safe pair has no rivals, and a record without a link counts once", {
  data <- transform(doubtful, sure = seq_along(id) <= 20, found = !id %in% 91:110)
  data[!data$found, c("x", "p", "sure")] <- NA
  linkage <- by_pairs(safe = "sure", linked = "found")
  fit <- expect_silent(pair_fit(data, linkage))
  expect_equal(fit$linkage[c("unlinked", "rivals")], list(unlinked = 20, rivals = 140))
  expect_equal(fit$linkage$match_probability[1:20], rep(1, 20))
  needed <- seq_len(440) <= 240 | data$id %in% 21:90
  expect_same_estimates(pair_fit(data[needed, ], linkage), fit)
  expect_same_estimates(pair_fit(seeded(3, data[sample(440), ]), linkage), fit)
  expect_refusal(pair_fit(transform(data, sure = id == 1), linkage), "marks several in 3 rows")
})

test_that("the chance that no pair is right may come from elsewhere", {
  expect_equal(pair_fit(linkage = by_pairs(0.1))$linkage$mismatch, 0.1)
  by_block <- pair_fit(linkage = by_pairs(block = "region"))
  expect_between(by_block$linkage$mismatch, 0, 0.05)
  recalibrated <- pair_fit(linkage = by_pairs(predictors = ~ qlogis(p)))
  expect_length(recalibrated$linkage$coefficients, 2)
  expect_equal(recalibrated$sample$row, by_block$sample$row)
})

test_that("a pair that cannot be used leaves its odds to none of them", {
  data <- transform(case$pairs, x = replace(x, 1, NA), kind = replace(kind, 242, "d"))
  fit <- warned(warned(pair_fit(data, formula = y ~ x + kind), "Dropped 1 row"), "\"d\".*\\(242\\)")
  expect_equal(fit$linkage$rivals, 198)
  records <- match(1:2, data$id[fit$sample$row])
  expect_equal(fit$linkage$mismatch[records], c(50, 1 + 1 / 99) / (50 + 2 / 99))
  expect_equal(predict(fit, case$register), fit$estimates)
  expect_refusal(pair_fit(transform(data, x = replace(z, 300, Inf))), "infinite in 1 row \\(300\\)")
})

test_that("what comes from the survey must not differ within a record", {
  changed <- function(column, value) {
    doubtful[243, column] <- value
    doubtful
  }
  expect_refusal(pair_fit(changed("y", 0)), "record \\(\"3\"\\) differ in the response")
  expect_refusal(pair_fit(changed("area", NA)), "survey's own area")
  expect_refusal(pair_fit(changed("w", 9), weights = "w"), "whole survey weight")
  expect_refusal(pair_fit(changed("village", 9), cluster = "village"), "own cluster")
  chosen <- transform(doubtful, found = p > 0.5)
  expect_refusal(pair_fit(chosen, by_pairs(linked = "found")), "not the pairs that were chosen")
  expect_refusal(pair_fit(changed("p", 70)), "between 0 and 1")
  expect_refusal(pair_fit(linkage = link_auto(record = "who")), "no column `who`")
})

test_that("a population of unsampled units gains one unit for each record", {
  rest <- sae_population(case$register[-case$sampled, ], unsampled = TRUE)
  expect_same_estimates(pair_fit(case$pairs, population = rest), pair_fit(case$pairs))
})

test_that("a saved fit predicts and refits with its rivals", {
  fit <- sae_eblup(I(y / 2) ~ x, doubtful, "area", case$register, linkage = by_pairs(0.1))
  saved <- unserialize(serialize(fit, NULL))
  moved <- predict(saved, transform(case$register, x = x + 1))
  expect_equal(moved$estimate - fit$estimates$estimate, rep(coef(fit)[["x"]], 20), tolerance = 1e-3)
  tried <- sae_sensitivity(saved, c(0.1, 0.3), case$register)$estimates
  expect_equal(tried$estimate[1:20], fit$estimates$estimate)
  expect_equal(tried$estimate[21:40], update(saved, linkage = by_pairs(0.3))$estimates$estimate)
})

test_that("indicators and shares take pairs", {
  ebp <- pair_fit(estimator = sae_ebp, threshold = 8, transform = "none", B = 3)
  expect_between(coef(ebp)[["x"]], 1.9, 2.1)
  expect_equal(predict(ebp, case$register), ebp$estimates)
  glmm <- pair_fit(estimator = sae_glmm, formula = y > 10 ~ x)
  expect_equal(sum(glmm$estimates$n), 240)
  expect_equal(predict(glmm, case$register), glmm$estimates)
})

test_that("rows that look like pairs get a warning", {
  rivals <- with(case$pairs, sum(unit != unit[id]))
  for (link in list(link_auto, link_mixture)) {
    warned(pair_fit(case$pairs, link()), paste(rivals, "rows .*link_auto\\(record = \\)"))
  }
  warned(pair_fit(transform(case$pairs, y = round(y, 2)), link_auto()), "record = ")
  # A few repeats count only if their probabilities are those of rivals.
  few <- case$pairs[1:248, ]
  warned(pair_fit(few, link_auto(match_probability = "p")), "8 rows")
  expect_silent(pair_fit(transform(few, p = 0.98), link_auto(match_probability = "p")))
  expect_silent(pair_fit(case$best[c(1:240, 1:100), ], link_auto()))
})

test_that("ties in clean data seldom do", {
  responses <- list(
    function(y) round(y), function(y) round(y, 1), function(y) round(y, 2), function(y) +(y > 1),
    function(y) pmax(round(y, 1), 0), function(y) signif(exp(y), 2), function(y) rpois(y, exp(y / 9))
  )
  warns <- function(response, areas, size, spread) {
    area <- rep(seq_len(areas), each = size)
    x <- rnorm(length(area))
    y <- response(x + rnorm(areas, sd = spread)[area] + rnorm(x))
    units <- list(
      design = list(y = y, frame = data.frame(y, x)), area = area,
      table = as_table(data.frame(p = runif(x)), "data")
    )
    found <- tryCatch(warn_of_pairs(units, link_auto(match_probability = "p")), warning = identity)
    inherits(found, "warning")
  }
  designs <- merge(data.frame(areas = c(5, 30, 100), size = c(40, 8, 2)), list(spread = c(1, 20)))
  for (response in responses) {
    shares <- seeded(4, do.call(mapply, c(designs, FUN = function(...) {
      mean(vapply(1:40, function(index) warns(response, ...), NA))
    })))
    expect_lt(max(shares), 0.05)
  }
})
