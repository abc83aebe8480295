# With 100 areas, the bias that all share is most of the national error: an MSE without it has a
# ratio near 0.4.
designs <- seeded(1, replicate(30, informative_design(100, size = 150), simplify = FALSE))

test_that("a group's MSE holds the bias that informative weights leave in its areas", {
  for (options in list(list(), list(mse = "bootstrap", B = 20), list(linkage = link_auto()))) {
    result <- national_calibration(designs, function(design) {
      do.call(weighted_means, c(list(design), options))
    })
    expect_between(result[["ratio"]], 0.8, 1.25)
    expect_gte(result[["coverage"]], 0.9)
  }
})

test_that("a group's total has the error of its mean, whatever the scale of the weights", {
  design <- designs[[1]]
  means <- weighted_means(design)$groups
  totals <- weighted_means(design, type = "total")$groups
  expect_equal(totals$mse, means$mse * nrow(design$register)^2)
  expect_equal(totals$lower, means$lower * nrow(design$register))
  design$sample$weight <- design$sample$weight / 1000
  expect_equal(weighted_means(design)$groups, means)
})

test_that("weights that say nothing of the response add nothing to a group's MSE", {
  neutral <- seeded(2, replicate(60, informative_design(30, 10, 0, 0.8, 100), simplify = FALSE))
  expect_between(national_calibration(neutral, weighted_means)[["ratio"]], 0.8, 1.25)
})

test_that("the EBP's bootstrap draws that bias", {
  poverty <- function(design) weighted_poverty(design, B = 20)
  result <- national_calibration(designs[1:15], poverty, true_poverty)
  expect_between(result[["ratio"]], 0.8, 1.25)
})
