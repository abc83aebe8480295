set.seed(1)
register <- data.frame(
  area = rep(1:500, 200), trade = factor(sample(200, 1e5, replace = TRUE)),
  x1 = rnorm(1e5), x2 = rnorm(1e5), x3 = rnorm(1e5)
)
survey <- register[sample(1e5, 5e4), ]
survey$y <- with(survey, {
  100 + 5 * x1 + 4 * x2 + 3 * x3 + rnorm(200, sd = 2)[trade] + rnorm(500, sd = sqrt(3))[area] +
    rnorm(5e4, sd = sqrt(6))
})
linked <- transform(survey, y = y[derange(area, runif(5e4) < 0.25)])
wide_formula <- y ~ x1 + x2 + x3 + trade

one_lm <- seconds(lm(wide_formula, survey), 3, 1)
report_wide <- function(name, estimator, data, ...) {
  report(
    paste0(name, ", n = 50,000 in 500 areas, a factor of 200 levels, a register of 100,000"),
    seconds(estimator(wide_formula, data, "area", register, ...)), "one `lm`", one_lm
  )
}
report_wide("EBLUP", linksae::sae_eblup, survey)
report_wide("Mixture EBLUP", linksae::sae_eblup, linked, linkage = linksae::link_mixture())
report_wide("M-quantile", linksae::sae_mq, survey)
