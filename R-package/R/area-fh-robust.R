# The options and results of sae_fh(method = "robust").

# Returns the engine's options, which are none for other methods. `given` names the arguments.
fh_robust_options <- function(method, k, correction, k_correction, given) {
  if (method != "robust") {
    idle <- utils::head(intersect(c("k", "correction", "k_correction"), given), 1L)
    refuse_any(idle, "{names} needs `method = \"robust\"`, not ", shown(method), ".")
    return(list())
  }
  limited <- check_choice(correction, c("local", "none"), "correction") == "local"
  list(
    method = "ML", k = check_huber_constant(k, "k"), limited = limited,
    k_correction = check_correction_constant(k_correction, limited, sae_fh)
  )
}

with_robustness <- function(fit, reply, options) {
  fit$correction <- if (options$limited) "local" else "none"
  fit$title <- corrected_title(fit$title, fit$correction)
  fit$method <- "robust ML"
  fit$robustness <- list2DF(list(area = fit$shrinkage$area, weight = reply$weights))
  fit
}
