# Counts that cannot be right, and tables that lack rows or have too many.
villages <- seeded(3, mortality_case(30, 6000))

life_from <- function(cells, ...) sae_life_expectancy(cells, "town", "age", "deaths", "years", ...)

test_that("a table without its zero counts gets a warning", {
  expect_silent(life_from(villages[-c(3, 50), ]))
  warned(life_from(villages[villages$deaths > 0, ]), "`deaths` is never 0.*town = 1, age = ")
  joined <- transform(villages, deaths = replace(deaths, deaths == 0, NA))
  fit <- suppressWarnings(sae_rates(joined, "town", "age", "deaths", "years"))
  expect_match(fit$notes, "never 0", all = FALSE)
})

test_that("deaths beyond what the person-years allow take away the MSE that rests on them", {
  cells <- villages[villages$town %in% 1:3, ]
  cells$deaths[cells$age == 85] <- 20
  cell <- cells$town == 2 & cells$age == 60
  cells[cell, c("years", "deaths")] <- c(120, 1900)
  fit <- warned(
    life_from(cells, at = c(0, 65), method = "direct"),
    "`deaths` is more than `years` allows in 1 cell \\(\"town = 2, age = 60\"\\): 1900 deaths"
  )
  expect_equal(which(is.na(fit$estimates$mse) | is.na(fit$estimates$upper)), 3)
  cells[cell, c("years", "deaths")] <- c(0.5, 3)
  expect_silent(life_from(cells))
  warned(life_from(transform(villages, years = years / 1000)), "not in thousands")
})

test_that("an area cannot have more matches than valid listed units", {
  towns <- data.frame(town = 1:3, x = c(1000, 1000, 100), n = 100, m = c(100, 95, 99))
  fit <- warned(
    sae_dual_system(towns, "town", "x", "n", "m", overcoverage = 0.1), "too high there|\"3\""
  )$estimates
  expect_equal(fit$estimate, c(900, 900 * 100 / 95, 100))
  # The units known to exist: the valid ones, and the unlisted ones that the survey met.
  expect_equal(fit$lower[c(1, 3)], c(900, 100))
  expect_gt(fit$upper[3], 101)
  towns$m[3] <- 90
  expect_gt(expect_silent(sae_dual_system(towns, "town", "x", "n", "m", 0.1))$estimates$mse[3], 0)
})

test_that("totals among the rows get a warning, whatever they are called", {
  with_total <- function(table, label, by = NULL) {
    sums <- aggregate(table[setdiff(names(table), c("town", by))], table[by], sum)
    rbind(table, cbind(sums, town = label))
  }
  warned(life_from(with_total(villages, "Norway", "age")), "\"Norway\" in `town`.* count twice")
  expect_silent(sae_rates(
    with_total(villages, "Norway", "age"), "town", "age", "deaths", "years",
    method = "direct"
  ))
  census <- rbind(north = c(owner = 600, tenant = 400), south = c(300, 700), west = c(450, 50))
  warned(
    sae_spree(addmargins(census, 2), margins = list(area = 2 * rowSums(census))), "\"Sum\" in `cat"
  )
  towns <- seeded(1, progressive_case(8))
  towns <- rbind(towns, replace(colSums(towns), "town", 99))
  warned(sae_progressive(towns, "town", "shown", "adults", 0.95, 0.04), "\"99\" in `town`")
  audit <- data.frame(town = c("a", "b", "c", "Total"), n = c(9, 8, 7, 24), bad = c(1, 2, 0, 3))
  warned(sae_linkage_quality(audit, "town", wrong = "bad", count = "n"), "\"Total\" in `town`")
})

test_that("codes for missing among counts are named", {
  cells <- villages
  cells$deaths[7] <- 9999
  warned(sae_rates(cells, "town", "age", "deaths", "years"), "`deaths` is 9999 in 1 row \\(7\\)")
  cells$deaths[7] <- -9
  expect_refusal(life_from(cells), "not -9 or another code")
  towns <- seeded(1, coverage_case(12))
  towns$direct[8] <- 9999999
  warned(sae_coverage(towns, "town", "register", "direct", "variance"), "`direct` is 9999999")
  census <- rbind(north = c(owner = 600, tenant = 99999), south = c(300, 700))
  warned(
    sae_spree(census, margins = list(area = c(north = 9, south = 8))),
    "99999 in 1 cell \\(\"area = north, category = tenant"
  )
})

test_that("words in place of a status or a flag are refused by their argument", {
  links <- data.frame(town = rep(1:2, 3), said = c("yes", "no", "no"), late = 0:1)
  expect_refusal(sae_linkage_quality(links, "town", wrong = "said"), "`wrong` column `said`")
  expect_refusal(sae_misclassification(links, "said", "late"), "`early` column `said`")
})
