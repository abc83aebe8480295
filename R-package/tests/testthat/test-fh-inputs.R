areas <- withr::with_seed(5, transform(fh_areas(20, 2), g = c("a", "b")))
clean <- fit_areas(areas)
changed <- function(column, value, row = 3) `[<-`(areas, row, column, value)

expect_clean_result <- function(fit) expect_equal(fit$estimates[-1], clean$estimates[-1])

test_that("a fit has the elements that diagnostics need, and is plain data", {
  fit <- fit_areas(areas[22:1, ])
  expect_named(fit$estimates, c("area", "n", "N", "estimate", "mse", "cv", "lower", "upper"))
  expect_identical(fit$estimates$n, rep(c(NA, 0L), c(20, 2)))
  expect_named(fit$sample, c("row", "area", "response", "fitted", "variance"))
  expect_identical(fit$sample$row, 22:3)
  expect_equal(unname(residuals(fit)), (areas$y - fit$estimates$estimate)[1:20])
  expect_named(fit$area_effects, as.character(1:20))
  expect_output(print(summary(fit)), "Fay-Herriot.*2 without sample")
  expect_true(all(is.na(fit_areas(areas, mse = "none")$estimates[c("mse", "lower")])))
  skip_if_not_installed("callr")
  path <- withr::local_tempfile()
  saveRDS(fit, path)
  read <- callr::r(function(path) {
    loadNamespace("linksae")
    list(AIC(readRDS(path)), isNamespaceLoaded("rJava"))
  }, list(path))
  expect_identical(read, list(AIC(fit), FALSE))
})

test_that("order, types and empty rows do not matter", {
  expect_clean_result(fit_areas(areas[22:1, rev(names(areas))]))
  expect_clean_result(fit_areas(areas[c(1:5, NA, 6:22), ]))
  expect_clean_result(fit_areas(transform(areas, area = factor(area, 30:1))))
  expect_clean_result(fit_areas(transform(areas, area = sprintf(" %05d", area))))
  expect_clean_result(fit_areas(areas[c("area", "x", "y", "v")], formula = y ~ .))
  expect_clean_result(sae_fh(y ~ x, transform(areas, se = sqrt(v)), "area", std_error = "se"))
  renamed <- setNames(areas[c("area", "x", "y", "v")], c("\u00e1rea", "tax income", "y", "v v"))
  expect_clean_result(sae_fh(y ~ `tax income`, renamed, "\u00e1rea", "v v"))
})

test_that("other packages' tables and labelled columns give the same result", {
  for (package in c("dplyr", "data.table", "haven", "sf")) skip_if_not_installed(package)
  expect_clean_result(fit_areas(dplyr::group_by(areas, g)))
  expect_clean_result(fit_areas(data.table::as.data.table(areas)))
  expect_clean_result(fit_areas(sf::st_as_sf(areas, coords = c("z", "truth"))))
  labelled <- areas
  labelled[1:5] <- lapply(areas[1:5], haven::labelled, c(first = 1L))
  expect_clean_result(fit_areas(labelled))
})

test_that("formulas mean what they do in lm()", {
  equal <- transform(areas, v = 1, rank = ordered(area %% 3), flag = z > 0)
  formulas <- c(y ~ x * g, y ~ poly(x, 2) + flag, y ~ 0 + log(x + 9) + offset(z), y ~ rank, y ~ 1)
  for (formula in formulas) {
    expect_equal(coef(fit_areas(equal, formula = formula)), coef(lm(formula, equal)))
  }
  shifted <- fit_areas(transform(areas, y = y + z), formula = y ~ x + offset(z))
  expect_equal(shifted$estimates$estimate - areas$z, clean$estimates$estimate)
})

test_that("units and origins change results as the algebra says", {
  areas$c <- 0.1
  choices <- list(
    list(), list(method = "moments"), list(method = "Yoshimori-Lahiri", interval = "efficient"),
    list(method = "HB"), list(method = "ADM"), list(covariate_variance = c(x = "c"))
  )
  for (choice in choices) {
    run <- function(data) do.call(fit_areas, c(list(data), choice))$estimates
    base <- run(areas)
    for (by in c(1e9, 1e-9)) {
      scaled <- run(transform(areas, y = y * by, v = v * by^2, x = x / by, c = c / by^2))
      expect_equal(scaled$lower / by, base$lower, tolerance = 1e-6)
      expect_equal(scaled$mse / by^2, base$mse, tolerance = 1e-6)
    }
    moved <- run(transform(areas, y = y + 1e6, x = x + 1e6))
    expect_equal(moved$estimate - 1e6, base$estimate, tolerance = 1e-6)
    expect_equal(moved$mse, base$mse, tolerance = 1e-6)
  }
})

test_that("a zero sampling variance gives the direct estimate and a warning", {
  for (method in c("REML", "HB")) {
    for (zero in c(0, 1e-30)) {
      fit <- warned(fit_areas(changed("v", zero), method = method), "zero in 1 area \\(\"3\"")
      expect_identical(
        unlist(fit$estimates[3, c(4, 5, 7)], use.names = FALSE), areas$y[3] * c(1, 0, 1)
      )
      expect_equal(coef(fit), coef(fit_areas(areas[-3, ], method = method)))
    }
  }
  expect_identical(fit$direct$area, 1:20)
})

test_that("bad values are refused, naming the area or row", {
  expect_refusal(fit_areas(changed("v", -1)), "negative or infinite in 1 area \\(\"3\"")
  expect_refusal(fit_areas(changed("v", NA)), "missing in 1 area \\(\"3\".*sae_smooth")
  expect_refusal(sae_fh(y ~ x, changed("v", -1), "area", std_error = "v"), "negative")
  expect_refusal(fit_areas(changed("y", Inf)), "infinite in 1 area")
  expect_refusal(fit_areas(changed("y", -1), formula = log(y) ~ x), "not a number in 1 area")
  expect_refusal(fit_areas(changed("x", NA)), "`x` is missing or infinite in 1 row \\(3")
  expect_refusal(fit_areas(changed("area", NA)), "`area` is missing")
  expect_refusal(fit_areas(changed("area", 4)), "one row for each area")
  for (column in c("x", "y", "v")) expect_refusal(fit_areas(changed(column, "n/a")), "holds text")
  sized <- transform(areas, n = 5, N = 4)
  expect_refusal(fit_areas(sized, sample_size = "n", size = "N"), "smaller than the sample")
  expect_refusal(fit_areas(sized, sample_size = "v"), "whole number")
})

test_that("models that the data cannot identify are refused", {
  expect_refusal(fit_areas(areas, formula = y ~ x + I(2 * x)), "collinear.*I\\(2 \\* x\\)")
  expect_refusal(fit_areas(changed("g", "c", 22), formula = y ~ g), "`g` has 1 level .*\"c\"")
  expect_refusal(fit_areas(transform(areas, y = 1)), "constant")
  expect_refusal(fit_areas(areas[1, ]), "several areas")
  expect_refusal(fit_areas(transform(areas, y = NA)), "several areas")
  expect_refusal(fit_areas(areas[1:2, ]), "2 coefficients")
  expect_refusal(fit_areas(areas[1:4, ], method = "Li-Lahiri"), "3 more sampled areas")
  expect_refusal(fit_areas(areas[1:6, ], method = "HB"), "5 more sampled areas")
})

test_that("wrong arguments are refused", {
  expect_refusal(fit_areas(areas, tranform = "log"), "Did you mean `transform`")
  expect_refusal(fit_areas(areas, method = "reml"), "`method` must be one of")
  expect_refusal(fit_areas(areas, method = "HB", mse = "bootstrap"), "posterior variance")
  expect_refusal(fit_areas(areas, std_error = "v"), "exactly one")
  expect_refusal(sae_fh(y ~ x, areas, "area"), "exactly one")
  expect_refusal(sae_fh(y ~ x, areas, "area", "w"), "no column `w`")
  expect_refusal(sae_fh(y ~ x, areas, "area", v), "in quotes")
  expect_refusal(sae_fh(y ~ x, transform(areas, se = v), "area", "se"), "std_error = \"se\"")
})
