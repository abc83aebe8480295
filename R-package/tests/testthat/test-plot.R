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
