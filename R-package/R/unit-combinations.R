#' Which options go together
#'
#' The options of [sae_eblup()] and [sae_ebp()], and where each has a method. Any other combination
#' is an error.
#'
#' | Option | Correct links | Exchangeable | Mixture | `"HB"` | `sae_ebp()` |
#' | --- | --- | --- | --- | --- | --- |
#' | none of those below | yes | yes | yes | correct links | yes |
#' | `weights` | yes | yes | no | no | correct links |
#' | `unit_variance` | yes | yes | no | no | correct links |
#' | `variance_power = NULL` | yes | no | no | no | correct links |
#' | `slopes` | yes | area-level | up to two | no | no |
#' | `missing_covariates = "two_group"` | yes | no | no | no | no |
#' | `missing_covariates = "synthetic"` | yes | no | yes | correct links | no |
#' | `type = "total"`, `group` | yes | yes | yes | correct links | mean and poverty |
#'
#' The options go with each other, except `weights` with `slopes`, and `"two_group"` with any of
#' `weights`, `unit_variance` and `slopes`. Those three need `area_effect = "standard"` under
#' [link_exchangeable()], and with an `audit_size` their MSE is the bootstrap's.
#'
#' @name linksae-options
NULL

# For each option, the settings that it has no method for.
lacking_methods <- list(
  weights = c("mixture", "damped", "hb", "slopes", "two_group"),
  unit_variance = c("mixture", "damped", "hb", "two_group"),
  power = "exchangeable",
  slopes = c("damped", "hb", "two_group"),
  two_group = c("exchangeable", "mixture", "hb"),
  synthetic = "exchangeable",
  hb = c("exchangeable", "mixture", "bootstrap"),
  ebp_weights = c("exchangeable", "mixture"),
  ebp_variance = c("exchangeable", "mixture")
)

setting_names <- c(
  weights = "survey weights", unit_variance = "`unit_variance`", slopes = "`slopes`",
  power = "an estimated `variance_power`", two_group = "`missing_covariates = \"two_group\"`",
  synthetic = "`missing_covariates = \"synthetic\"`", hb = "`method = \"HB\"`",
  exchangeable = "link_exchangeable()", mixture = "link_mixture()",
  damped = "`area_effect = \"damped\"`", bootstrap = "`mse = \"bootstrap\"`",
  ebp_weights = "survey weights in sae_ebp()", ebp_variance = "`unit_variance` in sae_ebp()"
)

# `used` says which of the settings are in use.
check_combination <- function(used, linkage) {
  model <- if (inherits(linkage, "linksae_linkage")) c(linkage$model, linkage$area_effect)
  used <- c(names(which(used)), model)
  for (option in intersect(names(lacking_methods), used)) {
    for (other in intersect(lacking_methods[[option]], used)) {
      abort(
        "There is no method for ", setting_names[[option]], " together with ",
        setting_names[[other]], ". Leave one out; help(\"linksae-options\") shows what exists."
      )
    }
  }
}
