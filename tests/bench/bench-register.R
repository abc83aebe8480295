spree_input <- function(areas, categories = 20) {
  names <- list(area = sprintf("a%06d", seq_len(areas)), category = sprintf("c%02d", 1:categories))
  proxy <- array(rgamma(areas * categories, 2, 0.05), c(areas, categories), names)
  current <- proxy * rlnorm(length(proxy), rep(rnorm(categories, 0, 0.3), each = areas), 0.2)
  list(
    proxy = proxy, current = current,
    margins = list(area = rowSums(current), category = colSums(current))
  )
}

# `loglin` stops at an absolute gap: this one meets every margin to 1e-8 of itself, as ours must.
by_loglin <- function(input) {
  loglin(
    input$current, list(1, 2), input$proxy,
    fit = TRUE, eps = 1e-8 * min(input$margins$area), iter = 500, print = FALSE
  )
}

large <- spree_input(1e5)
small <- spree_input(25000)
spree <- seconds(sae_spree(large$proxy, margins = large$margins), 5, 3)
report("SPREE, 100,000 areas by 20", spree, "`loglin`", seconds(by_loglin(large), 5, 1))
report(
  "SPREE, 100,000 areas by 20", spree, "the same with a quarter of the areas",
  seconds(sae_spree(small$proxy, margins = small$margins), 5, 1)
)
long <- as.data.frame(as.table(large$proxy), responseName = "count")
report(
  "SPREE, the same as a long data frame",
  seconds(sae_spree(long, "area", "category", "count", large$margins), 3, 1),
  "`xtabs` and `loglin`",
  seconds(by_loglin(replace(large, "proxy", list(xtabs(count ~ area + category, long)))), 3, 0)
)
rm(large, long)

mortality_input <- function(areas) {
  cells <- expand.grid(area = seq_len(areas), sex = c("female", "male"), age = 0:99)
  cells$years <- rlnorm(areas, 5, 1)[cells$area] * exp(-(cells$age / 85)^6)
  risk <- rgamma(areas, 50, 50)[cells$area] * rgamma(nrow(cells), 100, 100)
  cells$deaths <- rpois(nrow(cells), cells$years * risk * (3e-4 + exp((cells$age - 108) / 10.5)))
  cells[sample(nrow(cells)), ]
}

expectancy <- function(cells, ...) {
  sae_life_expectancy(cells, "area", "age", "deaths", "years", by = "sex", ...)
}

large <- mortality_input(3000)
small <- mortality_input(750)
one_xtabs <- seconds(xtabs(deaths ~ area + sex + age, large), 5, 1)
life <- seconds(expectancy(large), 5, 3)
report("Life expectancy, 3,000 areas by 200 cohorts", life, "one `xtabs`", one_xtabs)
report(
  "Life expectancy, with variances in a window",
  seconds(expectancy(large, smoothing = "window"), 3, 1),
  "one `xtabs`", one_xtabs
)
report(
  "Life expectancy, 3,000 areas by 200 cohorts", life, "the same with a quarter of the areas",
  seconds(expectancy(small), 5, 1)
)
