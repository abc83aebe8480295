# Differences, ratios and ranks from the joint errors of the area-level models.

# A grid whose pairs of neighbours lie side by side in its rows. Every fifth pair has no data.
# Returns a function that gives the derived_errors() of one replicate.
joint_area_design <- function(side, covariance, effects = NULL, family = NULL) {
  links <- grid_links(side)
  rows <- effect_rows(side^2)
  first <- which(((rows$area - 1) %% side) %in% seq(0, side - 2, 2))
  unsampled <- seq_along(first) %% 5 == 2
  hidden <- c(first[unsampled], first[unsampled] + 1)
  effect <- draw_normal(covariance(link_matrix(links)))
  effects <- if (!is.null(effects)) effect_spatial(links, effects)
  once <- function() {
    if (is.null(family)) {
      rows <- with_estimates(rows, effect(), hidden)
      return(list(fit = fit_effects(rows, effects), truth = rows$truth))
    }
    rate <- exp(log(10 / 250) + 0.3 * rows$x + effect())
    rows$y <- replace(rpois(nrow(rows), rows$size * rate), hidden, NA)
    list(fit = sae_counts(y ~ x + offset(log(size)), rows, "area", family, effects), truth = rate)
  }
  quantities <- function(values) {
    differences <- values[first] - values[first + 1]
    list(
      "Differences with data" = differences[!unsampled],
      "Differences without" = differences[unsampled],
      Ratios = values[first] / values[first + 1], Ranks = rank(values)
    )
  }
  function() {
    drawn <- suppressMessages(suppressWarnings(once()))
    derived_errors(drawn$fit, drawn$truth, quantities, 399)
  }
}

joint_area_designs <- local({
  independent <- function(weights) diag(nrow(weights))
  bym2 <- function(weights) 0.3 * independent(weights) + 0.7 * icar_covariance(weights)
  list(
    "Fay-Herriot" = joint_area_design(9, independent),
    "Fay-Herriot, 16 areas" = joint_area_design(4, independent),
    SAR = joint_area_design(9, function(weights) sar_covariance(weights, 0.6), "sar"),
    Poisson = joint_area_design(9, function(weights) 0.16 * independent(weights), NULL, poisson),
    "Poisson, BYM2" = joint_area_design(9, function(weights) 0.16 * bym2(weights), "bym2", poisson)
  )
})

add_study(
  "joint_area", "Differences, ratios and ranks from area-level fits",
  "`sae_derive()` makes 399 draws from fits of `sae_fh()` and, for the Poisson rows, `sae_counts()`,
  on data from their own models. Maps are grids of 81 areas, or of 16 of which 12 have data. They
  are cut into pairs of neighbours, and every fifth pair has no data. An area expects about ten
  cases. There are 500 replicates. The cells are the calibration of the differences within the pairs
  with data and without, of all pairs' ratios, and of the areas' ranks, whose intervals must cover at
  least 93%.",
  seconds = 130, cases = joint_area_designs,
  measure = function(once) derived_calibration(seeded(1, replicate(500, once(), FALSE))),
  table = quantity_columns, outside = uncalibrated_quantities
)
