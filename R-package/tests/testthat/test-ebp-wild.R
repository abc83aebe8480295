# A census whose log responses have these unit errors, and its true responses.
error_case <- function(errors) {
  seeded(3, {
    census <- data.frame(area = rep(1:20, each = 500), x = rnorm(10000), k = c(0.5, 2))
    y <- exp(3 + 0.5 * census$x + rnorm(20, sd = 0.15)[census$area] + 0.4 * errors(census))
    list(sample = cbind(census, y)[seq_len(10000) %% 500 < 60, ], census = census, y = y)
  })
}

normal <- error_case(function(census) rnorm(10000))
skewed <- error_case(function(census) 1 - rexp(10000))

test_that("normal residuals keep the parametric bootstrap, with which the wild one agrees", {
  run <- function(mse) fit_poverty(normal, mse = mse, B = 200)
  parametric <- run("bootstrap")
  expect_identical(run("auto")$estimates, parametric$estimates)
  wild <- run("wild")
  expect_identical(wild$estimates$estimate, parametric$estimates$estimate)
  ratios <- tapply(wild$estimates$mse / parametric$estimates$mse, wild$estimates$indicator, mean)
  expect_between(ratios, 0.9, 1.15)
})

test_that("the wild bootstrap shows the bias that skewed errors cause", {
  spread <- function(y) mean(abs(y - mean(y))) / mean(y)
  truth <- tapply(skewed$y, skewed$census$area, spread)
  ratio <- function(mse) {
    fit <- fit_poverty(skewed, indicators = list(spread = spread), mse = mse, B = 20, draws = 20)
    expect_identical(fit$mse_method, sub("auto", "wild", mse))
    sqrt(mean(fit$estimates$mse) / mean((fit$estimates$estimate - truth)^2))
  }
  expect_lt(ratio("bootstrap"), 0.6)
  expect_between(ratio("auto"), 0.75, 1.3)
})

test_that("tabulated moments of the residuals give the MSE that simulation gives", {
  uneven <- error_case(function(census) sqrt(census$k) * exp(census$x / 4) * (1 - rexp(10000)))
  indicators <- list("mean", "poverty_gap", a = mean, b = \(y) mean(pmax(0, 1 - y / 15)))
  fit <- fit_poverty(
    uneven, indicators = indicators, unit_variance = "k", mse = "wild", B = 40, draws = 100
  )
  mse <- tapply(fit$estimates$mse, fit$estimates$indicator, sum)
  expect_between(mse[c("a", "b")] / mse[c("mean", "poverty_gap")], 0.85, 1.15)
})

test_that("the wild bootstrap goes with mixtures and saved fits, whatever the threads or order", {
  linked <- poverty_case(mismatch = 0.2)
  for (linkage in list(link_mixture(0.2), link_auto())) {
    run <- function(mse) fit_poverty(linked, linkage = linkage, mse = mse, B = 60)
    wild <- run("wild")
    parametric <- run("auto")
    expect_identical(c(wild$mse_method, parametric$mse_method), c("wild", "bootstrap"))
    expect_false(identical(wild$estimates$mse, parametric$estimates$mse))
    expect_between(median(wild$estimates$mse / parametric$estimates$mse), 0.8, 1.25)
  }
  expect_equal(predict(wild, linked$census), wild$estimates)
  expect_refusal(fit_poverty(linked, linkage = link_exchangeable(0.2), mse = "wild"), "no method")
  run <- function(case, threads) {
    fit_poverty(
      case, indicators = c("head_count", "gini"), mse = "wild", B = 3, draws = 2,
      control = sae_control(threads = threads)
    )$estimates
  }
  reversed <- lapply(skewed[1:2], function(table) table[rev(seq_len(nrow(table))), ])
  expect_equal(run(reversed, 2), run(skewed, 1))
})
