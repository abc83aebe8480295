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
