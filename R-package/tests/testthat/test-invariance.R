linkages <- list(
  NULL, link_exchangeable(standard_rates, "block", 25), link_mixture(block = "block")
)

test_that("row order, labels, scale and threads change nothing, the bootstrap included", {
  for (seed in 1:3) {
    design <- seeded(seed, standard_design(areas = 20, size = 60, sampled = c(0, 3, 8, 12)))
    labels <- seeded(seed, sample(letters, 20))
    disguise <- function(table) {
      table$area <- labels[table$area]
      table$x <- 7 - 3 * table$x
      seeded(seed, table[sample(nrow(table)), ])
    }
    for (linkage in linkages) {
      for (mse in c("analytic", "bootstrap")) {
        run <- function(formula, data, population, threads) {
          suppressWarnings(sae_eblup(
            formula, data, "area", population,
            linkage = linkage, mse = mse, B = 10, seed = seed, control = sae_control(threads)
          ))$estimates
        }
        expected <- run(y ~ x, design$sample, design$register, 1)
        expect_identical(run(y ~ x, design$sample, design$register, 3), expected)
        actual <- run(I(y / 4) ~ x, disguise(design$sample), disguise(design$register), 2)
        actual <- actual[match(labels, actual$area), ]
        expect_equal(4 * actual$estimate, expected$estimate, tolerance = 1e-7)
        expect_equal(16 * actual$mse, expected$mse, tolerance = 1e-5)
      }
    }
  }
})

test_that("threads change nothing in a sample large enough to be split", {
  design <- seeded(1, standard_design(areas = 100, size = 500, sampled = 400))
  for (linkage in linkages) {
    fits <- lapply(c(1, 3), function(threads) {
      sae_eblup(y ~ x, design$sample, "area", design$register,
                linkage = linkage, control = sae_control(threads))
    })
    expect_identical(fits[[1]]$estimates, fits[[2]]$estimates)
    expect_identical(fits[[1]]$notes, character())
  }
})
