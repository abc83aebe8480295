# What AIC(), BIC() and step() need of a fit.

#' @rdname sae_subsets
#' @export
AIC.linksae <- function(object, ..., k = 2) {
  information_table(
    list(object, ...), match.call(), "AIC", function(value) stats::AIC(value, k = k)
  )
}

#' @rdname sae_subsets
#' @export
BIC.linksae <- function(object, ...) {
  information_table(list(object, ...), match.call(), "BIC", stats::BIC)
}

criterion_likelihood <- function(fit) {
  if (!inherits(fit, "linksae")) {
    return(stats::logLik(fit))
  }
  fit[["ml_log_likelihood"]] %||% fit_element(fit, "log_likelihood", "likelihood")
}

# AIC(other, fit) runs the method of the other model's class, which reaches a fit through logLik()
# alone. So logLik() has to see who asks, or the fit's AIC would depend on its place in the call.
is_within_criterion <- function() {
  generics <- lapply(sys.frames(), get0, x = ".Generic", inherits = FALSE)
  any(unlist(generics) %in% c("AIC", "BIC"))
}

warn_of_restricted_likelihood <- function(fits) {
  if (any(vapply(fits, has_restricted_likelihood, NA))) {
    warn(
      "A REML likelihood can be compared only with other REML fits of the same covariates. For ",
      "any other model, refit with method = \"ML\"."
    )
  }
}

information_table <- function(fits, call, name, criterion) {
  likelihoods <- lapply(fits, criterion_likelihood)
  values <- vapply(likelihoods, criterion, 0, USE.NAMES = FALSE)
  if (length(fits) == 1L) {
    return(values)
  }
  own <- vapply(fits, inherits, NA, "linksae")
  check_comparable_likelihoods(fits[own])
  if (!all(own)) {
    warn_of_restricted_likelihood(fits)
    if (length(unique(unlist(lapply(likelihoods, attr, "nobs")))) > 1L) {
      warn("The models differ in their number of observations, so they cannot be compared.")
    }
  }
  call$k <- NULL
  table <- list2DF(list(df = unname(vapply(likelihoods, attr, 0, "df"))))
  table[[name]] <- values
  row.names(table) <- make.unique(vapply(as.list(call)[-1L], deparse1, "", USE.NAMES = FALSE))
  table
}

check_comparable_likelihoods <- function(fits) {
  differ <- function(part) length(unique(lapply(fits, part))) > 1L
  is_restricted <- any(vapply(fits, has_restricted_likelihood, NA))
  if (is_restricted && differ(function(fit) c(fit$method, sort(names(fit$coefficients))))) {
    abort("REML likelihoods cannot compare these fits. Refit them with method = \"ML\".")
  }
  if (differ(function(fit) sort(fit$sample$response))) {
    warn("The fits differ in their rows or their transformation, so they cannot be compared.")
  }
}

#' @rdname sae_subsets
#' @export
extractAIC.linksae <- function(fit, scale = 0, k = 2, ...) {
  check_number(scale, "scale", "0, since the model estimates its own", function(value) value == 0)
  caller <- model_choice_caller()
  likelihood <- full_likelihood(fit, caller)
  c(attr(likelihood, "df"), stats::AIC(likelihood, k = k))
}

#' @rdname sae_subsets
#' @export
terms.linksae <- function(x, ...) stats::terms(stats::formula(x))

#' @rdname sae_subsets
#' @export
formula.linksae <- function(x, ...) {
  if (is.list(x$formula)) {
    abort("This fit has a formula for each response. To change them, call sae_fh() anew.")
  }
  stats::formula(fit_element(x, "formula", "formula"))
}

#' @rdname sae_subsets
#' @export
drop1.linksae <- function(object, scope, ...) {
  caller <- model_choice_caller()
  without_notes(utils::getS3method("drop1", "default")(stepping_fit(object, caller), scope, ...))
}

#' @rdname sae_subsets
#' @export
add1.linksae <- function(object, scope, ...) {
  caller <- model_choice_caller()
  without_notes(utils::getS3method("add1", "default")(stepping_fit(object, caller), scope, ...))
}

# The default methods look for the data in the formula's environment, which a fit does not keep.
stepping_fit <- function(fit, caller) {
  fit$call <- likelihood_call(fit, caller)
  if (has_restricted_likelihood(fit)) fit <- refit(fit$call, caller, method = "ML")
  environment(fit$formula) <- caller
  fit
}
