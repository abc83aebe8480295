# Populations drawn from the register estimators' own models. Each has its `truth` in the order of
# the fit's estimates.

one_thread <- function() sae_control(threads = 1)

draw_shares <- function(means, departure) {
  if (departure == 0) {
    return(means)
  }
  draws <- matrix(rgamma(length(means), means * (1 / departure - 1)), nrow(means))
  draws / rowSums(draws)
}

draw_rows <- function(sizes, shares) {
  t(vapply(seq_along(sizes), function(i) rmultinom(1, sizes[i], shares[i, ])[, 1], shares[1, ]))
}

# `slopes` is the coefficient of generalised SPREE, or the matrix of the multivariate form.
composition_case <- function(areas = 40, slopes = 0.7, departure = 0.02, sampled = 40,
                             unsampled = areas %/% 5) {
  names <- list(area = sprintf("a%03d", seq_len(areas)), category = c("j1", "j2", "j3"))
  logs <- matrix(rnorm(3 * areas, rep(c(0.5, 0, -0.5), each = areas), 0.5), areas)
  sizes <- round(runif(areas, 1000, 3000))
  odds <- exp(if (is.matrix(slopes)) logs %*% t(slopes) else slopes * logs)
  shares <- draw_shares(odds / rowSums(odds), departure)
  n <- rep(c(sampled, 0), c(areas - unsampled, unsampled))
  survey <- array(draw_rows(n, shares), dim(logs), names)
  table <- survey + draw_rows(sizes - n, shares)
  list(
    proxy = array(0.9 * sizes * exp(logs) / rowSums(exp(logs)), dim(logs), names), survey = survey,
    margins = list(area = rowSums(table), category = colSums(table)), truth = as.vector(t(table))
  )
}

transition_shares <- rbind(c(0.8, 0.15, 0.05), c(0.2, 0.7, 0.1), c(0.1, 0.2, 0.7))

stratified_case <- function(areas = 40, departure = 0.03) {
  proxy <- round(composition_case(areas)$proxy)
  shares <- draw_shares(transition_shares[rep(1:3, each = areas), ], departure)
  n <- round(0.03 * proxy) * (seq_len(areas) <= 0.8 * areas)
  survey <- draw_rows(n, shares)
  table <- rowsum(survey + draw_rows(proxy - n, shares), rep(seq_len(areas), 3))
  names <- append(dimnames(proxy), list(listed = colnames(proxy)), 1)
  list(proxy = proxy, survey = array(survey, c(areas, 3, 3), names), truth = as.vector(t(table)))
}

long_form <- function(table) {
  as.data.frame(as.table(table), responseName = "count", stringsAsFactors = FALSE)
}

unit_mean_gamma <- function(count, variance) rgamma(count, 1 / variance, 1 / variance)

# Towns of about `years` person-years, with Gompertz mortality in age groups.
mortality_case <- function(areas = 100, years = 20000, area_variance = 0.02, cell_variance = 0.01,
                           ages = c(0, 1, seq(5, 85, 5))) {
  cells <- expand.grid(age = ages, town = seq_len(areas))
  widths <- diff(c(ages, max(ages) + 10))
  rates <- 3e-4 + exp((ages + widths / 2 - 108) / 10.5) + 0.004 * (ages == 0)
  structure <- widths * exp(-cumsum(widths * rates) + widths * rates / 2)
  cells$years <- rep(years * rlnorm(areas, 0, 0.6), each = length(ages)) *
    structure / sum(structure)
  cells$truth <- rates * unit_mean_gamma(areas, area_variance)[cells$town] *
    unit_mean_gamma(nrow(cells), cell_variance)
  cells$deaths <- rpois(nrow(cells), cells$years * cells$truth)
  cells
}

# Chiang's table as textbooks lay it out, column by column.
textbook_expectancy <- function(rates, ages, from = 1) {
  last <- length(ages)
  width <- diff(ages)
  lived <- ifelse(ages[-last] == 0 & width == 1, 0.1, 0.5)
  dying <- c(width * rates[-last] / (1 + (1 - lived) * width * rates[-last]), 1)
  alive <- cumprod(c(1, 1 - dying[-last]))
  years <- c(width * (alive[-1] + lived * (alive * dying)[-last]), alive[last] / rates[last])
  sum(years[from:last]) / alive[from]
}

true_expectancies <- function(cells) {
  as.vector(tapply(cells$truth, cells$town, textbook_expectancy, unique(cells$age)))
}

coverage_case <- function(areas = 80, unsampled = areas %/% 4) {
  towns <- data.frame(town = seq_len(areas), register = round(runif(areas, 2000, 8000)))
  towns$truth <- towns$register * rnorm(areas, 1.04, 0.03)
  towns$variance <- (towns$register * runif(areas, 0.01, 0.04))^2
  towns$direct <- rnorm(areas, towns$truth, sqrt(towns$variance))
  towns$direct[seq_len(unsampled)] <- NA
  towns
}

dual_system_case <- function(areas = 40) {
  towns <- data.frame(town = seq_len(areas), truth = round(runif(areas, 2000, 8000)))
  right <- rbinom(areas, towns$truth, rbeta(areas, 90, 10))
  erroneous <- rbinom(areas, right, rbeta(areas, 8, 192))
  towns$register <- right + erroneous
  towns$both <- rbinom(areas, right, 0.04)
  towns$found <- towns$both + rbinom(areas, towns$truth - right, 0.04)
  towns$checked <- 150
  towns$excess <- rhyper(areas, erroneous, right, 150) / 150
  towns
}

progressive_case <- function(areas = 60, p1 = 0.95, p0 = 0.044) {
  towns <- data.frame(town = seq_len(areas), adults = round(runif(areas, 100, 1000)))
  towns$underlying <- rnorm(areas, 0.7, 0.04)
  ones <- rbinom(areas, towns$adults, towns$underlying)
  towns$actual <- ones / towns$adults
  towns$shown <- rbinom(areas, ones, p1) + rbinom(areas, towns$adults - ones, p0)
  towns
}

audit_case <- function(areas = 40, checked = 20, concentration = 15, unaudited = areas %/% 5) {
  towns <- data.frame(town = seq_len(areas), checked = checked * (seq_len(areas) > unaudited))
  towns$truth <- rbeta(areas, 0.2 * concentration, 0.8 * concentration)
  towns$wrong <- rbinom(areas, towns$checked, towns$truth)
  towns
}

# The first `cities` of the towns have `city` person-years each, and the others `village`.
city_case <- function(areas = 10, city = 1e6, village = 4000, cities = 1, ...) {
  cells <- mortality_case(areas, ...)
  sizes <- ifelse(cells$town <= cities, city, village)
  cells$years <- sizes * cells$years / ave(cells$years, cells$town, FUN = sum)
  cells$deaths <- rpois(nrow(cells), cells$years * cells$truth)
  cells
}

# A list that misses 8% of the people, and a survey of `surveyed` people in three towns of four.
undercount_case <- function(areas = 40, surveyed = 50, concentration = 40) {
  towns <- data.frame(town = seq_len(areas), truth = round(runif(areas, 1000, 9000)))
  listed <- rbeta(areas, 0.92 * concentration, 0.08 * concentration)
  towns$register <- rbinom(areas, towns$truth, listed)
  towns$found <- rep_len(surveyed, areas) * (towns$town <= 0.75 * areas)
  towns$both <- rhyper(areas, towns$register, towns$truth - towns$register, towns$found)
  towns
}
