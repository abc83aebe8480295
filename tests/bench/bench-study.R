estimators <- list(
  plain = sae_eblup,
  exchangeable = study_estimator(sae_eblup, linkage = link_exchangeable(standard_rates, "block")),
  mixture = study_estimator(sae_eblup, linkage = link_mixture())
)
study <- function(threads) sae_study(estimators, replicates = 1000, control = sae_control(threads))
sample <- standard_design()$sample

on_two <- seconds(study(2), 5, 3)
report(
  "Study of three EBLUPs, 1,000 replicates", on_two,
  "1,000 `lmer` fits", seconds(for (replicate in 1:1000) fit_lmer(sample, y ~ x), 1, 0), 1
)
report("The same on two threads", on_two, "one thread", seconds(study(1), 5, 0), 1 / 1.7)
