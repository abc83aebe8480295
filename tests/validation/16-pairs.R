# Several candidate pairs for a record.

pair_cases <- function() {
  case <- function(error = rnorm, ..., area = "area", most = 1, least_covered = 0.92) {
    list(error = error, links = list(..., area = area), most = most, least_covered = least_covered)
  }
  list(
    "Normal errors" = case(),
    "Normal errors, rivals alike in age" = case(alike = "age"),
    "Normal errors, rivals from any area" = case(area = NULL),
    "Student's errors, 5 degrees of freedom" = case(function(n) rt(n, 5) * sqrt(0.6)),
    "Log-normal errors" = case(function(n) rlnorm(n), most = 1.05, least_covered = 0.9)
  )
}

pair_errors <- function(case) {
  area <- rep(1:30, each = 100)
  age <- rnorm(30, sd = 0.6)[area] + rnorm(3000)
  tax <- rnorm(30, sd = 0.6)[area] + rnorm(3000) + 0.3 * age
  y <- 10 + 2 * age + 2 * tax + rnorm(30, sd = 0.7)[area] + case$error(3000)
  register <- data.frame(area, age, tax, y)
  pairs <- do.call(sae_scramble, c(list(register, c("y", "area"), 0.25, candidates = 4), case$links))
  pairs <- pairs[pairs$record %% 100 %in% 1:8, ]
  best <- pairs[!duplicated(pairs$record), ]
  truth <- as.vector(tapply(y, area, mean))
  judge <- function(data, linkage) {
    fit <- suppressWarnings(sae_eblup(y ~ age + tax, data, "area", register, linkage = linkage))
    with(fit$estimates, c(
      mse = mean((estimate - truth)^2), claimed = mean(mse),
      coverage = mean(lower <= truth & truth <= upper)
    ))
  }
  cbind(
    naive = judge(best, NULL), best = judge(best, link_auto()),
    scored = judge(best, link_auto(match_probability = "probability")),
    pairs = judge(pairs, link_auto(match_probability = "probability", record = "record"))
  )
}

add_study(
  "pairs", "Several candidate pairs for a record",
  "There are 30 areas of 100 units, with 8 sampled in each, and y = 10 + 2 age + 2 tax + u + e.
  `sae_scramble()` gives a record up to four scored pairs, of which the best is wrong for a quarter.
  Records keep the survey's own area. Cells give the MSE of `link_auto()` over that of the naive fit
  to the best pairs. With symmetric errors, all pairs must give less MSE than either fit to the best
  pairs, and cover 92%. With log-normal errors they may give 5% more, and must cover 90%. A row has
  100 replicates.",
  seconds = 100, cases = pair_cases(),
  measure = function(case) {
    errors <- Reduce(`+`, replicate(100, pair_errors(case), FALSE)) / 100
    relative <- errors["mse", ] / errors["mse", "naive"]
    all <- errors[, "pairs"]
    data.frame(
      as.list(relative), ratio = sqrt(all[["claimed"]] / all[["mse"]]), coverage = all[["coverage"]],
      holds = relative[["pairs"]] < case$most * min(relative[c("best", "scored")]) &&
        all[["coverage"]] >= case$least_covered
    )
  },
  table = function(results) {
    rows <- do.call(rbind, results)
    list(
      Design = names(results), "Best pair" = fixed(rows$best, 2),
      "Best pair, with its probability" = fixed(rows$scored, 2), "All pairs" = fixed(rows$pairs, 2),
      "Calibration with all pairs" = calibration_cell(rows$ratio, rows$coverage)
    )
  },
  outside = function(results) names(results)[!sapply(results, `[[`, "holds")]
)
