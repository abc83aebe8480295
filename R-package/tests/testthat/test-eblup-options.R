case <- options_case()

test_that("equal weights give the unweighted result", {
  equal <- options_case(mismatch = 0.1)
  equal$sample$w <- 730
  settings <- list(list(), list(unit_variance = "k"), list(linkage = link_exchangeable(0.1)))
  for (setting in settings) {
    weighted <- do.call(fit_options, c(list(equal, weights = "w"), setting))
    expect_same_estimates(weighted, do.call(fit_options, c(list(equal), setting)), 1e-5)
  }
})

test_that("weights give the estimator of You and Rao, also in an area of one unit", {
  fit <- fit_options(case, weights = "w", group = "region")
  sample <- case$sample
  member <- outer(1:20, sample$area, "==")
  shares <- t(t(member) * sample$w / ave(sample$w, sample$area, FUN = sum))
  gamma_at <- function(theta) (rowSums(member) > 0) / (1 + rowSums(shares^2) * theta[2] / theta[1])
  model_at <- function(theta) {
    model <- dense_mixed(case, ~1, theta[1], rep(theta[2], nrow(sample)))
    fraction <- rowSums(model$incidence)
    model$a <- (fraction + (1 - fraction) * gamma_at(theta)) * shares - model$incidence
    model
  }
  theta <- unname(fit$variance)
  expect_equal(theta, unname(fit_options(case)$variance))
  model <- model_at(theta)
  instruments <- sample$w * (model$x - t(member) %*% (gamma_at(theta) * shares) %*% model$x)
  to_beta <- solve(t(instruments) %*% model$x, t(instruments))
  weights <- model$a + (model$unsampled - model$a %*% model$x) %*% to_beta
  expect_equal(unname(coef(fit)), drop(to_beta %*% sample$y))
  expect_equal(unname(vcov(fit)), to_beta %*% model$v %*% t(to_beta))
  expect_equal(fit$estimates$estimate, as.vector((model$incidence + weights) %*% sample$y))
  errors <- dense_prasad_rao(model_at, theta, theta[2] * (40 - rowSums(member)) / 40^2, weights)
  expect_equal(fit$estimates$mse, diag(errors), tolerance = 1e-5)
  expect_equal(fit$groups$mse, region_mse(errors), tolerance = 1e-5)
  expect_true(1 %in% fit$estimates$n)
})

test_that("a survey design brings its weights, and weights of zero drop rows", {
  skip_if_not_installed("survey")
  design <- survey::svydesign(~1, weights = ~w, data = case$sample)
  from_design <- function(data, ...) sae_eblup(y ~ x, data, "area", case$register, ...)
  expected <- fit_options(case, weights = "w")
  expect_same_estimates(from_design(design), expected)
  expect_same_estimates(from_design(survey::as.svrepdesign(design)), expected)
  expect_refusal(from_design(design, weights = "w"), "its own weights")
  expect_refusal(from_design(design, method = "HB"), "no method for survey weights")
  kept <- case$sample$z > -1
  zeroed <- from_design(replace(case$sample, "w", case$sample$w * kept), weights = "w")
  expect_same_estimates(zeroed, from_design(design[kept, ]))
  expect_equal(zeroed$sample$row, which(kept))
  expect_refusal(from_design(case$sample, weights = "z"), "`weights` must be positive")
})

test_that("hierarchical Bayes equals a dense integral over both standard deviations", {
  small <- options_case(sampled = c(2, 3, 1))
  fit <- fit_options(small, method = "HB", group = "region")
  y <- small$sample$y
  unsampled <- 40 - tabulate(small$sample$area, 20)
  # The midpoint rule in the ratio's angle, and in the logarithm of the unit scale.
  angles <- (1:60 - 0.5) / 60 * pi / 2
  scales <- exp(seq(-1, 3.5, length.out = 90))
  parts <- lapply(angles, function(angle) {
    model <- dense_mixed(small, ~1, tan(angle)^2, rep(1, length(y)))
    r <- y - model$x %*% model$to_beta %*% y
    normal <- t(model$x) %*% model$inverse %*% model$x
    mass <- scales^(2 - (length(y) - 2)) * exp(-sum(r * model$inverse %*% r) / (2 * scales^2)) /
      sqrt(det(model$v) * det(normal)) / cos(angle)^2
    list(
      mass = mass, mean = drop((model$incidence + model$weights) %*% y),
      errors = dense_errors(model, model$weights, unsampled / 40^2)
    )
  })
  expectation <- function(of) Reduce(`+`, lapply(parts, of)) / sum(sapply(parts, `[[`, "mass"))
  mean <- expectation(function(part) sum(part$mass) * part$mean)
  errors <- expectation(function(part) {
    sum(part$mass * scales^2) * part$errors + sum(part$mass) * tcrossprod(part$mean - mean)
  })
  expect_equal(fit$estimates$estimate, unname(mean), tolerance = 1e-6)
  expect_equal(fit$estimates$mse, unname(diag(errors)), tolerance = 1e-5)
  expect_equal(fit$groups$mse, region_mse(errors), tolerance = 1e-5)
  below <- expectation(function(part) {
    z <- (fit$estimates$lower - part$mean) / sqrt(diag(part$errors))
    pnorm(outer(z, scales, "/")) %*% part$mass
  })
  expect_between(below, 0.0248, 0.0252)
  few <- lapply(case, function(table) table[table$area < 6, ])
  expect_refusal(fit_options(few, method = "HB"), "at least 6")
})

test_that("totals are the means times the sizes, and groups add up", {
  linked <- options_case(mismatch = 0.1)
  linked$register$own <- linked$register$area
  for (linkage in list(NULL, link_exchangeable(0.1), link_mixture(0.1))) {
    for (mse in c("analytic", "bootstrap")) {
      run <- function(...) fit_options(linked, linkage = linkage, mse = mse, B = 10, seed = 1, ...)
      means <- run(group = "own")
      expect_equal(means$groups[2:6], means$estimates[2:6])
      expect_equal(means$estimates, run()$estimates)
      totals <- run(group = "region", type = "total")
      expect_equal(totals$estimates$mse, 40^2 * means$estimates$mse)
      expect_equal(totals$estimates$lower, 40 * means$estimates$lower)
      expect_equal(
        totals$groups$estimate, as.vector(rowsum(40 * means$estimates$estimate, 1:20 %% 3))
      )
    }
  }
  expect_refusal(fit_options(case, group = "z"), "`z` varies within 20 areas")
})

with_missing_x <- function(table) replace(table, "x", ifelse(table$z > 0.3, NA, table$x))

test_that("the two-group estimator is nlme's joint model", {
  gapped <- lapply(case, with_missing_x)
  expect_refusal(fit_options(c(gapped["register"], case["sample"])), "`x` is missing")
  fit <- expect_silent(fit_options(gapped, formula = y ~ x + k, missing_covariates = "two_group"))
  coded <- lapply(case, transform, g = as.double(z > 0.3), f = as.double(z <= 0.3))
  model <- nlme::lme(
    y ~ 0 + f + I(f * x) + I(f * k) + g + I(g * k), coded$sample, ~ g | area,
    weights = nlme::varIdent(form = ~ 1 | g), control = nlme::lmeControl(returnObject = TRUE)
  )
  expect_named(coef(fit), c("(Intercept)", "x", "k", "incomplete:(Intercept)", "incomplete:k"))
  expect_equal(unname(coef(fit)), unname(nlme::fixef(model)), tolerance = 1e-3)
  scales <- tapply(attr(model$residuals, "std"), coded$sample$g, mean)
  expect_equal(unname(fit$variance[-1]), as.vector(scales^2), tolerance = 1e-3)
  first <- coded$register[1:40, ]
  expected <- mean(c(case$sample$y[1:6], predict(model, first[-(1:6), ])))
  expect_equal(fit$estimates$estimate[1], expected, tolerance = 1e-4)
  expect_same_estimates(fit_options(case, missing_covariates = "two_group"), fit_options(case))
  gapped$sample <- case$sample
  expect_refusal(fit_options(gapped, missing_covariates = "two_group"), "\"synthetic\"")
})

test_that("the synthetic estimator gives incomplete units their area's means", {
  gapped <- list(sample = case$sample, register = with_missing_x(case$register))
  fit <- fit_options(gapped, missing_covariates = "synthetic")
  known <- !is.na(gapped$register$x)
  means <- data.frame(
    area = 1:20, x = tapply(case$register$x[known], case$register$area[known], mean)
  )
  expected <- sae_eblup(y ~ x, case$sample, "area", cbind(means, count = 40), "count")
  expect_equal(fit$estimates$estimate, expected$estimates$estimate)
  spread <- coef(fit)[["x"]]^2 * sigma(lm(x ~ factor(area), case$sample))^2
  added <- spread * (1 / tabulate(case$register$area[known]) - 1 / 40)
  expect_equal(fit$estimates$mse, expected$estimates$mse + added)
  gapped$register$x[41:80] <- NA
  expect_refusal(fit_options(gapped, missing_covariates = "synthetic"), "No unit .*\"2\"")
})

test_that("each combination works or is refused, as the help page's table says", {
  linked <- lapply(options_case(mismatch = 0.05), function(table) {
    cbind(table, gappy = ifelse(table$z > 0.3, NA, table$k))
  })
  columns <- list(
    list(), list(linkage = link_exchangeable(0.05)), list(linkage = link_mixture(0.05)),
    list(method = "HB"), list(linkage = link_auto(0.05))
  )
  rows <- list(
    "yyyny" = list(weights = "w"),
    "yynnn" = list(unit_variance = "k"),
    "ynnnn" = list(unit_variance = "k", variance_power = NULL),
    "yyynn" = list(formula = y ~ x + level, slopes = ~level),
    "ynnnn" = list(formula = y ~ x + gappy, missing_covariates = "two_group"),
    "ynyyn" = list(formula = y ~ x + gappy, missing_covariates = "synthetic"),
    "yyyyy" = list(type = "total", group = "region"),
    "nnnnn" = list(weights = "w", slopes = ~x)
  )
  for (row in seq_along(rows)) {
    for (column in seq_along(columns)) {
      run <- function() do.call(fit_options, c(list(linked), rows[[row]], columns[[column]]))
      if (substr(names(rows)[row], column, column) == "y") {
        fit <- suppressWarnings(run())
        expect_true(fit$converged && all(fit$estimates$mse > 0))
        expect_output(print(summary(fit)), "Variances")
      } else {
        expect_refusal(run(), "There is no method for")
      }
    }
  }
})

test_that("the help page has the engine's table of options", {
  page <- test_path("..", "..", "man", "linksae-options.Rd")
  skip_if_not(file.exists(page))
  bare <- function(text) gsub("\\\\(code|verb|tab|cr)|[^a-zA-Z_]", "", paste(text, collapse = ""))
  expect_match(bare(readLines(page)), bare(combinations_table()), fixed = TRUE)
})

test_unit_inputs("hierarchical Bayes", function(...) sae_eblup(..., method = "HB"))

test_that("weights, variances and slopes follow changes of scale and order", {
  for (options in list(list(weights = "w", variance_power = NULL), list(slopes = ~x))) {
    run <- function(case) do.call(fit_options, c(list(case, unit_variance = "k"), options))
    clean <- run(case)
    moved <- lapply(case, function(table) {
      transform(table[rev(seq_len(nrow(table))), ], x = 1e6 + x, k = 1e9 * k)
    })
    moved$sample <- transform(moved$sample, y = 1e-9 * y, w = 1e9 * w)
    expect_equal(1e9 * run(moved)$estimates$estimate, clean$estimates$estimate, tolerance = 1e-6)
    expect_equal(1e18 * run(moved)$estimates$mse, clean$estimates$mse, tolerance = 1e-5)
  }
})
