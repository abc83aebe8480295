# Populations on which to judge sae_ebp() and the options of sae_eblup(), written in R apart from
# the engine. Each has 40 sampled areas and 10 without sample, of 100 units each.

option_areas <- 50
sampled_areas <- 1:40

# `response(register, effect)` gives the true responses, where `effect()` draws a standard normal
# for each area. Links are wrong within areas. `size(register)` gives the chance of being sampled.
option_case <- function(response, sampled = 5, mismatch = 0, size = NULL) {
  area <- rep(seq_len(option_areas), each = 100)
  count <- length(area)
  register <- data.frame(
    area = area, x = exp(rnorm(count, 1, 0.5)), z = rnorm(count),
    level = seq(-1.5, 1.5, length.out = 10)[(area - 1) %% 10 + 1], gap = runif(count) < 0.3
  )
  y <- response(register, function() rnorm(option_areas)[area])
  register$weight <- if (is.null(size)) 1 else 1 / size(register)
  place <- integer(count)
  place[order(area, rexp(count) * register$weight)] <- 1:100
  rows <- which(place <= sampled & area %in% sampled_areas)
  linked <- y[derange(area, runif(count) < mismatch)]
  list(sample = cbind(register[rows, ], y = linked[rows]), register = register, y = y)
}

standard_response <- function(register, effect) {
  100 + 5 * register$x + sqrt(3) * effect() + rnorm(nrow(register), sd = sqrt(6))
}

# On the log scale the covariate explains 80% of the variance.
log_normal_response <- function(register, effect, area_variance = 0.02) {
  effects <- sqrt(area_variance) * effect()
  exp(3 + sqrt(0.4) * register$z + effects + rnorm(nrow(register), sd = sqrt(0.1 - area_variance)))
}

poverty_line <- 0.6 * exp(3)

true_indicators <- list(
  mean = mean,
  head_count = function(y) mean(y < poverty_line),
  poverty_gap = function(y) mean(pmax(0, 1 - y / poverty_line)),
  poverty_severity = function(y) mean(pmax(0, 1 - y / poverty_line)^2),
  gini = function(y) sum((2 * rank(y) - length(y) - 1) * y) / (length(y) * sum(y)),
  median = function(y) sort(y)[length(y) / 2 + 1]
)

# Returns a row of calibration() for each indicator in sampled and in unsampled areas.
calibrate_unit_fit <- function(replicates, make_case, estimator, indicators = "mean") {
  runs <- replicate(replicates, simplify = FALSE, {
    case <- make_case()
    fit <- suppressWarnings(estimator(case))
    truth <- sapply(split(case$y, case$register$area), function(y) {
      vapply(true_indicators[indicators], function(indicator) indicator(y), 0)
    })
    list(table = fit$estimates[c("estimate", "mse", "lower", "upper")], truth = as.vector(truth))
  })
  part <- paste(rep(c("sampled", "unsampled"), c(40, 10) * length(indicators)), indicators)
  t(sapply(unique(part), function(name) {
    calibration(lapply(runs, `[[`, "table"), lapply(runs, `[[`, "truth"), part == name)
  }))
}

eblup_study <- function(make_case, formula = y ~ x, ...) {
  function(replicates) {
    calibrate_unit_fit(replicates, make_case, function(case) {
      sae_eblup(formula, case$sample, "area", case$register,
        control = sae_control(threads = 1), ...
      )
    })
  }
}

ebp_study <- function(make_case, indicators = names(true_indicators)[1:4], ...) {
  function(replicates, bootstrap = 50) {
    calibrate_unit_fit(replicates, make_case, indicators = indicators, function(case) {
      sae_ebp(y ~ z, case$sample, "area", case$register,
        indicators = indicators, threshold = poverty_line, B = bootstrap, draws = 50,
        control = sae_control(threads = 1), ...
      )
    })
  }
}

unequal_response <- function(register, effect) {
  100 + 5 * register$x + sqrt(3) * effect() + rnorm(nrow(register), sd = sqrt(2 * register$x))
}

slope_response <- function(register, effect) {
  standard_response(register, effect) + (register$x - 3) * effect()
}

level_response <- function(register, effect) {
  standard_response(register, effect) + 1.5 * register$level * effect()
}

with_gaps <- function(case, tables) {
  for (name in tables) case[[name]]$x[case[[name]]$gap] <- NA
  case
}

two_group_response <- function(register, effect) {
  standard_response(register, effect) + register$gap * (4 + effect())
}

by_z <- function(register) exp(register$z / 2)

eblup_studies <- list(
  plain = eblup_study(function() option_case(standard_response)),
  weights = eblup_study(function() option_case(standard_response, size = by_z), weights = "weight"),
  exchangeable_weights = eblup_study(
    function() option_case(standard_response, mismatch = 0.25, size = by_z),
    weights = "weight", linkage = link_exchangeable(0.25)
  ),
  known_variance = eblup_study(function() option_case(unequal_response), unit_variance = "x"),
  exchangeable_variance = eblup_study(
    function() option_case(unequal_response, mismatch = 0.25),
    unit_variance = "x", linkage = link_exchangeable(0.25)
  ),
  power = eblup_study(
    function() option_case(unequal_response), unit_variance = "x", variance_power = NULL
  ),
  hb = eblup_study(function() option_case(standard_response), method = "HB"),
  slopes = eblup_study(function() option_case(slope_response), slopes = ~x),
  exchangeable_slopes = eblup_study(
    function() option_case(level_response, mismatch = 0.25), y ~ x + level,
    slopes = ~level, linkage = link_exchangeable(0.25)
  ),
  mixture = eblup_study(
    function() option_case(standard_response, mismatch = 0.25), linkage = link_mixture()
  ),
  auto_weights = eblup_study(
    function() option_case(standard_response, mismatch = 0.25, size = by_z),
    weights = "weight", linkage = link_auto()
  ),
  mixture_weights = eblup_study(
    function() option_case(standard_response, mismatch = 0.25, size = by_z),
    weights = "weight", linkage = link_mixture()
  ),
  mixture_slopes = eblup_study(
    function() option_case(slope_response, mismatch = 0.25), slopes = ~x, linkage = link_mixture()
  ),
  two_group = eblup_study(
    function() with_gaps(option_case(two_group_response), c("sample", "register")),
    missing_covariates = "two_group"
  ),
  synthetic = eblup_study(
    function() with_gaps(option_case(standard_response), "register"),
    missing_covariates = "synthetic"
  )
)

log_normal_case <- function(...) function() option_case(log_normal_response, ...)

ebp_studies <- list(
  plain = ebp_study(log_normal_case()),
  simulated = ebp_study(log_normal_case(), c("gini", "median")),
  weights = ebp_study(log_normal_case(size = function(register) register$x), weights = "weight"),
  box_cox = ebp_study(log_normal_case(), c("mean", "head_count"), transform = "box_cox"),
  log_shift = ebp_study(log_normal_case(), transform = "log_shift"),
  exchangeable = ebp_study(log_normal_case(mismatch = 0.25), linkage = link_exchangeable(0.25)),
  exchangeable_weights = ebp_study(
    log_normal_case(mismatch = 0.25, size = function(register) register$x),
    weights = "weight", linkage = link_exchangeable(0.25)
  ),
  mixture = ebp_study(log_normal_case(mismatch = 0.25), linkage = link_mixture()),
  auto = ebp_study(log_normal_case(mismatch = 0.25), linkage = link_auto()),
  auto_weights = ebp_study(
    log_normal_case(mismatch = 0.25, size = function(register) register$x),
    weights = "weight", linkage = link_auto()
  )
)
