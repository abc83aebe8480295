# Whatever the family, a fit can be printed, plotted, tidied, compared, exported and saved.
for (package in c("ggplot2", "broom", "openxlsx")) skip_if_not_installed(package)
withr::local_pdf(NULL)

unit_fit <- function(estimator, ...) {
  register <- cbind(linked_register, region = linked_register$district < "D16")
  estimator(income ~ tax_income, linked_survey, "district", register, ..., seed = 1)
}

fits <- seeded(1, suppressWarnings({
  direct <- sae_direct(~income, linked_survey, "district", "weight")
  composition <- composition_case()
  cells <- mortality_case()
  panel <- with_estimates(effect_rows(25, 1:4), rnorm(25)[rep(1:25, each = 4)] + rnorm(100), 1:6)
  space_time <- list(effect_spatial(grid_links(5)), effect_time("time"))
  list(
    direct = direct,
    direct_indicators = sae_direct(~income, linked_survey, "district", indicators = "standard") |>
      suppressMessages(),
    fh = sae_fh(estimate ~ 1, direct$estimates, "area", "mse", transform = "log"),
    space_time = fit_effects(panel, space_time, group = "group", size = "size"),
    two_responses = sae_fh(
      cbind(y, truth) ~ x, panel[panel$time == 1, ], "area", c("v", "v"), covariance = 0
    ),
    counts = sae_counts(round(y) ~ x + offset(log(size)), panel, "area", effects = space_time),
    benchmarked = sae_benchmark(unit_fit(sae_eblup), 33),
    no_mse = unit_fit(sae_eblup, mse = "none"),
    totals = unit_fit(sae_eblup, type = "total", group = "region", weights = "weight"),
    slopes = unit_fit(sae_eblup, slopes = ~tax_income),
    blend = unit_fit(sae_eblup, linkage = link_auto(), weights = "weight", group = "region"),
    blended_ebp = unit_fit(sae_ebp, linkage = link_auto(), B = 5, threshold = 25),
    bayes = unit_fit(sae_eblup, method = "HB"),
    reblup = unit_fit(sae_reblup, linkage = link_exchangeable(0.1), quantiles = 0.5),
    mq = unit_fit(sae_mq, linkage = link_mixture()),
    outlier = unit_fit(sae_outlier),
    ebp = unit_fit(sae_ebp, B = 5, threshold = 25),
    inequality = unit_fit(
      sae_ebp, indicators = c("gini", "median"), transform = "dual", mse = "wild", B = 3, draws = 2,
      group = c("region", "district")
    ),
    glmm = sae_glmm(
      income < 25 ~ tax_income, linked_survey, "district", linked_register, linkage = link_auto(0.2)
    ),
    unknown_rate = sae_glmm(
      income < 25 ~ tax_income, linked_survey, "district", linked_register, linkage = link_auto()
    ),
    glmm_counts = sae_glmm(
      round(income / 9) ~ tax_income, linked_survey, "district", linked_register,
      family = "negative_binomial", type = "total", weights = "weight"
    ),
    spree = sae_spree(composition$proxy, margins = composition$margins),
    rates = sae_rates(cells, "town", "age", "deaths", "years"),
    life = sae_life_expectancy(cells, "town", "age", "deaths", "years"),
    dual = sae_dual_system(dual_system_case(), "town", "register", "found", "both"),
    coverage = sae_coverage(coverage_case(), "town", "register", "direct", "variance"),
    progressive = sae_progressive(progressive_case(), "town", "shown", "adults", 0.95, 0.044),
    audit = sae_linkage_quality(audit_case(), "town", wrong = "wrong", count = "checked")
  )
}))

for (name in names(fits)) {
  test_that(paste("the", name, "fit works with every method"), {
    fit <- fits[[name]]
    expect_output(print(fit), "Areas: [0-9]+")
    expect_output(print(summary(fit)), "MSE: ")
    for (type in setdiff(names(which(plot_types(fit, NULL))), "map")) {
      above <- if (type == "exceedance") fit$estimates$estimate[1]
      only <- if (!is.null(above)) as.list(identifiers(fit)[1, -1, drop = FALSE])
      expect_silent(suppressMessages(
        ggplot2::ggplot_build(plot(fit, type, only = only, threshold = above))
      ))
    }
    expect_identical(nrow(broom::glance(fit)), 1L)
    expect_identical(nrow(broom::tidy(fit)), nrow(cbind(fit$coefficients %||% fit$estimates)))
    expect_equal(sum(sae_compare(fit)$estimates$fit == "fit"), nrow(fit$estimates))
    path <- withr::local_tempfile(fileext = ".xlsx")
    sae_export(fit, path)
    expect_equal(openxlsx::read.xlsx(path)$estimate, fit$estimates$estimate)
    wide <- sae_table(fit, "lower")
    expect_identical(wide$area, unique(fit$estimates$area))
    lower <- unlist(wide[endsWith(names(wide), "lower")], use.names = FALSE)
    expect_identical(sort(lower), sort(fit$estimates$lower))
    expect_identical(unserialize(serialize(fit, NULL)), fit)
  })
}

test_that("groups and quantiles are exported too", {
  folder <- withr::local_tempdir()
  expect_equal(
    read.csv(sae_export(fits$totals, file.path(folder, "a.csv"))[2])$mse, fits$totals$groups$mse
  )
  expect_identical(
    basename(sae_export(fits$reblup, file.path(folder, "b.csv"))[2]), "b_quantiles.csv"
  )
})

test_that("a robust fit without sure links says that it overcorrects", {
  expect_match(fits$reblup$notes, "too steep", all = FALSE)
})

for (name in setdiff(names(fits), c("no_mse", "spree"))) {
  test_that(paste("the draws of the saved", name, "fit keep each MSE"), {
    fit <- unserialize(serialize(fits[[name]], NULL))
    draws <- suppressWarnings(sae_draws(fit, 20000, seed = 1))
    rows <- which(fit$estimates$mse > 0)
    squares <- rowMeans((t(draws) - fit$estimates$estimate)^2)
    expect_between(median(squares[rows] / fit$estimates$mse[rows]), 0.95, 1.05)
    expect_identical(is.na(draws[1L, ]), is.na(fit$estimates$mse))
  })
}
