audited <- link_exchangeable(c(b1 = 0.05, b2 = 0.1), "block", 50)
test_unit_inputs("the REBLUP", sae_reblup)
test_unit_inputs(
  "the exchangeable REBLUP", function(...) sae_reblup(..., linkage = audited),
  summary_mse = FALSE, uses_absent = FALSE
)
test_unit_inputs("the M-quantile predictor", sae_mq)
test_unit_inputs(
  "the corrected M-quantile predictor's block bootstrap",
  function(...) sae_mq(..., correction = "local", mse = "block_bootstrap", B = 5, seed = 1)
)
test_unit_inputs(
  "the exchangeable M-quantile predictor", function(...) sae_mq(..., linkage = audited),
  summary_mse = FALSE, uses_absent = FALSE
)
test_unit_inputs(
  "the mixture M-quantile predictor",
  function(...) sae_mq(..., linkage = link_mixture(block = "block")),
  enumerates = FALSE
)
test_unit_inputs("the outlier mixture", function(...) sae_outlier(..., correction = "overall"))
