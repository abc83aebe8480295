table <- data.frame(
  area = rep(1:200, each = 50), block = c("a", "b"), id = 1:10000, twin = -(1:10000)
)

test_that("responses move together, within their cell, at the rate asked", {
  scrambled <- sae_scramble(table, c("id", "twin"), c(a = 0.02, b = 0.5), "area", "block", seed = 1)
  expect_setequal(scrambled$id, table$id)
  expect_identical(scrambled$twin, -scrambled$id)
  expect_identical(scrambled$wrong_link, scrambled$id != table$id)
  expect_equal(table[scrambled$id, 1:2], table[1:2], ignore_attr = TRUE)
  rates <- tapply(scrambled$wrong_link, table$block, mean)
  expect_between(rates[["a"]], 0.013, 0.027)
  expect_between(rates[["b"]], 0.495, 0.505)
})

test_that("without an area, links cross areas", {
  scrambled <- sae_scramble(table, "id", 0.3, flag = NULL, seed = 1)
  expect_named(scrambled, names(table))
  expect_between(mean(table$area[scrambled$id] != table$area), 0.29, 0.3)
})

test_that("a seed fixes the result, and nothing is overwritten", {
  scramble <- function(seed, data = table) sae_scramble(data, "id", 0.2, "area", seed = seed)
  expect_identical(scramble(1), scramble(1))
  expect_false(identical(scramble(1), scramble(2)))
  expect_refusal(scramble(1, scramble(1)), "already has a column `wrong_link`")
  expect_refusal(sae_scramble(table, "idd", 0.2), "Did you mean `id`")
  expect_refusal(sae_scramble(table, "id", 20), "percentage")
  expect_refusal(sae_scramble(table, "id", c(a = 0.1), block = "block"), "no rate for block \"b\"")
})

people <- seeded(1, data.frame(
  area = rep(1:20, each = 200), id = 1:4000, sex = sample(c("f", "m"), 4000, TRUE),
  age = rnorm(4000), year = sample(1950:1959, 4000, TRUE)
))

test_that("an alike partner agrees on categories, and is one of the five nearest", {
  scrambled <- sae_scramble(people, "id", 0.25, "area", alike = c("age", "sex"), seed = 1)
  expect_equal(as.vector(tapply(scrambled$wrong_link, people$area, mean)), rep(0.25, 20))
  ranks <- vapply(which(scrambled$wrong_link), function(row) {
    pool <- setdiff(which(people$area == people$area[row] & people$sex == people$sex[row]), row)
    match(scrambled$id[row], pool[order(abs(people$age[pool] - people$age[row]))])
  }, 0L)
  expect_setequal(ranks, 1:5)
  expect_between(tabulate(ranks) / 1000, 0.16, 0.24)
})

test_that("partners that tie come from anywhere, whatever the order of the rows", {
  people$born <- as.Date(paste0(people$year, "-01-01"))
  for (key in c("year", "born")) {
    scrambled <- sae_scramble(people, "id", 0.5, alike = c(key, "sex"), seed = 1)
    partner <- people[scrambled$id, ]
    expect_identical(paste(partner$year, partner$sex), paste(people$year, people$sex))
    expect_between(mean((partner$area == people$area)[scrambled$wrong_link]), 0.03, 0.065)
  }
})

test_that("small cells have alike partners at the rate asked, and bad keys are named", {
  people$pair <- (people$id + 1) %/% 2
  wrong <- function(area) sae_scramble(people, "id", 0.2, area, alike = "age", seed = 1)$wrong_link
  expect_between(mean(wrong("pair")), 0.18, 0.22)
  expect_false(any(wrong("id")))
  expect_refusal(sae_scramble(people, "id", 0.2, alike = "agee"), "Did you mean `age`")
  expect_refusal(sae_scramble(people, "id", 0.2, alike = 3), "`alike` must be NULL or name")
  people[7, c("age", "sex")] <- NA
  expect_refusal(sae_scramble(people, "id", 0.2, alike = "age"), "`age` is missing.*1 row \\(7")
  expect_refusal(sae_scramble(people, "id", 0.2, alike = "sex"), "`sex` is missing.*1 row \\(7")
})

test_that("candidate pairs hold a record's response and its candidates' other columns", {
  people$y <- -people$id
  pairs <- sae_scramble(people, "y", 0.2, "area", alike = c("sex", "age"), candidates = 3, seed = 1)
  expect_named(pairs, c(names(people), "record", "probability", "wrong_link"))
  expect_identical(pairs$y, people$y[pairs$record])
  expect_equal(pairs[1:5], people[pairs$id, 1:5], ignore_attr = TRUE)
  expect_equal(pairs[c("area", "sex")], people[pairs$record, c("area", "sex")], ignore_attr = TRUE)
  expect_identical(pairs$wrong_link, pairs$id != pairs$record)
  expect_identical(order(pairs$record, -pairs$probability), seq_len(nrow(pairs)))
  expect_identical(anyDuplicated(pairs[c("record", "id")]), 0L)
  expect_setequal(tabulate(pairs$record, 4000), 1:3)
  expect_between(mean(pairs$wrong_link[!duplicated(pairs$record)]), 0.18, 0.22)
  expect_between(mean(tapply(pairs$wrong_link, pairs$record, all)), 0.085, 0.12)
  expect_gt(max(tapply(pairs$probability, pairs$record, sum)), 1.5)
  calibration <- glm(!wrong_link ~ qlogis(probability), binomial, pairs)
  expect_between(coef(calibration) - 0:1, -0.1, 0.1)
})

test_that("pairs can keep the survey's area, and overwrite nothing", {
  pair <- function(...) sae_scramble(people, c("age", "area"), 0.2, ..., seed = 1)
  pairs <- pair(candidates = 2, record = "who", probability = "p", flag = NULL)
  expect_named(pairs, c(names(people), "who", "p"))
  expect_identical(pairs$area, people$area[pairs$who])
  expect_gt(mean(people$area[pairs$id] != pairs$area), 0.3)
  expect_refusal(pair(candidates = 1), "`candidates` must be a whole number from 2")
  expect_refusal(pair(candidates = 2, record = "id"), "column `id`. Give another name in `record`")
  expect_refusal(pair(candidates = 2, record = "wrong_link"), "different names")
  expect_warning(pair(record = "who"), "no effect without `candidates`")
})
