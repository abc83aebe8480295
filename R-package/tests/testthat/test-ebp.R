case <- poverty_case()
additive <- names(poverty_terms)

test_that("closed forms equal the expectation by brute force, under every transformation", {
  rooted <- case
  rooted$sample$y <- (2 * log(case$sample$y) - 2)^2
  settings <- list(
    list(case), list(case, shift = 5), list(case, transform = "none"),
    list(case, transform = "log_shift"), list(rooted, transform = "dual"),
    list(rooted, transform = "box_cox")
  )
  for (setting in settings) {
    fit <- do.call(fit_poverty, c(setting, list(indicators = additive)))
    for (name in additive) {
      expected <- sapply(c(2, 12), function(area) {
        dense_ebp(fit, setting[[1]], area, poverty_terms[[name]])
      })
      # The grid is coarse at the head count's step, and so is quadrature at Box-Cox's kink at zero.
      rough <- name == "head_count" || !is.null(fit$transform$lambda)
      expect_equal(
        estimates_of(fit, name)[c(2, 12)], expected, tolerance = if (rough) 3e-4 else 1e-5
      )
    }
  }
  expect_between(fit$transform$lambda, 0.2, 0.8)
})

test_that("the model is lme4's on the transformed scale", {
  skip_if_not_installed("lme4")
  fit <- fit_poverty(case, shift = 2)
  model <- lme4::lmer(log(y + 2) ~ x + (1 | area), case$sample)
  expect_equal(coef(fit), lme4::fixef(model), tolerance = 1e-6)
  expect_equal(fit$sample$response, log(case$sample$y + 2))
  expect_equal(fitted(fit), fitted(model), tolerance = 1e-6, ignore_attr = TRUE)
})

test_that("a transformation's parameter maximises the restricted likelihood", {
  skip_if_not_installed("lme4")
  bent <- case
  y <- bent$sample$y <- (2 * log(case$sample$y) - 2)^2
  best <- function(standardised, range) {
    criterion <- function(value) {
      data <- cbind(case$sample, t = standardised(value))
      lme4::REMLcrit(lme4::lmer(t ~ x + (1 | area), data))
    }
    optimize(criterion, range, tol = 1e-4)$minimum
  }
  geometric <- function(values) exp(mean(log(values)))
  expect_equal(
    fit_poverty(bent, transform = "box_cox")$transform$lambda,
    best(function(power) (y^power - 1) / power / geometric(y)^(power - 1), c(0.01, 2)),
    tolerance = 1e-3
  )
  expect_equal(
    fit_poverty(bent, transform = "dual")$transform$lambda,
    best(function(power) {
      (y^power - y^-power) / power / geometric(y^(power - 1) + y^(-power - 1))
    }, c(0.01, 2)),
    tolerance = 1e-3
  )
  expect_equal(
    fit_poverty(bent, transform = "log_shift")$transform$shift,
    best(function(shift) log(y + shift) * geometric(y + shift), c(0, 200)),
    tolerance = 1e-3
  )
  y <- bent$sample$y <- 150 / log(case$sample$y)^2
  expect_equal(
    fit_poverty(bent, transform = "box_cox", indicators = "head_count")$transform$lambda,
    best(function(power) (y^power - 1) / power / geometric(y)^(power - 1), c(-2, -0.01)),
    tolerance = 1e-3
  )
})

test_that("Monte Carlo agrees with the closed forms and their MSE, under every linkage model", {
  linked <- poverty_case(mismatch = 0.25)
  gap <- function(y) mean(poverty_terms$poverty_gap(y))
  for (linkage in list(NULL, link_exchangeable(0.25), link_mixture(0.25))) {
    fit <- fit_poverty(
      linked, linkage = linkage, indicators = list("poverty_gap", drawn = gap), draws = 1000,
      mse = "auto", B = 100
    )
    mse <- estimates_of(fit, "poverty_gap", "mse")
    errors <- (estimates_of(fit, "drawn") - estimates_of(fit, "poverty_gap")) / sqrt(mse / 1000)
    expect_lt(max(abs(errors)), 5)
    expect_between(mean(estimates_of(fit, "drawn", "mse") / mse), 0.88, 1.12)
  }
})

test_that("the mixture predicts from the exact posterior", {
  linked <- poverty_case(sampled = 4, areas = 30, mismatch = 0.3)
  fit <- fit_poverty(linked, linkage = link_mixture(0.3), indicators = "head_count")
  z <- log(linked$sample$y)
  marginal <- sapply(z, function(at) mean(dnorm(at, z, bw.nrd0(z))))
  scale <- sqrt(fit$variance)
  line <- function(table) coef(fit)[[1]] + coef(fit)[[2]] * table$x
  effects <- seq(-7, 7, length.out = 401) * scale[[1]]
  expected <- sapply(1:29, function(area) {
    own <- linked$sample$area == area
    right <- 0.7 * dnorm(outer(z[own] - line(linked$sample[own, ]), effects, "-"), sd = scale[[2]])
    either <- right + 0.3 * marginal[own]
    posterior <- proportions(apply(either, 2, prod) * dnorm(effects, sd = scale[[1]]))
    census <- linked$census[linked$census$area == area, ]
    poor <- pnorm(outer(log(15) - line(census), effects, "-") / scale[[2]]) %*% posterior
    trust <- (right / either) %*% posterior
    (sum(poor) + sum(trust * ((linked$sample$y[own] < 15) - poor[1:4]))) / 60
  })
  expect_equal(fit$estimates$estimate[1:29], expected, tolerance = 1e-5)
})

test_that("linkage models without wrong links give the plain result", {
  plain <- fit_poverty(case, mse = "auto", B = 20)
  exchangeable <- fit_poverty(case, linkage = link_exchangeable(0), mse = "auto", B = 20)
  expect_equal(exchangeable$estimates, plain$estimates, tolerance = 1e-5)
})

test_that("the untransformed mean is the EBLUP, with its groups and totals", {
  arguments <- list(
    y ~ x, case$sample, "area", case$census, group = "region", type = "total", mse = "bootstrap",
    B = 4000, seed = 1
  )
  ebp <- do.call(sae_ebp, c(arguments, indicators = "mean", transform = "none"))
  eblup <- do.call(sae_eblup, arguments)
  for (table in c("estimates", "groups")) {
    expect_equal(ebp[[table]]$estimate, eblup[[table]]$estimate)
    expect_between(ebp[[table]]$mse / eblup[[table]]$mse, 0.88, 1.12)
  }
  expect_named(ebp$groups, c("group", "indicator", names(ebp$estimates)[-(1:2)]))
})

test_that("an enumerated area and the direct estimates are laeken's", {
  skip_if_not_installed("laeken")
  whole <- poverty_case(size = 20, sampled = 20)
  indicators <- c("gini", "median", "quantile_25", "head_count")
  for (column in list(NULL, "members")) {
    fit <- fit_poverty(
      whole, indicators = indicators, threshold = NULL, population_weights = column, mse = "auto",
      B = 5
    ) |> warned("N equals n")
    weights <- if (!is.null(column)) whole$sample$members
    y <- whole$sample$y[1:20]
    expect_equal(fit$threshold, laeken::arpt(whole$sample$y, weights), ignore_attr = TRUE)
    expected <- c(
      laeken::gini(y, weights[1:20])$value / 100,
      laeken::weightedQuantile(y, weights[1:20], c(0.5, 0.25)),
      laeken::arpr(y, weights[1:20], threshold = fit$threshold)$value / 100
    )
    expect_equal(fit$estimates$estimate[1:4], expected, ignore_attr = TRUE)
    expect_equal(fit$direct$estimate[1:4], expected, ignore_attr = TRUE)
    expect_identical(fit$estimates$mse[1:4], rep(0, 4))
  }
  direct <- fit_poverty(case, indicators = c("mean", "quantile_10"))$direct
  expect_equal(direct$variance[1:2], c((1 - 8 / 60) * var(case$sample$y[1:8]) / 8, NA))
  expect_equal(direct$estimate[23:24], c(NA_real_, NA))
})

test_that("population weights, unit variances and survey weights enter as they should", {
  gap <- poverty_terms$poverty_gap
  fit <- fit_poverty(case, population_weights = "members", unit_variance = "k")
  expect_equal(
    estimates_of(fit, "poverty_gap")[3],
    dense_ebp(fit, case, 3, gap, case$census$k, case$census$members), tolerance = 1e-5
  )
  fit <- fit_poverty(case, unit_variance = "k", variance_power = NULL)
  expect_equal(
    estimates_of(fit, "poverty_gap")[3],
    dense_ebp(fit, case, 3, gap, case$census$k^fit$variance_power[["estimate"]]), tolerance = 1e-5
  )
  fit <- fit_poverty(case, weights = "w")
  shares <- proportions(case$sample$w[case$sample$area == 3])
  gamma <- 1 / (1 + sum(shares^2) * fit$variance[[2]] / fit$variance[[1]])
  expect_equal(
    estimates_of(fit, "poverty_gap")[3], dense_ebp(fit, case, 3, gap, gamma = gamma),
    tolerance = 1e-5
  )
  equal <- case
  equal$sample$w <- 250
  expect_equal(
    fit_poverty(equal, weights = "w", mse = "auto", B = 10)$estimates,
    fit_poverty(case, mse = "auto", B = 10)$estimates
  )
})

test_that("a census of cells gives what its units give, whatever their number", {
  cells <- aggregate(list(count = rep(1, 720)), case$census[c("area", "x")], sum)
  run <- function(census, ...) {
    sae_ebp(y ~ x, case$sample, "area", census, ..., seed = 1, B = 5, draws = 20)$estimates
  }
  indicators <- c("poverty_gap", "gini", "median")
  expect_equal(
    run(cells, "count", indicators = indicators), run(case$census, indicators = indicators)
  )
  # Every unit alike: the Gini coefficient of a log-normal distribution.
  vast <- data.frame(area = 1:12, count = 1e9)
  fit <- sae_ebp(
    y ~ 1, case$sample, "area", vast, "count", indicators = "gini", mse = "none", seed = 1
  )
  expect_equal(
    fit$estimates$estimate, rep(2 * pnorm(sqrt(fit$variance[["unit"]] / 2)) - 1, 12),
    tolerance = 2e-3
  )
})

test_that("threads and the parts of the census change nothing", {
  run <- function(threads, ...) {
    fit_poverty(
      case, linkage = link_mixture(0.1), mse = "auto", B = 6, draws = 5, ...,
      control = sae_control(threads = threads)
    )[c("estimates", "groups", "direct")]
  }
  whole <- list(run(1, group = "region"), run(1, indicators = list("gini", spread = sd)))
  namespace <- asNamespace("linksae")
  limit <- namespace$most_part_errors
  withr::defer(utils::assignInNamespace("most_part_errors", limit, "linksae"))
  utils::assignInNamespace("most_part_errors", 50, "linksae")
  expect_gt(sum(namespace$run_loads(case$census$area, 2, 12, NULL)), 2)
  parts <- list(run(3, group = "region"), run(3, indicators = list("gini", spread = sd)))
  expect_equal(parts, whole, tolerance = 1e-12)
})

test_that("what a user's function raises reaches the user, and R stays usable", {
  run <- function(indicator, ...) {
    fit_poverty(case, indicators = list(own = indicator), draws = 3, ...)
  }
  expect_refusal(run(function(y) stop("no such tax band")), "`own` failed: no such tax band")
  expect_refusal(run(range), "one finite number")
  expect_refusal(run(function(y) NA_real_), "one finite number")
  expect_refusal(run(mean, population_weights = "members"), "needs an argument `weights`")
  warned(run(function(y) as.double(nchar(warning("rough")))), "`own` warned: rough")
  expect_equal(run(length)$estimates$estimate, rep(60, 12))
  people <- run(function(y, weights) sum(weights), population_weights = "members")
  expect_equal(people$estimates$estimate, as.vector(rowsum(case$census$members, case$census$area)))
  needy <- run(function(y) if (length(y) < 10) stop("too few") else 1)
  expect_true(all(is.na(needy$direct$estimate)))
})

test_that("sae_ebp() refuses what it cannot do", {
  zero <- case
  zero$sample$y[3] <- -4
  for (transform in c("log", "box_cox")) {
    expect_refusal(fit_poverty(zero, transform = transform), "`shift` above 4")
  }
  expect_gt(fit_poverty(zero, transform = "log_shift")$transform$shift, 4)
  warned(fit_poverty(case, formula = log(y) ~ x), "plain response")
  expect_refusal(fit_poverty(case, transform = "none", shift = 1), "takes no `shift`")
  expect_refusal(fit_poverty(case, transformation = "log"), "Did you mean `transform`")
  expect_refusal(fit_poverty(case, indicators = "headcount"), "Did you mean `head_count`")
  expect_refusal(fit_poverty(case, indicators = "quantile_100"), "no indicator")
  expect_refusal(fit_poverty(case, indicators = list(sd)), "Name each function")
  expect_refusal(fit_poverty(case, indicators = c("gini", "gini")), "twice")
  expect_refusal(fit_poverty(case, indicators = 0.5), "must hold strings")
  expect_refusal(fit_poverty(case, threshold = 0), "positive `threshold`")
  expect_refusal(fit_poverty(case, mse = "analytic"), "`mse` must be")
  expect_refusal(fit_poverty(case, indicators = "gini", type = "total"), "not for \"gini\"")
  expect_refusal(fit_poverty(case, unit_variance = "k", linkage = link_mixture()), "no method")
  expect_refusal(fit_poverty(case, population_weights = "x"), "must be positive")
})

test_that("weights and unit variances go with exchangeable errors", {
  case <- poverty_case(mismatch = 0.1)
  for (terms in list(list(weights = "w"), list(unit_variance = "k"))) {
    fit <- function(...) do.call(fit_poverty, c(list(case, ...), terms))
    expect_equal(fit(linkage = link_exchangeable(0))$estimates, fit()$estimates, tolerance = 1e-6)
    corrected <- fit(linkage = link_exchangeable(0.1), mse = "auto", B = 10)
    on_log_scale <- do.call(sae_eblup, c(
      list(log(y) ~ x, case$sample, "area", case$census, linkage = link_exchangeable(0.1)), terms
    ))
    expect_equal(corrected$area_effects, on_log_scale$area_effects)
    expect_true(all(corrected$estimates$mse > 0))
  }
})
