fit <- function(data, ...) {
  sae_eblup(bench_formula, data$sample, "area", data$population, "size", ...)
}

clean <- bench_data(100, 12000)
linked <- bench_data(100, 12000, 0.25)
report(
  "EBLUP, n = 12,000", seconds(fit(clean), 101),
  "`lm`", seconds(lm(bench_formula, clean$sample), 101)
)

many_lmer <- lmer_seconds(200, clean$sample)
report(
  "The same with 200 bootstrap replicates", seconds(fit(clean, mse = "bootstrap"), 21),
  "200 `lmer` fits", many_lmer
)
report(
  "The same under `link_exchangeable()`",
  seconds(fit(linked, linkage = link_exchangeable(0.25), mse = "bootstrap")),
  "200 `lmer` fits", many_lmer
)
report(
  "The same under `link_mixture()`",
  seconds(fit(linked, linkage = link_mixture(), mse = "bootstrap"), 5, 2),
  "200 `lmer` fits", many_lmer
)
report(
  "Mixture EBLUP, n = 12,000", seconds(fit(linked, linkage = link_mixture())),
  "one `lmer` fit", seconds(fit_lmer(linked$sample))
)

report(
  "`link_auto()`, n = 12,000", seconds(fit(linked, linkage = link_auto())),
  "one `lmer` fit", seconds(fit_lmer(linked$sample))
)
# An error scale that grows with the prediction brings in the third candidate.
uneven <- linked
uneven$sample$y <- with(linked$sample, y + rnorm(length(y), sd = 2 * exp(x1 / 2 + x2 / 2)))
report(
  "The same with a varying error scale", seconds(fit(uneven, linkage = link_auto())),
  "one `lmer` fit", seconds(fit_lmer(uneven$sample))
)

large <- bench_data(3000, 1e6, 0.25)
one_lm <- seconds(lm(bench_formula, large$sample), 5)
one_lmer <- seconds(fit_lmer(large$sample), 3, 0)
plain <- seconds(fit(large), 5)
report("EBLUP, n = 1,000,000", plain, "`lm`", one_lm)
report("EBLUP, n = 1,000,000", plain, "one `lmer` fit", one_lmer)
report(
  "Exchangeable EBLUP, n = 1,000,000", seconds(fit(large, linkage = link_exchangeable(0.25)), 5),
  "`lm`", one_lm
)
report(
  "Mixture EBLUP, n = 1,000,000", seconds(fit(large, linkage = link_mixture()), 5, 2),
  "`lm`", one_lm
)

blended <- seconds(fit(large, linkage = link_auto()), 3, 1)
report("`link_auto()`, n = 1,000,000", blended, "one `lmer` fit", one_lmer)
quarter <- bench_data(750, 250000, 0.25)
report(
  "`link_auto()`, n = 1,000,000", blended, "the same at n = 250,000",
  seconds(fit(quarter, linkage = link_auto()), 3, 1)
)

small <- tempfile(fileext = ".rds")
saveRDS(bench_data(12, 36), small)
in_new_process <- function(code) {
  code <- sprintf("data <- readRDS('%s'); fit <- %s", small, code)
  stopifnot(system2(file.path(R.home("bin"), "Rscript"), c("-e", shQuote(code))) == 0L)
}
report(
  "New R process, EBLUP, n = 36",
  seconds(in_new_process(
    "linksae::sae_eblup(y ~ x1 + x2, data$sample, 'area', data$population, 'size')"
  ), 5, 1),
  "the same with lme4",
  seconds(
    in_new_process("suppressMessages(lme4::lmer(y ~ x1 + x2 + (1 | area), data$sample))"), 5, 1
  )
)
