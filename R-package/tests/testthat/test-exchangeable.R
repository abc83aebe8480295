design <- seeded(2, standard_design(areas = 15, size = 40, sampled = c(0, 2, 6, 10, 20)))
fit <- function(..., population = design$register, data = design$sample, size = NULL,
                method = "REML") {
  sae_eblup(y ~ x, data, "area", population, size, link_exchangeable(...), method)
}

test_that("the fit solves the dense pseudo-likelihood equations", {
  for (method in c("REML", "ML")) {
    ours <- fit(standard_rates, "block", method = method)
    blup <- dense_blup(design, standard_rates, coef(ours)[[2]], ours$variance)
    expect_equal(unname(coef(ours)), drop(blup$to_beta %*% design$sample$y))
    expect_equal(unname(vcov(ours)), blup$covariance)
    projection <- blup$inverse - blup$inverse %*% blup$linked$x %*% blup$to_beta
    scaled <- projection %*% design$sample$y
    traced <- if (method == "REML") projection else blup$inverse
    expect_equal(sum(scaled^2), sum(diag(traced)), tolerance = 1e-7)
    expect_equal(sum((t(blup$z) %*% scaled)^2), sum(traced * tcrossprod(blup$z)), tolerance = 1e-7)
  }
})

test_that("both predictors and their MSEs equal the dense ones", {
  for (damped in c(FALSE, TRUE)) {
    ours <- fit(standard_rates, "block", area_effect = if (damped) "damped" else "standard")
    at <- function(variance) dense_blup(design, standard_rates, coef(ours)[[2]], variance, damped)
    blup <- at(ours$variance)
    expect_equal(ours$estimates$estimate, unname(drop(blup$weights %*% design$sample$y)))
    slopes <- lapply(1:2, central_difference, f = function(variance) at(variance)$to_effect,
                     at = ours$variance)
    covariance <- solve(dense_information(blup))
    g3 <- 0
    for (k in 1:2) {
      for (l in 1:2) g3 <- g3 + covariance[k, l] * rowSums((slopes[[k]] %*% blup$v) * slopes[[l]])
    }
    expected <- dense_blup_mse(blup, coef(ours), ours$variance) + 2 * blup$share^2 * g3
    expect_equal(ours$estimates$mse, expected, tolerance = 1e-6)
  }
})

test_that("an audit adds the dense delta-method variance", {
  for (damped in c(FALSE, TRUE)) {
    form <- if (damped) "damped" else "standard"
    known <- fit(standard_rates, "block", area_effect = form)
    audited <- fit(standard_rates, "block", c(b4 = 40, b3 = 30, b2 = 20, b1 = 10), form)
    at <- function(rates) dense_blup(design, rates, coef(known)[[2]], known$variance, damped)
    blup <- at(standard_rates)
    mean_y <- blup$linked$x %*% coef(known)
    added <- 0
    added_vcov <- 0
    for (block in 2:4) {
      slope <- function(f) central_difference(function(rates) f(at(rates)), standard_rates, block)
      weights <- slope(function(moved) moved$to_effect)
      # The weights' own move is g4; it is taken out of the move of the expected estimate.
      shift <- slope(function(moved) moved$weights %*% mean_y) - blup$share * weights %*%
        (mean_y - if (damped) cbind(1, design$sample$x) %*% coef(known) else mean_y)
      variance <- standard_rates[[block]] * (1 - standard_rates[[block]]) / (10 * block)
      added <- added + variance * (
        drop(shift)^2 + blup$share^2 * rowSums((weights %*% blup$v) * weights)
      )
      added_vcov <- added_vcov + variance * tcrossprod(
        slope(function(moved) moved$to_beta %*% mean_y)
      )
    }
    expect_equal(audited$estimates$estimate, known$estimates$estimate)
    expect_equal(audited$estimates$mse - known$estimates$mse, unname(added), tolerance = 1e-5)
    expect_equal(unname(vcov(audited) - vcov(known)), added_vcov, tolerance = 1e-5)
  }
})

test_that("without mismatches it is the plain EBLUP", {
  for (method in c("REML", "ML")) {
    plain <- sae_eblup(y ~ x, design$sample, "area", design$register, method = method)
    for (form in c("standard", "damped")) {
      ours <- fit(0, area_effect = form, method = method)
      expect_equal(ours$estimates, plain$estimates)
      expect_equal(logLik(ours), logLik(plain))
    }
  }
})

test_that("a cell of one unit cannot be mislinked", {
  register <- replace(design$register, "block", list(rownames(design$register)))
  data <- replace(design$sample, "block", list(rownames(design$sample)))
  expect_equal(
    fit(0.3, "block", population = register, data = data)$estimates,
    sae_eblup(y ~ x, data, "area", register)$estimates
  )
})

test_that("a summarised population pools the spread over each block's sample", {
  summary <- summarise_register(design$register, c("area", "block"), "x")
  ours <- fit(standard_rates, "block", population = summary, size = "count")
  sample <- design$sample
  linked <- dense_linkage(sample, design$register, standard_rates, 0)
  centre <- summary$x[match(paste(sample$area, sample$block), paste(summary$area, summary$block))]
  squares <- (coef(ours)[[2]] * (sample$x - centre))^2
  v <- (1 - linked$lambda) * (linked$lambda * squares + ave(squares, sample$block))
  inverse <- solve(
    ours$variance[[1]] * outer(sample$area, sample$area, "==") + diag(ours$variance[[2]] + v)
  )
  expect_equal(unname(vcov(ours)), solve(t(linked$x) %*% inverse %*% linked$x))
})

test_that("a population without blocks is approximated, with a message", {
  expect_message(
    ours <- fit(standard_rates, "block", population = design$register[c("area", "x")]),
    "no column `block`",
    class = "linksae_message"
  )
  expect_equal(coef(ours), coef(fit(standard_rates, "block")), tolerance = 0.02)
})

test_that("rates mean the same as a number, a named vector or a table", {
  expected <- fit(standard_rates, "block")$estimates
  table <- expand.grid(area = sprintf("%03d", 15:1), block = toupper(names(standard_rates)))
  table$mismatch <- standard_rates[table$block]
  expect_equal(fit(table, "block")$estimates, expected)
  expect_equal(fit(unique(table[-1]), "block")$estimates, expected)
  expect_equal(fit(rev(c(standard_rates, b9 = 0.5)), "block")$estimates, expected)
  expect_equal(fit(data.frame(area = 1:15, mismatch = 0.2))$estimates, fit(0.2)$estimates)
  recoded <- replace(
    design$sample, "block", list(factor(paste0(toupper(design$sample$block), " ")))
  )
  expect_equal(fit(standard_rates, "block", data = recoded)$estimates, expected)
})

test_that("bad rates, audits and blocks are named errors", {
  expect_refusal(link_exchangeable(25), "percentage")
  for (rate in list(1, -0.1, NA_real_, "0.1", numeric())) {
    expect_refusal(link_exchangeable(rate), "`mismatch`")
  }
  expect_refusal(link_exchangeable(c(0.1, 0.2), "block"), "named by block")
  expect_refusal(link_exchangeable(0.1, audit_size = 2.5), "whole numbers")
  expect_refusal(link_exchangeable(standard_rates, "block", c(b1 = 10)), "one for each rate")
  expect_refusal(link_exchangeable(0.1, area_effect = "dampened"), "\"damped\"")
  expect_refusal(fit(standard_rates[-3], "block"), "no rate for block \"b3\"")
  expect_refusal(fit(c(standard_rates, b1 = 0.2), "block"), "repeats")
  expect_refusal(fit(data.frame(area = 1:14, mismatch = 0.1)), "no rate for area \"15\"")
  lacking <- design$register[design$register$area != 5 | design$register$block != "b2", ]
  expect_refusal(fit(standard_rates, "block", population = lacking), "smaller .*\"5, b2\"")
})

test_that("rates that are far too high give a warning", {
  clean <- replace(design$sample, "y", list(design$sample$y_true))
  clean$y <- 100 + 5 * clean$x + (clean$y - 100 - 5 * clean$x) / 10
  expect_true(warned(fit(0.2, data = clean), "unit variance is estimated at zero")$converged)
})
