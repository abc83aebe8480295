source("../../R-package/tests/testthat/helper-effects.R", local = TRUE)

# The counties of the 1980 U.S. election, with noise added to their turnout.
invisible(suppressMessages(lapply(c("sp", "spatialreg"), loadNamespace)))
election <- new.env()
data("elect80", package = "spData", envir = election)
counties <- as.data.frame(election$elect80)
borders <- structure(election$e80_queen, region.id = counties$FIPS)
counties$v <- runif(3107, 0.0005, 0.005)
counties$y <- counties$pc_turnout + rnorm(3107, sd = sqrt(counties$v))
turnout <- y ~ pc_college + pc_homeownership + pc_income

weights <- spdep::nb2listw(borders, zero.policy = TRUE)
peer <- seconds(
  spatialreg::errorsarlm(turnout, counties, weights, method = "Matrix", zero.policy = TRUE), 5, 2
)
beside <- "one `errorsarlm` fit"
report(
  "SAR, 3,107 counties",
  seconds(sae_fh(turnout, counties, "FIPS", "v", effects = effect_spatial(borders)), 5), beside,
  peer
)

years <- cbind(counties[rep(1:3107, each = 10), ], year = 1:10)
series <- replicate(3107, arima.sim(list(ar = 0.6), 10, sd = 0.03))
years$y <- years$pc_turnout + c(series) + rnorm(31070, sd = sqrt(years$v))
space_time <- list(effect_spatial(borders), effect_time("year"))
report(
  "SAR and AR(1), those counties in 10 years",
  seconds(sae_fh(turnout, years, "FIPS", "v", effects = space_time), 3, 1), beside, peer
)

counties$people <- round(rlnorm(3107, 5))
counties$cases <- rpois(3107, counties$people * counties$pc_turnout^2 / 5)
cases <- update(turnout, cases ~ . + offset(log(people)))
report(
  "Poisson BYM2, those counties",
  seconds(sae_counts(cases, counties, "FIPS", effects = effect_spatial(borders, "bym2")), 5, 3),
  beside, peer
)

# A map of hexagons, which have six neighbours as real areas do on average.
hexagon_seconds <- function(side, runs) {
  place <- matrix(seq_len(side^2), side)
  links <- data.frame(
    from = c(place[-1, ], place[, -1], place[-1, -1]),
    to = c(place[-side, ], place[, -side], place[-side, -side])
  )
  ends <- c(links$from, links$to)
  noise <- rnorm(side^2)
  effects <- noise
  for (step in 1:30) {
    effects <- noise + 0.7 * c(rowsum(effects[c(links$to, links$from)], ends)) / tabulate(ends)
  }
  rows <- with_estimates(effect_rows(side^2), effects)
  seconds(sae_fh(y ~ x, rows, "area", "v", effects = effect_spatial(links)), runs, 0)
}
few <- hexagon_seconds(73, 3)
report("SAR, 85,264 areas", hexagon_seconds(292, 1), "5,329 areas", few)
