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

test_that("a code is known by its label, or by its sign, even near the other values", {
  skip_if_not_installed("haven")
  units <- data.frame(area = 1:2, y = c(0, 3, 5, 8, 12, 20, 7, 9))
  labelled <- function(...) replace(units, "y", list(haven::labelled(units$y, c(...))))
  warned(sae_direct(~y, labelled("Don't know" = 8), "area"), "8 in 1 row \\(4\\).*Don't know")
  expect_silent(sae_direct(~y, labelled(none = 0, "20 or more" = 20, refused = 99), "area"))
  for (value in c(-99, 999999)) {
    warned(sae_direct(~y, transform(units, y = c(value, 4e4 * y[-1])), "area"), "1 row \\(1\\)")
  }
})

test_that("a code is seen in the weights, and a 9 among answers of 0 and 1", {
  units <- data.frame(area = 1, y = c(0, 1, 1, 0, 9), w = c(12, 9999, 15, 11, 13))
  warned(sae_direct(~y, units, "area"), "`y` is 9 in 1 row \\(5\\)")
  warned(sae_direct(~y, units[1:4, ], "area", "w"), "`w` is 9999 in 1 row \\(2\\)")
})

test_that("a code or a remote value is named where it is to be predicted at", {
  for (value in c(9999, -666666666, 12345)) {
    register <- transform(linked_register, tax_income = replace(tax_income, 7, value))
    for (formula in list(income ~ tax_income, income ~ poly(tax_income, 2))) {
      fit <- suppressWarnings(sae_eblup(formula, linked_survey, "district", register))
      expect_match(fit$notes, paste("`tax_income` is", value, "in 1 row \\(7\\) of `population`"))
    }
  }
  areas <- data.frame(area = 1:8, v = 0.3, y = c(9, 12, 10, 14, 12, 16, 15, NA), x = c(4:10, 5000))
  warned(sae_fh(y ~ x, areas, "area", "v"), "`x` is 5000 in 1 area \\(\"8\"\\).*4 to 10")
})

test_that("labelled categories do not pass for numbers", {
  skip_if_not_installed("haven")
  recode <- function(table) {
    ages <- factor(table$age_group)
    labels <- setNames(seq_along(levels(ages)), levels(ages))
    replace(table, "age_group", list(haven::labelled(as.integer(ages), labels)))
  }
  fit <- function(formula) {
    sae_eblup(formula, recode(linked_survey), "district", recode(linked_register))
  }
  warned(fit(income ~ age_group), "factor\\(age_group\\)")
  expect_silent(fit(income ~ factor(age_group)))
  expect_silent(fit(income ~ as.numeric(age_group)))
  warned(sae_direct(~age_group, recode(linked_survey), "district"), "I\\(age_group == 1\\)")
})
