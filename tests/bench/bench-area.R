bench_areas <- function(count) {
  x <- matrix(rnorm(5 * count), count, dimnames = list(NULL, paste0("x", 1:5)))
  v <- runif(count, 0.5, 5)
  data.frame(
    area = seq_len(count), x, v, y = 100 + drop(x %*% (5:1)) + rnorm(count, sd = sqrt(3 + v))
  )
}

counties <- bench_areas(3143)
# Java takes some hundreds of calls to compile a fit as short as this one.
for (warm in c(31, 1000)) {
  report(
    paste("Fay-Herriot, 3,143 areas, after", format(warm, big.mark = ","), "calls"),
    seconds(sae_fh(bench_formula, counties, "area", "v"), 31, warm),
    "one weighted `lm` fit", seconds(lm(bench_formula, counties, weights = 1 / v), 31, warm)
  )
}

fit <- sae_fh(bench_formula, counties[1:3000, ], "area", "v")
report(
  "2,000 draws of 3,000 areas", seconds(sae_draws(fit, 2000)),
  "as many values from `rnorm`", seconds(rnorm(6e6), 5, 1)
)

# Linear time makes this ratio 10; the rest is room for the cache.
many <- bench_areas(1e5)
tenth <- many[1:1e4, ]
report(
  "Fay-Herriot, 100,000 areas", seconds(sae_fh(bench_formula, many, "area", "v"), 7, 3),
  "10,000 areas", seconds(sae_fh(bench_formula, tenth, "area", "v"))
)

fit <- sae_fh(bench_formula, many[1:85000, ], "area", "v")
report(
  "The largest of 85,000 areas, from 2,000 draws",
  seconds(sae_derive(fit, function(table) max(table$estimate)), 3, 1),
  "as many values from `rnorm`", seconds(for (draw in 1:2000) rnorm(85000), 1, 0)
)
