# Returns a `sample` of the given size with a binary response, of which the share `mismatch` is
# wrongly linked, and a `population` of units that is `times` as large.
binary_data <- function(areas, units, times, mismatch = 0) {
  area <- rep_len(seq_len(areas), times * units)
  x <- matrix(rnorm(5 * length(area)), ncol = 5, dimnames = list(NULL, paste0("x", 1:5)))
  y <- rbinom(length(area), 1, plogis(drop(x %*% (5:1 / 5)) - 1 + rnorm(areas, sd = 0.5)[area]))
  population <- data.frame(area, x)
  rows <- sample(length(area), units)
  owners <- derange(area, runif(length(area)) < mismatch)
  list(sample = cbind(population[rows, ], y = y[owners[rows]]), population = population)
}

glmm_seconds <- function(data, linkage = NULL, ...) {
  seconds(sae_glmm(bench_formula, data$sample, "area", data$population, linkage = linkage), ...)
}

data <- binary_data(100, 12000, 10)
peer <- seconds(lme4::glmer(update(bench_formula, . ~ . + (1 | area)), data$sample, binomial), 3, 0)
beside <- "one `glmer` fit"
report("Logit, n = 12,000 of 120,000 units", glmm_seconds(data), beside, peer)
report(
  "The same, 25% wrong links",
  glmm_seconds(binary_data(100, 12000, 10, 0.25), link_exchangeable(0.25)), beside, peer
)

data <- binary_data(3000, 1e6, 2)
large <- glmm_seconds(data, NULL, 3, 0)
peer <- seconds(glm(bench_formula, binomial, data$sample), 3, 0)
report("Logit, n = 1,000,000 of 2,000,000 units", large, "`glm`", peer)
tenth <- glmm_seconds(binary_data(300, 1e5, 2), NULL, 3, 1)
report("The same", large, "a tenth of the areas", tenth)
