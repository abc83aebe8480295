# 100 areas with 12 clusters of 10, out of 40 clusters in each.
clustered <- bench_data(100, 12000)
clustered$sample <- transform(clustered$sample, village = ave(area, area, FUN = seq_along) %% 12)
clustered$sample <- transform(clustered$sample, y = y + rnorm(1200)[12 * (area - 1) + village + 1])
villages <- clustered$population[rep(1:100, each = 40), ]
villages <- transform(villages, village = 0:39, size = size / 40)

two_fold <- function(population) {
  sae_eblup(bench_formula, clustered$sample, "area", population, "size", cluster = "village")
}
nested <- seconds(fit_lmer(clustered$sample, update(bench_formula, . ~ . + (1 | area:village))))
report(
  "Two-fold EBLUP, n = 12,000", seconds(two_fold(clustered$population), 15, 30),
  "one two-fold `lmer` fit", nested
)
report(
  "The same with the means of 4,000 clusters", seconds(two_fold(villages), 15, 30),
  "one two-fold `lmer` fit", nested
)
