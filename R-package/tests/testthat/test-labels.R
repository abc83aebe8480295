case <- input_case()
fit <- function(sampled, listed) {
  data <- replace(case$sample, "area", list(sampled[case$sample$area - 1000]))
  population <- replace(case$register, "area", list(listed[case$register$area - 1000]))
  sae_eblup(y ~ x, data, "area", population)
}

test_that("labels that the population tells apart are kept apart, with a warning", {
  labels <- c("a", "A", "01", "1", letters[2:9])
  apart <- warned(fit(labels, labels), "kept apart")$estimates
  expect_equal(apart$estimate[match(labels, apart$area)], fit(1:12, 1:12)$estimates$estimate)
  expect_refusal(suppressWarnings(fit(replace(labels, 3, "001"), labels)), "could stand for")
})

test_that("areas come back in their own type, sorted by label", {
  expect_identical(fit(12:1, 12:1)$estimates$area, 1:12)
  expect_identical(fit(12:1, as.character(12:1))$estimates$area, as.character(1:12))
  expect_identical(fit(1:12, factor(1:12, 12:1))$estimates$area, factor(1:12))
})

test_that("long codes and 64-bit integers keep their digits", {
  skip_if_not_installed("bit64")
  codes <- paste0("123456789012345", 10:21)
  expect_identical(fit(codes, bit64::as.integer64(codes))$estimates$area, codes)
  expect_same_estimates(fit(1e14 + 1:12, sprintf("%.0f", 1e14 + 1:12)), fit(1:12, 1:12))
})

test_that("codes that SPSS declares missing are missing", {
  skip_if_not_installed("haven")
  data <- case$sample
  data$x <- haven::labelled_spss(replace(data$x, 2, 99), na_values = 99)
  expect_identical(nobs(warned(sae_eblup(y ~ x, data, "area", case$register), "1 row")), 120L)
})

test_that("a large register is summed in runs", {
  expected <- function() {
    sae_eblup(y ~ x + sex, case$sample, "area", case$register,
              linkage = link_exchangeable(0.1, "block"))
  }
  whole <- expected()
  original <- chunk_values
  assignInNamespace("chunk_values", 100, "linksae")
  on.exit(assignInNamespace("chunk_values", original, "linksae"))
  expect_same_estimates(expected(), whole)
})

test_that("a covariate must mean the same in both tables", {
  skip_if_not_installed("haven")
  coded <- function(table, codes) {
    replace(
      table, "sex", list(haven::labelled(codes[table$sex], codes))
    )
  }
  data <- coded(case$sample, c(female = 1, male = 2))
  expect_refusal(
    sae_eblup(y ~ factor(sex), data, "area", coded(case$register, c(female = 2, male = 1))),
    "other codes"
  )
  as_factor <- transform(case$register, x = factor(x))
  expect_same_estimates(
    sae_eblup(y ~ as.numeric(x), case$sample, "area", as_factor), fit(1:12, 1:12)
  )
  warned(
    sae_eblup(y ~ x, case$sample, "area", transform(case$register, x = x / 1000)), "same units"
  )
  for (formula in c(y ~ I(x > median(x)), y ~ I(x > 1.5 * mean(x)), y ~ I(x / max(x)))) {
    expect_refusal(sae_eblup(formula, case$sample, "area", case$register), "other rows")
  }
})

test_that("a date matches itself in any class, as an area or a block", {
  skip_if_not_installed("data.table")
  withr::local_timezone("America/New_York")
  days <- as.Date("2020-03-01") + 0:11
  text <- format(days)
  versions <- list(
    days, data.table::as.IDate(days), text, factor(text), as.POSIXct(text),
    as.POSIXct(text, "Pacific/Auckland"), .POSIXct(unclass(days) * 86400),
    paste0(text, "T00:00:00Z"), paste(text, "00:00"), format(days, "%Y/%m/%d")
  )
  expected <- fit(1:12, 1:12)$estimates$estimate
  for (version in versions) {
    for (other in versions[c(1, 2, 3, 6)]) {
      expect_equal(expect_silent(fit(version, other))$estimates$estimate, expected)
      expect_equal(expect_silent(fit(other, version))$estimates$estimate, expected)
    }
  }
  parsed <- case$sample
  parsed$area <- strptime(text[parsed$area - 1000], "%Y-%m-%d")
  dated <- transform(case$register, area = days[area - 1000])
  expect_equal(sae_eblup(y ~ x, parsed, "area", dated)$estimates$estimate, expected)
  blocked <- function(sampled, listed) {
    relabel <- function(table, labels) transform(table, block = labels[factor(block)])
    sae_eblup(y ~ x, relabel(case$sample, sampled), "area", relabel(case$register, listed),
              linkage = link_exchangeable(0.1, "block"))
  }
  for (version in versions) expect_same_estimates(blocked(version, days), blocked(1:12, 1:12))
})

test_that("times of one day stay apart, and match their text", {
  times <- as.POSIXct("2020-03-01", "UTC") + c(0, 0.5, 1:10 * 3600)
  text <- paste0("2020-03-01T", c("00:00", "00:00:00.5", sprintf("%02d:00", 1:10)))
  expect_equal(fit(text, times)$estimates$estimate, fit(1:12, 1:12)$estimates$estimate)
})

test_that("unmarked Windows-1252 text matches its UTF-8 spelling", {
  bytes <- vapply(c(0x92, 0x8a, 0x9c, 0xe9), function(byte) rawToChar(as.raw(c(0x41, byte))), "")
  spelt <- paste0("A", c("\u2019", "\u0160", "\u0153", "\u00e9"))
  estimates <- expect_silent(fit(c(bytes, 5:12), c(spelt, 5:12)))$estimates
  expect_equal(
    estimates$estimate[match(spelt, estimates$area)], fit(1:12, 1:12)$estimates$estimate[1:4]
  )
  expect_true(validUTF8(as_utf8(rawToChar(as.raw(0x81)))))
})

test_that("letter case is matched alike in every locale", {
  withr::local_locale(LC_CTYPE = "C")
  capitals <- c("D\u0130YARBAKIR", "\u00c9VORA", "\u0141\u00d3D\u0179", "\u039a\u03a9\u03a3")
  small <- c("Diyarbak\u0131r", "\u00e9vora", "\u0142\u00f3d\u017a", "\u039a\u03c9\u03c2")
  expect_identical(match_text(capitals, rev(small), "area"), 4:1)
})
