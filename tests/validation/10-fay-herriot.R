# The Fay-Herriot model with few areas, and with outlying ones.

few_area_cases <- expand.grid(
  interval = c("auto", "normal"), a = c(0.1, 1, 10), stringsAsFactors = FALSE
)

add_study(
  "few_areas", "Fay-Herriot intervals with ten areas",
  "Ten areas have a direct estimate, whose sampling variance D is 0.1, 1 or 10, and three have none.
  A is the area variance. Each cell is the coverage of 95% intervals in percent, over 2,000
  replicates. The interval \"auto\" is the default.",
  seconds = 80, cases = split(few_area_cases, seq_len(nrow(few_area_cases))),
  measure = function(case) {
    seeded(1, few_areas_calibration(2000, case$a, interval = case$interval))$coverage
  },
  table = function(results) {
    columns <- c("D = 0.1" = 1, "D = 1" = 2, "D = 10" = 3, Unsampled = 4)
    c(
      list(A = few_area_cases$a, Interval = few_area_cases$interval),
      lapply(columns, function(column) fixed(100 * sapply(results, `[`, column), 1))
    )
  },
  outside = function(results) {
    if (any(unlist(results[few_area_cases$interval == "auto"]) < 0.92)) "auto"
  }
)

# Adds `shift(count)` to the values of about `share` of the areas, sampled or not.
with_outlying_effects <- function(share, shift) {
  function() {
    areas <- fh_areas(40, 20)
    areas$outlying <- runif(60) < share
    effect <- areas$outlying * shift(60)
    areas[c("y", "truth")] <- areas[c("y", "truth")] + effect
    areas
  }
}

outlying_designs <- list(
  "5% by +7" = with_outlying_effects(0.05, function(count) 7),
  "5% by +10" = with_outlying_effects(0.05, function(count) 10),
  "10% by N(0, 81)" = with_outlying_effects(0.1, function(count) rnorm(count, sd = 9))
)

outlying_fits <- list(
  REML = fit_areas,
  Robust = function(areas) fit_areas(areas, method = "robust"),
  Uncorrected = function(areas) fit_areas(areas, method = "robust", correction = "none")
)

outlying_cases <- expand.grid(
  fit = names(outlying_fits), design = names(outlying_designs), stringsAsFactors = FALSE
)

add_study(
  "robust_fh", "Fay-Herriot with outlying areas",
  "There are 40 areas with a direct estimate and 20 without, and 500 replicates. The area variance
  is 3, and the first column says what share of the areas is shifted, and by how much. \"Robust\"
  is `method = \"robust\"`, and \"Uncorrected\" is that with `correction = \"none\"`. The MSE,
  in squared units, and the calibration are given for the regular and for the outlying sampled
  areas. The last column is the calibration of all unsampled areas.",
  seconds = 40, cases = split(outlying_cases, seq_len(nrow(outlying_cases))),
  measure = function(case) {
    kind <- function(areas) {
      ifelse(is.na(areas$y), "unsampled", ifelse(areas$outlying, "outlying", "regular"))
    }
    seeded(1, fh_calibration(
      outlying_designs[[case$design]], outlying_fits[[case$fit]], family_replicates, kind
    ))
  },
  table = function(results) {
    mse <- function(kind) fixed(sapply(results, `[`, kind, "mse"), 2)
    c(
      list(Outliers = outlying_cases$design, Method = outlying_cases$fit),
      list("Regular: MSE" = mse("regular")),
      calibration_columns(results, c(Calibration = "regular")),
      list("Outlying: MSE" = mse("outlying")),
      calibration_columns(results, c(Calibration = "outlying", Unsampled = "unsampled"))
    )
  },
  outside = function(results) {
    robust <- results[outlying_cases$fit != "REML"]
    unlist(lapply(robust, function(rows) uncalibrated(split(rows, rownames(rows)))))
  },
  explained = "outlying"
)
