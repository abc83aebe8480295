estimators <- list(
  plain = sae_eblup,
  exchangeable = study_estimator(sae_eblup, linkage = link_exchangeable(standard_rates, "block")),
  mixture = study_estimator(sae_eblup, linkage = link_mixture())
)
study <- function(threads) sae_study(estimators, replicates = 1000, control = sae_control(threads))
sample <- standard_design()$sample

# The JIT compiler takes a core for the first runs. After them, the two settings take turns.
for (run in 1:12) study(2)
times <- replicate(9, c(seconds(study(1), 1, 0), seconds(study(2), 1, 0)))
on_two <- median(times[2, ])
report(
  "Study of three EBLUPs, 1,000 replicates", on_two,
  "1,000 `lmer` fits", lmer_seconds(1000, sample, y ~ x)
)
report("The same on two threads", on_two, "one thread", median(times[1, ]))
