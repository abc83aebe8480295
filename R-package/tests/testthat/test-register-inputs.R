# What users bring, for each register estimator that takes one long table. `column` holds counts.
register_calls <- seeded(1, list(
  spree = list(
    data = cbind(expand.grid(town = 1:12, kind = c("A", "B", "C")), count = rpois(36, 50)),
    column = "count", fit = function(data, area, ...) {
      sae_spree(data, area, "kind", "count", list(kind = c(A = 5, B = 4, C = 3)), ...)
    }
  ),
  rates = list(
    data = mortality_case(12), column = "deaths", drops = TRUE,
    fit = function(data, area, ...) sae_rates(data, area, "age", "deaths", "years", ...)
  ),
  life_expectancy = list(
    data = mortality_case(12), column = "years", drops = TRUE,
    fit = function(data, area, ...) sae_life_expectancy(data, area, "age", "deaths", "years", ...)
  ),
  dual_system = list(
    data = dual_system_case(12), column = "register",
    fit = function(data, area, ...) sae_dual_system(data, area, "register", "found", "both", ...)
  ),
  coverage = list(
    data = coverage_case(30), column = "register",
    fit = function(data, area, ...) sae_coverage(data, area, "register", "direct", "variance", ...)
  ),
  misclassification = list(
    data = cbind(expand.grid(town = 1:12, early = 0:1, late = 0:1), count = rpois(48, 50)),
    column = "count", drops = TRUE,
    fit = function(data, area, ...) sae_misclassification(data, "early", "late", "count", area, ...)
  ),
  progressive = list(
    data = progressive_case(12), column = "adults",
    fit = function(data, area, ...) sae_progressive(data, area, "shown", "adults", 0.95, 0.04, ...)
  ),
  linkage_quality = list(
    data = audit_case(12), column = "checked", fit = function(data, area, ...) {
      sae_linkage_quality(data, area, wrong = "wrong", count = "checked", ...)
    }
  )
))

for (name in names(register_calls)) {
  case <- register_calls[[name]]
  data <- transform(case$data, town = as.integer(town))
  fit <- function(table = data, area = "town", ...) case$fit(table, area, ...)
  with_count <- function(value) {
    replace(data, case$column, list(replace(data[[case$column]], 5, value)))
  }

  test_that(paste(name, "gives the same from every form of table and label"), {
    for (package in c("dplyr", "data.table", "sf", "haven")) skip_if_not_installed(package)
    clean <- fit()$estimates[-1]
    relabel <- function(labels) replace(data, "town", list(labels))
    forms <- list(
      cbind(data, note = NA)[
        c(NA, rev(seq_len(nrow(data)))), c(ncol(data) + 1, rev(seq_along(data)))
      ],
      dplyr::group_by(tibble::as_tibble(data), data["town"]), data.table::as.data.table(data),
      sf::st_as_sf(cbind(data, east = 1, north = 2), coords = c("east", "north")),
      relabel(factor(data$town, 40:1)), relabel(data$town * 1e5),
      relabel(haven::labelled(data$town, c(first = 1L))),
      relabel(iconv(sprintf(" M\u00fcnster %02d", data$town), "UTF-8", "latin1"))
    )
    for (form in forms) expect_equal(expect_silent(fit(form))$estimates[-1], clean)
    renamed <- setNames(data, sub("town", "r\u00e9gion code", names(data)))
    expect_equal(fit(renamed, "r\u00e9gion code")$estimates[-1], clean)
  })

  test_that(paste(name, "names bad counts, duplicate cells and misspellings"), {
    expect_refusal(
      fit(with_count(-1)), paste0("`", case$column, "`.* is negative in 1 cell .*town = ")
    )
    expect_refusal(fit(with_count(Inf)), "is infinite in 1 cell")
    expect_refusal(fit(with_count("1.234,5")), "holds text")
    if (isTRUE(case$drops)) {
      warned(fit(with_count(NA)), paste0("Dropped 1 row .*`", case$column))
    } else {
      expect_refusal(fit(with_count(NA)), "is missing in 1 cell")
    }
    expect_refusal(
      fit(data[c(1, seq_len(nrow(data))), ]), "duplicate rows for 1 cell \\(\"town = 1"
    )
    expect_refusal(fit(area = "twon"), "no column `twon`")
    expect_refusal(fit(levle = 0.9), "no argument `levle`")
    expect_refusal(fit(mse = "jackknife"), "`mse` must be one of")
  })

  test_that(paste(name, "is a plain fit that prints, plots and exports"), {
    set.seed(1)
    state <- .Random.seed
    result <- fit()
    expect_identical(.Random.seed, state)
    plain <- function(value) is.atomic(value) || is.language(value)
    expect_true(all(rapply(unclass(result), plain)))
    columns <- names(result$estimates)
    expect_equal(
      columns[match("n", columns) + 0:6], c("n", "N", "estimate", "mse", "cv", "lower", "upper")
    )
    expect_output(print(result), result$title, fixed = TRUE)
    expect_output(print(summary(result)), "Areas: ")
    expect_true(all(is.na(fit(mse = "none")$estimates[c("mse", "cv", "lower", "upper")])))
    file <- file.path(withr::local_tempdir(), "fit.csv")
    sae_export(result, file)
    expect_equal(read.csv(file)$estimate, result$estimates$estimate)
    skip_if_not_installed("ggplot2")
    expect_s3_class(suppressMessages(ggplot2::ggplot_build(plot(result))), "ggplot_built")
  })
}

test_that("a table of too many cells is refused at once", {
  cells <- data.frame(town = 1:20000, age = 1:20000, deaths = 1, years = 1)
  expect_refusal(sae_rates(cells, "town", "age", "deaths", "years"), "limit is 200,000,000 cells")
})
