# Area effects in space, in time and of groups, against dense matrices and metafor.

links <- grid_links(6)
weights <- link_matrix(links)
map <- seeded(1, with_estimates(effect_rows(36), draw_normal(sar_covariance(weights, 0.6))(), 5:9))
panel <- seeded(2, local({
  rows <- effect_rows(16, c(1, 2, 3, 5, 6))
  space <- sar_covariance(link_matrix(grid_links(4)), 0.6)[rows$area, rows$area]
  g <- space + ar1_covariance(rows$area, rows$time, 0.5) + 2 * same(rows$group)
  with_estimates(rows, draw_normal(g)(), c(3, 10, 41:45))
}))
fit_panel <- function(effects, ..., rows = panel) suppressMessages(fit_effects(rows, effects, ...))

# `covariance(parameters)` gives that of the effects. No nearby parameters may be likelier.
expect_dense_maximum <- function(fit, rows, covariance, method = "restricted") {
  parameters <- unname(c(fit$variance, fit$correlation))
  dense <- dense_effects(rows, covariance(parameters))
  expect_equal(fit$estimates$estimate, dense$blup)
  expect_equal(unname(coef(fit)), dense$beta)
  expect_equal(unname(vcov(fit)), dense$vcov)
  expect_equal(c(logLik(fit)), dense[[method]])
  for (index in seq_along(parameters)) {
    for (step in c(if (parameters[index] != 0) -1e-4, 1e-4)) {
      moved <- replace(parameters, index, parameters[index] + step)
      expect_lt(dense_effects(rows, covariance(moved))[[method]], dense[[method]])
    }
  }
}

test_that("SAR is the dense maximum, by REML and ML, whatever the weights", {
  uneven <- transform(links, weight = 2 + sin(from + 3 * to))
  symmetric <- transform(links, weight = 2 + sin(from * to))
  for (given in list(links, uneven, symmetric, links[-(1:7), ])) {
    covariance <- function(p) p[1] * sar_covariance(link_matrix(given, 36), p[2])
    fit <- suppressMessages(fit_effects(map, effect_spatial(given)))
    expect_dense_maximum(fit, map, covariance)
  }
  full <- suppressMessages(fit_effects(map, effect_spatial(given), method = "ML"))
  expect_dense_maximum(full, map, covariance, "full")
  expect_equal(AIC(fit), -2 * c(logLik(full)) + 8, tolerance = 1e-6)
})

test_that("BYM2 is the dense maximum on a map with two parts and an island", {
  parts <- list(1:18, 19:35)
  part <- rep(1:3, c(18, 17, 1))
  split <- weights * same(part)
  smooth <- icar_covariance(split, parts)
  rows <- seeded(3, with_estimates(effect_rows(36), draw_normal(diag(36) + 4 * smooth)(), 5:9))
  for (method in c("REML", "ML")) {
    expect_message(
      fit <- fit_effects(rows, effect_spatial(split, "bym2"), method = method),
      "no neighbour to 1 area \\(\"36\"\\)"
    )
    covariance <- function(p) p[1] * diag(36) + p[2] * smooth
    expect_dense_maximum(fit, rows, covariance, if (method == "ML") "full" else "restricted")
  }
  expect_gt(fit$variance[["spatial"]], 1)
})

test_that("sums of effects are the dense maximum, with uneven times", {
  space <- link_matrix(grid_links(4))
  fit <- fit_panel(list(effect_spatial(space), effect_time("time")))
  expect_match(fit$notes, "gap from 3 to 5 counts as 2 steps", all = FALSE)
  expect_dense_maximum(fit, panel, function(p) {
    p[1] * sar_covariance(space, p[3])[panel$area, panel$area] +
      p[2] * ar1_covariance(panel$area, panel$time, p[4])
  })
  fit <- fit_panel(list(effect_nested("group"), effect_time("time", "random_walk")))
  expect_dense_maximum(fit, panel, function(p) {
    p[1] * same(panel$area) + p[2] * same(panel$group) +
      p[3] * walk_covariance(panel$area, panel$time)
  })
  ragged <- effect_rows(30, c(0, 1, 2.5, 4.2, 6))
  g <- same(ragged$area) + 2 * ar1_covariance(ragged$area, ragged$time, 0.7)
  ragged <- seeded(6, with_estimates(ragged, draw_normal(g)(), 1:3))
  expect_dense_maximum(fit_panel(effect_time("time"), rows = ragged), ragged, function(p) {
    p[1] * same(ragged$area) + p[2] * ar1_covariance(ragged$area, ragged$time / 1.5, p[3])
  })
})

test_that("the MSEs of areas, groups and changes are the dense second-order ones", {
  fit <- fit_panel(
    list(effect_nested("group"), effect_time("time", correlation = 0.5, changes = c(1, 6))),
    size = "size"
  )
  parts <- list(same(panel$area), same(panel$group), ar1_covariance(panel$area, panel$time, 0.5))
  dense <- dense_effects(panel, Reduce(`+`, Map(`*`, fit$variance, parts)))
  seen <- !is.na(panel$y)
  error <- second_order_error(dense, parts, seen)
  expect_contrasts <- function(table, contrasts) {
    expect_equal(table$estimate, drop(contrasts %*% dense$blup))
    expect_equal(table$mse, diag(contrasts %*% error %*% t(contrasts)))
  }
  change <- c(-1, 0, 0, 0, 1)
  shares <- outer(paste(fit$groups$group, fit$groups$time), paste(panel$group, panel$time), "==")
  shares <- proportions(t(t(shares) * panel$size), 1)
  expect_contrasts(fit$estimates, diag(80))
  expect_contrasts(fit$changes, diag(16) %x% t(change))
  expect_contrasts(fit$groups, shares)
  expect_contrasts(fit$group_changes, (diag(4) %x% t(change)) %*% shares)
  expect_equal(
    fit$sample$standardised,
    drop(dense$projection %*% panel$y[seen]) / sqrt(diag(dense$projection))
  )
})

test_that("nested and AR(1) fits are metafor's", {
  skip_if_not_installed("metafor")
  rows <- transform(panel, time = match(time, unique(time)))
  fit <- fit_panel(list(effect_nested("group"), effect_time("time")), rows = rows)
  peer <- metafor::rma.mv(
    y ~ x, v, random = list(~ 1 | area, ~ 1 | group, ~ time | area), struct = "AR",
    data = rows[!is.na(rows$y), ]
  )
  expect_equal(unname(coef(fit)), unname(coef(peer)), tolerance = 1e-5)
  expect_equal(
    unname(c(fit$variance, fit$correlation)),
    c(peer$sigma2, peer$tau2 * (1 - peer$rho^2), peer$rho), tolerance = 1e-4
  )
})

test_that("a correlation held at 0 gives the plain fit, on every scale", {
  rows <- seeded(4, with_estimates(effect_rows(100), rnorm(100), 1:10))
  rows <- transform(rows, y = y / 25, v = v / 625)
  for (transform in c("none", "log", "logit", "arcsine")) {
    for (method in c("REML", "ML")) {
      plain <- fit_effects(rows, NULL, method = method, transform = transform)
      held <- fit_effects(
        rows, effect_spatial(grid_links(10), correlation = 0), method = method,
        transform = transform
      )
      expect_equal(held$estimates$estimate, plain$estimates$estimate, tolerance = 1e-6)
      # The plain g3 leaves out the coefficients' error, which is of order 1 / m^2.
      expect_lt(max(abs(held$estimates$mse / plain$estimates$mse - 1)), 0.01)
      expect_equal(c(logLik(held), AIC(held)), c(logLik(plain), AIC(plain)), tolerance = 1e-6)
    }
  }
})

test_that("the bootstrap agrees with the formula, whatever the threads", {
  run <- function(...) {
    sae_fh(y ~ x, map, "area", "v", effects = effect_spatial(links), group = "group",
           size = "size", ...)
  }
  drawn <- run(mse = "bootstrap", seed = 1, control = sae_control(threads = 2))
  expect_between(mean(drawn$estimates$mse / run()$estimates$mse), 0.93, 1.1)
  expect_between(mean(drawn$groups$mse / run()$groups$mse), 0.93, 1.1)
  expect_identical(
    run(mse = "bootstrap", seed = 1, control = sae_control(threads = 1))$estimates, drawn$estimates
  )
})

test_that("units and origins change the results as the algebra says", {
  fit <- fit_effects(map, effect_spatial(links))
  for (factor in c(1e-9, 1e9)) {
    moved <- transform(map, y = factor * (y + 1e6), v = factor^2 * v, x = x / factor)
    other <- fit_effects(moved, effect_spatial(links))
    expect_equal(other$estimates$estimate / factor - 1e6, fit$estimates$estimate, tolerance = 1e-6)
    expect_equal(other$estimates$mse / factor^2, fit$estimates$mse, tolerance = 1e-5)
  }
})

test_that("a correlation at its bound and a variance of zero are said", {
  trend <- transform(effect_rows(20, 1:5), v = 0.01)
  trend$y <- 5 * sin(trend$area) + (trend$time %% 2) * cos(3 * trend$area)
  expect_message(fit <- fit_effects(trend, effect_time("time")), "at its bound of -0.999")
  expect_output(print(fit), "time correlation is at its limit")
  trend$y <- 5 * sin(trend$area) + 0.05 * sin(seq_len(100)^2)
  fit <- fit_effects(trend, effect_time("time"))
  expect_identical(c(fit$variance[["time"]], fit$correlation[["time"]]), c(0, NA))
  expect_true(all(fit$changes$mse > 0))
})

test_that("a change or group that rests on a doubtful zero variance has no MSE", {
  rows <- transform(panel, v = replace(v, 1, 0), n = 10)
  fit <- warned(
    fit_panel(effect_time("time"), rows = rows, sample_size = "n", size = "size", group = "group"),
    "zero in 1 area \\(\"1 at 1\"\\)"
  )
  for (table in fit[c("estimates", "changes", "groups", "group_changes")]) {
    expect_identical(which(is.na(table$mse)), 1L)
  }
})

test_that("benchmarking and export keep to the times", {
  fit <- fit_panel(effect_time("time"), size = "size")
  targets <- data.frame(time = c(6, 1), target = c(10, 11))
  after <- sae_benchmark(fit, targets)$estimates
  means <- rowsum(after$estimate * after$N, after$time) / rowsum(after$N, after$time)
  expect_equal(means[c("6", "1"), ], c(`6` = 10, `1` = 11))
  files <- sae_export(fit, file.path(withr::local_tempdir(), "a.csv"))
  expect_equal(read.csv(files[2]), fit$changes)
  expect_match(readLines(files[3]), "Correlation.*time", all = FALSE)
})

test_that("Moran's test is spdep's of the weighted regression", {
  skip_if_not_installed("spdep")
  fit <- fit_effects(map, NULL)
  seen <- !is.na(map$y)
  regression <- lm(y ~ x, map[seen, ], weights = 1 / (v + fit$variance[["area"]]))
  peer <- spdep::lm.morantest(regression, spdep::mat2listw(weights[seen, seen], style = "W"))
  test <- sae_moran(fit, links)
  expect_equal(unname(test$estimate), unname(peer$estimate))
  expect_equal(test$p.value, c(peer$p.value))
  expect_refusal(sae_moran(fit_effects(map, effect_spatial(links)), links), "plain fit")
})

test_that("neither an empty row nor one odd date changes the model", {
  early <- rbind(panel, transform(panel[panel$time == 1, ], time = -20.5, y = NA))
  for (model in c("ar1", "random_walk")) {
    effect <- effect_time("time", model)
    fit <- fit_panel(effect, rows = early)$estimates
    expected <- fit_panel(effect)$estimates
    expect_equal(fit$estimate[fit$time > 0], expected$estimate, tolerance = 1e-5)
    expect_equal(fit$mse[fit$time > 0], expected$mse, tolerance = 0.01)
  }
  odd <- transform(panel, time = replace(time, 1, 1.003))
  fit <- function(rows) fit_panel(effect_time("time"), rows = rows, formula = y ~ 1)
  expect_equal(logLik(fit(odd)), logLik(fit(panel)), tolerance = 1e-3)
})

test_that("a movement that all areas share must be in the formula", {
  rows <- seeded(5, with_estimates(effect_rows(50, 1:5), rep(rnorm(50), each = 5) + (1:5 == 5)))
  warned(fit_effects(rows, effect_time("time")), "move together.*\"5\".*factor\\(time\\)")
  expect_no_warning(fit_panel(effect_time("time"), rows = rows, formula = y ~ x + factor(time)))
})

test_that("a census informs the other times", {
  census <- panel$time == 1
  rows <- transform(panel, v = replace(v, census, 0), n = ifelse(census, size, 10))
  fit <- expect_no_warning(
    fit_panel(effect_time("time", "random_walk"), rows = rows, sample_size = "n", size = "size")
  )
  g <- fit$variance[[1]] * same(rows$area) +
    fit$variance[[2]] * walk_covariance(rows$area, rows$time)
  expect_equal(fit$estimates$estimate, dense_effects(rows, g)$blup, tolerance = 1e-6)
  expect_identical(fit$estimates$mse == 0, census & !is.na(rows$y))
})
