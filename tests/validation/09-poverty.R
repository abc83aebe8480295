# sae_ebp() with wrong links, and where log incomes are not normal.

head_count_designs <- expand.grid(sampled = c(5, 20), units = c(2, 4))

add_study(
  "head_counts", "Poverty head counts with wrong links",
  "Incomes are log-normal in 50 areas of 100 units, of which 40 are sampled. The covariate explains
  80% of the variance of their logarithms, and a quarter of the links are wrong. There are 500
  replicates. Each cell is the MSE of the head count by `sae_ebp()` over the naive fit's.",
  seconds = 190, cases = split(head_count_designs, seq_len(nrow(head_count_designs))),
  measure = function(design) {
    response <- function(register, effect) {
      log_normal_response(register, effect, 0.1 / (1 + design$units))
    }
    mse <- function(mismatch, linkage) {
      make_case <- function() option_case(response, design$sampled, mismatch)
      study <- ebp_study(make_case, "head_count", linkage = linkage, mse = "none")
      seeded(1, study(family_replicates))["sampled head_count", "mse"]
    }
    data.frame(
      Auto = mse(0.25, link_auto()), Mixture = mse(0.25, link_mixture()),
      "Correct links" = mse(0, NULL), check.names = FALSE
    ) / mse(0.25, NULL)
  },
  table = function(results) {
    c(
      list(
        "Area : unit variance" = paste("1 :", head_count_designs$units),
        "Sampled an area" = head_count_designs$sampled
      ),
      lapply(do.call(rbind, results), fixed, 2)
    )
  },
  outside = function(results) {
    ratios <- do.call(rbind, results)
    if (any(ratios$Auto > ratios$Mixture + 0.03)) "Auto"
  }
)

# Each has mean 0 and variance 1.
wild_errors <- list(
  normal = function(x) rnorm(length(x)),
  "t with 5 degrees" = function(x) rt(length(x), 5) / sqrt(5 / 3),
  "5% three times as wide" = function(x) {
    rnorm(length(x), sd = ifelse(runif(length(x)) < 0.05, 3, 1)) / sqrt(1.4)
  },
  "skewed to the left" = function(x) (log(rgamma(length(x), 2)) - digamma(2)) / sqrt(trigamma(2)),
  "wider for the poor" = function(x) rnorm(length(x)) * exp(-0.3 * x - 0.09)
)

standard_values <- function(y, line) {
  c(
    mean(y), mean(y < line), mean(pmax(0, 1 - y / line)), laeken::gini(y)$value / 100,
    laeken::qsr(y)$value, laeken::weightedQuantile(y, NULL, c(0.1, 0.25, 0.5, 0.75, 0.9))
  )
}

# Returns the error, MSE and cover of each estimate, by each method in turn.
wild_replicate <- function(errors, mismatch = 0, ...) {
  census <- data.frame(area = rep(1:30, each = 250), x = rnorm(7500))
  y <- exp(3 + 0.5 * census$x + rnorm(30, sd = 0.15)[census$area] + 0.4 * errors(census$x))
  sizes <- c(rep(seq(5, 45, 5), 3), 0, 0, 0)
  sample <- cbind(census, y)[rep(1:250, 30) <= sizes[census$area], ]
  if (mismatch > 0) sample <- sae_scramble(sample, "y", mismatch = mismatch, block = "area")
  truth <- c(sapply(split(y, census$area), standard_values, 12))
  fit <- function(indicators, mse, replicates) {
    suppressWarnings(sae_ebp(
      y ~ x, sample, "area", census, ..., indicators = indicators, threshold = 12, mse = mse,
      B = replicates, draws = 50
    ))
  }
  tables <- lapply(c(bootstrap = "bootstrap", wild = "wild"), function(mse) {
    table <- fit("standard", mse, 50)$estimates
    data.frame(
      indicator = table$indicator, error = table$estimate - truth, mse = table$mse,
      covered = table$lower <= truth & truth <= table$upper
    )
  })
  tables$auto <- tables[[fit("mean", "auto", 2)$mse_method]]
  do.call(rbind, Map(cbind, method = names(tables), tables))
}

# Returns the `coverage` and the `ratio` of the root MSE to the true one, by indicator and method.
wild_study <- function(errors, populations = 30, ...) {
  rows <- do.call(rbind, lapply(seq_len(populations), function(run) wild_replicate(errors, ...)))
  means <- function(values) tapply(values, rows[c("indicator", "method")], mean)
  list(coverage = means(rows$covered), ratio = sqrt(means(rows$mse) / means(rows$error^2)))
}

add_study(
  "wild_bootstrap", "Incomes that are not log-normal",
  "The errors of log incomes have the distribution that the row names. Each row has 30 populations
  of 30 areas of 250 units, and 27 of the areas have samples of 5 to 45. `sae_ebp()` estimates its
  ten standard indicators, with B = 50 in the parametric and in the wild bootstrap; the default
  chooses between them. A cell is the coverage of 95% intervals in percent, averaged over the
  indicators, and in brackets that of the worst indicator.",
  seconds = 110, cases = wild_errors,
  measure = function(errors) seeded(1, wild_study(errors))$coverage,
  table = function(results) {
    methods <- c(Parametric = "bootstrap", Wild = "wild", Default = "auto")
    c(list(Errors = names(results)), lapply(methods, function(method) {
      vapply(results, function(coverage) {
        percent <- 100 * coverage[, method]
        paste0(fixed(mean(percent), 1), " (", fixed(min(percent), 1), ")")
      }, "")
    }))
  },
  outside = function(results) {
    names(results)[sapply(results, function(coverage) mean(coverage[, "auto"])) < 0.92]
  }
)
