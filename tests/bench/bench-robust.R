fit <- function(estimator, data, ...) {
  estimator(bench_formula, data$sample, "area", data$population, "size", ...)
}

clean <- bench_data(100, 12000)
report(
  "M-quantile, n = 12,000", seconds(fit(sae_mq, clean)), "125 `MASS::rlm` fits",
  seconds(for (order in 1:125) MASS::rlm(bench_formula, clean$sample), 1, 0)
)
report(
  "Robust EBLUP, n = 12,000", seconds(fit(sae_reblup, clean)),
  "one `lmer` fit", seconds(fit_lmer(clean$sample))
)
many_lmer <- lmer_seconds(200, clean$sample)
bootstraps <- list(
  "Robust EBLUP, n = 12,000, 200 bootstrap replicates" = list(sae_reblup, "bootstrap"),
  "Robust EBLUP, n = 12,000, 200 block bootstrap replicates" = list(sae_reblup, "block_bootstrap"),
  "M-quantile, n = 12,000, 200 block bootstrap replicates" = list(sae_mq, "block_bootstrap")
)
for (work in names(bootstraps)) {
  case <- bootstraps[[work]]
  ours <- seconds(fit(case[[1]], clean, mse = case[[2]]), 1, 0)
  report(work, ours, "200 `lmer` fits", many_lmer)
}

# Time should grow as the sample does. Linear growth is a ratio of 4; a pass over the sample for
# each area would give 16. The process has a heap of 512 MB, and fails if that is too little.
sizes <- tempfile(fileext = ".rds")
saveRDS(list(bench_data(750, 25e4), bench_data(3000, 1e6)), sizes, compress = FALSE)
times <- callr::r(
  function(path, formula) {
    options(java.parameters = "-Xmx512m")
    samples <- readRDS(path)
    estimators <- list(
      "Robust EBLUP" = linksae::sae_reblup, "M-quantile" = linksae::sae_mq,
      "Outlier mixture" = linksae::sae_outlier
    )
    lapply(estimators, function(estimator) {
      vapply(samples[c(1, 1, 2)], function(data) {
        system.time(estimator(formula, data$sample, "area", data$population, "size"))[["elapsed"]]
      }, 0)
    })
  },
  list(sizes, stats::as.formula(deparse1(bench_formula), globalenv()))
)
for (name in names(times)) {
  report(
    paste0(name, ", n = 1,000,000, 512 MB heap"), times[[name]][3],
    "the same at n = 250,000", times[[name]][2]
  )
}
