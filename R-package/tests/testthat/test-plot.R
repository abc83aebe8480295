skip_if_not_installed("ggplot2")
withr::local_pdf(NULL)

mixture <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register,
                     linkage = link_mixture())

test_that("plots draw the fit's own numbers", {
  intervals <- ggplot2::layer_data(plot(mixture), 1)
  expect_equal(intervals$xmin, mixture$estimates$lower)
  expect_equal(
    ggplot2::layer_data(plot(mixture, "direct"), 3)$x,
    as.vector(tapply(linked_survey$income, linked_survey$district, mean))
  )
  crosses <- ggplot2::layer_data(plot(mixture, "links"), 2)$shape == 4
  expect_identical(crosses, mixture$linkage$match_probability < 0.5)
  expect_equal(sum(ggplot2::layer_data(plot(mixture, "match"))$count), 420)
})

test_that("a map joins by label and names what it lacks", {
  skip_if_not_installed("sf")
  square <- sf::st_as_sfc(sf::st_bbox(c(xmin = 0, ymin = 0, xmax = 6, ymax = 5)))
  map <- sf::st_sf(district = sprintf("d%02d", 31:2), geometry = sf::st_make_grid(square, 1))
  drawn <- warned(plot(mixture, map = map, fill = "cv"), "no shape for 1 area \\(\"D01\"")
  expect_equal(drawn$data$value, c(NA, mixture$estimates$cv[30:2]))
  expect_silent(print(drawn))
  map$district <- 1:30
  expect_refusal(plot(mixture, map = map), "no area in common")
  expect_refusal(plot(mixture, "map"), "sf layer")
})

test_that("a type that does not apply lists those that do", {
  expect_refusal(plot(update(mixture, linkage = NULL), "links"), "It has \"estimates\", \"direct\"")
})

test_that("studies, sensitivities and comparisons draw", {
  expect_silent(print(plot(sae_study(list(a = sae_eblup), study_model(8, 20), 10, seed = 1))))
  expect_silent(print(plot(sae_sensitivity(mixture, c(0, 0.2)))))
  expect_silent(print(plot(sae_compare(mixture, update(mixture, linkage = NULL)))))
})

test_that("M-quantile lines are drawn with the other covariates at their means", {
  fit <- sae_mq(income ~ age_group + tax_income, linked_survey, "district", linked_register)
  drawn <- plot(fit, "lines")
  central <- ggplot2::layer_data(drawn, 2)[4, ]
  expect_identical(drawn$labels$x, "tax_income")
  expect_equal(
    drawn$data$y - central$intercept - central$slope * drawn$data$x,
    as.vector(linked_survey$income - model.matrix(fit$formula, linked_survey) %*% coef(fit))
  )
  expect_refusal(plot(fit, "lines", covariate = "age"), "\"age_group55\\+\"")
})

test_that("estimates are in order although some have no interval", {
  mixture$estimates[c(2, 9), c("mse", "lower", "upper")] <- NA
  drawn <- ggplot2::layer_data(plot(mixture), 2)
  expect_equal(as.double(drawn$y), rank(mixture$estimates$estimate))
})

test_that("each indicator's map has a colour scale of its own, and years share one", {
  skip_if_not_installed("sf")
  map <- sf::st_read(system.file("shape/nc.shp", package = "sf"), quiet = TRUE)[1:30, ]
  expect_refusal(plot(mixture, map = map), "no column `district`.*`map_area`.*`NAME`")
  expect_refusal(plot(mixture, map = map, map_area = "name"), "`name`")
  map$district <- sprintf("D%02d", 1:30)
  fit <- sae_ebp(income ~ tax_income, linked_survey, "district", linked_register,
                 indicators = c("mean", "head_count"), threshold = 25, mse = "none")
  drawn <- plot(fit, map = map)
  expect_silent(print(drawn))
  shapes <- split(ggplot2::layer_data(drawn), ~PANEL)
  ticks <- split(ggplot2::layer_data(drawn, 4), ~PANEL)
  bars <- split(ggplot2::layer_data(drawn, 2), ~PANEL)
  for (panel in 1:2) {
    values <- estimates_of(fit, c("mean", "head_count")[panel])
    ends <- c(which.min(values), which.max(values))
    expect_identical(shapes[[panel]]$fill[ends], c("#440154", "#FDE725"))
    # Read off the bar, each tick is at the value that it states.
    read <- approx(range(bars[[panel]][c("xmin", "xmax")]), range(values), ticks[[panel]]$x)$y
    expect_equal(read, as.double(ticks[[panel]]$label))
  }
  names(fit$estimates)[2] <- "year"
  fit$estimates$estimate <- rep(mixture$estimates$estimate, each = 2) + 0:1
  expect_length(plot(fit, map = map)$layers, 1)
})

test_that("the CV curves are shares of the same areas, as in the comparison's table", {
  areas <- data.frame(area = 1:60, x = sin(1:60), v = 1)
  areas$y <- ifelse(areas$area <= 30, 20 + areas$x + 3 * cos(7 * areas$area), NA)
  fit <- sae_fh(y ~ x, areas, "area", "v")
  for (limit in c(0.05, 0.08)) {
    compared <- sae_compare(fit, cv_limit = limit)
    for (drawn in list(plot(fit, "cv"), plot(compared))) {
      curves <- subset(ggplot2::layer_data(drawn), x <= limit)
      expect_equal(as.vector(tapply(curves$y, curves$group, max)), compared$summary$reliable)
    }
  }
  expect_equal(compared$summary$reliable[2], 0.5)
})

test_that("one extreme area flattens no plot, and is named", {
  areas <- data.frame(district = 1:30, x = sin(1:30), v = 0.1)
  areas$y <- replace(5 + areas$x + cos(7 * (1:30)), 4, 5000)
  fit <- suppressWarnings(sae_fh(y ~ x, areas, "district", "v"))
  expect_lt(max(ggplot2::layer_data(plot(fit), 1)$xmax), 10)
  expect_equal(ggplot2::layer_data(plot(fit), 2)$x[-4], fit$estimates$estimate[-4])
  expect_equal(ggplot2::layer_data(plot(fit, trim = FALSE), 2)$x, fit$estimates$estimate)
  for (type in c("estimates", "direct", "residuals", "effects")) {
    expect_match(plot(fit, type)$labels$caption, "scale:\\s4\\s\\(")
    expect_silent(print(plot(fit, type)))
    expect_false(any(grepl("beyond", plot(mixture, type)$labels$caption)))
  }
  fit$estimates$mse[9] <- 1e8
  expect_lt(max(ggplot2::layer_data(plot(fit, "cv"))$x), 1)
  skip_if_not_installed("sf")
  map <- sf::st_read(system.file("shape/nc.shp", package = "sf"), quiet = TRUE)[1:30, ]
  map$district <- 1:30
  expect_gt(length(unique(ggplot2::layer_data(plot(fit, map = map))$fill)), 20)
})

test_that("a weighted fit is set against weighted direct estimates", {
  weighted <- transform(linked_survey, weight = tax_income)
  fit <- update(mixture, data = weighted, linkage = NULL, weights = "weight")
  means <- vapply(split(weighted, ~district, drop = TRUE), with, 0, weighted.mean(income, weight))
  expect_equal(ggplot2::layer_data(plot(fit, "direct"), 3)$x, unname(means))
})

test_that("an argument that the type does not use is named", {
  warned(plot(mixture, fill = "cv"), "\"estimates\" does not use `fill`")
  warned(plot(mixture, "residuals", only = list(area = "D01")), "does not use `only`")
})
