# The short ways that plain numbers take must end where the general ones do.

rows <- data.frame(
  y = sin(1:12), x = cos(1:12), `two words` = 12:1, z = sqrt(1:12), f = gl(3, 4),
  row.names = letters[1:12], check.names = FALSE
)

test_that("plain columns give the matrix that model.matrix() gives", {
  plain <- c(y ~ x + `two words`, y ~ 0 + z + log(z), ~x, y ~ x + offset(z), y ~ z + x - z)
  other <- c(y ~ 1, y ~ x * z, y ~ x + f, y ~ poly(x, 2), y ~ I(x > 0))
  for (formula in c(plain, other)) {
    frame <- model.frame(formula, rows)
    expected <- model.matrix(terms(frame), frame)
    expect_identical(model_matrix(terms(frame), frame), expected)
    columns <- plain_columns(terms(frame), frame)
    expect_identical(is.null(columns), list(formula) %in% other)
    if (is.null(columns)) next
    expect_identical(dim(columns), dim(expected))
    expect_identical(colnames(columns), colnames(expected))
    expect_identical(unname(columns[3:2, ]), unname(expected[3:2, ]))
  }
})

test_that("a response among the terms is left to model.matrix()", {
  frame <- model.frame(y ~ y + x, rows)
  expect_null(plain_columns(terms(frame), frame))
})

test_that("whole numbers are indexed as factor() does it, whether counted or hashed", {
  cases <- list(
    c(2L, 1L, 2L), c(5L, 2L, 5L), c(0L, 3L, 1L), c(-4L, -1L), c(2L, NA, 1L), c(7L, 2000000000L),
    c(3, 1, 3), integer()
  )
  for (values in cases) {
    expected <- list(code = as.integer(factor(values)), value = sort(unique(values)))
    expect_identical(index_integers(values), expected)
  }
})

test_that("a covariate is judged by the whole sample, though its first rows are unlike the rest", {
  sample <- data.frame(area = 1:10, x = c(seq(0, 1, length.out = 300), seq(1, 100, by = 1)))
  sample$y <- sample$x + sin(sample$area) + cos(1:400)
  fit <- function(x) sae_eblup(y ~ x, sample, "area", data.frame(area = 1:10, x, N = 900), "N")
  expect_silent(fit(81:90))
  expect_warning(fit(101:110), "Most values of `x` in `population` lie outside")
  expect_warning(fit(c(1:9 / 20, 700)), "`x` is 700 .* range of 0 to 100")
})

test_that("whole numbers are doubted in other codes or units, but not for a count's unseen tail", {
  sample <- data.frame(area = 1:10, x = rep(0:3, each = 10))
  sample$y <- sample$x + sin(sample$area) + cos(1:40)
  fit <- function(x, data = sample) {
    sae_eblup(y ~ x, data, "area", data.frame(area = 1:10, x, N = 90), "N")
  }
  expect_silent(fit(rep(c(0:3, 1, 2, 7), each = 10)))
  expect_silent(fit(1:10 / 4))
  expect_warning(fit(rep(1:4, each = 10)), "`x` runs from 0 to 3")
  expect_warning(fit(3 + 1:10 / 20), "`x` runs from 0 to 3")
  expect_warning(fit(12L * 21:30, transform(sample, x = 1:40)), "Most values of `x`")
})
