#' Choose the covariates of a model
#'
#' `sae_subsets()` fits every subset of a model's terms and ranks them. [AIC()], [BIC()], [step()],
#' [drop1()] and [add1()] work as they do for [lm()]. All of them take fits of [sae_eblup()],
#' [sae_glmm()], [sae_counts()], and [sae_fh()] with one response; `AIC()` and `BIC()` also take
#' those of [sae_ebp()].
#'
#' The restricted likelihood of REML cannot compare covariates, so all of these use the maximum of
#' the full likelihood, whatever the fit's `method`. The exception is `AIC()` or `BIC()` of a
#' unit-level REML fit, which follows [logLik()], and refuses to compare fits whose covariates
#' differ. A fit has the same criterion in any place of a call, also beside models of other
#' packages.
#'
#' The likelihood of [sae_fh()] is that of the transformed estimates, so it cannot compare
#' transformations. It has none with `method = "robust"`, with covariate errors, or for
#' untransformed proportions with effective sample sizes. Nor has a blend of [link_auto()], or
#' [sae_eblup()] with `method = "HB"`. The MSE of the chosen model does not allow for its having
#' been chosen.
#'
#' Models are refitted from the fit's call, so its data must still be there. A subset keeps the
#' intercept, any offset, and the main effects of its interactions.
#'
#' @param fit,object,x A fit of class `linksae`.
#' @param keep `NULL`, or a one-sided formula of terms that every model has. At most 12 may vary.
#' @param criterion A string: `"AIC"` or `"BIC"`, by which to sort.
#' @param scope,k As for [drop1()] and [AIC()].
#' @param scale Must be 0.
#' @param ... For `sae_subsets()`, must be empty. For `AIC()` and `BIC()`, further fits. For
#'   `drop1()` and `add1()`, their other arguments.
#' @return `sae_subsets()` gives a data frame with a row for each model, best first: its `formula`
#'   as a string, the number of parameters `df`, the `area_variance` by the fit's own method, the
#'   full `log_likelihood`, `AIC` and `BIC`. The methods return what their generics describe.
#' @examples
#' areas <- data.frame(area = 1:30, x = sin(1:30), z = cos(1:30), variance = 0.2)
#' areas$direct <- 2 * areas$x + sin(7 * (1:30))
#' fit <- sae_fh(direct ~ x + z, areas, "area", "variance")
#' ranking <- sae_subsets(fit)
#' ranking
#' best <- update(fit, ranking$formula[1])
#' formula(step(fit, trace = 0))
#' @export
sae_subsets <- function(fit, keep = NULL, criterion = "AIC", ...) {
  check_call(..., required = "fit")
  check_fit(fit)
  criterion <- check_choice(criterion, c("AIC", "BIC"), "criterion")
  caller <- parent.frame()
  if (is.null(fit$ml_log_likelihood)) fit_element(fit, "log_likelihood", "likelihood")
  call <- likelihood_call(fit, caller)
  data_of <- function(fit) fit$sample[names(fit$sample) %in% c("response", "variance")]
  rows <- lapply(subset_formulas(stats::terms(fit), keep), function(formula) {
    environment(formula) <- caller
    other <- without_notes(refit(call, caller, formula = formula))
    likelihood <- full_likelihood(other, caller, replace(call, "formula", list(formula)))
    if (!identical(data_of(other), data_of(fit))) {
      abort(
        "The model ", deparse1(formula), " gets other data than the fit had. Remove any rows with ",
        "missing covariates, and fit the full model again."
      )
    }
    if (!other$converged) warn("The model ", deparse1(formula), " did not converge.")
    list(
      formula = deparse1(formula), df = attr(likelihood, "df"),
      area_variance = unname(other$variance["area"]), log_likelihood = as.double(likelihood),
      AIC = stats::AIC(likelihood), BIC = stats::BIC(likelihood)
    )
  })
  ranking <- list2DF(do.call(Map, c(list(f = c), rows)))
  ranking <- ranking[order(ranking[[criterion]]), ]
  row.names(ranking) <- NULL
  ranking
}

most_varying_terms <- 12L

subset_formulas <- function(terms, keep) {
  labels <- attr(terms, "term.labels")
  kept <- if (!is.null(keep)) {
    attr(model_terms(keep, data.frame(), name = "keep", sides = 1L), "term.labels")
  }
  if (!all(kept %in% labels)) abort("The model has no term ", code(setdiff(kept, labels)), ".")
  varying <- which(!labels %in% kept)
  if (length(varying) > most_varying_terms) {
    abort(
      "The model has ", length(varying), " terms to vary, and the limit is ", most_varying_terms,
      ". Name some in `keep`, or use step()."
    )
  }
  # Term i is part of term j if it has no variable that j lacks.
  uses <- as.matrix(attr(terms, "factors")) > 0L
  is_part <- crossprod(uses, !uses) == 0
  offsets <- vapply(as.list(attr(terms, "variables"))[attr(terms, "offset") + 1L], deparse1, "")
  intercept <- attr(terms, "intercept") == 1L
  formulas <- lapply(seq_len(2^length(varying)) - 1L, function(bits) {
    chosen <- replace(labels %in% kept, varying, bitwAnd(bits, 2^(seq_along(varying) - 1L)) > 0L)
    if (any(is_part[which(!chosen), which(chosen)]) || !(intercept || any(chosen))) {
      return(NULL)
    }
    right <- c(if (!any(chosen)) "1", labels[chosen], offsets)
    stats::reformulate(right, terms[[2L]], intercept, globalenv())
  })
  formulas[lengths(formulas) > 0L]
}

# Returns the call of a fit without what a likelihood does not need.
likelihood_call <- function(fit, caller) {
  if (!fit$estimator %in% c("eblup", "glmm", "fh", "counts") || is.list(fit$formula)) {
    abort(
      "Covariates can be chosen for one response of sae_eblup(), sae_glmm(), sae_fh() or ",
      "sae_counts()."
    )
  }
  call_without_mse(verified_call(fit, caller))
}

has_restricted_likelihood <- function(fit) {
  inherits(fit, "linksae") && is.null(fit$ml_log_likelihood) && identical(fit$method, "REML")
}

# `call` is the fit's own, and is evaluated only if the fit has to be redone by ML.
full_likelihood <- function(fit, caller, call = likelihood_call(fit, caller)) {
  if (has_restricted_likelihood(fit)) fit <- without_notes(refit(call, caller, method = "ML"))
  criterion_likelihood(fit)
}

# The frame from which the user called, past those of step() and its like.
model_choice_caller <- function() {
  parents <- sys.parents()
  frame <- parents[sys.parent()]
  is_generic <- function(frame) environmentName(topenv(sys.frame(frame))) %in% c("stats", "MASS")
  while (frame > 0L && parents[frame] < frame && is_generic(frame)) frame <- parents[frame]
  sys.frame(frame)
}
