people <- withr::with_seed(4, {
  table <- data.frame(area = rep(1:8, each = 30), x = rlnorm(240), job = sample(3, 240, TRUE))
  table$id <- replace(seq_len(240), runif(240) < 0.3, NA)
  table$town <- sample(c("north", "south ", ""), 240, TRUE)
  table$y <- with(table, 20 + x + 3 * (job == 2) + is.na(id) + rnorm(8)[area] + rnorm(240))
  table
})
jobs <- c(working = 1L, out = 2L, retired = 3L)
drawn <- seq(1, 240, 2)

with_jobs <- function(table, as = function(job) haven::labelled(job, jobs)) {
  replace(table, "job", list(as(table$job)))
}

area_means <- function(values, area = people$area) {
  as.vector(tapply(values, area, mean, na.rm = TRUE))
}

direct_means <- function(formula, data) sae_direct(formula, data, "area")$estimates$estimate

# The same model from columns that model.matrix() computes.
expect_as_computed <- function(estimator, formula, data, population, whole = population) {
  x <- model.matrix(formula, whole)[, -1, drop = FALSE]
  plain <- data.frame(whole[c("area", "y")], unname(x))
  fit <- estimator(formula, data, "area", population, mse = "none", seed = 1)
  expected <- estimator(y ~ ., plain[drawn, ], "area", plain, mse = "none", seed = 1)
  expect_equal(fit$estimates$estimate, expected$estimates$estimate, tolerance = 1e-6)
  expect_equal(predict(unserialize(serialize(fit, NULL)), population), fit$estimates)
}

test_that("a term sees value labels, missing values and untrimmed text", {
  skip_if_not_installed("haven")
  labelled <- with_jobs(people)
  expect_equal(
    direct_means(~ I(haven::as_factor(job) == "out"), labelled), area_means(people$job == 2)
  )
  expect_equal(expect_silent(direct_means(~ is.na(id), people)), area_means(is.na(people$id)))
  expect_equal(direct_means(~ I(town == "south "), people), area_means(people$town == "south "))
  formula <- y ~ relevel(haven::as_factor(job), "out") + is.na(id) + I(town == "") + poly(x, 2)
  for (estimator in list(sae_eblup, sae_reblup, sae_ebp)) {
    expect_silent(expect_as_computed(estimator, formula, labelled[drawn, ], labelled))
  }
  formula <- y ~ addNA(cut(id, c(0, 100, 240))) + ifelse(is.na(id), 0, id)
  expect_as_computed(sae_eblup, formula, people[drawn, ], people)
  fit <- function(...) sae_eblup(y ~ is.na(id), people[drawn, ], "area", people, ...)
  expect_equal(fit(missing_covariates = "two_group")$estimates, fit()$estimates)
  linkage <- link_mixture(predictors = ~ is.na(id))
  expect_identical(nobs(suppressWarnings(fit(linkage = linkage, mse = "none"))), 120L)
})

test_that("a term means the same in a population that spells its column otherwise", {
  skip_if_not_installed("haven")
  labelled <- with_jobs(people)
  text <- with_jobs(people, function(job) names(jobs)[job])
  shouted <- with_jobs(people, function(job) factor(paste(toupper(names(jobs)[job]), "")))
  for (population in list(people, with_jobs(people, as.double), text, shouted)) {
    for (formula in list(y ~ factor(job), y ~ I(haven::as_factor(job) == "out"))) {
      expect_as_computed(sae_eblup, formula, labelled[drawn, ], population, labelled)
    }
  }
  for (population in list(labelled, shouted)) {
    expect_as_computed(sae_eblup, y ~ I(job == "out"), text[drawn, ], population, text)
  }
  text$job[2] <- "student"
  expect_refusal(sae_eblup(y ~ factor(job), labelled[drawn, ], "area", text), "\"student\"")
})

test_that("a comparison that misses a label or a spelling says so", {
  skip_if_not_installed("haven")
  expect_refusal(direct_means(~ I(job == "out"), with_jobs(people)), "as_factor\\(job\\)")
  people$town[1:120] <- trimws(people$town[1:120])
  shares <- warned(direct_means(~ I(town %in% c("south", "north")), people), "match \"south \"")
  expect_equal(shares, area_means(people$town %in% c("south", "north")))
})

test_that("codes that SPSS declares missing are missing in a term, unless it names them", {
  skip_if_not_installed("haven")
  spss <- with_jobs(people, function(job) haven::labelled_spss(job, jobs, na_values = 3L))
  shares <- warned(direct_means(~ I(job > 1), spss), "`job` \\(")
  expect_equal(shares, area_means(replace(people$job, people$job == 3, NA) > 1))
  for (formula in list(~ is.na(job), ~ I(job == 3), ~ I(haven::as_factor(job) == "retired"))) {
    expect_equal(direct_means(formula, spss), area_means(people$job == 3))
  }
  expect_refusal(
    suppressWarnings(sae_eblup(y ~ log(job), spss[drawn, ], "area", spss)), "of `population`"
  )
})

test_that("terms are evaluated before rows are dropped, and a saved fit repeats them", {
  data <- people[drawn, ]
  data$y[order(data$x)[1:20]] <- NA
  data$job[order(data$y)[1:10]] <- NA
  formula <- I(y / mean(y, na.rm = TRUE)) ~ splines::ns(x, 3) + job
  fit <- warned(sae_eblup(formula, data, "area", people), "`y` \\(20\\), `job` \\(10\\)")
  frame <- model.frame(formula, data)
  peer <- nlme::lme(
    y ~ x, list(y = as.vector(frame[[1]]), x = model.matrix(formula, frame)[, -1],
                area = data$area[fit$sample$row]), ~ 1 | area
  )
  expect_equal(unname(coef(fit)), unname(nlme::fixef(peer)), tolerance = 1e-5)
  expect_equal(expect_silent(predict(fit, people)), fit$estimates)
})

test_that("terms that cannot bear missing values get the complete rows", {
  data <- transform(people, x = replace(x, 1:3, NA))
  shares <- warned(direct_means(~ I(x < median(x)), data), "`x` \\(3\\)")
  expect_equal(shares, area_means(data$x < median(data$x, na.rm = TRUE)))
  fit <- function(data) sae_eblup(y ~ poly(x, 2), data, "area", people)$estimates
  expect_equal(warned(fit(data[drawn, ]), "2 rows"), fit(people[drawn[-(1:2)], ]))
  warned(direct_means(~ ifelse(x > 3, NA, x), people), "`ifelse\\(x > 3, NA, x\\)` \\(")
  expect_refusal(direct_means(~ log(x - 1), people), "missing or infinite")
})

test_that("a formula uses the objects of its environment, row for row", {
  skip_if_not_installed("generics")
  settings <- list(line = 22, twice = function(value) 2 * value)
  expect_equal(direct_means(~ I(y < settings$line), people), area_means(people$y < 22))
  expect_equal(direct_means(~ sapply(y, function(v) v < 7 * base::pi), people),
               area_means(people$y < 7 * pi))
  formula <- y ~ settings$twice(x) + I(x > settings$line / 10)
  expect_as_computed(sae_eblup, formula, people[drawn, ], people)
  fit <- sae_eblup(I(y - settings$line) ~ x, people[drawn, ], "area", people)
  expect_equal(generics::augment(fit, people[drawn, ])$.fitted, unname(fitted(fit)))
  padded <- people[c(NA, 1:240), ]
  line <- c(0, 21 + people$x)
  expect_equal(direct_means(~ I(y < line), padded), area_means(people$y < line[-1]))
  expect_equal(direct_means(~ padded$y, padded), area_means(people$y))
  areas <- data.frame(area = 8:1, y = c(9, 12, 10, 14, 12, 16, 15, 19), v = 1)
  outside <- c(1, 3, 2, 5, 3, 6, 7, 8)
  expect_equal(
    sae_fh(y ~ outside, areas, "area", "v")$estimates,
    sae_fh(y ~ x, cbind(areas, x = outside), "area", "v")$estimates
  )
  expect_refusal(sae_eblup(y ~ people$x, people, "area", people), "no column of `data`")
  expect_refusal(direct_means(~ log(outside), people), "no column `outside`")
  expect_refusal(sae_eblup(y ~ log(town), people, "area", people), "`town` in `data` holds text")
  expect_refusal(direct_means(~ log(df), people), "no column `df`")
  expect_refusal(direct_means(~ I(y < settings$lines), people), "settings\\$lines.*240 rows")
})

test_that("a level that no sampled area has is named", {
  areas <- data.frame(area = 1:7, y = c(9, 12, 10, 14, 12, 16, NA), v = 1)
  areas$zone <- c(rep(c("north", "west"), 3), "island")
  expect_refusal(sae_fh(y ~ zone, areas, "area", "v"), "`zone`.*\"island\".*\"7\"")
})
