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
