# The standard design, drawn in R apart from the engine, with 20 more areas that have no sample.
samples <- 80
draws <- seeded(1, replicate(
  samples, standard_design(60, sampled = rep(c(5, 0), c(40, 20))),
  simplify = FALSE
))
sampled <- 1:40

# Area means are all that an estimator needs without exchangeable errors, and are quicker to read.
summarised <- function(draw) {
  draw$means <- data.frame(
    area = seq_along(draw$truth), size = 100, x = colMeans(matrix(draw$register$x, 100))
  )
  draw
}
draws <- lapply(draws, summarised)

measure <- function(draws, estimator, formula, linkage = NULL, ...) {
  units <- identical(linkage$model, "exchangeable")
  estimates <- lapply(seq_along(draws), function(index) {
    draw <- draws[[index]]
    suppressWarnings(estimator(
      formula, draw$sample, "area", if (units) draw$register else draw$means, if (!units) "size",
      linkage = linkage, seed = index, control = sae_control(threads = 1), ...
    ))$estimates
  })
  truths <- lapply(draws, `[[`, "truth")
  errors <- unlist(Map(function(table, truth) (table$estimate - truth)[sampled], estimates, truths))
  list(
    sampled = calibration(estimates, truths, sampled),
    unsampled = calibration(estimates, truths, -sampled), bias = mean(errors)
  )
}

naive <- measure(draws, sae_eblup, y ~ x)$sampled[["mse"]]
exchangeable <- link_exchangeable(standard_rates, "block")
damped <- link_exchangeable(standard_rates, "block", area_effect = "damped")

# Each case has the arguments of measure(), and the most its MSE may be over the naive EBLUP's.
cases <- list(
  "REBLUP" = list(0.42, sae_reblup, y_true ~ x),
  "REBLUP, local" = list(0.52, sae_reblup, y_true ~ x, correction = "local"),
  "REBLUP, full" = list(0.42, sae_reblup, y_true ~ x, correction = "full", B = 50),
  "*REBLUP" = list(0.70, sae_reblup, y ~ x, exchangeable),
  "*REBLUP, local" = list(0.70, sae_reblup, y ~ x, exchangeable, correction = "local"),
  "**REBLUP" = list(0.70, sae_reblup, y ~ x, damped),
  "MQ" = list(0.42, sae_mq, y_true ~ x),
  "MQ, local" = list(0.52, sae_mq, y_true ~ x, correction = "local"),
  "*MQ" = list(0.66, sae_mq, y ~ x, exchangeable),
  "*MQ, local" = list(0.70, sae_mq, y ~ x, exchangeable, correction = "local"),
  "MQ, mixture" = list(0.66, sae_mq, y ~ x, link_mixture()),
  "MQ, mixture, local" = list(0.75, sae_mq, y ~ x, link_mixture(), correction = "local"),
  "MQ, mixture by block" = list(0.66, sae_mq, y ~ x, link_mixture(block = "block")),
  "N2" = list(0.42, sae_outlier, y_true ~ x),
  "N2, overall" = list(0.42, sae_outlier, y_true ~ x, correction = "overall")
)

for (name in names(cases)) {
  test_that(paste(name, "is accurate, and its default MSE is calibrated"), {
    result <- do.call(measure, c(list(draws), cases[[name]][-1]))
    relative <- result$sampled[["mse"]] / naive
    expect_lte(relative, cases[[name]][[1]])
    for (part in result[c("sampled", "unsampled")]) {
      expect_between(part[["ratio"]], 0.9, 1.1)
      expect_between(part[["coverage"]], 0.92, 0.97)
    }
  })
}

test_that("the block bootstrap measures the error on the standard design", {
  for (estimator in list(sae_reblup, sae_mq)) {
    result <- measure(draws[1:25], estimator, y_true ~ x, mse = "block_bootstrap", B = 50)$sampled
    expect_between(result[["ratio"]], 0.9, 1.1)
    expect_between(result[["coverage"]], 0.92, 0.98)
  }
})

test_that("the corrections reduce the bias from one-sided outliers", {
  one_sided <- function() {
    register <- data.frame(area = rep(1:40, each = 100), x = rlnorm(4000, 1, 0.5))
    errors <- ifelse(runif(4000) < 0.03, rnorm(4000, 20, sqrt(150)), rnorm(4000, 0, sqrt(6)))
    register$y <- 100 + 5 * register$x + rnorm(40, sd = sqrt(3))[register$area] + errors
    summarised(list(
      sample = register[seq(1, 4000, 20), ], register = register,
      truth = colMeans(matrix(register$y, 100))
    ))
  }
  skewed <- seeded(2, replicate(samples / 3, one_sided(), simplify = FALSE))
  bias <- function(estimator, correction) {
    measure(skewed, estimator, y ~ x, correction = correction, mse = "none")$bias
  }
  for (choice in list(
    list(sae_reblup, "local"), list(sae_reblup, "full"), list(sae_mq, "local"),
    list(sae_outlier, "overall")
  )) {
    biases <- c(bias(choice[[1]], "none"), bias(choice[[1]], choice[[2]]))
    expect_lt(biases[1], -0.25)
    expect_lt(abs(biases[2]), 0.9 * abs(biases[1]))
  }
})
