# Neighbours, times and groups as users have them.

links <- grid_links(5)
weights <- link_matrix(links)
draw_effects <- draw_normal(2 * sar_covariance(weights, 0.6))
map <- seeded(1, with_estimates(effect_rows(25), draw_effects(), 7))
panel <- seeded(2, with_estimates(effect_rows(15, 1:4), rep(rnorm(15), each = 4) + rnorm(60), 2))
spatial <- function(neighbours, rows = map, ...) {
  fit_effects(rows, effect_spatial(neighbours, ...))$estimates[c("estimate", "mse")]
}
temporal <- function(rows, ...) fit_effects(rows, effect_time("time"), ...)
expected <- spatial(links)

test_that("every form of neighbours gives the same, in any order", {
  skip_if_not_installed("spdep")
  order <- order(sin(1:25))
  shuffled <- weights[order, order]
  listw <- spdep::mat2listw(shuffled, row.names = order, style = "W")
  forms <- list(
    shuffled, shuffled > 0, weights[order, ], Matrix::Matrix(shuffled, sparse = TRUE), listw,
    listw$neighbours, links[links$from < links$to, ], rbind(links, links),
    data.frame(from = sprintf("%03d", links$from), to = factor(links$to))
  )
  for (form in forms) expect_equal(expect_silent(spatial(form, map[25:1, ])), expected)
})

test_that("polygons are neighbours if they share a border or a corner", {
  skip_if_not_installed("sf")
  squares <- sf::st_make_grid(sf::st_bbox(c(xmin = 0, ymin = 0, xmax = 5, ymax = 5)), n = 5)
  layer <- sf::st_sf(area = 1:25, squares, crs = 4326)[c(25:1, 3), ]
  touching <- as.matrix(dist(expand.grid(1:5, 1:5), "maximum")) == 1
  held <- expect_silent(spatial(layer, correlation = 0.5))
  expect_equal(held, spatial(touching, correlation = 0.5))
  column <- "town"
  plain <- sae_fh(y ~ x, transform(map, town = area), column, "v")
  expect_equal(sae_moran(plain, cbind(layer, town = layer$area)[-1]), sae_moran(plain, touching))
  expect_refusal(spatial(layer[-1]), "no column `area`")
  expect_refusal(spatial(sf::st_sf(area = 1:25, sf::st_centroid(squares))), "polygons")
})

test_that("labels missing from either side are named", {
  without <- warned(spatial(links, map[-7, ]), "no row for 1 area \\(\"7\"\\)")
  expect_equal(without, expected[-7, ], ignore_attr = TRUE)
  island <- replace(weights, row(weights) == 25 | col(weights) == 25, 0)
  for (model in c("sar", "bym2")) {
    expect_equal(
      suppressMessages(warned(spatial(weights[-25, -25], model = model), "lacks 1 area .\"25\"")),
      suppressMessages(expect_no_warning(spatial(island, model = model)))
    )
  }
  warned(spatial(weights * outer(1:25 > 10, 1:25 > 10)), "no neighbour to 10 areas")
  numbered <- structure(unname(split(links$to, links$from)), class = "nb", region.id = 1:25)
  expect_equal(expect_silent(spatial(numbered)), expected)
  warned(spatial(numbered, map[25:1, ]), "may be row numbers")
  expect_refusal(spatial(links + 100), "not labelled by `area`")
  expect_refusal(spatial(links - 1), "never by position")
  expect_refusal(spatial(unname(weights)), "dimnames")
  expect_refusal(spatial(structure(list(2L, 1L), class = "nb")), "region.id")
  expect_refusal(effect_spatial(1:3), "must be an sf layer")
})

test_that("odd links are handled or named", {
  expect_equal(warned(spatial(weights + diag(25)), "25 areas .* to themselves"), expected)
  expect_message(spatial(links[-1, ]), "1 one-way link \\(\"1 to 2\"\\).*as given")
  expect_message(mended <- spatial(links[-1, ], model = "bym2"), "both ways")
  expect_equal(mended, spatial(links, model = "bym2"))
  expect_message(spatial(transform(links, weight = from + to), model = "bym2"), "not the weights")
  expect_refusal(spatial(transform(links, weight = -1)), "negative")
  expect_refusal(spatial(cbind(rbind(links, links), weight = 1:160)), "different weights")
  expect_refusal(spatial(0 * weights), "no link")
})

test_that("times may be numbers, text, dates or ordered, and the rows in any order", {
  fit <- temporal(panel)
  quarters <- c("2023-09-30", "2023-12-31", "2024-03-31", "2024-06-30")
  forms <- list(
    c(1990, 1995, 2000, 2005), c("8", "9", "10", "11"), as.Date(quarters),
    as.Date("2024-01-25") + 7 * 1:4, as.POSIXct(paste0(2021:2024, "-01-01"), "UTC"),
    ordered(month.abb[1:4], month.abb)
  )
  for (times in forms) {
    other <- expect_silent(temporal(transform(panel, time = times[time])[60:1, ]))
    expect_equal(other$estimates$mse, fit$estimates$mse)
    expect_identical(other$changes$to[1:3], times[2:4])
  }
  expect_refusal(temporal(transform(panel, time = month.abb[time])), "ordered factor.*\"Jan\"")
  expect_refusal(temporal(transform(panel, time = c(202311, 202312, 202401, 202402))), "202311")
  expect_refusal(temporal(transform(panel, time = replace(time, 3, NA))), "missing in 1 row")
  expect_refusal(temporal(panel[c(1:60, 6), ]), "several for 1 area \\(\"2 at 2\"\\)")
  expect_refusal(fit_effects(panel, NULL), "effect_time")
  expect_refusal(temporal(panel[panel$time == 1, ]), "one time only")
  expect_refusal(temporal(panel[panel$area == 3, ], formula = y ~ 1), "several areas")
  expect_refusal(temporal(panel, formula = y ~ factor(area)), "its own level")
  expect_refusal(temporal(panel[panel$time < 3, ]), "hold `correlation`")
  expect_refusal(fit_effects(panel, effect_time("time", changes = c(1, 9))), "\"9\"")
})

test_that("a row that is absent is predicted if its covariates are known", {
  rows <- transform(panel, y = replace(y, c(5, 12), NA), x = sin(area))
  fit <- function(rows) {
    temporal(rows, formula = y ~ x + factor(time), size = "size", group = "group")
  }
  tables <- c("estimates", "changes", "groups")
  absent <- expect_silent(fit(rows[-c(5, 12), ]))
  expect_equal(absent[tables], fit(rows)[tables])
  expect_identical(rows$y[-c(5, 12)][absent$sample$row], absent$sample$response)
  expect_warning(
    partial <- warned(fit(panel[-5, ]), "no row for 1 area \\(\"2 at 1\"\\), whose `x`"),
    "group has no estimate there"
  )
  expect_identical(unname(vapply(partial[tables], nrow, 0L)), c(59L, 44L, 11L))
})

test_that("groups that cannot be used are refused", {
  nested <- function(rows, ...) fit_effects(rows, effect_nested("group"), size = "size", ...)
  expect_refusal(nested(transform(map, group = 1)), "1 group for")
  expect_refusal(nested(transform(map, group = area)), "24 groups for 24 areas")
  expect_refusal(nested(map, formula = y ~ factor(group)), "its own level")
  expect_refusal(temporal(panel, group = "x", size = "size"), "`x` changes within")
  expect_message(fit_effects(map, NULL, group = "group"), "plain mean")
})

test_that("choices that do not go with effects are refused", {
  effect <- effect_spatial(links)
  expect_refusal(fit_effects(map, effect, method = "HB"), "REML")
  expect_refusal(fit_effects(map, effect, method = "robust"), "REML")
  expect_refusal(fit_effects(map, effect, mse = "jackknife"), "bootstrap")
  expect_refusal(fit_effects(map, effect, interval = "efficient"), "interval")
  expect_refusal(fit_effects(map, list(effect, effect)), "not two")
  expect_refusal(fit_effects(map, links), "must come from effect_spatial")
  expect_refusal(effect_spatial(links, "bym2", 0.5), "no `correlation`")
  expect_refusal(effect_time("time", correlation = 1), "0.999")
  shares <- transform(map, y = y / 30, n = 50)
  expect_refusal(sae_fh(y ~ x, shares, "area", effective_size = "n", effects = effect), "arcsine")
  expect_output(print(effect_time("year", correlation = 0.5)), "AR\\(1\\) in year.*held at 0.5")
})
