# sae_glmm() against other packages, brute-force integration and simulation.

small_design <- function(family, ...) {
  seeded(3, outcome_design(family, areas = 24, size = 60, sampled = c(25, 12, 1, 0, 30, 60), ...))
}

inverse_links <- list(binomial = plogis, probit = pnorm, poisson = exp, negative_binomial = exp)

outcome_density <- function(fit, y, mean) {
  switch(fit$family,
    binomial = dbinom(y, 1, mean),
    poisson = dpois(y, mean),
    dnbinom(y, size = 1 / fit$variance[["dispersion"]], mu = mean)
  )
}

# Returns an area's likelihood and, for right links, the posterior mean and variance of its total,
# from a grid of effects. A wrong link is to any of the area's units, which for a record without a
# link are weighted by `missed(x)`.
dense_area <- function(fit, design, family, area, rate = 0, beta = coef(fit),
                       sd = sqrt(fit$variance[["area"]]), missed = function(x) 1 + 0 * x) {
  effects <- seq(-9, 9, by = 0.1) * sd
  units <- design$register[design$register$area == area, ]
  means <- inverse_links[[family]](outer(drop(cbind(1, units$x, units$z) %*% beta), effects, "+"))
  y <- design$sample$y[design$sample$area == area]
  rate <- rep_len(rate, length(y))
  mass <- dnorm(effects, sd = sd) * 0.1 * sd
  for (unit in seq_along(y)) {
    densities <- matrix(outcome_density(fit, y[unit], means), nrow(means))
    shares <- proportions(if (rate[unit] == 1) missed(units$x) else rep(1, nrow(units)))
    mass <- mass * ((1 - rate[unit]) * densities[unit, ] + rate[unit] * drop(shares %*% densities))
  }
  rest <- means[seq_len(nrow(means)) > length(y), , drop = FALSE]
  posterior <- mass / sum(mass)
  total <- sum(posterior * colSums(rest))
  noise <- if (fit$family == "binomial") rest * (1 - rest) else rest
  c(
    likelihood = sum(mass), total = sum(y) + total,
    variance = sum(posterior * ((colSums(rest) - total)^2 + colSums(noise)))
  )
}

test_that("the parameters are those of lme4 with 25 nodes", {
  skip_if_not_installed("lme4")
  families <- list(binomial = binomial, probit = binomial("probit"), poisson = "poisson")
  for (name in names(families)) {
    design <- small_design(name)
    formula <- y ~ x + z + offset(x / 5)
    fit <- fit_outcome(design, family = families[[name]], formula = formula) |> suppressWarnings()
    peer <- lme4::glmer(
      update(formula, . ~ . + (1 | area)), design$sample, families[[name]], nAGQ = 25
    )
    expect_between(abs(c(coef(fit) - lme4::fixef(peer), fit$variance - peer@theta^2)), 0, 1e-4)
    expect_equal(vcov(fit), as.matrix(vcov(peer)), tolerance = 1e-3)
  }
})

test_that("the negative binomial is that of glmmTMB, within Laplace's error", {
  skip_if_not_installed("glmmTMB")
  design <- seeded(1, outcome_design("negative_binomial", areas = 20, sampled = 50, intercept = 1))
  fit <- fit_outcome(design, family = "negative_binomial")
  peer <- suppressWarnings(
    glmmTMB::glmmTMB(y ~ x + z + (1 | area), design$sample, family = glmmTMB::nbinom2)
  )
  expect_equal(coef(fit), glmmTMB::fixef(peer)$cond, tolerance = 1e-3)
  variances <- c(area = c(glmmTMB::VarCorr(peer)$cond$area), dispersion = 1 / sigma(peer))
  expect_equal(fit$variance, variances, tolerance = 5e-3)
  expect_equal(AIC(fit), AIC(peer), tolerance = 1e-4)
})

test_that("the likelihood and the predictions are the brute-force integrals", {
  for (family in names(inverse_links)) {
    design <- small_design(family, sd = 0.8)
    fit <- suppressWarnings(fit_outcome(design, family = family))
    dense <- sapply(1:24, function(area) dense_area(fit, design, family, area))
    expect_equal(c(logLik(fit)), sum(log(dense["likelihood", ])), tolerance = 1e-9)
    expect_equal(fit$estimates$estimate, dense["total", ] / 60, tolerance = 1e-6)
    expect_true(all(fit$estimates$mse >= dense["variance", ] / 60^2))
    expect_identical(fit$estimates$mse == 0, fit$estimates$n == 60)
  }
})

test_that("with wrong links the fit maximises the brute-force likelihood", {
  for (family in c("binomial", "negative_binomial")) {
    design <- seeded(2, outcome_design(family, areas = 8, size = 40, sampled = 25, mismatch = 0.3))
    design$sample$right <- ifelse(seq_len(200) %% 7 > 0, 0.7, 0)
    fit <- fit_outcome(design, family = family, linkage = link_auto(match_probability = "right"))
    dense <- function(parameters) {
      sum(sapply(1:8, function(area) {
        rate <- 1 - design$sample$right[design$sample$area == area]
        log(dense_area(fit, design, family, area, rate, parameters[1:3], parameters[4])[[1]])
      }))
    }
    at <- c(coef(fit), sqrt(fit$variance[["area"]]))
    expect_equal(c(logLik(fit)), dense(at), tolerance = 1e-5)
    slopes <- sapply(1:4, function(k) dense(at + 1e-3 * (1:4 == k)) - dense(at - 1e-3 * (1:4 == k)))
    # A Newton step would move no coefficient by a twentieth of its standard error.
    expect_between(abs(vcov(fit) %*% slopes[1:3] / 2e-3) / sqrt(diag(vcov(fit))), 0, 0.05)
    expect_between(abs(slopes[4] / 2e-3), 0, 0.05)
  }
})

test_that("with records without a link, the likelihood is the brute-force one at their tilt", {
  design <- seeded(2, miss_links(
    outcome_design(areas = 8, size = 80, sampled = 60, slope = 2, mismatch = 0.1),
    missed_by$covariate
  ))
  found <- design$sample$found
  fit <- fit_outcome(design, formula = y ~ x, linkage = link_auto(0.1, linked = "found"))
  expect_identical(fit$linkage$match_probability == 0, !found)
  all <- design$register$x
  missed <- function(x, tilt) {
    z <- (x - mean(all)) / sqrt(mean((all - mean(all))^2))
    plogis(qlogis(mean(!found)) * sqrt(1 + 0.346 * tilt^2) + tilt * z)
  }
  # A record's expected response reveals the tilt, and a linked one's fitted value its area's line.
  first <- which(design$sample$area == 1)
  linked <- first[found[first]][1]
  x <- all[design$register$area == 1]
  means <- plogis(qlogis(fitted(fit)[[linked]]) + coef(fit)[["x"]] * (x - design$sample$x[linked]))
  expected <- fit$sample$expected[first[!found[first]][1]]
  tilt <- uniroot(function(t) weighted.mean(means, missed(x, t)) - expected, c(0.3, 5))$root
  dense <- sapply(1:8, function(area) {
    rate <- ifelse(found[design$sample$area == area], 0.1, 1)
    beta <- c(coef(fit), 0)
    dense_area(fit, design, "binomial", area, rate, beta, missed = function(x) missed(x, tilt))[[1]]
  })
  expect_equal(c(logLik(fit)), sum(log(dense)), tolerance = 1e-4)
})

test_that("every form of a binomial response gives the same fit", {
  design <- seeded(1, outcome_design(areas = 15, size = 80, sampled = 40, mismatch = 0.2))
  design$register$x <- round(design$register$x)
  data <- transform(design$sample, x = round(x), answer = factor(y, 0:2, c("no", "yes", "unused")))
  cells <- aggregate(cbind(cases = y, all = 1 + 0 * y) ~ area + x + z, data, sum)
  for (linkage in list(NULL, link_exchangeable(0.2))) {
    fit <- function(formula, table = data) {
      fit_outcome(design, formula = formula, data = table, linkage = linkage)
    }
    plain <- fit(y ~ x + z)
    for (formula in list(y == 1 ~ x + z, answer ~ x + z, as.character(answer) ~ x + z)) {
      expect_same_estimates(fit(formula), plain)
    }
    grouped <- fit(cbind(cases, all - cases) ~ x + z, cells)
    expect_same_estimates(grouped, plain, 1e-5)
    expect_equal(predict(grouped, design$register), grouped$estimates, tolerance = 1e-6)
    expect_equal(direct_estimates(grouped), direct_estimates(plain))
  }
  expect_output(print(fit(answer ~ x)), "shares of \"yes\"")
})

test_that("cells with a size, and a population in several runs, give what its units do", {
  design <- seeded(1, outcome_design(areas = 12, mismatch = 0.2))
  for (table in c("sample", "register")) {
    design[[table]] <- transform(design[[table]], x = round(x, 1), block = z)
  }
  cells <- aggregate(cbind(count = 1 + 0 * x) ~ area + x + z + block, design$register, sum)
  linkage <- link_exchangeable(c("0" = 0.1, "1" = 0.3), "block")
  units <- fit_outcome(design, linkage = linkage)
  expect_same_estimates(sae_glmm(y ~ x + z, design$sample, "area", cells, "count", linkage), units)
  many <- list2DF(lapply(design$register, rep, 300))
  expect_gt(7 * nrow(many), 1.2 * chunk_values)
  cells$count <- 300 * cells$count
  expect_same_estimates(
    sae_glmm(y ~ x + z, design$sample, "area", many, linkage = linkage),
    sae_glmm(y ~ x + z, design$sample, "area", cells, "count", linkage)
  )
})

test_that("links that go wrong only among like units change nothing", {
  design <- seeded(1, outcome_design(areas = 12))
  blocked <- fit_outcome(design, formula = y ~ z, linkage = link_exchangeable(0.4, "z"))
  expect_same_estimates(blocked, fit_outcome(design, formula = y ~ z), 1e-5)
})

test_that("groups and totals add up, and a group's error includes what its areas share", {
  design <- seeded(1, outcome_design("poisson", areas = 12, sampled = c(20, 0), slope = 0.3))
  design$register$all <- "all"
  means <- fit_outcome(design, family = poisson)
  totals <- fit_outcome(design, family = poisson, type = "total", group = "all")
  expect_equal(totals$estimates$upper, 200 * means$estimates$upper)
  expect_equal(totals$groups$estimate, sum(totals$estimates$estimate))
  expect_gt(totals$groups$mse, 1.2 * sum(totals$estimates$mse))
})

test_that("the MSE is calibrated, and known wrong links leave the slope unbiased", {
  runs <- seeded(1, replicate(40, simplify = FALSE, {
    design <- outcome_design(sampled = 30, mismatch = 0.25)
    list(fit = fit_outcome(design, linkage = link_exchangeable(0.25)), truth = design$truth)
  }))
  fits <- lapply(runs, `[[`, "fit")
  result <- calibration(lapply(fits, `[[`, "estimates"), lapply(runs, `[[`, "truth"))
  expect_between(result[["ratio"]], 0.9, 1.1)
  expect_between(result[["coverage"]], 0.92, 0.97)
  expect_between(mean(sapply(fits, coef)["x", ]), 0.95, 1.05)
})

test_that("the bootstrap agrees with the formula, whatever the threads and the order of rows", {
  design <- seeded(1, outcome_design(sampled = 30, mismatch = 0.2))
  linkage <- link_exchangeable(0.2, audit_size = 30)
  boot <- function(threads, data) {
    fit_outcome(
      design, data = data, linkage = linkage, mse = "bootstrap", B = 40, seed = 1,
      control = sae_control(threads = threads)
    )
  }
  fit <- boot(1, design$sample)
  expect_same_estimates(boot(2, design$sample[1200:1, ]), fit, 1e-5)
  analytic <- fit_outcome(design, linkage = linkage)
  expect_between(sqrt(mean(fit$estimates$mse) / mean(analytic$estimates$mse)), 0.9, 1.1)
})

test_that("an audit adds the slope's change over the rate's standard error", {
  design <- seeded(1, outcome_design(sampled = 60, mismatch = 0.2))
  at <- function(rate, ...) fit_outcome(design, linkage = link_exchangeable(rate, ...))
  change <- (coef(at(0.21)) - coef(at(0.19)))[["x"]] / 0.02
  added <- vcov(at(0.2, audit_size = 50))["x", "x"] - vcov(at(0.2))["x", "x"]
  expect_equal(added / (change^2 * 0.2 * 0.8 / 50), 1, tolerance = 0.03)
})

test_that("a rate is estimated where the data show it, and asked for where they do not", {
  binary <- seeded(1, outcome_design(sampled = 150, slope = 1.5, mismatch = 0.3, safe = 0.4))
  counts <- seeded(1, outcome_design("negative_binomial", intercept = 1, mismatch = 0.3))
  for (fit in list(
    fit_outcome(binary, linkage = link_auto(safe = "safe")),
    fit_outcome(counts, family = "negative_binomial", linkage = link_auto())
  )) {
    expect_between(abs(fit$linkage$mismatch - 0.3), 0, min(0.15, 3 * fit$linkage$std_error))
  }
  weak <- seeded(1, outcome_design(sampled = 8, slope = 0.3, mismatch = 0.3, safe = 0.1))
  for (case in list(list(binary, link_auto()), list(weak, link_auto(safe = "safe")))) {
    fit <- warned(fit_outcome(case[[1]], linkage = case[[2]]), "give their rate.*audit.*`safe`")
    expect_true(is.na(fit$linkage$mismatch))
    expect_same_estimates(fit, fit_outcome(case[[1]]), 1e-5)
  }
})

test_that("weights and unlinked records undo a selection by the response", {
  design <- seeded(1, outcome_design(size = 400, sampled = 400))
  chance <- ifelse(design$sample$y == 1, 0.3, 0.12)
  kept <- seeded(2, runif(16000) < chance)
  bias <- function(fit) mean(fit$estimates$estimate - design$truth)
  selected <- cbind(design$sample, w = 1 / chance)[kept, ]
  expect_gt(bias(fit_outcome(design, data = selected)), 0.1)
  expect_between(bias(fit_outcome(design, data = selected, weights = "w")), -0.025, 0.025)
  records <- cbind(design$sample, found = kept)[seq(1, 16000, 4), ]
  records[!records$found, c("x", "z")] <- NA
  fit <- fit_outcome(design, data = records, linkage = link_auto(0, linked = "found"))
  expect_between(bias(fit), -0.025, 0.025)
  equal <- fit_outcome(design, data = transform(selected, w = 7), weights = "w")
  expect_same_estimates(equal, fit_outcome(design, data = selected))
})

test_that("links that a covariate decides bias no area, and such a fit predicts by itself", {
  for (family in c("binomial", "negative_binomial")) {
    design <- seeded(1, miss_links(
      outcome_design(family, areas = 20, size = 400, sampled = 200), missed_by$covariate
    ))
    linkage <- link_auto(0, linked = "found")
    fit <- fit_outcome(design, family = family, linkage = linkage, group = "all")
    dropped <- fit_outcome(design, family = family, data = na.omit(design$sample))
    expect_between(abs(fit$groups$estimate - mean(design$truth)) / sqrt(fit$groups$mse), 0, 2.5)
    expect_between(abs(coef(fit) - coef(dropped)) / sqrt(diag(vcov(dropped))), 0, 1)
    expect_equal(predict(fit, design$register), fit$estimates, tolerance = 1e-6)
  }
})

test_that("slopes that wrong links leave without a limit are held, and steep ones are kept", {
  design <- seeded(1, outcome_design(areas = 26, sampled = 10, slope = 2))
  # A step in x, and the share of contrary responses that wrong links give.
  design$sample$y <- seeded(1, as.double(xor(design$sample$x > 0, runif(260) < 0.2)))
  linkage <- link_exchangeable(0.6)
  fit <- warned(fit_outcome(design, linkage = linkage), "no clear limit.*`x`")
  expect_no_match(fit$notes, "separation")
  expect_between(c(coef(fit)[["x"]], fit$variance), 0, 6)
  expect_between(fit$estimates$mse, 0, 0.1)
  expect_equal(suppressWarnings(predict(fit, design$register)), fit$estimates, tolerance = 1e-6)
  steep <- seeded(1, outcome_design(areas = 20, sampled = 150, slope = 7, mismatch = 0.25))
  fit <- expect_silent(fit_outcome(steep, linkage = link_exchangeable(0.25)))
  expect_between(abs(coef(fit)[["x"]] - 7), 0, 3 * sqrt(vcov(fit)["x", "x"]))
})

test_that("a saved fit predicts by itself, and works with the tools for a fit", {
  design <- seeded(1, outcome_design(areas = 16, sampled = 40, mismatch = 0.2))
  fit <- fit_outcome(design, linkage = link_exchangeable(0.2))
  saved <- unserialize(serialize(fit, NULL))
  part <- predict(saved, design$register[design$register$area > 8, ]) |> suppressWarnings()
  expect_equal(part, fit$estimates[9:16, ], tolerance = 1e-6, ignore_attr = TRUE)
  moved <- sae_sensitivity(fit, c(0, 0.2))$estimates
  expect_equal(moved$estimate, c(fit_outcome(design)$estimates$estimate, fit$estimates$estimate))
  expect_equal(mean(sae_benchmark(fit, 0.45)$estimates$estimate), 0.45)
  expect_between(sd(residuals(fit, "pearson")), 0.9, 1.1)
  bins <- outcome_bins(fit, 20L)
  expect_between(mean(abs(bins$observed - bins$expected) < bins$margin), 0.8, 1)
  skip_if_not_installed("broom")
  expect_equal(broom::tidy(fit, exponentiate = TRUE)$estimate, unname(exp(coef(fit))))
  data <- transform(design$sample, y = c("no", "yes")[y + 1])
  expect_identical(broom::augment(fit_outcome(design, data = data), data)$y, data$y)
})

test_that("a study runs it, with links that go wrong within blocks", {
  population <- seeded(1, outcome_design(areas = 20, sampled = 200, slope = 1.5))$sample
  rates <- c("0" = 0.2, "1" = 0.4)
  study <- sae_study(
    list(
      correct = study_estimator(sae_glmm, correct_links = TRUE), naive = sae_glmm,
      corrected = study_estimator(sae_glmm, linkage = link_exchangeable(rates, "z"))
    ),
    study_population(y ~ x + z, population, "area", 60, rates, "z"), 20, seed = 1
  )
  slopes <- study$parameters$mean[study$parameters$parameter == "x"]
  expect_between(slopes[3] / slopes[1], 0.93, 1.07)
  expect_lt(slopes[2] / slopes[1], 0.8)
})

test_that("a population in a database, or without its sampled units, gives the same", {
  for (package in c("RSQLite", "dbplyr")) skip_if_not_installed(package)
  design <- seeded(1, outcome_design(areas = 12, size = 80, mismatch = 0.2))
  connection <- DBI::dbConnect(RSQLite::SQLite(), ":memory:")
  withr::defer(DBI::dbDisconnect(connection))
  DBI::dbWriteTable(connection, "register", design$register)
  others <- design$register[!rownames(design$register) %in% rownames(design$sample), ]
  forms <- list(dplyr::tbl(connection, "register"), sae_population(others, unsampled = TRUE))
  for (linkage in list(NULL, link_exchangeable(0.2, "z"))) {
    for (formula in list(y ~ x + z, y ~ factor(z))) {
      fit <- function(table) sae_glmm(formula, design$sample, "area", table, linkage = linkage)
      for (form in forms) expect_same_estimates(fit(form), fit(design$register))
    }
  }
})
