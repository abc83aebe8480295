# Differences, ratios, ranks and groups from the unit-level estimators.

joint_design <- function(rates = 0, ...) {
  standard_design(46, sampled = rep(c(0, 5), c(6, 40)), rates = c(all = rates), ...)
}

# Log-normal incomes in the same areas, whose truth is the share below 15.
joint_incomes <- function(rate = 0) {
  area <- rep(1:46, each = 100)
  register <- data.frame(area, x = rnorm(4600))
  y <- exp(3 + 0.4 * register$x + rnorm(46, sd = 0.15)[area] + rnorm(4600, sd = 0.35))
  rows <- which(area > 6 & seq_along(area) %% 100 < 10)
  linked <- y[derange(area, runif(4600) < rate)]
  list(
    sample = cbind(register[rows, ], y = linked[rows]), register = register,
    truth = as.vector(tapply(y < 15, area, mean))
  )
}

unit_quantities <- function(values) {
  odd <- seq(7, 45, 2)
  list(
    Differences = values[odd] - values[odd + 1], "One unsampled" = values[1:6] - values[7:12],
    "Both unsampled" = values[c(1, 3, 5)] - values[c(2, 4, 6)],
    Ratios = values[odd] / mean(values), Nation = mean(values), Ranks = rank(values, "keep", "first")
  )
}

joint_unit_cases <- function() {
  case <- function(estimator, design, ..., formula = y ~ x, replicates = 500) {
    options <- list(...)
    list(design = design, replicates = replicates, fit = function(drawn) {
      do.call(estimator, c(list(formula, drawn$sample, "area", drawn$register), options))
    })
  }
  wrong <- function() joint_design(0.25)
  outlying <- function() joint_design(outliers = TRUE)
  poverty <- function(...) case(sae_ebp, ..., indicators = "head_count", threshold = 15, B = 100)
  list(
    EBLUP = case(sae_eblup, joint_design),
    "EBLUP, bootstrap" = case(sae_eblup, joint_design, mse = "bootstrap"),
    "EBLUP, HB" = case(sae_eblup, joint_design, method = "HB"),
    "EBLUP, exchangeable" = case(sae_eblup, wrong, linkage = link_exchangeable(0.25)),
    "EBLUP, mixture" = case(sae_eblup, wrong, linkage = link_mixture()),
    "EBLUP, auto" = case(sae_eblup, wrong, linkage = link_auto()),
    "EBLUP, auto, correct links" = case(sae_eblup, joint_design, linkage = link_auto()),
    "REBLUP, outliers" = case(sae_reblup, outlying),
    "M-quantile, outliers" = case(sae_mq, outlying),
    "Outlier mixture, outliers" = case(sae_outlier, outlying),
    "EBP, head count" = poverty(joint_incomes, replicates = 300),
    "EBP, head count, auto" = poverty(
      function() joint_incomes(0.25), linkage = link_auto(), replicates = 100
    ),
    "Logistic model" = case(sae_glmm, joint_incomes, formula = y < 15 ~ x)
  )
}

# The most that any ratio of these cases may be.
unit_limits <- c(
  "EBLUP, mixture" = 1.2, "EBLUP, auto" = 1.25, "REBLUP, outliers" = 1.35,
  "M-quantile, outliers" = 1.35, "Outlier mixture, outliers" = 1.35, "EBP, head count, auto" = 1.2,
  "Logistic model" = 1.1
)

add_study(
  "joint_unit", "Differences, ratios and ranks from unit-level fits",
  "The standard design has six more areas here, which have no sample. Where links are wrong, a
  quarter are. The shares below a poverty line come from log-normal incomes, with 10 sampled in an
  area. `sae_derive()` makes 500 draws. It estimates the differences of pairs of sampled areas, of
  pairs with one or two unsampled areas, an area's ratio to the nation, the nation's mean, and all
  ranks. A row has 500 replicates; 300 for the EBP, and 100 for that with `link_auto()`.",
  seconds = 780, cases = joint_unit_cases(),
  measure = function(case) {
    derived_calibration(replicate(case$replicates, simplify = FALSE, {
      drawn <- case$design()
      derived_errors(suppressWarnings(case$fit(drawn)), drawn$truth, unit_quantities)
    }))
  },
  table = quantity_columns, explained = c(names(unit_limits), "EBLUP, exchangeable"),
  outside = function(results) {
    c(
      unique(sub(":.*", "", uncalibrated_quantities(results))),
      past_limits(results, unit_limits, 0.92),
      past_limits(results, c("EBLUP, exchangeable" = 1.1), 0.88)
    )
  }
)

# Each returns a function that draws a `sample` from a `register` of `area`, `region`, `x` and `y`.
group_populations <- function() {
  from <- function(population, fraction) {
    function() {
      register <- population()
      register$region <- as.integer(factor(register$area)) %% 4
      register$nation <- "all"
      rows <- unlist(lapply(split(seq_len(nrow(register)), register$area), function(own) {
        own[sample.int(length(own), max(2, round(fraction * length(own))))]
      }))
      list(sample = register[rows, ], register = register)
    }
  }
  model <- function(error) {
    area <- rep(1:40, each = 100)
    from(function() {
      x <- exp(rnorm(4000, 1, 0.5))
      data.frame(area, x, y = 100 + 5 * x + rnorm(40, sd = sqrt(3))[area] + error(4000))
    }, 0.05)
  }
  real <- function(table, columns, fraction) {
    table <- setNames(na.omit(table[columns]), c("area", "x", "y"))
    from(function() transform(table, area = as.character(area)), fraction)
  }
  list(
    Standard = model(function(n) rnorm(n, sd = sqrt(6))),
    Outliers = model(function(n) rnorm(n, sd = sqrt(ifelse(runif(n) < 0.03, 150, 6)))),
    "Skewed errors" = model(function(n) 2.5 * (rexp(n) - 1)),
    Schools = real(package_data("api", "survey", "apipop"), c("cnum", "api99", "api00"), 0.1),
    Incomes = real(package_data("eusilc", "laeken"), c("db040", "py010n", "eqIncome"), 0.03)
  )
}

robust_group_cases <- function() {
  estimators <- list(REBLUP = sae_reblup, "M-quantile" = sae_mq, "Outlier mixture" = sae_outlier)
  unlist(recursive = FALSE, lapply(names(estimators), function(name) {
    cases <- lapply(group_populations(), function(draw) {
      list(draw = draw, estimator = estimators[[name]])
    })
    setNames(cases, paste0(name, ", ", tolower(names(cases))))
  }))
}

group_errors <- function(case) {
  drawn <- case$draw()
  groups <- suppressWarnings(
    case$estimator(y ~ x, drawn$sample, "area", drawn$register, group = c("region", "nation"))
  )$groups
  truth <- with(drawn$register, c(tapply(y, region, mean), mean(y)))
  covered <- groups$lower <= truth & truth <= groups$upper
  kind <- factor(groups$level, c("region", "nation"), c("Regions", "Nation"))
  rowsum(cbind((groups$estimate - truth)^2, groups$mse, covered), kind) / c(4, 1)
}

group_limits <- c(
  "REBLUP, schools" = 1.7, "REBLUP, incomes" = 1.3, "M-quantile, incomes" = 1.1,
  "Outlier mixture, schools" = 1.8, "Outlier mixture, incomes" = 1.3
)

add_study(
  "robust_groups", "Groups of areas from the robust estimators",
  "The areas form four regions and the nation, and all links are right. Three populations follow the
  standard design, with normal errors, with 3% outliers, or with exponential errors. The other two
  are fixed: the scores of California's schools, of which a tenth are sampled, and Austrian incomes,
  of which 3% are. A row has 500 replicates.",
  seconds = 150, cases = robust_group_cases(),
  measure = function(case) derived_calibration(replicate(500, group_errors(case), FALSE)),
  table = quantity_columns, explained = names(group_limits),
  outside = function(results) c(uncalibrated(results), past_limits(results, group_limits, 0.92))
)
