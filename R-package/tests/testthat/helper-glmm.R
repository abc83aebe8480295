# Populations with a discrete response, written in R apart from the engine.

# Returns a linked `sample`, the `register` and each area's `truth`. The linear predictor is
# `intercept` + `slope` x + z / 2 + u, where x has area means of standard deviation `between`. Links
# go wrong within areas, except in a share `safe` of the units.
outcome_design <- function(family = "binomial", areas = 40, size = 200, sampled = 20,
                           intercept = -0.5, slope = 1, sd = 0.5, between = 0.5, mismatch = 0,
                           safe = 0, draw_x = rnorm) {
  area <- rep(seq_len(areas), each = size)
  count <- length(area)
  register <- data.frame(
    area, x = rnorm(areas, sd = between)[area] + draw_x(count), z = rbinom(count, 1, 0.5),
    safe = runif(count) < safe
  )
  eta <- intercept + slope * register$x + register$z / 2 + rnorm(areas, sd = sd)[area]
  y <- switch(family,
    binomial = rbinom(count, 1, plogis(eta)),
    probit = rbinom(count, 1, pnorm(eta)),
    poisson = rpois(count, exp(eta)),
    negative_binomial = rnbinom(count, size = 2, mu = exp(eta))
  )
  owner <- derange(area, runif(count) < mismatch & !register$safe)
  rows <- which(sequence(rep(size, areas)) <= rep_len(sampled, areas)[area])
  list(
    sample = cbind(register[rows, ], y = y[owner[rows]]), register = register,
    truth = as.vector(rowsum(y, area)) / size
  )
}

fit_outcome <- function(design, ..., formula = y ~ x + z, data = design$sample) {
  sae_glmm(formula, data, "area", design$register, ...)
}
