# These runs are short, so they judge sampled areas only, within bounds that allow for their own
# noise. Longer runs of the same studies judge unsampled areas too.
expect_roughly_calibrated <- function(table) {
  sampled <- table[startsWith(rownames(table), "sampled"), , drop = FALSE]
  expect_between(sampled[, "ratio"], 0.86, 1.14)
  expect_between(sampled[, "coverage"], 0.89, 0.98)
}

for (name in c("weights", "power", "hb", "slopes", "synthetic")) {
  test_that(paste("the EBLUP's MSE is calibrated with", name), {
    expect_roughly_calibrated(seeded(1, eblup_studies[[name]](30)))
  })
}

for (name in c("plain", "exchangeable")) {
  test_that(paste("the", name, "EBP's MSE is calibrated"), {
    expect_roughly_calibrated(seeded(1, ebp_studies[[name]](25, bootstrap = 30)))
  })
}
