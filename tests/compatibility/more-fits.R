# Kinds of fit that no help example makes. Like the examples, this must run on the release.
unit_formula <- income ~ tax_income
sae_eblup(unit_formula, linked_survey, "district", linked_register, method = "HB", seed = 1)
sae_eblup(unit_formula, linked_survey, "district", linked_register, slopes = ~tax_income)
sae_eblup(unit_formula, linked_survey, "district", linked_register, weights = "weight")
sae_eblup(unit_formula, linked_survey, "district", linked_register,
  mse = "bootstrap", B = 20, seed = 1
)
sae_reblup(unit_formula, linked_survey, "district", linked_register, quantiles = 0.5, seed = 1)

areas <- sae_smooth(mse ~ log(n), sae_direct(~income, linked_survey, "district")$estimates)
sae_fh(estimate ~ 1, areas, "area", "smooth_variance", transform = "log")
sae_fh(estimate ~ 1, areas, "area", "smooth_variance", method = "HB")

vintages <- data.frame(first = c(0, 0, 1, 1), final = c(0, 1, 0, 1), persons = c(377, 30, 17, 575))
sae_misclassification(vintages, "first", "final", "persons")
