test_unit_inputs("the EBLUP", sae_eblup)
test_unit_inputs(
  "the bootstrapped EBLUP", function(...) sae_eblup(..., mse = "bootstrap", B = 20, seed = 1)
)
test_unit_inputs(
  "the exchangeable EBLUP",
  function(...) sae_eblup(..., linkage = link_exchangeable(c(b1 = 0.05, b2 = 0.1), "block", 50)),
  summary_mse = FALSE, uses_absent = FALSE
)
test_unit_inputs(
  "the mixture EBLUP", function(...) sae_eblup(..., linkage = link_mixture(block = "block")),
  enumerates = FALSE
)
