# One town, so that each spelling of its ages can be set against the plain numbers.
life_by_age <- function(starts, age = starts, ...) {
  cells <- data.frame(town = "a", years = 1e5, age = age)
  cells$deaths <- round(1e5 * (exp((starts - 102) / 10) + 0.004 * (starts == 0)))
  sae_life_expectancy(cells[order(sin(starts)), ], "town", "age", "deaths", "years",
    method = "direct", ...
  )
}

fives <- seq(0, 85, 5)
abridged <- c(0, 1, fives[-1])

# Labels for all groups but the first and the last.
bands <- function(format, starts = fives, inclusive = TRUE) {
  sprintf(format, starts, c(starts[-1], 0) - inclusive)[-c(1, length(starts))]
}

expect_starts <- function(starts, age) {
  fit <- expect_silent(life_by_age(starts, age))
  expect_equal(fit$cohorts$start_age, starts, label = toString(age[c(1, 2, length(age))]))
}

test_that("the youngest and the oldest group are read in every wording", {
  youngest <- c(
    "4 years and under", "Aged 4 and younger", "under 5", "Less than 5 years", "<5", "<= 4", "-4",
    "\u22644", "up to 4", "Y_LT5", "Y_LE4", "unter 5 Jahre", "Moins de 5 ans", "ageUnder5", "0 to 4"
  )
  for (label in youngest) expect_starts(fives, c(label, bands("%g-%g"), "85+"))
  oldest <- c(
    "85 and over", "85 years or older", "over 84", "over 85", ">84", ">85", ">=85", "\u226585",
    "Y_GE85", "Y_GT84", "Y_OPEN", "85-", "85 ans ou plus", "85-120", "85plus"
  )
  for (label in oldest) expect_starts(fives, c("0-4", bands("%g-%g"), label))
  expect_starts(0:90, c("Y_LT1", paste0("Y", 1:89), "Y_OPEN"))
  expect_starts(0:90, c("Under 1 year", paste(1:89, "years"), "over 89"))
})

test_that("ranges are read in every spelling", {
  formats <- c(
    "Y%g-%g", "%g to %g years", "%g\u2013%g", "age_%g_%g", "%g_%g_years", "%g:%g", "X%g.%g",
    "%02g-%02g"
  )
  for (format in formats) expect_starts(abridged, c("under 1", bands(format, abridged), "85+"))
  expect_starts(fives, c("0004", bands("%02g%02g"), "8599"))
  expect_starts(fives, c("unter 5", bands("%g bis unter %g", inclusive = FALSE), "85 und mehr"))
  expect_starts(fives, c("0-5", bands("%g-<%g", inclusive = FALSE), ">85"))
  for (mark in c(": ", ". ", " ")) {
    expect_starts(fives, paste0(1:18, mark, c("<5", bands("%g-%g"), "85+")))
  }
  expect_starts(
    c(0, 28 / 365.25, 0.5, abridged[-1]),
    c("0-27 days", "28 days to 5 months", "6-11 months", bands("%g-%g", abridged), "85+")
  )
})

test_that("dates that a spreadsheet made of ranges are turned back", {
  spellings <- list(
    c("4-Jan", "9-May", "14-Oct"), c("01-Apr", "05-Sep", "Oct-14"),
    c("01. Apr", "05. Sep", "Okt 14"), c("2024-01-04", "2024-05-09", "2024-10-14"),
    c("2024-04-01", "2024-09-05", "2014-10-01"), c("1/4/2024", "5/9/2024", "10/1/2014"),
    c("01.04.2014", "05.09.2014", "01.10.2014"), c("45295", "45421", "41913")
  )
  for (dates in spellings) {
    age <- c("<1", dates, bands("%g-%g")[-(1:2)], "85+")
    expect_message(fit <- life_by_age(abridged, age), "read as .*\"5-9\"")
    expect_equal(fit$estimates, life_by_age(abridged)$estimates)
  }
})

test_that("rows of all ages or of unknown age are left out, with a word", {
  labels <- c("0-4", bands("%g-%g"), "85+")
  for (total in c("Total", "All ages", "TOTAL", "_T", "Insgesamt")) {
    expect_message(fit <- life_by_age(c(fives, 50), c(labels, total)), total)
    expect_equal(fit$estimates, life_by_age(fives)$estimates)
  }
  for (unknown in c("UNK", "Not Stated")) {
    fit <- warned(life_by_age(c(fives, 50), c(labels, unknown)), unknown)
    expect_equal(fit$estimates, life_by_age(fives)$estimates)
  }
  expect_refusal(life_by_age(c(fives, 50), c(fives, 999)), "`age` holds \"999\"")
  expect_refusal(life_by_age(c(fives, 50), c(labels, "65+")), "unclear at \"65\\+\", \"65-69\"")
  expect_refusal(life_by_age(fives[-2], c("under 5", labels[-(1:2)])), "do not adjoin")
})

test_that("numbers that are not the groups' starts get a warning", {
  for (numbers in list(1:18, 0:17, sprintf("AG%02d", 1:18))) {
    warned(life_by_age(fives, numbers), "numbers of groups")
  }
  for (shift in c(2, 2.5, 4)) warned(life_by_age(fives, fives + shift), "middles or ends")
  for (starts in list(0:90, 65:95, c(0, 1, seq(5, 85, 10)), c(0, seq(1, 86, 5)))) {
    expect_starts(starts, starts)
  }
  skip_if_not_installed("haven")
  coded <- haven::labelled(1:18, setNames(1:18, c("4 and under", bands("%g-%g"), "85+")))
  expect_starts(fives, coded)
})

test_that("cohorts that are years or dates keep their order", {
  for (cohorts in list(c("2009", "2010", "2011"), c("2020-01-04", "2020-05-09", "2020-10-14"))) {
    cells <- expand.grid(when = cohorts, town = 1:4, stringsAsFactors = FALSE)
    cells[c("events", "years")] <- list(11:22, 100)
    fit <- expect_silent(sae_rates(cells, "town", "when", "events", "years"))
    expect_equal(fit$cohorts$cohort, cohorts)
  }
})
