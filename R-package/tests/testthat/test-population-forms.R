# Each form of a population is judged by the plain table of all its units.
case <- population_case()
calls <- population_calls(case$sample)
plain <- lapply(calls, function(call) call(case$register))
unsampled <- sae_population(case$unsampled, unsampled = TRUE)

eblup <- function(population, formula = y ~ x + age, sample = case$sample, ...) {
  sae_eblup(formula, sample, "area", population, ...)
}

area_table <- function(units) {
  levels <- c("young", "middle", "old")
  columns <- cbind(
    units[c("x", "z")], sapply(levels, `==`, units$age), p_male = units$sex == "male",
    `log(x)` = log(units$x), `x:sexmale` = units$x * (units$sex == "male")
  )
  cbind(aggregate(columns, units["area"], mean), N = as.vector(table(units$area)))
}

test_that("the unsampled units and the sample give what the whole population gives", {
  for (name in names(calls)) expect_same_results(calls[[name]](unsampled), plain[[name]], name)
})

test_that("unsampled units may be summarised, spelt otherwise, or lack a level", {
  means <- sae_population(area_table(case$unsampled), unsampled = TRUE)
  expect_same_results(
    eblup(means, y ~ log(x) + z, size = "N"), eblup(case$register, y ~ log(x) + z)
  )
  shouted <- transform(case$unsampled, area = toupper(area), age = factor(toupper(age)))
  expect_same_estimates(eblup(sae_population(shouted, unsampled = TRUE)), plain$eblup)
  younger <- case$unsampled[case$unsampled$age != "old", ]
  whole <- rbind(younger[c("area", "x", "z", "age")], case$sample[c("area", "x", "z", "age")])
  formula <- y ~ poly(x, 2) + relevel(factor(age), "old") + offset(z)
  expect_same_results(
    eblup(sae_population(younger, unsampled = TRUE), formula), eblup(whole, formula)
  )
})

test_that("a row that the fit drops is still a unit, also in later predictions", {
  sample <- case$sample
  sample$y[1:3] <- NA
  expect_warning(fit <- eblup(unsampled, sample = sample), "Dropped 3 rows")
  expect_same_results(fit, suppressWarnings(eblup(case$register, sample = sample)))
  expect_equal(predict(fit, unsampled), fit$estimates)
  expect_no_error(sae_sensitivity(fit, 0.1))
  sample$x[5] <- NA
  expect_error(eblup(unsampled, sample = sample), "`x` is missing in 1 row \\(5\\) of `data`")
})

test_that("records without a link are among the unsampled units already", {
  sample <- transform(case$sample, found = seq_along(y) %% 6 > 0)
  rest <- case$register[!rownames(case$register) %in% rownames(sample)[sample$found], ]
  sample[!sample$found, c("x", "age")] <- NA
  fit <- function(table) eblup(table, sample = sample, linkage = link_auto(linked = "found"))
  expect_same_results(fit(sae_population(rest, unsampled = TRUE)), fit(case$register))
})

test_that("unsampled units go with missing covariates", {
  gaps <- function(table) transform(table, x = replace(x, rooms < 3, NA))
  for (way in c("two_group", "synthetic")) {
    fit <- function(table) {
      suppressWarnings(eblup(table, sample = gaps(case$sample), missing_covariates = way))
    }
    rest <- sae_population(gaps(case$unsampled), unsampled = TRUE)
    expect_same_results(fit(rest), fit(gaps(case$register)), way)
    expect_equal(suppressWarnings(predict(fit(rest), rest)), fit(rest)$estimates, info = way)
  }
})

test_that("a sampled area without unsampled units is estimated only if it is asked for", {
  rest <- case$unsampled[case$unsampled$area != "a01", ]
  expect_warning(fit <- eblup(sae_population(rest, unsampled = TRUE)), "lacks 1 sampled area")
  expect_equal(fit$estimates$estimate, plain$eblup$estimates$estimate[-1])
  means <- transform(area_table(case$unsampled), N = replace(N, 1, 0))
  for (fit in list(
    eblup(sae_population(rest, unsampled = TRUE, areas = "a01")),
    eblup(sae_population(means, unsampled = TRUE), y ~ x, size = "N")
  )) {
    expect_equal(fit$estimates$estimate[1], mean(case$sample$y[case$sample$area == "a01"]))
  }
})

test_that("chosen areas, under another column name, get the estimates that they have among all", {
  register <- case$register
  register <- transform(register, code = area, area = "something else")
  chosen <- c("a12", "a03", "a08")
  for (name in names(calls)) {
    fit <- calls[[name]](sae_population(register, area = "code", areas = toupper(chosen)))
    for (part in c("estimates", "direct", "quantiles", "distribution")) {
      all <- plain[[name]][[part]]
      expect_equal(as.list(fit[[part]]), as.list(all[all$area %in% chosen, ]), info = name)
    }
    expect_equal(fit[["groups"]], plain[[name]][["groups"]], info = name)
    expect_output(print(summary(fit)))
  }
  fit <- eblup(sae_population(register, area = "code", areas = chosen))
  expect_setequal(sae_sensitivity(fit, 0.1)$estimates$area, chosen)
})

test_that("shares give what the units give", {
  means <- area_table(case$register)
  shares <- list(age = c("young", "old"), sex = c(male = "p_male"))
  formula <- y ~ x * sex + age
  for (estimator in list(sae_eblup, sae_reblup, sae_mq, sae_outlier)) {
    expect_same_results(
      estimator(formula, case$sample, "area", sae_population(means, shares = shares), "N"),
      estimator(formula, case$sample, "area", case$register)
    )
  }
  ordered <- transform(case$sample, age = ordered(age, c("young", "middle", "old")))
  all_levels <- list(age = c("old", "young", "middle"))
  rest <- sae_population(area_table(case$unsampled), unsampled = TRUE, shares = all_levels)
  expect_same_results(
    eblup(rest, sample = ordered, size = "N", linkage = link_mixture()),
    eblup(case$register, sample = ordered, linkage = link_mixture())
  )
  ebp <- population_calls(case$sample, y ~ age)$ebp
  expect_same_results(ebp(sae_population(means, shares = shares), size = "N"), ebp(case$register))
})

test_that("what shares cannot tell is an error", {
  means <- area_table(case$register)
  shares <- list(age = c("young", "old"), sex = c(male = "p_male"))
  fit <- function(formula = y ~ x + age, table = means, given = shares, size = "N", ...) {
    eblup(sae_population(table, shares = given), formula, size = size, ...)
  }
  expect_error(fit(y ~ z * age), "mean of `z:ageold`, `z:ageyoung` does not follow")
  expect_error(fit(y ~ sex * age), "mean of `sexmale:ageold`")
  expect_error(fit(y ~ I(x * (age == "old"))), "does not follow")
  expect_error(fit(y ~ interaction(sex, age)), "does not follow")
  expect_error(fit(size = NULL), "Name their counts in `size`")
  expect_error(fit(linkage = link_exchangeable(0.1, "sex")), "`sex` must be a column")
  expect_error(fit(table = transform(means, old = 100 * old)), "`old` must be a share.*by 100")
  expect_error(fit(table = transform(means, old = 0.9)), "shares of `age` must sum to 1")
  expect_error(fit(given = list(age = "old")), "lacks 2 levels")
  expect_error(fit(given = list(age = c(elderly = "old"))), "names \"elderly\" where")
  expect_error(fit(given = list(age = c(old = "olde", "young"))), "no column `olde`.*`old`")
  expect_error(
    sae_ebp(y ~ age + sex, case$sample, "area", sae_population(means, shares = shares), "N"),
    "occur together"
  )
})

test_that("a wrong description of a population is an error that names it", {
  register <- case$register
  expect_error(sae_population(1:3), "`table` must be a data frame")
  expect_error(sae_population(register, unsampled = "yes"), "`unsampled` must be TRUE")
  expect_error(sae_population(register, areas = c("a01", NA)), "`areas` must be")
  expect_error(sae_population(register, shares = c(age = "old")), "`shares` must be a list")
  expect_error(sae_population(register, unsample_d = TRUE), "Did you mean `unsampled`")
  expect_error(eblup(sae_population(register, area = "aera")), "no column `aera`")
  expect_error(eblup(sae_population(register, areas = "a99")), "names 1 area \\(\"a99\"\\)")
  expect_output(print(unsampled), "588 rows, without the sampled units")
})
