skip_if_not_installed("survey")
data("api", package = "survey", envir = environment())

by_cluster <- survey::svydesign(~dnum, weights = ~pw, fpc = ~fpc, data = apiclus1)
by_stratum <- survey::svydesign(~1, strata = ~stype, weights = ~pw, fpc = ~fpc, data = apistrat)

reliability_of <- function(fit) read.csv(sae_export(fit, tempfile(fileext = ".csv"))[1])$reliability

test_that("proportions have the intervals of svyciprop()", {
  expect_beta <- function(fit, design) {
    peer <- sapply(levels(design$variables$awards), function(level) {
      domain <- design[design$variables$awards == level, ]
      confint(survey::svyciprop(~ I(api00 > 750), domain, method = "beta", level = 0.9))
    })
    expect_equal(rbind(fit$estimates$lower, fit$estimates$upper), unname(peer), tolerance = 1e-6)
  }
  share <- function(...) sae_direct(~ I(api00 > 750), ..., type = "proportion", level = 0.9)
  for (design in list(by_cluster, by_stratum, survey::as.svrepdesign(by_cluster))) {
    expect_beta(expect_silent(share(design, "awards")), design)
  }
  expect_beta(
    share(apistrat, "awards", "pw", strata = "stype"),
    survey::svydesign(~1, strata = ~stype, weights = ~pw, data = apistrat)
  )
})

answers <- data.frame(area = rep(1:6, each = 40), y = rep(1:40, 6) <= rep(0:5 * 8, each = 40))

test_that("no cases and only cases get the binomial interval, and an error that sae_fh() can use", {
  expect_message(fit <- sae_direct(~y, answers, "area", type = "proportion"), "\"1\", \"6\"")
  ends <- fit$estimates[c(1, 6), ]
  expect_equal(c(ends$lower[1], ends$upper[1]), c(binom.test(0, 40)$conf.int))
  expect_equal(c(ends$lower[2], ends$upper[2]), c(binom.test(40, 40)$conf.int))
  expect_equal(ends$mse, rep(2 * 42 / 44^3, 2))
  expect_identical(reliability_of(fit)[c(1, 5, 6)], c("not assessed", "reliable", "not assessed"))
  model <- sae_fh(estimate ~ 1, fit$estimates, "area", "mse")$estimates
  expect_true(all(model$mse > 0 & model$estimate > 0 & model$estimate < 1))
  smooth <- function(table) sae_smooth_proportion(estimate ~ 1, table, "n", "mse")$effective_size[2]
  expect_equal(smooth(fit$estimates), smooth(fit$estimates[2:5, ]))
})

test_that("a mean or total that does not vary has no error", {
  answers$w <- 10
  for (type in c("mean", "total")) {
    fit <- warned(sae_direct(~y, answers, "area", "w", type), "variance is zero in .*\"1\"")
    expect_true(all(is.na(fit$estimates[1, c("mse", "cv", "lower", "upper")])))
  }
})

test_that("one cluster gives no variance, whatever the design makes of it", {
  districts <- rowSums(table(apiclus1$cname, apiclus1$dnum) > 0)
  calibrated <- survey::calibrate(by_cluster, ~api99, c(6194, 3914069))
  for (design in list(by_cluster, calibrated, survey::as.svrepdesign(by_cluster))) {
    for (type in c("mean", "proportion")) {
      fit <- suppressWarnings(suppressMessages(
        sae_direct(~ I(api00 > 650), design, "cname", type = type)
      ))
      expect_match(fit$notes, "one cluster", all = FALSE)
      single <- fit$estimates[districts[fit$estimates$area] == 1, ]
      expect_true(all(is.na(single[c("mse", "lower", "upper")])))
      expect_true(all(single$area %in% fit$unassessed))
    }
  }
})

test_that("an area that the design enumerates is exact, unless answers are missing", {
  units <- data.frame(area = rep(1:2, each = 4), y = c(0, 1, 1, 1), N = rep(c(4, 40), each = 4))
  share <- function(units) {
    design <- survey::svydesign(~1, strata = ~area, fpc = ~N, data = units)
    sae_direct(~y, design, "area", type = "proportion")$estimates[1, c("mse", "lower", "upper")]
  }
  expect_equal(unlist(expect_silent(share(units))), c(mse = 0, lower = 0.75, upper = 0.75))
  units$y[2] <- NA
  expect_gt(suppressWarnings(suppressMessages(share(units)))$mse, 0)
})

test_that("every kind of design gives the values of svyby()", {
  skip_if_not_installed("RSQLite")
  schools <- transform(apistrat, id = 1:200, second = 1:200 %% 5 < 3, pi = 1 / pw)
  two_phases <- function(method) {
    survey::twophase(
      list(~id, ~id), list(~stype, ~stype), list(~pi, NULL), subset = ~second, data = schools,
      method = method
    )
  }
  replicates <- seeded(1, matrix(schools$pw * rexp(2000), 200))
  file <- withr::local_tempfile()
  connection <- DBI::dbConnect(RSQLite::SQLite(), file)
  columns <- c("api00", "api99", "awards", "pw")
  DBI::dbWriteTable(connection, "schools", data.frame(schools[columns], replicates))
  DBI::dbDisconnect(connection)
  stored <- survey::svydesign(~1, weights = ~pw, data = "schools", dbtype = "SQLite", dbname = file)
  stored_replicates <- survey::svrepdesign(
    weights = ~pw, repweights = "X[0-9]+", type = "bootstrap", data = "schools",
    dbtype = "SQLite", dbname = file
  )
  on.exit(lapply(list(stored, stored_replicates), close), add = TRUE, after = FALSE)
  designs <- list(
    two_phases("full"), two_phases("approx"), subset(two_phases("full"), api99 > 500),
    survey::calibrate(two_phases("approx"), ~api99, phase = 2),
    suppressWarnings(survey::svrepdesign(schools, replicates, schools["pw"], type = "bootstrap")),
    survey::svydesign(~1, fpc = ~pi, data = schools, pps = "brewer"),
    survey::svydesign(~1, fpc = ~pi, data = schools, pps = survey::HR()),
    survey::postStratify(by_cluster, ~stype, data.frame(stype = c("E", "H", "M"), n = 1:3 * 1e3)),
    stored, subset(update(stored, api00 = api00 - api99), api99 > 500), stored_replicates
  )
  for (design in designs) {
    for (type in c("mean", "total")) {
      fit <- expect_silent(sae_direct(~api00, design, "awards", type = type))$estimates
      statistic <- if (type == "mean") survey::svymean else survey::svytotal
      peer <- suppressWarnings(survey::svyby(~api00, ~awards, design, statistic))
      expect_equal(cbind(fit$estimate, sqrt(fit$mse)), unname(cbind(coef(peer), survey::SE(peer))))
    }
    shares <- sae_direct(~ I(api99 > 650), design, "awards", type = "proportion")$estimates
    expect_true(all(shares$lower < shares$estimate & shares$estimate < shares$upper))
  }
  model <- function(data, ...) {
    sae_eblup(api00 ~ api99, data, "awards", apipop, ..., mse = "none")$estimates
  }
  for (design in designs[c(5, 9, 11)]) expect_equal(model(design), model(schools, weights = "pw"))
  expect_equal(
    model(designs[[1]]),
    model(transform(schools[schools$second, ], w = weights(designs[[1]])), weights = "w")
  )
  expect_refusal(sae_mq(api00 ~ api99, stored, "awards", apipop), "not a survey design")
})

test_that("negative calibrated weights are blamed on the design", {
  units <- data.frame(area = 1:4, x = 1:24, y = sin(1:24) + 1:4, w = 2)
  design <- survey::svydesign(~1, weights = ~w, data = units[1:12, ])
  design <- survey::calibrate(design, ~x, c(24, 300))
  expect_refusal(sae_eblup(y ~ x, design, "area", units), "survey design has negative")
})

test_that("a total from scaled weights is warned of", {
  schools <- transform(apistrat, scaled = pw / mean(pw))
  warned(sae_direct(~enroll, schools, "awards", "scaled", "total"), "weights average 1, ")
  expect_silent(sae_direct(~enroll, schools, "awards", "scaled"))
})

test_that("yes and no are a proportion, and other categories get the condition to write", {
  share <- function(formula) sae_direct(formula, apistrat, "stype", type = "proportion")$estimates
  expect_equal(share(~awards), share(~ I(awards == "Yes")))
  expect_refusal(share(~stype), "I\\(stype == \"E\"\\)")
  expect_refusal(share(~ as.integer(awards)), "holds 1, 2\\. Write a condition")
})

test_that("smoothing refuses standard errors for variances", {
  table <- data.frame(p = 1:8 / 10, n = 50, p_se = 0.05 + 1:8 / 100)
  expect_refusal(sae_smooth(p_se ~ p, table), "standard errors")
  expect_refusal(sae_smooth_proportion(p ~ 1, table, "n", "p_se"), "standard errors")
  expect_silent(sae_smooth(p_se^2 ~ p, table))
})
