# Saves results in the present format, for the test that every later release still opens them. Run
# it from the package's folder, once for each format version.
library(linksae)
unit_fit <- function(estimator, ...) {
  estimator(income ~ tax_income, linked_survey, "district", linked_register, ..., seed = 1)
}
direct <- sae_direct(~income, linked_survey, "district", "weight")
cells <- data.frame(town = rep(1:4, each = 2), age = c(0, 60), deaths = c(1, 9, 2, 7), years = 150)
fits <- list(
  mixture = unit_fit(sae_eblup, linkage = link_mixture(block = "link_quality")),
  blend = unit_fit(sae_eblup, linkage = link_auto(), weights = "weight"),
  blended_ebp = unit_fit(sae_ebp, linkage = link_auto(), B = 5, threshold = 25),
  unequal = unit_fit(sae_eblup, linkage = link_exchangeable(0.1), unit_variance = "tax_income"),
  reblup = unit_fit(sae_reblup),
  mq = unit_fit(sae_mq, linkage = link_exchangeable(0.1)),
  ebp = unit_fit(sae_ebp, B = 5, threshold = 25),
  fh = sae_fh(estimate ~ 1, direct$estimates, "area", "mse"),
  life = sae_life_expectancy(cells, "town", "age", "deaths", "years")
)
path <- sprintf("tests/testthat/saved/format-%d.rds", fits$fh$format_version)
stopifnot(!file.exists(path))
saveRDS(fits, path, compress = "xz")
