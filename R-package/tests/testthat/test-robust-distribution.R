case <- robust_case()
probabilities <- c(0.1, 0.5, 0.75)
thresholds <- c(108, 115, 125)

# The values that stand for an area's units, each repeated so that all have equal weight.
smeared_units <- function(fit, area) {
  own <- case$sample$area == area
  rest <- case$register[case$register$area == area, ]
  rest <- rest$x[!rownames(rest) %in% rownames(case$sample)]
  line <- if (fit$estimator == "mq") {
    order <- for_all_areas(fit$area_orders, case, 0.5)[area]
    apply(fit$lines$coefficients, 2, function(values) approx(fit$lines$order, values, order)$y)
  } else {
    coef(fit) + c(for_all_areas(fit$area_effects, case)[area], 0)
  }
  shifts <- if (fit$correction == "local") bounded_residuals(fit)[own] else 0
  c(rep(case$sample$y[own], length(shifts)), outer(line[[1]] + line[[2]] * rest, shifts, "+"))
}

test_that("distribution functions and quantiles are those of the predicted units", {
  for (estimator in list(sae_reblup, sae_mq)) {
    for (correction in c("none", "local")) {
      fit <- robust_fit(
        estimator, case,
        correction = correction, quantiles = rev(probabilities), thresholds = thresholds
      )
      for (area in c(1, 4, 13, if (correction == "none") 10)) {
        units <- smeared_units(fit, area)
        expect_equal(mean(units), fit$estimates$estimate[area])
        quantiles <- fit$quantiles[fit$quantiles$area == area, ]
        expect_equal(quantiles$probability, probabilities)
        rank <- ceiling(probabilities * length(units) - 1e-9)
        expect_equal(quantiles$estimate, sort(units)[rank])
        shares <- fit$distribution$estimate[fit$distribution$area == area]
        expect_equal(shares, ecdf(units)(thresholds))
      }
      expect_true(all(is.na(fit$quantiles$mse)))
    }
  }
})

test_that("the correction spreads an unsampled area's units by the pooled residuals", {
  spread <- function(correction) {
    fit <- robust_fit(sae_mq, case, y ~ 1, correction = correction, quantiles = c(0.25, 0.75))
    c(diff(fit$quantiles$estimate[fit$quantiles$area == 10]), IQR(residuals(fit)))
  }
  expect_equal(spread("none")[1], 0)
  expect_equal(spread("local")[1], spread("local")[2], tolerance = 0.05)
})

test_that("a fully sampled area has its observed quantiles, with no bootstrap error", {
  own <- case$sample[case$sample$area == 3, ]
  case$register <- rbind(case$register[case$register$area != 3, ], own[names(case$register)])
  for (mse in c("bootstrap", "block_bootstrap")) {
    fit <- robust_fit(
      sae_reblup, case,
      correction = "local", quantiles = 0.5, thresholds = 112, mse = mse, B = 20, seed = 1
    )
    expect_equal(fit$quantiles$estimate[3], unname(quantile(own$y, 0.5, type = 1)))
    expect_equal(c(fit$quantiles$mse[3], fit$distribution$mse[3]), c(0, 0))
    expect_true(all(fit$quantiles$mse[-3] > 0))
    expect_between(unlist(fit$distribution[c("lower", "upper")]), 0, 1)
  }
})

test_that("under a linkage model the distribution function runs from 0 to 1", {
  for (linkage in list(link_exchangeable(standard_rates, "block"), link_mixture())) {
    fit <- robust_fit(
      sae_mq, case,
      linkage = linkage, correction = "local", thresholds = c(0, 113, 1000)
    )
    shares <- matrix(fit$distribution$estimate, 3)
    expect_equal(shares[-2, ], matrix(0:1, 2, 20))
    expect_equal(mean(shares[2, ]), mean(100 + 5 * case$register$x <= 113), tolerance = 0.15)
  }
})
