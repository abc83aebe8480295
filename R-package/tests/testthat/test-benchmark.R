areas <- withr::with_seed(9, transform(fh_areas(18, 2), size = 50 * (1:20), region = c("n", "s")))
fit <- fit_areas(areas, size = "size", interval = "normal")
before <- fit$estimates

test_that("each method hits its target in its own way, and adds to the MSE", {
  gap <- 11 - weighted.mean(before$estimate, areas$size)
  share <- areas$size / sum(areas$size)
  changes <- list(
    ratio = before$estimate * gap / (11 - gap), difference = rep(gap, 20),
    mse = gap * share * before$mse / sum(share^2 * before$mse)
  )
  for (method in names(changes)) {
    adjusted <- sae_benchmark(fit, 11, method)
    after <- adjusted$estimates
    expect_equal(weighted.mean(after$estimate, areas$size), 11, tolerance = 1e-14)
    expect_equal(adjusted$benchmark$adjustment, changes[[method]])
    expect_equal(after$mse, before$mse + changes[[method]]^2)
    expect_equal(after$cv, sqrt(after$mse) / after$estimate)
    expect_equal(after$lower[1:18], (after$estimate - qnorm(0.975) * sqrt(after$mse))[1:18])
  }
  expect_output(print(adjusted), "benchmarked by mse.*squared adjustment")
  expect_identical(update(adjusted, target = 12)$benchmark$targets$target, 12)
  expect_match(sae_benchmark(fit_areas(areas, mse = "none"), 11, weights = 1)$notes, "no MSE")
})

test_that("groups and weights are matched by label", {
  shuffled <- areas[20:1, ]
  weights <- setNames(shuffled$v, sprintf("%03d", shuffled$area))
  for (method in c("ratio", "difference", "mse")) {
    after <- sae_benchmark(fit, c(S = 9, n = 11), method, shuffled[c("area", "region")], weights)
    means <- rowsum(
      after$estimates$estimate * areas$v, areas$region
    ) / rowsum(areas$v, areas$region)
    expect_equal(as.vector(means), c(11, 9), tolerance = 1e-14)
  }
})

test_that("unit-level and direct fits can be benchmarked", {
  fits <- list(
    sae_eblup(income ~ tax_income, linked_survey, "district", linked_register),
    sae_direct(~income, transform(linked_survey, w = 10), "district", "w")
  )
  target <- mean(linked_survey$income) * 1.01
  for (given in fits) {
    after <- sae_benchmark(given, target, "mse")$estimates
    expect_equal(weighted.mean(after$estimate, after$N), target)
  }
  totals <- sae_direct(~income, transform(linked_survey, w = 10), "district", "w", "total")
  expect_equal(sum(sae_benchmark(totals, 1.5e5)$estimates$estimate), 1.5e5)
  expect_equal(sum(sae_benchmark(fit, 210, "mse", type = "total")$estimates$estimate), 210)
  expect_refusal(sae_benchmark(replace(fit, "estimator", "spree"), 11), "margins")
  fit$estimates$estimate[2] <- NA
  expect_refusal(sae_benchmark(fit, 11), "no estimate for 1 area")
})

with_rows <- function(name, values, estimates) {
  long <- cbind(
    before[rep(1:20, 2), 1, drop = FALSE], rep(values, each = 20), before[rep(1:20, 2), -1]
  )
  names(long)[2] <- name
  long$estimate <- estimates
  replace(fit, "estimates", list(long))
}

test_that("several estimates for each area are adjusted one series at a time", {
  long <- with_rows("indicator", c("mean", "gini"), before$estimate)
  after <- sae_benchmark(long, data.frame(indicator = "mean", target = 11))$estimates
  expect_equal(after$estimate, c(sae_benchmark(fit, 11)$estimates$estimate, before$estimate))
  expect_refusal(sae_benchmark(long, 11), "columns `indicator`, `target`")
  expect_refusal(sae_benchmark(long, data.frame(indicator = "gini", target = 1)), "not an average")
  expect_refusal(sae_benchmark(long, data.frame(indicator = "men", target = 1)), "have only")
  own <- with_rows("indicator", c("mean", "mine"), before$estimate)
  warned(sae_benchmark(own, data.frame(indicator = "mine", target = 11)), "only if")

  shares <- with_rows("category", 1:2, c(before$estimate / 30, 1 - before$estimate / 30))
  targets <- data.frame(
    category = 1:2, group = rep(c("n", "s"), each = 2), target = c(3, 7, 4, 6) / 10
  )
  regions <- areas[c("area", "region")]
  after <- sae_benchmark(shares, targets, "difference", regions)$estimates
  expect_equal(weighted.mean(after$estimate[21:40], areas$size * (areas$region == "s")), 0.6)
  warned(sae_benchmark(shares, targets, "ratio", regions), "no longer sum to 1")
})

test_that("what cannot be benchmarked is refused", {
  regions <- areas[c("area", "region")]
  expect_refusal(sae_benchmark(before, 11), "must be a fit")
  expect_refusal(sae_benchmark(fit_areas(areas), 11), "no population size")
  expect_refusal(sae_benchmark(fit, NA_real_), "finite")
  expect_refusal(sae_benchmark(fit, c(1, 2)), "need `group`")
  expect_refusal(sae_benchmark(fit, 11, group = regions), "name each")
  expect_refusal(sae_benchmark(fit, c(n = 1, n = 2, s = 1), group = regions), "several values")
  expect_refusal(sae_benchmark(fit, 11, weights = areas$size), "named by area")
  expect_refusal(sae_benchmark(fit, 11, weights = c("1" = 1, "1" = 2)), "several values")
  expect_refusal(sae_benchmark(fit, 11, weights = -1), "negative")
  expect_refusal(sae_benchmark(fit, 11, weights = 0), "all zero")
  expect_refusal(sae_benchmark(fit, -1), "differ in sign")
  expect_refusal(sae_benchmark(fit_areas(transform(areas, y = y - 10)), 1, weights = 1), "one sign")
  expect_refusal(
    sae_benchmark(fit_areas(areas, mse = "none"), 1, "mse", weights = 1), "needs an MSE"
  )
  expect_refusal(sae_benchmark(sae_benchmark(fit, 11), 12), "already benchmarked")
  warned(warned(sae_benchmark(fit, 1, "difference"), "outside the range 0 to Inf"), "far from")
})

test_that("areas without a group or a target stay as they are", {
  regions <- transform(areas[c("area", "region")], region = replace(region, 1, NA))[-3, ]
  expect_message(
    adjusted <- sae_benchmark(fit, c(n = 11), group = regions),
    "leaves 12 areas.*no value for some.*No target names 1 group \\(\"s\"\\)"
  )
  moved <- seq(5, 19, 2)
  expect_identical(adjusted$estimates[-moved, ], before[-moved, ])
  expect_equal(weighted.mean(adjusted$estimates$estimate[moved], areas$size[moved]), 11)
  fit$estimates[2, c("estimate", "N")] <- NA
  again <- suppressMessages(sae_benchmark(fit, c(n = 11), group = regions))
  expect_equal(again$estimates[-2, ], adjusted$estimates[-2, ])
  expect_refusal(sae_benchmark(fit, c(north = 11), group = regions), "have only")
})

crossed <- transform(areas[c("area", "region")], kind = rep(c("a", "b", "b", "c", "a"), 4))
crossed_sums <- function(values) {
  lapply(crossed[-1], function(group) tapply(values * areas$size, group, sum))
}

test_that("two margins give the dense least-squares solution, or the raked one", {
  margins <- crossed_sums(areas$truth)
  design <- areas$size * cbind(crossed$region == "n", outer(crossed$kind, c("a", "b", "c"), "=="))
  gaps <- crossprod(design, areas$truth - before$estimate)
  moved <- function(method) sae_benchmark(fit, margins, method, crossed, type = "total",
                                          weights = areas[c("area", "size")])
  for (method in c("difference", "mse")) {
    reach <- design * if (method == "mse") before$mse else 1 / areas$size
    expect_equal(moved(method)$benchmark$adjustment,
                 drop(reach %*% solve(crossprod(design, reach), gaps)))
  }
  raked <- before$estimate
  for (name in rep(names(margins), 200)) {
    raked <- raked * as.vector((margins[[name]] / crossed_sums(raked)[[name]])[crossed[[name]]])
  }
  adjusted <- moved("ratio")
  expect_equal(adjusted$estimates$estimate, raked)
  expect_equal(adjusted$benchmark$targets$kind$before, as.vector(crossed_sums(before$estimate)$kind))
  margins$kind <- 1.001 * margins$kind
  expect_refusal(moved("ratio"), "contradict each other.*scale one")
  expect_refusal(sae_benchmark(fit, unname(margins), group = crossed), "name of its own")
  expect_refusal(sae_benchmark(fit, margins, group = crossed[1:2]), "column or element `kind`")
})

test_that("a margin may go by a column of the estimates", {
  cells <- seeded(1, mortality_case(12, ages = c(0, 40, 70)))
  rates <- sae_rates(cells, "town", "age", "deaths", "years")
  cells$region <- c("east", "west")[cells$town %% 2 + 1]
  pooled <- function(events, by) tapply(events, by, sum) / tapply(cells$years, by, sum)
  margins <- function(events) lapply(list(region = cells$region, cohort = cells$age), pooled,
                                     events = events)
  towns <- cells[c("town", "region")]
  after <- sae_benchmark(rates, margins(cells$deaths), group = towns)$estimates
  expect_equal(margins(after$estimate * after$N), margins(cells$deaths))
  expect_refusal(sae_benchmark(rates, margins(cells$deaths)[1], group = towns), "differ by `cohort`")
})

test_that("a share, its interval and its draws stay between 0 and 1", {
  poverty <- sae_ebp(income ~ log(tax_income), linked_survey, "district", linked_register,
                     indicators = c(poor = "head_count"), threshold = 15, B = 20, seed = 1)
  shares <- poverty$estimates
  gap <- 1.5 * min(shares$estimate)
  target <- weighted.mean(shares$estimate, shares$N) - gap
  to_target <- function(fit, ...) suppressWarnings(sae_benchmark(fit, ...))
  for (method in c("ratio", "mse", "difference")) {
    adjusted <- to_target(poverty, target, method)
    after <- adjusted$estimates
    expect_between(c(after$lower, after$upper, sae_draws(adjusted, 200, 1)), 0, 1)
    expect_equal(weighted.mean(after$estimate, after$N), target)
  }
  cut <- function(shift) pmax(0, shares$estimate - shift)
  shift <- uniroot(function(at) weighted.mean(cut(at), shares$N) - target, 0:1, tol = 1e-13)$root
  expect_gt(shift, gap)
  expect_equal(after$estimate, cut(shift))
  poverty$joint_error <- NULL
  expect_equal(to_target(poverty, target, "difference")$estimates, after)
  expect_refusal(to_target(poverty, 1.2), "no more than 1\\.")
})

test_that("groups and derived sums gain the square of their own adjustment", {
  register <- transform(linked_register, region = ifelse(district < "D15", "n", "s"))
  for (type in c("mean", "total")) {
    model <- sae_eblup(income ~ tax_income, linked_survey, "district", register,
                       group = "region", type = type)
    wanted <- setNames(model$groups$estimate * c(1.02, 0.97), c("n", "s"))
    adjusted <- sae_benchmark(model, wanted, "mse", unique(register[c("district", "region")]))
    expect_equal(adjusted$groups$estimate, unname(wanted))
    expect_equal(adjusted$groups$mse, model$groups$mse + unname(wanted - model$groups$estimate)^2)
  }
  # A common shift cancels in a difference, and adds up in a sum.
  shifted <- sae_benchmark(model, 1.03 * sum(model$estimates$estimate), "difference")
  derived <- lapply(list(model, shifted), sae_derive, n = 10000, seed = 1, f = function(table) {
    c(table$estimate[1] - table$estimate[2], sum(table$estimate))
  })
  gained <- c(0, sum(shifted$benchmark$adjustment)^2)
  expect_gt(gained[2], derived[[1]]$mse[2])
  expect_between(derived[[2]]$mse / (derived[[1]]$mse + gained), 0.94, 1.06)

  model$groups <- model$groups[2:1, ]
  lost <- warned(sae_benchmark(model, sum(wanted)), "`groups` gets NA in 2 rows")
  expect_true(all(is.na(lost$groups$estimate)))
  model$members <- NULL
  expect_null(warned(sae_benchmark(model, sum(wanted)), "`groups` would contradict")$groups)
})

test_that("a fit without its joint error gives the right draws, or says what to do", {
  as_saved <- function(fit) replace(fit, c("joint_error", "format_version"), list(NULL, 2L))
  mse <- "analytic"
  model <- sae_coverage(seeded(1, coverage_case()), "town", "register", "direct", "variance",
                        mse = mse)
  expect_identical(sae_draws(as_saved(model), 5, 1), sae_draws(model, 5, 1))
  total <- 1.01 * sum(model$estimates$estimate)
  expect_refusal(sae_draws(as_saved(sae_benchmark(model, total))), "benchmark that fit")
  expect_refusal(sae_draws(sae_benchmark(as_saved(model), total)), "benchmark that fit")
  mse <- "none"
  expect_refusal(sae_draws(as_saved(model)), "has no joint error. Fit the model again with an MSE")
})

test_that("changes, groups and the groups' changes follow the times that are benchmarked", {
  rows <- seeded(2, with_estimates(effect_rows(16, 1:3), rep(rnorm(16), each = 3) + rnorm(48), 5))
  model <- suppressMessages(fit_effects(rows, effect_time("time"), size = "size", group = "group"))
  middle <- subset(model$estimates, time == 2)
  target <- data.frame(time = 2, target = weighted.mean(middle$estimate, middle$N) + 0.5)
  adjusted <- sae_benchmark(model, target, "mse")
  by_area <- matrix(adjusted$estimates$estimate, 3)
  sizes <- matrix(adjusted$estimates$N, 3)
  group <- rows$group[match(middle$area, rows$area)]
  by_group <- t(rowsum(t(by_area * sizes), group) / rowsum(t(sizes), group))
  expected <- list(changes = diff(by_area), groups = by_group, group_changes = diff(by_group))
  for (name in names(expected)) {
    moved <- c(expected[[name]]) - model[[name]]$estimate
    expect_gt(max(moved), 0.1)
    expect_equal(adjusted[[name]]$estimate, c(expected[[name]]))
    expect_equal(adjusted[[name]]$mse, model[[name]]$mse + moved^2)
  }
})
