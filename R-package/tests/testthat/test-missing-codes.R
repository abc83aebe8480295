coded_fit <- function(data, formula = income ~ tax_income, ...) {
  sae_eblup(formula, data, "district", linked_register, ...)
}

test_that("a code for missing is named, with its column and row", {
  for (value in c(9999, 99998, -999, 9999.99, -666666666)) {
    data <- linked_survey
    data$tax_income[7] <- value
    expect_warning(
      coded_fit(data), paste0("`tax_income` is ", value, " in 1 row (7)"), fixed = TRUE
    )
  }
  data <- transform(linked_survey, found = seq_along(income) %% 5 > 0)
  data$income[c(5, 10)] <- 999999
  expect_warning(coded_fit(data, log(income) ~ tax_income), "999999 in 2 rows \\(5, 10\\)")
  expect_warning(
    coded_fit(data, log(income) ~ tax_income, linkage = link_auto(0, linked = "found")),
    "999999 in 2 rows \\(5, 10\\)"
  ) |> suppressWarnings()
})

test_that("direct and area-level estimators see codes too, and labelled ones of any value", {
  units <- data.frame(area = rep(1:2, each = 4))
  units$y <- haven::labelled(c(20, 21, 22, 500, 30, 31, 33, 35), c("N/A" = 500))
  expect_warning(sae_direct(~y, units, "area"), "`y` is 500 in 1 row \\(4\\)")
  areas <- data.frame(
    area = 1:8, v = 0.3, y = c(9, 12, 10, 14, 12, 16, 15, NA), x = c(4:10 * 5000, -666666666)
  )
  expect_warning(sae_fh(y ~ x, areas, "area", "v"), "-666666666 in 1 row \\(8\\)")
})

test_that("a number among its like, one that is no code, and one the formula names are quiet", {
  with_income <- function(value) transform(linked_survey, income = replace(income, 1, value))
  expect_silent(coded_fit(transform(with_income(99.9), income = pmin(income, 99.9))))
  expect_silent(coded_fit(with_income(5000)))
  expect_silent(coded_fit(with_income(9999), ifelse(income == 9999, 30, income) ~ tax_income))
})
