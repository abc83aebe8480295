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

# Leaves each record without a link unless it finds one, with the probability `chance(sample)`.
miss_links <- function(design, chance) {
  design$sample$found <- runif(nrow(design$sample)) < chance(design$sample)
  design$sample[!design$sample$found, c("x", "z")] <- NA
  design$register$all <- "all"
  design
}

missed_by <- list(
  covariate = function(sample) ifelse(sample$x > 0.5, 0.5, 0.95),
  response = function(sample) 0.9 * (2 / 3)^sample$y
)

# Returns the areas' MSE over that from dropping the unlinked records, the coverage of the areas and
# of the nation, the nation's bias over its root MSE, and the share of fits that warned.
missed_link_study <- function(replicates, by, family = "binomial", ...) {
  settings <- list(family, ...)
  runs <- seeded(1, replicate(replicates, {
    design <- miss_links(do.call(outcome_design, settings), missed_by[[by]])
    fit <- function(...) suppressWarnings(fit_outcome(design, family = family, group = "all", ...))
    dropped <- fit(data = design$sample[design$sample$found, ], mse = "none")
    kept <- fit(linkage = link_auto(0, linked = "found"))
    c(
      dropped = mean((dropped$estimates$estimate - design$truth)^2),
      calibration(list(kept$estimates), list(design$truth)),
      nation = calibration(list(kept$groups), list(mean(design$truth))),
      bias = kept$groups$estimate - mean(design$truth), warned = length(kept$notes) > 0
    )
  }))
  means <- rowMeans(runs)
  c(
    gain = means[["mse"]] / means[["dropped"]], means[c("coverage", "nation.coverage", "warned")],
    bias = means[["bias"]] / sqrt(means[["nation.mse"]])
  )
}
