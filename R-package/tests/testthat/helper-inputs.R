# What users bring, as tests that every unit-level estimator runs. `estimator` takes `formula`,
# `data`, `area`, `population` and further arguments, and must give the same result each time.

input_case <- function() {
  seeded(7, {
    register <- data.frame(area = rep(1001:1012, each = 60), block = c("b1", "b2"))
    register$x <- round(rlnorm(720, 1, 0.4), 3)
    register$z <- round(rnorm(720), 3)
    register$sex <- factor(sample(c("female", "male"), 720, TRUE))
    register$flag <- runif(720) < 0.4
    y <- 60 + 5 * register$x + register$z + 2 * (register$sex == "male") + register$flag +
      rnorm(12, sd = 2)[register$area - 1000] + rnorm(720, sd = 1.5)
    y <- y[derange(register$area * 2 + (register$block == "b1"), runif(720) < 0.1)]
    rows <- unlist(lapply(0:10, function(area) 60 * area + sample(60, if (area == 3) 1 else 12)))
    list(sample = cbind(register[rows, ], y = y[rows]), register = register)
  })
}

summarise_register <- function(register, by, means) {
  summary <- aggregate(register[means], register[by], mean)
  summary$count <- aggregate(register[means[1]], register[by], length)[[means[1]]]
  summary
}

expect_same_estimates <- function(fit, expected, tolerance = 1e-6) {
  columns <- c("n", "N", "estimate", "mse", "lower", "upper")
  expect_equal(fit$estimates[columns], expected$estimates[columns], tolerance = tolerance)
}

# `summary_mse`: whether a summarised population gives the very same fit as one of units.
# `enumerates`: whether a fully sampled area gets its observed mean.
# `uses_absent`: whether sampled areas that the population lacks still inform the fit.
test_unit_inputs <- function(name, estimator, summary_mse = TRUE, enumerates = TRUE,
                             uses_absent = TRUE) {
  case <- input_case()
  fit <- function(data = case$sample, population = case$register, formula = y ~ x + sex,
                  area = "area", ...) {
    estimator(formula, data, area, population, ...)
  }
  test_table_forms(name, fit, case)
  test_label_forms(name, fit, case)
  test_formula_forms(name, fit, case)
  test_summaries(name, fit, case, summary_mse)
  test_scales(name, fit, case)
  test_notices(name, fit, case, enumerates, uses_absent)
  test_doubts(name, fit, case)
  test_value_errors(name, fit, case)
  test_model_errors(name, fit, case)
}

# Applies the same change to the sample and the register.
both <- function(fit, case, change, ...) fit(change(case$sample), change(case$register), ...)

test_table_forms <- function(name, fit, case) {
  test_that(paste(name, "ignores order, unused levels, extra columns and empty rows"), {
    clean <- fit()
    disorder <- function(table) {
      table$sex <- factor(table$sex, c("other", "male", "female"))
      table$area <- factor(table$area, 1020:1001)
      table$note <- NA
      seeded(1, table[sample(nrow(table)), rev(names(table))])
    }
    expect_same_estimates(both(fit, case, disorder), clean)
    pad <- function(table) {
      table <- table[c(NA, seq_len(nrow(table)), NA), ]
      table$block[1] <- " "
      table
    }
    expect_same_estimates(expect_silent(both(fit, case, pad)), clean)
  })

  test_that(paste(name, "reads every kind of table and covariate"), {
    for (package in c("dplyr", "data.table", "sf", "haven")) skip_if_not_installed(package)
    clean <- fit()
    forms <- list(
      function(table) dplyr::group_by(tibble::as_tibble(table), table["sex"]),
      data.table::as.data.table,
      function(table) sf::st_as_sf(cbind(table, east = 1, north = 2), coords = c("east", "north")),
      function(table) replace(table, "x", list(haven::labelled(table$x, c(none = 0)))),
      function(table) replace(table, "sex", list(table$sex == "male")),
      function(table) replace(table, "sex", list(as.integer(table$sex))),
      function(table) replace(table, "sex", list(as.character(table$sex)))
    )
    for (form in forms) expect_same_estimates(both(fit, case, form), clean)
    rename <- function(table) {
      names(table)[match(c("area", "x"), names(table))] <- c("r\u00e9gion code", "tax income")
      table
    }
    renamed <- both(fit, case, rename, y ~ `tax income` + sex, "r\u00e9gion code")
    expect_same_estimates(renamed, clean)
  })
}

test_label_forms <- function(name, fit, case) {
  test_that(paste(name, "matches areas by label, whatever their type or spelling"), {
    skip_if_not_installed("haven")
    clean <- fit()
    town <- function(area) paste0("M\u00fcnster", area)
    pairs <- list(
      list(as.double, factor),
      list(function(area) sprintf("%05d", area), identity),
      list(function(area) (area - 1000) * 1e5, function(area) sprintf("%d00000", area - 1000L)),
      list(function(area) factor((area - 1000) * 1e5), function(area) (area - 1000) * 1e5),
      list(function(area) haven::labelled(area, c(first = 1001L)), as.character),
      list(function(area) haven::labelled(area, setNames(1001:1012, town(1001:1012))), town),
      list(function(area) paste0(" m\u00fcNSTER", area, c("", "\u00a0")[area %% 2 + 1]), town),
      list(function(area) iconv(town(area), "UTF-8", "latin1"), town),
      list(function(area) `Encoding<-`(iconv(town(area), "UTF-8", "latin1"), "unknown"), town)
    )
    for (pair in pairs) {
      data <- replace(case$sample, "area", list(pair[[1]](case$sample$area)))
      population <- replace(case$register, "area", list(pair[[2]](case$register$area)))
      expect_same_estimates(expect_silent(fit(data, population)), clean)
    }
  })
}

test_formula_forms <- function(name, fit, case) {
  test_that(paste(name, "takes any formula that lm() takes"), {
    made_inside <- function(degree) y ~ poly(x, degree) + sex
    expect_same_estimates(fit(formula = made_inside(2)), fit(formula = y ~ x + I(x^2) + sex))
    expect_same_estimates(fit(formula = y ~ 0 + sex + x), fit())
    expect_same_estimates(fit(formula = y ~ x + ordered(sex)), fit())
    expect_same_estimates(fit(formula = y ~ x + sex + offset(2 * x)), fit())
    expand <- function(table) {
      cbind(
        table, log_x = log(table$x), x_male = table$x * (table$sex == "male")
      )
    }
    formula <- y ~ x * sex + log(x)
    expanded <- both(fit, case, expand, y ~ x + sex + log_x + x_male)
    expect_same_estimates(fit(formula = formula), expanded)
    expect_named(coef(fit(formula = formula)), names(coef(lm(formula, case$sample))))
    expect_refusal(fit(formula = y ~ I(x - mean(x))), "depends on the other rows")
    expect_refusal(fit(formula = y ~ x + (1 | area)), "area effect")
  })
}

test_summaries <- function(name, fit, case, summary_mse) {
  test_that(paste(name, "gives the same from a summarised population"), {
    register <- case$register
    register$"log(x)" <- log(register$x)
    register$"x:z" <- register$x * register$z
    summary <- summarise_register(
      register, c("area", "block", "sex"), c("x", "z", "flag", "log(x)", "x:z")
    )
    for (formula in list(y ~ x * sex + flag, y ~ x + log(x) + x:z + I(z / 2))) {
      expected <- fit(formula = formula)
      actual <- fit(population = summary, formula = formula, size = "count")
      expect_named(coef(actual), names(coef(expected)))
      if (summary_mse) {
        expect_same_estimates(actual, expected)
      } else {
        expect_equal(actual$estimates$estimate, expected$estimates$estimate, tolerance = 0.02)
      }
    }
    expect_refusal(
      fit(population = summary, formula = y ~ sqrt(x), size = "count"), "`sqrt\\(x\\)`"
    )
    expect_refusal(fit(population = summary, formula = y ~ x * flag, size = "count"), "`x:flag`")
    for (size in c(NA, -1, 0)) {
      summary$count[summary$area == 1002] <- size
      expect_refusal(fit(population = summary, size = "count"), "\"1002\"")
    }
    expect_refusal(fit(population = summary), "smaller than the sample.*`size`")
  })
}

test_scales <- function(name, fit, case) {
  test_that(paste(name, "follows changes of scale and origin"), {
    clean <- fit()
    for (change in list(c(1e9, 0), c(1e-9, 0), c(1, 1e6))) {
      move <- function(values) change[1] * values + change[2]
      moved <- fit(replace(case$sample, "y", list(move(case$sample$y))))$estimates
      expect_equal(
        (moved$estimate - change[2]) / change[1], clean$estimates$estimate, tolerance = 1e-6
      )
      expect_equal(moved$mse / change[1]^2, clean$estimates$mse, tolerance = 1e-5)
      moved <- both(fit, case, function(table) replace(table, "x", list(move(table$x))))
      expect_same_estimates(moved, clean)
      expect_equal(coef(moved)[["x"]] * change[1], coef(clean)[["x"]], tolerance = 1e-6)
    }
  })
}

test_notices <- function(name, fit, case, enumerates, uses_absent) {
  test_that(paste(name, "estimates areas of no, one and all units"), {
    estimates <- fit()$estimates
    expect_equal(estimates$n[match(c(1004, 1012), estimates$area)], c(1, 0))
    expect_true(all(is.finite(estimates$estimate) & estimates$mse > 0))
    if (enumerates) {
      whole <- case$sample[case$sample$area == 1001, ]
      population <- rbind(whole[names(case$register)], case$register[case$register$area > 1001, ])
      census <- fit(population = population)
      expect_null(census$unassessed)
      first <- census$estimates[1, ]
      expect_equal(c(first$estimate, first$mse), c(mean(whole$y), 0))
    }
  })

  test_that(paste(name, "warns of dropped rows and absent areas"), {
    data <- case$sample
    data$x[1:2] <- NA
    data$sex[2:4] <- NA
    dropped <- warned(fit(data), "4 rows .* `x` \\(2\\), `sex` \\(3\\)")
    expect_same_estimates(dropped, fit(data[-(1:4), ]))
    expect_equal(dropped$sample$row, 5:nrow(data))
    expect_match(dropped$notes, "Dropped", all = FALSE)
    partial <- warned(fit(population = case$register[case$register$area != 1002, ]), "\"1002\"")
    expect_false(1002 %in% partial$estimates$area)
    expected <- if (uses_absent) fit() else fit(case$sample[case$sample$area != 1002, ])
    expect_equal(coef(partial), coef(expected), tolerance = 1e-6)
  })

  test_that(paste(name, "is plain data"), {
    is_plain <- function(value) {
      is.atomic(value) || is.language(value) || is.null(value) ||
        (is.list(value) && all(vapply(value, is_plain, NA)))
    }
    result <- fit()
    expect_true(is_plain(result))
    expect_identical(environment(result$formula), globalenv())
  })
}

test_doubts <- function(name, fit, case) {
  test_that(paste(name, "doubts a population that is only the sample, and a response of 0 and 1"), {
    population <- rbind(
      case$sample[case$sample$area > 1003, names(case$register)],
      case$register[case$register$area <= 1003, ]
    )
    doubted <- suppressWarnings(fit(population = population))
    expect_match(doubted$notes, "N equals n\\) in 8 areas \\(\"1004\"", all = FALSE)
    expect_identical(doubted$unassessed, as.character(1004:1011))
    binary <- replace(case$sample, "y", list(as.double(case$sample$y > median(case$sample$y))))
    # A robust fit may go on to fail.
    first <- tryCatch(fit(binary), linksae_warning = conditionMessage)
    expect_match(first, "`y` holds only 0 and 1")
  })
}

test_value_errors <- function(name, fit, case) {
  with_value <- function(table, column, value, rows = 3) {
    table[[column]][rows] <- value
    table
  }
  test_that(paste(name, "refuses numbers read as text"), {
    for (text in c("1.234,5", "12 000", "n/a")) {
      expect_refusal(fit(with_value(case$sample, "x", text)), paste0("`x` in `data`.*", text))
      expect_refusal(fit(with_value(case$sample, "y", text)), "`y` in `data` holds text")
      expect_refusal(fit(population = with_value(case$register, "x", text)), "`x` in `population`")
    }
    as_factor <- replace(case$sample, "x", list(factor(case$sample$x)))
    expect_refusal(fit(as_factor), "holds text")
  })

  test_that(paste(name, "refuses tables that do not fit together"), {
    expect_refusal(
      fit(replace(case$sample, "area", list(case$sample$area + 50))), "no area in common"
    )
    expect_refusal(fit(population = case$register[-3]), "`population` has no column `x`")
    expect_refusal(fit(formula = y ~ sax), "no column `sax`.*Did you mean `sex`")
    relevel <- function(table) {
      with_value(
        replace(table, "sex", list(as.character(table$sex))), "sex", "other"
      )
    }
    expect_refusal(fit(population = relevel(case$register)), "\"other\"\\) in `population`")
    expect_refusal(fit(relevel(case$sample)), "\"other\"\\) in the sample")
    for (value in c(NA, Inf)) {
      expect_refusal(
        fit(population = with_value(case$register, "x", value)), "`x` .* 1 row \\(3\\)"
      )
    }
    expect_refusal(fit(population = with_value(case$register, "sex", NA)), "`sex` is missing")
    expect_refusal(fit(with_value(case$sample, "y", Inf)), "`y` is missing or infinite")
  })

  test_that(paste(name, "notices a covariate that the two tables code differently"), {
    coded <- function(sampled, listed, formula = y ~ x + flag) {
      code <- function(table, values) replace(table, "flag", list(values[table$flag + 1L]))
      fit(code(case$sample, sampled), code(case$register, listed), formula = formula)
    }
    warned(coded(0:1, 1:2), "`flag` runs from 0 to 1 in `data`, but from 1 to 2 in `population`")
    warned(coded(c(2, 1), c(0, 1), y ~ x + I(flag == 1)), "from 1 to 2 in `data`, but from 0 to 1")
    flags <- c(FALSE, TRUE)
    expect_same_estimates(coded(flags, c("No", "Yes")), coded(flags, flags))
    expect_refusal(coded(flags, c("nein", "ja")), "`flag` is logical in `data`, but .* holds text")
  })
}

test_model_errors <- function(name, fit, case) {
  test_that(paste(name, "refuses models that the data cannot identify"), {
    expect_refusal(fit(formula = y ~ x + z + I(x - z)), "collinear.*`I\\(x - z\\)`")
    expect_refusal(
      both(fit, case, function(table) cbind(table, k = 0.1), y ~ x + k), "constant.*`k`"
    )
    expect_refusal(
      fit(case$sample[c(1, 2, 20), ], formula = y ~ x * z), "4 coefficients and only 3"
    )
    expect_refusal(fit(replace(case$sample, "y", 1)), "response is constant")
    expect_refusal(fit(case$sample[case$sample$area == 1001, ]), "single area")
  })

  test_that(paste(name, "refuses misspellings and oversized models"), {
    expect_refusal(fit(popluation = 1), "no argument `popluation`")
    expect_refusal(fit(level = 95), "`level` must be")
    expect_refusal(fit(area = "aera"), "no column `aera`")
    name_rows <- function(table) cbind(table, id = paste0("unit", rownames(table)))
    expect_refusal(both(fit, case, name_rows, y ~ id * poly(x, 5) * poly(z, 3)), "limit is 2000")
  })
}
