wide_data <- function() {
  withr::local_seed(1)
  register <- data.frame(
    area = rep(1:30, 100), trade = factor(sample(60, 3000, replace = TRUE)),
    sex = sample(c("f", "m"), 3000, replace = TRUE), grade = ordered(sample(4, 3000, TRUE)),
    x = rnorm(3000), year = 2000 + sample(20, 3000, replace = TRUE)
  )
  register$y <- with(register, 2 * x + rnorm(60)[trade] + rnorm(30)[area] + rnorm(3000))
  list(register = register, sample = register[sample(3000, 1500), ])
}

wide_formulas <- list(
  y ~ x + year + trade, y ~ 0 + trade + x, y ~ trade * sex + grade, y ~ x + trade + trade:x,
  y ~ trade:sex + poly(x, 2) - 1, y ~ trade + x:year + offset(x), y ~ trade + sex:x:year
)

test_that("entries give the model matrix under any coding", {
  sample <- transform(wide_data()$sample, sex = factor(sex))
  for (formula in wide_formulas) {
    frame <- model.frame(formula, sample)
    for (coding in list(NULL, list(trade = "contr.sum"), list(trade = "contr.SAS"))) {
      x <- compact_matrix(terms(frame), frame, contrasts.arg = coding)
      expected <- model.matrix(terms(frame), frame, contrasts.arg = coding)
      expect_s3_class(x, "linksae_entries")
      expect_identical(colnames(x), colnames(expected))
      expect_identical(attributes(x)[c("assign", "contrasts")], attributes(expected)[3:4])
      expect_equal(unname(x[, ]), unname(expected[, ]), tolerance = 1e-14)
      expect_equal(unname(x[c(9, 2, 9), 3:2]), unname(expected[c(9, 2, 9), 3:2]))
    }
  }
})

test_that("a coding or a term that entries do not suit gives a plain matrix", {
  sample <- wide_data()$sample
  frame <- model.frame(y ~ trade, sample)
  expect_true(is.matrix(
    compact_matrix(terms(frame), frame, contrasts.arg = list(trade = "contr.helmert"))
  ))
  frame <- model.frame(y ~ trade:poly(x, 2), sample)
  expect_identical(compact_matrix(terms(frame), frame), model.matrix(terms(frame), frame))
})

test_that("a wide EBLUP is that of lme4", {
  skip_if_not_installed("lme4")
  data <- wide_data()
  unsampled <- data$register[-as.integer(rownames(data$sample)), ]
  agrees <- function(formula) {
    fit <- sae_eblup(formula, data$sample, "area", data$register)
    peer <- suppressMessages(suppressWarnings(
      lme4::lmer(update(formula, . ~ . + (1 | area)), data$sample)
    ))
    values <- c(data$sample$y, predict(peer, unsampled))
    totals <- rowsum(values, c(data$sample$area, unsampled$area))
    expect_equal(coef(fit), lme4::fixef(peer), tolerance = 1e-5)
    expect_equal(vcov(fit), as.matrix(vcov(peer)), tolerance = 1e-4)
    expect_equal(fit$estimates$estimate, unname(totals[, 1L]) / 100, tolerance = 1e-5)
  }
  for (formula in wide_formulas[1:4]) agrees(formula)
  withr::local_options(contrasts = c("contr.sum", "contr.helmert"))
  agrees(y ~ x + trade + grade)
})

# Mixing the columns leaves the model as it is, but no zeros.
with_mixed_columns <- function(data) {
  columns <- model.matrix(~ x + trade, data$register)[, -1L]
  data$register$mixed <- columns %*% qr.Q(qr(matrix(sin(seq_len(60^2)^2), 60)))
  data$register <- cbind(data$register[c("area", "y")], as.data.frame(data$register$mixed))
  data$sample <- data$register[rownames(data$sample), ]
  data
}

test_that("each estimator gives for a factor what it gives for dense columns of the same span", {
  data <- wide_data()
  mixed <- with_mixed_columns(data)
  agrees <- function(estimator, ...) {
    sparse <- suppressWarnings(estimator(y ~ x + trade, data$sample, "area", data$register, ...))
    dense <- suppressWarnings(estimator(y ~ ., mixed$sample, "area", mixed$register, ...))
    expect_equal(sparse$estimates, dense$estimates, tolerance = 1e-6)
  }
  agrees(sae_eblup)
  agrees(sae_eblup, method = "ML", linkage = link_exchangeable(0.1))
  agrees(sae_eblup, linkage = link_mixture(0.02))
  agrees(sae_reblup)
  agrees(sae_reblup, linkage = link_exchangeable(0.1), correction = "local")
  agrees(sae_mq)
  agrees(sae_mq, linkage = link_mixture(0.02))
  agrees(sae_mq, mse = "conditional", correction = "local")
})

test_that("a wide population may hold counts, and a wide model slopes", {
  data <- wide_data()
  cells <- aggregate(cbind(x, size = 1) ~ area + trade, data$register, sum)
  cells$x <- cells$x / cells$size
  mixed <- with_mixed_columns(data)
  expect_equal(
    sae_eblup(y ~ x + trade, data$sample, "area", cells, "size")$estimates,
    sae_eblup(y ~ ., mixed$sample, "area", mixed$register)$estimates
  )
  dummies <- lapply(data, function(table) {
    data.frame(table[c("area", "y", "x")], model.matrix(~trade, table)[, -1L])
  })
  sloped <- function(...) suppressWarnings(sae_eblup(..., slopes = ~x))$estimates
  expect_equal(
    sloped(y ~ x + trade, data$sample, "area", cells, "size"),
    sloped(y ~ ., dummies$sample, "area", dummies$register),
    tolerance = 1e-6
  )
})

test_that("a wide model names its faults", {
  data <- wide_data()
  fit <- function(formula, sample = data$sample) sae_eblup(formula, sample, "area", data$register)
  expect_error(
    fit(y ~ trade, data$sample[data$sample$trade != "7", ]),
    "1 level \\(\"7\"\\) in `population` but not", class = "linksae_error"
  )
  expect_error(
    fit(y ~ trade + I(trade %in% 2:3)), "collinear with the others: .?I\\(trade %in% 2:3\\)TRUE",
    class = "linksae_error"
  )
  expect_error(fit(y ~ trade + factor(area)), "fit every area exactly", class = "linksae_error")
  expect_error(
    fit(I(x + sqrt(area)) ~ x + trade), "fit the response exactly", class = "linksae_error"
  )
})
