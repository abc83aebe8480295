# Draws the README's figure. Run it from the checkout, with the package installed.
library(linksae)
fit <- sae_eblup(income ~ tax_income + age_group, linked_survey, "district", linked_register,
  linkage = link_auto()
)
ggplot2::ggsave("docs/links.png", plot(fit, "links"), width = 6, height = 3.2, dpi = 100)
