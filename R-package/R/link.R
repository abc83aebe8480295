#' Exchangeable linkage errors
#'
#' Describes wrong links that stay within an area and a block, at known or audited rates. A wrong
#' link points to any other unit of the same area and block with equal chance. A block is a set of
#' records that were linked in the same way, such as in one pass, and so share a rate.
#'
#' The correction needs the covariate means of each area and block, so `population` should have the
#' block column. Without it, each block gets its area's means and its share of the sample, and a
#' message says so. The spread of the covariates within an area and block comes from `population`
#' if that has a row for each unit, and otherwise from the block's whole sample. An area and block
#' of one unit cannot be mislinked.
#'
#' The correction is only as good as the rates, and it assumes that no link crosses an area's
#' border. [link_auto()] needs neither.
#'
#' @param mismatch The probability that a link is **wrong**, at least 0 and below 1. One number; or
#'   a numeric vector named by block; or a data frame with a column `mismatch` and the area column,
#'   the block column or both (they may also be called `area` and `block`).
#' @param block `NULL`, or a string: the column of `data` and `population` that holds the block.
#' @param audit_size `NULL` if the rates are known. If they were estimated by checking a random
#'   sample of links, the number checked for each rate: one whole number, a vector named by block,
#'   or one for each row of a data frame `mismatch`, which may also have it as a column
#'   `audit_size`. The MSE then includes the audit's error.
#' @param area_effect A string. `"standard"` predicts an area's effect from its corrected residuals,
#'   and `"damped"` also weights each residual by the probability that its link is right. Salvati et
#'   al. (2021) mark these predictors with one star and with two.
#' @param ... Must be empty.
#' @return A list of class `linksae_linkage`, for the `linkage` argument of an estimator. The fit's
#'   `linkage` then repeats these arguments.
#' @references Salvati, N., Fabrizi, E., Ranalli, M. G. and Chambers, R. L. (2021). Small area
#'   estimation with linked data. *Journal of the Royal Statistical Society B*, 83, 78-107.
#' @seealso [sae_linkage_quality()] to turn an audit into rates, [sae_sensitivity()] to try other
#'   rates, and `vignette("linked-data")`.
#' @examples
#' rates <- c(exact = 0, strong = 0.1, weak = 0.4)
#' fit <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register,
#'   linkage = link_exchangeable(rates, block = "link_quality", audit_size = 100)
#' )
#' coef(fit)
#' @export
link_exchangeable <- function(mismatch, block = NULL, audit_size = NULL,
                              area_effect = c("standard", "damped"), ...) {
  check_call(..., required = "mismatch")
  check_column_name(block, "block", optional = TRUE)
  rates <- check_rates(mismatch, block)
  new_linkage(
    "exchangeable",
    mismatch = mismatch, block = block, audit_size = check_audit(audit_size, mismatch, rates),
    area_effect = check_choice(area_effect, c("standard", "damped"), "area_effect")
  )
}

#' Wrong links as a mixture
#'
#' Describes each link as either right, so that the model holds for it, or wrong, so that its
#' response is a draw from all the responses, whatever its covariates and area. The rates may be
#' known or estimated, and each record gets a probability that its link is right.
#'
#' The mixture tells wrong links from right ones by how badly they fit. It therefore needs
#' covariates that predict well, and it takes the long tail of a skewed response for wrong links,
#' which biases the estimates. The fit warns when it sees signs of either. [link_auto()] is safe
#' from both.
#'
#' With survey weights, each record's log-likelihood is multiplied by its weight. With more than one
#' covariate for every 50 records, the likelihood gains a penalty like REML's, without which the
#' unit variance would collapse.
#'
#' @inheritParams link_exchangeable
#' @param mismatch `NULL` to estimate the probability that a link is **wrong**: overall, by
#'   `block`, or from `predictors`. Or its known value, as for [link_exchangeable()].
#' @param block `NULL`, or a string: the column of `data` that holds the block. The records of a
#'   block, such as one pass of the linkage, share a rate.
#' @param predictors `NULL`, or a one-sided formula in columns of `data`, such as a linkage score.
#'   The log odds of a wrong link are linear in its terms. Give it without `mismatch` and `block`.
#' @param safe `NULL`, or a string: a logical or 0/1 column of `data` that marks the links known to
#'   be right. Rates then apply to the other links.
#' @param match_probability `NULL`, or a string: the column of `data` with each record's probability
#'   that its link is **right**, as linkage software gives it. It is taken as known, so give it
#'   without `mismatch`, `block` and `predictors`. To recalibrate it instead, make its log
#'   odds a term of `predictors`.
#' @return A list of class `linksae_linkage`, for the `linkage` argument of an estimator. The fit's
#'   `linkage` then has the rates `mismatch` (with `predictors`, one for each row used), whether
#'   they were `estimated`, the columns `block` and `safe`, and `match_probability`: the
#'   probability, given the data, that each row of the fit's `sample` is rightly linked. Estimated
#'   rates have a `std_error`, which is `NA` for a rate of 0. With `predictors` it is that of the
#'   logistic `coefficients`.
#' @references Fabrizi, E., Salvati, N. and Slawski, M. (2024). Accounting for mismatch error in
#'   small area estimation with linked data.
#' @seealso [plot.linksae()] to see the doubtful links, and `vignette("linked-data")`.
#' @examples
#' fit <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register,
#'   linkage = link_mixture(block = "link_quality")
#' )
#' fit$linkage$mismatch
#' head(fit$linkage$match_probability)
#' @export
link_mixture <- function(mismatch = NULL, block = NULL, predictors = NULL, safe = NULL,
                         match_probability = NULL, ...) {
  check_call(...)
  new_mixture("mixture", mismatch, block, predictors, safe, match_probability)
}

new_mixture <- function(model, mismatch, block, predictors, safe, match_probability,
                        record = NULL) {
  check_column_name(block, "block", optional = TRUE)
  check_column_name(safe, "safe", optional = TRUE)
  check_column_name(match_probability, "match_probability", optional = TRUE)
  if (!is.null(mismatch)) check_rates(mismatch, block)
  if (is.data.frame(mismatch) && "audit_size" %in% names(mismatch)) {
    warn("link_", model, "() takes given rates as known, so its MSE leaves out the audit's error.")
  }
  if (is.null(record)) check_alone(match_probability, c(mismatch, block, predictors))
  if (!is.null(predictors)) {
    if (!inherits(predictors, "formula") || length(predictors) != 2L) {
      abort("`predictors` must be a one-sided formula such as ~ score.")
    }
    if (!is.null(mismatch) || !is.null(block)) {
      abort("Give `predictors` without `mismatch` or `block`; a block can be one of its terms.")
    }
  }
  new_linkage(
    model,
    mismatch = mismatch, block = block, predictors = predictors, safe = safe,
    match_probability = match_probability
  )
}

check_alone <- function(match_probability, other_rates) {
  if (!is.null(match_probability) && length(other_rates) > 0L) {
    abort(
      "Give `match_probability` without `mismatch`, `block` or `predictors`. To recalibrate it, ",
      "leave it out and make its log odds a term of `predictors`."
    )
  }
}

new_linkage <- function(model, ...) structure(list(model = model, ...), class = "linksae_linkage")

is_exchangeable <- function(linkage) identical(linkage$model, "exchangeable")

is_mixture <- function(linkage) identical(linkage$model, "mixture")

needs_area_means <- function(linkage) is_exchangeable(linkage) || is_auto(linkage)

check_linkage <- function(linkage) {
  if (!is.null(linkage) && !inherits(linkage, "linksae_linkage")) {
    abort("`linkage` must be NULL, link_auto(), link_exchangeable(...) or link_mixture(...).")
  }
}

# The columns of the sample that a linkage model uses, by the argument that names them.
linkage_columns <- function(linkage, table) {
  check_linkage(linkage)
  predictors <- if (!is.null(linkage$predictors)) {
    formula_columns(predictor_terms(linkage, table), table, "data")
  }
  c(
    block = linkage$block, safe = linkage$safe, linked = linkage[["linked"]],
    match_probability = linkage[["match_probability"]], record = linkage[["record"]],
    stats::setNames(as.character(predictors), rep("predictors", length(predictors)))
  )
}

predictor_terms <- function(linkage, table) {
  model_terms(linkage$predictors, table, name = "predictors", sides = 1L)
}

# Returns the `options` and `arrays` that describe a linkage model to the engine.
linkage_request <- function(linkage, units) {
  units$fitted[["linked"]] %||% switch(linkage$model %||% "none",
    exchangeable = exchangeable_request(linkage, units),
    auto = auto_request(linkage, units),
    mixture = mixture_request(linkage, units),
    none = list(options = list(linkage = "none"))
  )
}

# Adds a fit's `linkage` to a reply and, as `linked`, a request that describes the population which
# was linked: it stays the same whichever population is predicted.
with_linkage <- function(reply, linkage, request, units) {
  for (name in c("fitted", "transformed", "match_probability", "row_mismatch")) {
    reply[[name]] <- in_record_order(reply[[name]], units)
  }
  reply$linkage <- linkage_result(linkage, request, reply)
  reply$linked <- if (needs_area_means(linkage)) request
  reply
}

# Returns the `linkage` element of a fit.
linkage_result <- function(linkage, request, reply) {
  switch(linkage$model %||% "none",
    exchangeable = unclass(linkage),
    auto = auto_result(linkage, request, reply),
    mixture = mixture_result(linkage, request, reply),
    none = list(model = "none", mismatch = 0)
  )
}
