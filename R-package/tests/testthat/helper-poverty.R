# A small census with log-normal incomes, and textbook computations to judge sae_ebp() by.

poverty_case <- function(areas = 12, size = 60, sampled = 8, mismatch = 0) {
  seeded(11, {
    count <- areas * size
    census <- data.frame(
      area = rep(seq_len(areas), each = size), x = round(rnorm(count), 1),
      members = sample(1:4, count, TRUE), k = sample(c(0.5, 1, 3), count, TRUE)
    )
    census$region <- ifelse(census$area <= areas / 2, "north", "south")
    y <- exp(3 + 0.5 * census$x + rnorm(areas, sd = 0.2)[census$area] + rnorm(count, sd = 0.3))
    linked <- y[derange(census$area, runif(count) < mismatch)]
    rows <- which((seq_len(count) - 1) %% size < sampled & census$area < areas)
    sample <- cbind(census[rows, ], y = linked[rows], w = runif(length(rows), 20, 400))
    list(sample = sample, census = census, rows = rows)
  })
}

fit_poverty <- function(case, ..., formula = y ~ x, threshold = 15, mse = "none") {
  sae_ebp(
    formula, case$sample, "area", case$census, ...,
    threshold = threshold, mse = mse, seed = 1
  )
}

estimates_of <- function(fit, indicator, column = "estimate") {
  fit$estimates[[column]][fit$estimates$indicator == indicator]
}

poverty_terms <- list(
  mean = identity,
  head_count = function(y) y < 15,
  poverty_gap = function(y) pmax(0, 1 - y / 15),
  poverty_severity = function(y) pmax(0, 1 - y / 15)^2
)

inverse_of <- function(transform) {
  function(z) {
    base <- 1 + transform$lambda * z
    value <- if (transform$name == "none") {
      z
    } else if (transform$name == "dual") {
      (transform$lambda * z + sqrt(1 + transform$lambda^2 * z^2))^(1 / transform$lambda)
    } else if (isTRUE(transform$lambda < 0)) {
      pmax(0, base)^(1 / transform$lambda)
    } else if (isTRUE(transform$lambda > 0)) {
      sign(base) * abs(base)^(1 / transform$lambda)
    } else {
      exp(z)
    }
    value * (if (is.null(transform$scale)) 1 else transform$scale) - transform$shift
  }
}

# The best predictor of one area's indicator, with each unit's expectation taken over a fine grid.
dense_ebp <- function(fit, case, area, term, multiplier = 1, weight = 1, gamma = NULL) {
  census <- cbind(case$census, multiplier = multiplier, weight = weight)
  own <- census[case$rows, ][case$sample$area == area, ]
  others <- census[-case$rows, ][census$area[-case$rows] == area, ]
  variance <- fit$variance
  if (is.null(gamma)) gamma <- 1 - 1 / (1 + variance[[1]] * sum(1 / own$multiplier) / variance[[2]])
  centre <- coef(fit)[[1]] + coef(fit)[[2]] * others$x +
    sum(fit$area_effects[names(fit$area_effects) == area])
  spread <- sqrt(variance[[1]] * (1 - gamma) + variance[[2]] * others$multiplier)
  grid <- seq(-8, 8, length.out = 16001)
  inverse <- inverse_of(fit$transform)
  expected <- mapply(function(centre, spread) {
    weighted.mean(term(inverse(centre + spread * grid)), dnorm(grid))
  }, centre, spread)
  weighted.mean(
    c(term(case$sample$y[case$sample$area == area]), expected), c(own$weight, others$weight)
  )
}
