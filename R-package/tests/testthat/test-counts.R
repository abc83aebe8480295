# Binomial and Poisson counts by area.

links <- grid_links(7)
smooth <- icar_covariance(link_matrix(links))
towns <- seeded(1, local({
  rows <- effect_rows(49)
  effects <- draw_normal(0.1 * diag(49) + 0.3 * smooth + 0.2 * same(rows$group))()
  eta <- -3.5 + 0.4 * rows$x + effects
  rows$y <- replace(rbinom(49, rows$size, plogis(eta)), c(4, 30), NA)
  rows
}))
formulas <- list(poisson = y ~ x + offset(log(size)), binomial = cbind(y, size - y) ~ x)
fit_counts <- function(rows = towns, family = "poisson", ..., formula = formulas[[family]]) {
  sae_counts(formula, rows, "area", family, ..., size = "size")
}

test_that("the fit is glmer's", {
  skip_if_not_installed("lme4")
  rows <- transform(towns, y = round(y * exp(sin(3 * group))))
  for (family in names(formulas)) {
    fit <- fit_counts(rows, family, effect_nested("group"))
    expect_true(all(fit$variance > 0.05))
    peer <- lme4::glmer(
      update(formulas[[family]], . ~ . + (1 | area) + (1 | group)), rows, family,
      control = lme4::glmerControl("bobyqa", tolPwrss = 1e-12)
    )
    expect_equal(coef(fit), lme4::fixef(peer), tolerance = 1e-5)
    expect_equal(fit$variance, unlist(lme4::VarCorr(peer)), tolerance = 1e-4)
    expect_equal(AIC(fit), AIC(peer), tolerance = 1e-7)
    expect_equal(sqrt(diag(vcov(fit))), sqrt(diag(as.matrix(vcov(peer)))), tolerance = 0.02)
  }
})

test_that("spatial fits maximise the dense Laplace likelihood", {
  seen <- !is.na(towns$y)
  y <- towns$y[seen]
  laplace <- function(beta, g) {
    g <- g[seen, seen]
    fixed <- beta[1] + beta[2] * towns$x[seen] + log(towns$size[seen])
    u <- log(y + 0.5) - fixed
    for (step in 1:30) {
      mu <- exp(fixed + u)
      u <- drop(g %*% solve(g + diag(1 / mu), u + y / mu - 1))
    }
    sum(dpois(y, mu, log = TRUE)) - sum(u * (y - mu)) / 2 -
      c(determinant(diag(sum(seen)) + mu * g)$modulus) / 2
  }
  covariances <- list(
    bym2 = function(p) p[1] * diag(49) + p[2] * smooth,
    sar = function(p) p[1] * sar_covariance(link_matrix(links), p[2])
  )
  for (model in names(covariances)) {
    fit <- fit_counts(effects = effect_spatial(links, model))
    value <- function(p) laplace(p[1:2], covariances[[model]](p[3:4]))
    best <- unname(c(coef(fit), fit$variance, fit$correlation))
    expect_equal(c(logLik(fit)), value(best))
    steps <- rbind(diag(4), -diag(4)[best != 0, ]) * 1e-4
    expect_lt(max(apply(steps, 1, function(step) value(best + step))), value(best))
  }
})

test_that("the estimates are the conditional means, by numerical integration", {
  for (family in names(formulas)) {
    fit <- fit_counts(towns, family)
    effects <- seq(-6, 6, 0.01) * sqrt(fit$variance[["area"]])
    exact <- vapply(1:49, function(area) {
      rate <- get(family)()$linkinv(sum(coef(fit) * c(1, towns$x[area])) + effects)
      density <- with(towns[area, ], if (is.na(y)) 1 else switch(family,
        poisson = dpois(y, size * rate), binomial = dbinom(y, size, rate)
      ))
      weighted.mean(rate, density * dnorm(seq(-6, 6, 0.01)))
    }, 0)
    expect_lt(max(abs(fit$estimates$estimate / exact - 1)), 0.01)
    expect_equal(unname(fitted(fit)), (fit$estimates$estimate * towns$size)[-c(4, 30)])
  }
})

test_that("counts need not be whole, and large ones approach the Fay-Herriot model", {
  rows <- transform(towns, p = (y + 0.3) / size, n = 1234.5 * size, size = 1e6)
  fit <- fit_counts(rows, "binomial", formula = cbind(n * p, n * (1 - p)) ~ x)
  normal <- sae_fh(p ~ x, rows, "area", effective_size = "n", transform = "logit", method = "ML")
  expect_equal(fit$estimates[c("estimate", "mse")], normal$estimates[c("estimate", "mse")],
               tolerance = 2e-3)
  expect_identical(fit$formula[[2]], quote(cbind(n * p, n * (1 - p))))
  drawn <- fit_counts(
    transform(towns, y = y / 1.7, size = size / 1.7), "binomial", mse = "bootstrap", B = 20
  )
  expect_true(all(drawn$estimates$lower > 0 & drawn$estimates$upper < 1))
})

test_that("the exposure's units only scale the rates, and groups pool by it", {
  fit <- sae_counts(formulas$poisson, towns, "area", group = "group")
  scaled <- fit_counts(transform(towns, size = size * 1e6))
  expect_equal(scaled$estimates$estimate * 1e6, fit$estimates$estimate, tolerance = 1e-6)
  expect_equal(fit$groups$estimate[1], weighted.mean(fit$estimates$estimate[1:5], towns$size[1:5]))
  expect_identical(sae_subsets(fit)$formula[1], deparse1(formulas$poisson))
})

test_that("an area without cases is not certain, and one without trials has no data", {
  rows <- transform(towns, y = replace(y, 1:2, 0), trials = replace(size, 2, 0))
  fit <- fit_counts(rows, "binomial", formula = cbind(y, trials - y) ~ x)
  expect_true(all(fit$estimates$lower > 0 & fit$estimates$mse > 0))
  expect_identical(which(fit$estimates$n == 0), c(2L, 4L, 30L))
})

test_that("counts that cannot be modelled are refused with the cause", {
  expect_refusal(fit_counts(transform(towns, y = 0)), "Every count is zero")
  expect_refusal(fit_counts(transform(towns, y = size), "binomial"), "Every trial")
  expect_refusal(fit_counts(transform(towns, y = replace(y, 3, -1))), "negative.*\"3\"")
  expect_refusal(fit_counts(transform(towns, y = replace(y, 3, 401)), "binomial"), "fewer.*\"3\"")
  expect_refusal(suppressWarnings(fit_counts(formula = y ~ offset(10 * size))), "too large")
  expect_refusal(fit_counts(family = "binomial", formula = y ~ x), "cbind\\(cases")
  expect_refusal(fit_counts(formula = formulas$binomial), "family = binomial")
  expect_refusal(fit_counts(family = quasipoisson, formula = y ~ x), "overdispersion")
  expect_refusal(fit_counts(family = "normal", formula = y ~ x), "must be a family")
  none <- transform(towns, y = replace(y, 1:3, 0), remote = area <= 3)
  expect_refusal(fit_counts(none, formula = y ~ remote), "single out 3 areas")
  warned(fit_counts(transform(towns, y = y / size)), "as rates are")
  expect_refusal(
    fit_counts(transform(towns, n = 2 * size), "binomial", formula = cbind(y, n - y) ~ x),
    "`size` is below the trials"
  )
  shares <- cbind(y / size, 1 - y / size) ~ x
  warned(fit_counts(family = "binomial", formula = shares), "not shares")
  notes <- suppressWarnings(fit_counts(formula = y ~ offset(size / 20)))$notes
  expect_match(notes, "follow the offset itself", all = FALSE)
})

test_that("cases too rare for Laplace's method give no absurd rates", {
  rare <- data.frame(area = 1:100, size = 1000, x = 0, y = rep(0:3, c(92, 6, 1, 1)))
  expect_refusal(fit_counts(rare, formula = y ~ offset(log(size))), "observed ones to 11")
  expect_refusal(
    fit_counts(transform(rare, size = 20), "binomial", formula = cbind(size - y, y) ~ 1), "too few"
  )
})

test_that("a row without exposure is a row without data", {
  rows <- transform(towns, y = replace(y, 4, 0), size = replace(size, c(4, 30), c(0, NA)))
  fit <- expect_silent(sae_counts(formulas$poisson, rows, "area"))
  expect_equal(fit$estimates[c("n", "estimate", "mse")], fit_counts()$estimates[c(2, 4, 5)])
  expect_identical(fit$estimates$N, rows$size)
  expect_refusal(fit_counts(transform(rows, y = replace(y, 4, 1))), "infinite in 1 row \\(4\\)")
  suppressMessages(warned(
    sae_counts(formulas$binomial, towns, "area", binomial, group = "group"), "2 groups.*no estimate"
  ))
})

test_that("each term is evaluated once", {
  calls <- 0L
  logged <- function(size) {
    calls <<- calls + 1L
    log(size)
  }
  fit <- fit_counts(towns[49:1, ], formula = y ~ x + offset(logged(size)), mse = "none")
  expect_identical(calls, 1L)
  expect_equal(fit$estimates, fit_counts(mse = "none")$estimates)
})
