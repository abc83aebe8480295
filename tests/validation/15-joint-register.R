# Differences, ratios and sums from the joint errors of benchmarked and register-based fits.

# Returns the function that gives the quantities of a fit's rows, and their `classes`. Areas are
# paired in order, and dealt out to four regions in turn. Sums weight rates by any `N`.
joint_quantities <- function(fit) {
  table <- fit$estimates
  area <- match(table$area, unique(table$area))
  each <- nrow(table) / max(area)
  place <- rep(seq_len(each), max(area))
  first <- which(area %% 2 == 1)
  weights <- if (fit$estimator == "spree" || anyNA(table$N)) 1 else table$N
  region <- area %% 4 * each + place
  later <- place > 1 & each > 2
  list(
    of = function(values) {
      weighted <- weights * values
      c(
        values[first] - values[first + each], values[first] / values[first + each],
        rowsum(weighted, region), if (each > 2) colSums(matrix(weighted[later], each - 1))
      )
    },
    classes = rep(
      c("differences", "ratios", "regions", "within"),
      c(length(first), length(first), 4 * each, (each > 2) * max(area))
    )
  )
}

joint_register_calibration <- function(once, runs = 300) {
  sums <- Reduce(`+`, lapply(seq_len(runs), function(run) {
    drawn <- suppressMessages(suppressWarnings(once()))
    wanted <- joint_quantities(drawn[[1]])
    truth <- wanted$of(drawn[[2]])
    derived <- suppressWarnings(
      sae_derive(drawn[[1]], function(table) wanted$of(table$estimate), n = 399)
    )
    covered <- derived$lower <= truth & truth <= derived$upper
    rowsum(cbind(derived$mse, (derived$estimate - truth)^2, covered, 1), wanted$classes)
  }))
  data.frame(ratio = sqrt(sums[, 1] / sums[, 2]), coverage = sums[, 3] / sums[, 4])
}

joint_register_table <- function(results) {
  columns <- c(
    Differences = "differences", Ratios = "ratios", "Sums of areas" = "regions",
    "Sums within an area" = "within"
  )
  held <- columns %in% unlist(lapply(results, rownames))
  c(list(Design = names(results)), calibration_columns(results, columns[held]))
}

# The targets are the means of the column `source`, by each of the `margins`.
benchmarked_areas <- function(method, margins = "half", source = "y") {
  function() {
    areas <- data.frame(area = 1:48, x = rnorm(48), size = runif(48, 1e3, 3e3))
    areas <- transform(areas, half = area > 24, third = area %% 3, v = 0.6 + area %% 5)
    areas$truth <- rnorm(48, 20 + 2 * areas$x, sqrt(3))
    areas$y <- rnorm(48, areas$truth, sqrt(areas$v))
    targets <- lapply(areas[margins], function(group) {
      tapply(areas$size * areas[[source]], group, sum) / tapply(areas$size, group, sum)
    })
    fit <- sae_fh(y ~ x, areas, "area", "v", size = "size")
    list(sae_benchmark(fit, targets, method, areas), areas$truth)
  }
}

# The target is the sample's own mean, which is unbiased because all areas are sampled alike.
benchmarked_units <- function(estimator, response, method) {
  function() {
    register <- data.frame(area = rep(1:40, each = 200), x = rnorm(8000))
    register$y <- response(register$x, rnorm(40)[register$area])
    sample <- register[rep(1:200, 40) <= 15, ]
    fit <- estimator(y ~ x, sample, "area", register, control = one_thread())
    list(sae_benchmark(fit, mean(sample$y), method), colMeans(matrix(register$y, 200)))
  }
}

benchmark_limits <- c("Shares by a logistic model, ratio" = 1.2, "Fay-Herriot, exact targets" = 1.6)

add_study(
  "joint_benchmark", "Differences, ratios and sums after benchmarking",
  "`sae_derive()` makes 399 draws from benchmarked fits, on data from their own models. The
  Fay-Herriot fits have 48 areas, and targets for each half of them; the second margin is of every
  third area. The unit-level fits have 40 areas of 200 units with 15 sampled, and one target. Targets
  are the survey's own direct estimates, except in the last row, where they are the true values.
  There are 300 replicates. The cells are the calibration of the differences and ratios within pairs
  of areas, and of the sums of four regions that each hold every fourth area.",
  seconds = 80,
  cases = list(
    "Fay-Herriot, ratio" = benchmarked_areas("ratio"),
    "Fay-Herriot, MSE method, two margins" = benchmarked_areas("mse", c("half", "third")),
    "EBLUP, difference" = benchmarked_units(
      sae_eblup, function(x, u) rnorm(length(x), 30 + 3 * x + u, 3), "difference"
    ),
    "Shares by a logistic model, ratio" = benchmarked_units(
      sae_glmm, function(x, u) rbinom(length(x), 1, plogis(x - 1 + 0.5 * u)), "ratio"
    ),
    "Fay-Herriot, exact targets" = benchmarked_areas("mse", source = "truth")
  ),
  measure = function(once) seeded(1, joint_register_calibration(once)),
  table = joint_register_table, explained = names(benchmark_limits),
  outside = function(results) c(uncalibrated(results), past_limits(results, benchmark_limits, 0.92))
)

cohort_design <- function(estimator, truth, ...) {
  function() {
    cells <- mortality_case(60)
    list(estimator(cells, "town", "age", "deaths", "years", ...), truth(cells))
  }
}

town_design <- function(case, estimator, ..., truth = "truth") {
  function() {
    towns <- case()
    list(estimator(towns, "town", ...), towns[[truth]])
  }
}

joint_register_designs <- list(
  "Generalised SPREE" = function() {
    case <- composition_case()
    list(sae_spree(
      case$proxy,
      margins = case$margins, survey = case$survey, method = "generalised", control = one_thread()
    ), case$truth)
  },
  Rates = cohort_design(sae_rates, function(cells) cells$truth),
  "Direct rates" = cohort_design(sae_rates, function(cells) cells$truth, method = "direct"),
  "Life expectancy" = cohort_design(sae_life_expectancy, true_expectancies),
  "Dual system" = town_design(
    dual_system_case, sae_dual_system, "register", "found", "both", "excess", "checked"
  ),
  "Coverage model" = town_design(coverage_case, sae_coverage, "register", "direct", "variance"),
  "Late entries" = town_design(
    progressive_case, sae_progressive, "shown", "adults", 0.95, 0.044,
    truth = "actual"
  ),
  Misclassification = function() {
    chances <- rbind(rbeta(40, 95, 5), rbeta(40, 8, 92))
    shown <- rbinom(80, 200, chances)
    cells <- expand.grid(late = 1:0, town = 1:40, early = 1:0)
    cells$count <- c(shown, 200 - shown)
    list(sae_misclassification(cells, "early", "late", "count", "town"), as.vector(chances))
  },
  "Audit of links" = town_design(audit_case, sae_linkage_quality, wrong = "wrong", count = "checked")
)

register_limits <- c("Direct rates" = 4, "Audit of links" = 1.6)

add_study(
  "joint_register", "Differences, ratios and sums from register-based fits",
  "`sae_derive()` makes 399 draws from each register estimator, on 40 to 80 areas from its own model.
  The table has three categories. The rates have 19 age groups in towns of about 20,000
  person-years, so that most of the young groups have no death. There are 300 replicates. The cells
  are the calibration of the differences and ratios within pairs of areas, of the sums of four
  regions that each hold every fourth area, all by category or age, and of each area's sum over all
  but its first category or age. Rates are summed with their exposures as weights.",
  seconds = 250, cases = joint_register_designs,
  measure = function(once) seeded(1, joint_register_calibration(once)),
  table = joint_register_table, explained = names(register_limits),
  outside = function(results) c(uncalibrated(results), past_limits(results, register_limits, 0.9))
)
