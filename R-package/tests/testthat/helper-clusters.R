# A population of `areas` with `clusters` of `size` units each, in which y = 1 + x + u + v + e, and
# a sample of `taken` units from `drawn` clusters in all but the last `unsampled` areas. The share
# `mismatch` of its rows has the covariate of another unit of the area.
clustered_design <- function(areas = 30, clusters = 12, size = 25, drawn = 3, taken = 10,
                             variances = c(0.25, 0.16, 1), unsampled = 0, mismatch = 0, slope = 1) {
  population <- expand.grid(unit = 1:size, village = 1:clusters, area = 1:areas)
  id <- rep(seq_len(areas * clusters), each = size)
  scales <- sqrt(variances)
  population$x <- rnorm(length(id))
  population$y <- 1 + slope * population$x + rnorm(areas, sd = scales[1])[population$area] +
    rnorm(max(id), sd = scales[2])[id] + rnorm(length(id), sd = scales[3])
  sample <- population[
    population$unit <= taken & population$village <= drawn & population$area <= areas - unsampled,
  ]
  wrong <- which(runif(nrow(sample)) < mismatch)
  units <- clusters * size
  others <- (sample$area[wrong] - 1) * units + sample(units, length(wrong), TRUE)
  sample$x[wrong] <- population$x[others]
  list(
    sample = sample, population = population, census = population[c("area", "village", "x")],
    truth = as.vector(tapply(population$y, population$area, mean))
  )
}
