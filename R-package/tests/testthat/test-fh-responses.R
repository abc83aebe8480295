# The multivariate Fay-Herriot model.

between <- matrix(c(2, 1, -0.5, 1, 1.5, 0.3, -0.5, 0.3, 1), 3)
within <- matrix(c(1, 0.3, 0.1, 0.3, 0.5, 0, 0.1, 0, 0.8), 3)
areas <- seeded(1, local({
  rows <- transform(effect_rows(50), z = cos(area))
  noise <- draw_normal(diag(50) %x% between + diag(rows$v) %x% within)()
  y <- cbind(10 + 2 * rows$x, 5 - rows$z, 20) + matrix(noise, 50, byrow = TRUE)
  y[c(1, 2, 52, 53, 102, 110)] <- NA
  data.frame(
    rows, a = y[, 1], b = y[, 2], c = y[, 3], va = rows$v, vb = rows$v / 2, vc = 0.8 * rows$v,
    ab = 0.3 * rows$v, ac = 0.1 * rows$v
  )
}))
formulas <- list(a ~ x, b ~ z, c ~ 1)
fit_three <- function(rows = areas, covariance = c("c:a" = "ac", "a:b" = "ab"), ...) {
  sae_fh(formulas, rows, "area", c("va", "vb", "vc"), covariance = covariance, ...)
}
long <- data.frame(area = rep(1:50, each = 3), k = factor(1:3), y = c(t(areas[c("a", "b", "c")])))
x <- with(areas[long$area, ], cbind(1, x, 1, z, 1)) * outer(long$k, c(1, 1, 2, 2, 3), "==")
sampling <- diag(areas$v) %x% within

test_that("the fit is metafor's, and the predictions the dense ones", {
  skip_if_not_installed("metafor")
  seen <- !is.na(long$y)
  for (method in c("REML", "ML")) {
    expect_message(fit <- fit_three(method = method, group = "group", size = "size"), "`b:c`")
    peer <- metafor::rma.mv(
      long$y[seen], sampling[seen, seen], mods = unname(x[seen, ]), intercept = FALSE,
      random = ~ k | area, struct = "UN", data = long[seen, ], method = method
    )
    expect_equal(unname(fit$area_covariance), unname(peer$G), tolerance = 1e-4)
    expect_equal(unname(coef(fit)), unname(coef(peer)), tolerance = 1e-5)
    dense <- dense_effects(long, diag(50) %x% fit$area_covariance, unname(x), sampling)
    expect_equal(fit$estimates$estimate, dense$blup)
    expect_equal(unname(vcov(fit)), dense$vcov)
    if (method == "REML") {
      parts <- lapply(which(lower.tri(between, diag = TRUE)), function(entry) {
        unit <- replace(0 * between, entry, 1)
        diag(50) %x% pmax(unit, t(unit))
      })
      expect_equal(fit$estimates$mse, diag(second_order_error(dense, parts, seen)))
    }
  }
  expect_equal(c(logLik(fit)), c(logLik(peer)))
  expect_named(coef(fit), c("a:(Intercept)", "a:x", "b:(Intercept)", "b:z", "c:(Intercept)"))
  expect_identical(fit$estimates$variable[1:4], c("a", "b", "c", "a"))
  expect_identical(fit$estimates$n[1:6] %in% 0, is.na(long$y[1:6]))
  second <- fit$estimates[fit$estimates$variable == "b" & fit$estimates$area %in% 6:10, ]
  expect_equal(fit$groups$estimate[5], weighted.mean(second$estimate, second$N))
})

test_that("a transformation carries the sampling correlation over", {
  logged <- transform(areas, la = log(a), lc = log(c), wa = va / a^2, wc = vc / c^2, w = ac / a / c)
  by_hand <- sae_fh(cbind(la, lc) ~ x, logged, "area", c("wa", "wc"), covariance = "w")
  fit <- sae_fh(cbind(a, c) ~ x, areas, "area", c("va", "vc"), covariance = "ac", transform = "log")
  expect_equal(unname(fit$area_covariance), unname(by_hand$area_covariance))
})

test_that("effects that follow from each other are found and said", {
  rows <- transform(areas[-(1:3), ], b = 3 - a, vb = va)
  fit <- sae_fh(cbind(a, b) ~ x, rows, "area", c("va", "vb"), covariance = 0)
  expect_true(fit$converged)
  expect_equal(cov2cor(fit$area_covariance)[1, 2], -1)
  expect_output(print(fit), "at its limit")
})

test_that("bad input names the response or the areas", {
  quietly <- function(...) suppressMessages(fit_three(...))
  expect_refusal(fit_three(covariance = NULL), "c\\(\"a:b\" = \"column\"\\), or be 0")
  expect_refusal(fit_three(covariance = c("ab", "ac", "ab")), "each pair")
  expect_refusal(quietly(transform(areas, ab = replace(ab, 7, 5))), "1 or more, in 1 area \\(\"7\"")
  expect_refusal(quietly(transform(areas, ab = replace(ab, c(1, 8), NA))), "1 area \\(\"8\"")
  expect_refusal(quietly(transform(areas, vb = -vb)), "For `b`: .*negative")
  expect_refusal(quietly(transform(areas, z = 1)), "For `b`: .*`z`")
  expect_refusal(sae_fh(formulas, areas, "area", "va", covariance = 0), "each of the 3 responses")
  expect_refusal(sae_fh(a ~ x, areas, "area", "va", covariance = "ab"), "several responses")
  expect_refusal(fit_three(effects = effect_nested("group")), "one response")
  expect_refusal(sae_subsets(quietly()), "one response")
})

test_that("columns go with their responses by name, and a dot stands for none of them", {
  fit <- function(formula, rows, variance) sae_fh(formula, rows, "area", variance, covariance = 0)
  expected <- fit(cbind(a, b) ~ x, areas, c("va", "vb"))
  rows <- areas[c("area", "a", "b", "x", "va", "vb")]
  expect_equal(fit(cbind(a, b) ~ ., rows, c(b = "vb", a = "va"))$estimates, expected$estimates)
  expect_refusal(fit(cbind(a, b) ~ x, rows, c(b = "vb", c = "va")), "named `a`, `b`")
  expect_refusal(update(expected, . ~ 1), "call sae_fh\\(\\) anew")
  expect_refusal(fit_three(size = c("size", "size", "size")), "one column")
  rows[cbind(1:50, 2:3)] <- NA
  expect_refusal(fit(cbind(a, b) ~ x, rows, c("va", "vb")), "fewer than two areas")
  skip_if_not_installed("broom")
  expect_identical(broom::augment(expected, areas)$.variable, expected$sample$variable)
})
