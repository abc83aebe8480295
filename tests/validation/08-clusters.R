# The two-fold model on clustered samples, beside the model that ignores the clusters.

# 30 sampled areas with three clusters of ten, and three without sample; variances 0.25, 0.16 and 1.
cluster_population <- function(...) {
  data <- clustered_design(areas = 33, clusters = 20, unsampled = 3, ...)
  data$anonymous <- data$census[c("area", "x")]
  data
}

# Clusters of 10 to 50 units, drawn in each area with chances that grow with their effects.
informative_clusters <- function() {
  data <- clustered_design(areas = 33, clusters = 20, size = 50)
  units <- data$population
  id <- (units$area - 1) * 20 + units$village
  sizes <- sample(10:50, max(id), TRUE)
  level <- tapply(units$y - units$x - ave(units$y - units$x, units$area), id, mean)
  odds <- plogis(2 * level)
  chance <- 4 * odds / ave(odds, rep(1:33, each = 20), FUN = sum)
  ends <- ave(chance, rep(1:33, each = 20), FUN = function(own) cumsum(own) + runif(1))
  drawn <- floor(ends) > floor(ends - chance)
  units$w <- (sizes / 10 / chance)[id]
  kept <- units$unit <= sizes[id]
  list(
    sample = units[drawn[id] & units$unit <= 10 & units$area <= 30, ], population = units[kept, ],
    census = units[kept, c("area", "village", "x")], anonymous = units[kept, c("area", "x")]
  )
}

# Wrong links that give a record the response of another unit of its area, and so of its cluster.
responses_swapped <- function() {
  data <- cluster_population(slope = 2)
  units <- data$population
  linked <- units$y[derange(units$area, runif(nrow(units)) < 0.25)]
  data$sample$y <- linked[match(rownames(data$sample), rownames(units))]
  data
}

cluster_case <- function(design, replicates, census = "census", cluster = "village", ...,
                         estimator = sae_eblup, formula = y ~ x, value = mean) {
  list(design = design, replicates = replicates, fit = function(data) {
    fit <- estimator(formula, data$sample, "area", data[[census]], cluster = cluster, ...)
    list(fit$estimates, as.vector(tapply(data$population$y, data$population$area, value)))
  })
}

cluster_cases <- function() {
  plain <- cluster_population
  linked <- function() cluster_population(mismatch = 0.25, slope = 2)
  poverty <- function(design, replicates, ...) {
    cluster_case(
      design, replicates, ..., estimator = sae_ebp, formula = exp(y) ~ x, indicators = "head_count",
      threshold = 1, B = 50, value = function(y) mean(y < 0)
    )
  }
  list(
    "Clusters ignored" = cluster_case(plain, 300, cluster = NULL),
    "Two-fold" = cluster_case(plain, 300),
    "Census without clusters" = cluster_case(plain, 300, "anonymous"),
    "No cluster variance" = cluster_case(function() plain(variances = c(0.25, 0, 1)), 300),
    "Small area variance" = cluster_case(function() plain(variances = c(0.05, 0.16, 1)), 300),
    "Informative clusters, weights" = cluster_case(informative_clusters, 300, weights = "w"),
    "The same, auto" = cluster_case(
      informative_clusters, 100, weights = "w", linkage = link_auto()
    ),
    "Wrong links, uncorrected" = cluster_case(linked, 100),
    "Wrong links, auto" = cluster_case(linked, 100, linkage = link_auto()),
    "Wrong links, mixture" = cluster_case(linked, 100, linkage = link_mixture()),
    "Wrong links, exchangeable" = cluster_case(linked, 100, linkage = link_exchangeable(0.25)),
    "Links across clusters, uncorrected" = cluster_case(responses_swapped, 100),
    "Links across clusters, auto" = cluster_case(responses_swapped, 100, linkage = link_auto()),
    "Right links, auto" = cluster_case(plain, 100, linkage = link_auto()),
    "Head count, clusters ignored" = poverty(plain, 100, cluster = NULL),
    "Head count" = poverty(plain, 100),
    "Head count, census without clusters" = poverty(plain, 100, "anonymous"),
    "Head count, wrong links, auto" = poverty(linked, 30, linkage = link_auto())
  )
}

# Returns the MSE, ratio and coverage of the sampled areas, and then of the others.
cluster_calibration <- function(case, replicates = case$replicates) {
  runs <- seeded(1, replicate(replicates, suppressWarnings(case$fit(case$design())), FALSE))
  by_areas <- function(areas) calibration(lapply(runs, `[[`, 1), lapply(runs, `[[`, 2), areas)
  c(by_areas(1:30), by_areas(31:33))
}

add_study(
  "clusters", "Clustered samples",
  "There are 33 areas of 20 clusters. In 30 of the areas, three clusters are sampled, with ten units
  in each. The variances of areas, clusters and units are 0.25, 0.16 and 1. Fits are given `cluster`
  (the two-fold model) unless the clusters are \"ignored\". Informative clusters are drawn four to
  an area, with chances that grow with their effects. Where links are wrong, a quarter are. A row
  has 300 replicates; 100 with wrong links, with `link_auto()` or for a head count; and 30 for the
  head count with wrong links. The root MSE is in the units of the estimate, and the other cells are
  calibrations. Those of the three unsampled areas rest on few errors.",
  seconds = 230, cases = cluster_cases(), measure = cluster_calibration,
  table = function(results) {
    results <- simplify2array(results)
    list(
      Case = colnames(results), "Root MSE" = fixed(sqrt(results[1, ]), 3),
      Sampled = calibration_cell(results[2, ], results[3, ]),
      Unsampled = calibration_cell(results[5, ], results[6, ])
    )
  },
  outside = uncalibrated, explained = c("Clusters ignored", "Head count, clusters ignored")
)
