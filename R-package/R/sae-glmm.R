#' Area shares and mean counts under a generalised linear mixed model
#'
#' Predicts the share of a yes-or-no outcome, or the mean of a count, in every area of a population.
#' The model is that of [glm()] with a normal effect for each area, and the estimate is its
#' empirical best predictor (Jiang and Lahiri, 2001). With a linkage model it corrects for wrong
#' links.
#'
#' @section The response:
#' A binomial response is 0 or 1, logical, or a factor or text with two values, of which the second
#' is the case; the fit warns if that is "no". Or it is `cbind(cases, others)`, where a row stands
#' for that many units with the same covariates. The area's `n` then counts those units, and the
#' fit's `response` is their share of cases. A count must be a whole number. Its exposure goes in an
#' offset, as in `offset(log(months))`, which `population` needs too; the estimate is still the mean
#' count of a unit.
#'
#' @section Estimates and their MSE:
#' The model is fitted by maximum likelihood, with adaptive quadrature over each area's effect. An
#' area's total is its sampled responses plus the posterior mean of its other units' total. That
#' depends on how the covariates are spread in the area, so **their means are not enough**:
#' `population` needs a row for each unit, or for each combination of values.
#'
#' The analytic MSE is the default. It is the posterior variance, plus terms for the estimated
#' coefficients, area variance, dispersion and mismatch rates. The parametric bootstrap redraws the
#' area effects, the responses, the wrong links and any audit. Intervals are skewed, and keep to the
#' values that the sample leaves possible.
#'
#' With survey weights, each record's log-likelihood is multiplied by its weight, scaled within the
#' area to its effective sample size. The MSE is under the model, and makes no use of a design's
#' strata and clusters.
#'
#' @section Wrong links:
#' A wrongly linked response has the average distribution of its area's units or, under
#' [link_exchangeable()], of those in its area and block.
#' [link_auto()] here means that likelihood alone, with no blend. An offset counts as a covariate,
#' and each unit in a row of `cbind()` has a link of its own. The method is this package's own, and
#' has not been peer reviewed.
#'
#' A record without a link belongs to some unit of its area. If the linked records' covariates show
#' that finding a link depends on them, the fit learns which units are likelier. The MSE includes
#' the doubt about that.
#'
#' A yes or no says little about the rate: wrong links look just like weaker slopes. [link_auto()]
#' therefore estimates it from a binomial response only with `safe` links or `predictors`. For any
#' family it does so only if the rate's 95% limits lie within 0.25 of it. Otherwise it warns,
#' reports no rate, and takes the links to be right. A Poisson model takes any extra variation for
#' wrong links, so estimate a rate from counts with the negative binomial.
#'
#' @section When not to rely on it:
#' Where covariates predict some responses perfectly, as in a level without cases, the fit warns and
#' adds about half a case for each coefficient. It does the same where so many links are wrong that
#' the sample sets no limit to the slopes. It also warns if counts vary more than their family
#' allows. With fewer than about ten sampled areas, or few cases in all, the MSE is itself
#' uncertain. Where the area variance is too small for the sample to show, the MSE errs on the high
#' side.
#'
#' @inheritParams sae_eblup
#' @param formula A formula such as `employed ~ age`, as for [glm()], without a term for the area.
#'   [linksae-data] says how the data are read.
#' @param size `NULL` if `population` has a row for each unit, or a string: its column that holds
#'   the number of identical units that each row stands for.
#' @param linkage `NULL` if all links are right, or else [link_exchangeable()] or [link_auto()].
#' @param family As for [glm()]: `binomial` with the logit or probit link, or `poisson` with the log
#'   link. Or one of the strings `"probit"` and `"negative_binomial"`.
#' @param type A string: `"mean"`, which for a binomial response is the share, or `"total"`.
#' @return A list of class `linksae`; see [linksae-fit]. It names its `family` and `link`, and the
#'   `case` of a categorical response. The coefficients, the `area_effects` and their posterior
#'   standard deviations `effect_errors` are on the scale of the link, and fitted values on that of
#'   the response. Its `sample` also has each response's `expected` value and `sd`, which allow for
#'   wrong links, and any `trials`. A negative binomial's `variance` has a `dispersion` \eqn{a}: a
#'   count with mean \eqn{m} has the variance \eqn{m + a m^2}.
#' @references Jiang, J. and Lahiri, P. (2001). Empirical best prediction for small area inference
#'   with binary data. *Annals of the Institute of Statistical Mathematics*, 53, 217-243.
#' @seealso [linksae-options] for the options that go together, [sae_counts()] for counts that are
#'   known only by area, and `vignette("shares")`.
#' @examples
#' survey <- transform(linked_survey, low = income < 25)
#' naive <- sae_glmm(low ~ log(tax_income), survey, "district", linked_register)
#' rates <- c(exact = 0, strong = 0.1, weak = 0.4)
#' fit <- update(naive, linkage = link_exchangeable(rates, "link_quality"))
#' cbind(naive = coef(naive), corrected = coef(fit))
#' head(fit$estimates)
#' @export
sae_glmm <- function(formula, data, area, population, size = NULL, linkage = NULL,
                     family = binomial, mse = "auto", B = 200, level = 0.95, seed = NULL,
                     control = sae_control(), weights = NULL, type = "mean", group = NULL, ...) {
  check_call(..., required = c("formula", "data", "area", "population"))
  call <- match.call()
  # The fit's `inputs` keep this name, which unlike a family is plain data.
  family <- glmm_family(family)
  settings <- c(type_option(type), common_settings(mse, B, level, seed, control))
  with_notes({
    terms <- read_unit_terms(data, area, list(formula, linkage), weights)
    outcome <- read_outcome(formula, terms$table, family)
    check_combination("glmm", linkage, settings$mse, c(trials = !is.null(outcome$trials)), terms)
    units <- read_outcome_units(
      outcome, terms, area, population, size, linkage, group, control[["fitted"]]
    )
    # Only a linkage model and the order of a bootstrap's draws are worth a pass for the means.
    units$means <- list(x = matrix(0, nrow(units$areas), ncol(units$design$x)))
    if (!is.null(linkage) || settings$mse == "bootstrap") units <- with_area_means(units)
    runs <- population_runs(units, donor_cells(units, linkage))
    options <- c(settings, family = glmm_families[[family]]$engine)
    trials <- units$records$trials[order(units$unlinked$order %||% seq_along(units$area))]
    reply <- unit_engine_call("Glmm", units, linkage, options, list(trials = trials), runs = runs)
    fit <- new_glmm_fit(call, reply, units, outcome, settings)
    units$records$y <- units$records$given
    with_inputs(fit, environment(), units, reply)
  })
}

glmm_families <- list(
  binomial = list(engine = "logit", family = "binomial", link = "logit", title = "logistic"),
  probit = list(engine = "probit", family = "binomial", link = "probit", title = "probit"),
  poisson = list(engine = "poisson", family = "poisson", link = "log", title = "Poisson"),
  negative_binomial = list(
    engine = "negative_binomial", family = "negative_binomial", link = "log",
    title = "negative binomial"
  )
)

# Returns the family's name among `glmm_families`.
glmm_family <- function(family) {
  if (is_string(family) && !exists(family, asNamespace("stats"), mode = "function")) {
    return(check_choice(family, names(glmm_families), "family"))
  }
  family <- read_family(family)
  switch(paste(family$family, family$link),
    "binomial logit" = "binomial",
    "binomial probit" = "probit",
    "poisson log" = "poisson",
    "nbinom2 log" = "negative_binomial",
    abort(
      "`family` must be binomial with the logit or probit link, poisson with the log link, or ",
      "\"negative_binomial\", whose dispersion is estimated; not ", family$family, " with the ",
      family$link, " link.", if (family$family == "gaussian") " For amounts, use sae_eblup()."
    )
  )
}

glmm_study_options <- function(family = "binomial", linkage, mse) {
  mse <- check_choice(mse, c("auto", "analytic", "bootstrap", "none"), "mse")
  check_combination("glmm", linkage, mse)
  list(family = glmm_families[[glmm_family(family)]]$engine, mse = mse)
}

is_glmm <- function(fit) identical(fit$estimator, "glmm")

# Returns the cell of exchangeable_request() in which each row of the population lies, or 0. Without
# blocks the cells are whole areas, and a fit that only predicts has its donors already.
donor_cells <- function(units, linkage) {
  has_blocks <- is_exchangeable(linkage) && any(linkage$block %in% names(units$population$table))
  if (has_blocks && is.null(units$fitted[["parameters"]])) {
    blocks <- read_blocks(linkage$block, units)
    cells <- index_cells(units$area, blocks$sample, length(blocks$labels$text))
    match(blocks$population, cells$key, 0L)
  }
}

new_glmm_fit <- function(call, reply, units, outcome, settings) {
  type <- if (settings$totals) "total" else "mean"
  family <- glmm_families[[outcome$family]]
  is_share <- family$family == "binomial" && type == "mean"
  variance <- c(area = reply$variance[1L], dispersion = reply$dispersion)
  variance <- variance[!is.na(variance)]
  estimated <- if (!is.null(reply[["match_probability"]])) reply$rate_parameters
  title <- paste0(
    "Area ", if (is_share) "share" else type, "s",
    if (!is.null(outcome$case)) paste(" of", some(outcome$case)), " by a ", family$title,
    " mixed model"
  )
  fit <- new_unit_fit(
    "glmm", title, call, reply, units, settings,
    method = "ML", family = family$family, link = family$link, variance = variance,
    range = c(0, if (is_share) 1 else Inf),
    log_likelihood = new_log_likelihood(
      reply$log_likelihood, length(c(reply$coefficients, variance, estimated)),
      length(units$records$y)
    )
  )
  fit$case <- outcome$case
  fit$effect_errors <- of_sampled_areas(reply$effect_errors, units)
  fit$sample$expected <- in_record_order(reply$expected, units)
  fit$sample$sd <- sqrt(in_record_order(reply$response_variances, units))
  fit$sample$trials <- units$records$trials
  if (!is.null(outcome$trials)) {
    shares <- sample_means(fit)
    rows <- match_rows(units$areas["area"], shares, "fit")
    fit$direct <- list2DF(c(units$areas["area"], shares[rows, -1L]))
  }
  fit
}
