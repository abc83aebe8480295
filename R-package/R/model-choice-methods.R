# What AIC(), BIC() and step() need of a fit.

#' @rdname sae_subsets
#' @importFrom stats AIC
#' @export
AIC.linksae <- function(object, ..., k = 2) {
  information_table(
    list(object, ...), match.call(), "AIC", function(value) stats::AIC(value, k = k)
  )
}

#' @rdname sae_subsets
#' @importFrom stats BIC
#' @export
BIC.linksae <- function(object, ...) {
  information_table(list(object, ...), match.call(), "BIC", stats::BIC)
}

information_table <- function(fits, call, name, criterion) {
  likelihoods <- lapply(fits, function(fit) {
    (if (inherits(fit, "linksae")) fit$ml_log_likelihood) %||% stats::logLik(fit)
  })
  values <- vapply(likelihoods, criterion, 0, USE.NAMES = FALSE)
  if (length(fits) == 1L) {
    return(values)
  }
  check_comparable_likelihoods(Filter(function(fit) inherits(fit, "linksae"), fits))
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
#' @importFrom stats extractAIC
#' @export
extractAIC.linksae <- function(fit, scale = 0, k = 2, ...) {
  caller <- model_choice_caller()
  likelihood <- full_likelihood(fit, caller)
  c(attr(likelihood, "df"), stats::AIC(likelihood, k = k))
}

#' @rdname sae_subsets
#' @importFrom stats terms
#' @export
terms.linksae <- function(x, ...) stats::terms(stats::formula(x))

#' @rdname sae_subsets
#' @importFrom stats formula
#' @export
formula.linksae <- function(x, ...) stats::formula(fit_element(x, "formula", "formula"))

#' @rdname sae_subsets
#' @importFrom stats drop1
#' @export
drop1.linksae <- function(object, scope, ...) {
  caller <- model_choice_caller()
  without_notes(utils::getS3method("drop1", "default")(stepping_fit(object, caller), scope, ...))
}

#' @rdname sae_subsets
#' @importFrom stats add1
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
