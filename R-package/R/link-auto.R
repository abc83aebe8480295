#' A correction for wrong links that is used as far as the data bear it out
#'
#' The linkage model to start with, for [sae_eblup()] and [sae_ebp()]. It needs to know nothing of
#' the rate, takes survey weights, and uses records that found no link. The method is this
#' package's own, and has not been peer reviewed. [sae_glmm()] takes it too, but as the in-area
#' mixture alone, and says when the rate must be given.
#'
#' @section The method:
#' Three candidates are fitted: the model without a correction; the *in-area mixture*, in which a
#' wrong link's response belongs to another unit; and, if a test asks for it, that mixture with an
#' error scale that varies with the prediction. [sae_ebp()] has the first two, and leaves the scale
#' to its transformation. The mixture learns whether wrong partners resemble the right person, and
#' whether their responses come from other areas. Each sampled record is then predicted without
#' itself, and the candidates are weighted by how well they do. A candidate that cannot be fitted
#' gets no weight, with a warning. The MSE allows for the candidates' disagreement, and for a long
#' tail that the mixture took for wrong links.
#'
#' The fit's coefficients, variances and area effects are the candidates' weighted means, so its
#' slopes keep a little of the uncorrected fit's bias. This blend of candidates has no likelihood,
#' and so no [AIC()]. As the `area`, give the survey's own, and not that of the linked unit.
#'
#' The mixture needs the spread of the covariates within each area. It takes that from a
#' `population` of units. With `size`, or with very many areas and covariates, it takes the sample's
#' pooled spread instead.
#'
#' @section The share of wrong links:
#' An estimated share comes with an interval, as `rate`. It rests on how far the links flatten the
#' slopes, so a skewed response does not raise it much. It is `NA` where these data cannot tell,
#' as with weak covariates, and so then are `mismatch` and R squared. It is still no audit: on real
#' incomes a model that misses a curve can show several percent where none are wrong. Links to
#' look-alikes show only in part, least of all on a skewed response. A low `match_probability` marks
#' a wrong link or an outlier.
#'
#' @section Records without a link:
#' Dropping them biases the estimates if the chance of a link depends on the response. Keep them in
#' `data` with their response, area and any weight, and mark them in the column `linked`. The fit
#' judges from the register whether the response or a covariate decided who found a link, which
#' needs a sample that represents the register, with any survey weights. Their covariates are
#' ignored. In the fit they have their area's means for covariates, and a `match_probability` of 0.
#'
#' @section Probabilities from linkage software:
#' `match_probability` takes them as they are. They are often overconfident, and a record at exactly
#' 1 is never doubted, however badly it fits. It is safer to let the fit recalibrate them, through
#' `predictors = ~ qlogis(pmin(pmax(score, 0.001), 0.999))`.
#'
#' @section Several pairs for a record:
#' Linkage software can return several candidates for a record. Keep a row for each pair, with the
#' record's response, area, weight and cluster and the candidate's covariates, and name the record's
#' identifier in `record`. The response may then belong to any of a record's eight likeliest pairs,
#' or to none. A pair whose `match_probability` has the odds \eqn{o} gets the probability
#' \eqn{o / (1 + \sum o)}, with the sum over its record. Without probabilities, the pairs are
#' equally likely, and the chance that none is right is estimated. With `record`, you may also give
#' `mismatch`, `block` or `predictors` beside `match_probability`. They then give that chance, and
#' the probabilities only compare the pairs; `predictors = ~1` estimates one chance for all records.
#'
#' The likeliest pair, or without probabilities the first, stands for its record: in the fit's
#' `sample` and `match_probability`, in the uncorrected candidate, and for `block` and `predictors`.
#' A `safe` pair has no rivals. A rival with a missing value, or with a level that no likeliest pair
#' has, is left out with a warning. The fit's `linkage` gains `record` and the number of `rivals`,
#' and its rates are those of records with no right pair. A term such as `median(y)` sees all rows,
#' so compute it beforehand, and likewise calibrate weights before you add the pairs.
#'
#' Without `record`, a warning points out rows that look like pairs. It cannot see them where the
#' response has few values.
#'
#' @section When not to rely on it:
#' It gains little where covariates are weak. As for any fit, the intervals of a clustered sample
#' are too short unless the estimator is given `cluster`, and all intervals are where a few giant
#' units decide the means. Its MSE errs on the high side where much of an area is sampled and few
#' links are wrong.
#'
#' @inheritParams link_mixture
#' @param linked `NULL`, or a string: a logical or 0/1 column of `data` that is `FALSE` for the
#'   records that found no link.
#' @param record `NULL` if `data` has a row for each record. Or a string: the column that identifies
#'   a survey record, where `data` has a row for each candidate pair.
#' @return A list of class `linksae_linkage`, for the `linkage` argument of an estimator. The fit's
#'   `linkage` then has the elements listed for [link_mixture()], the column `linked`, the number of
#'   `unlinked` records, and the `weights` of the candidates `uncorrected`, `in_area` and
#'   `in_area_scaled`. Those are a named vector, for [sae_ebp()] a matrix with a row for each
#'   indicator, and for [sae_glmm()] `NULL`. Except there, it also has the `hidden_variance` of a
#'   tail that the unit variance leaves out, and for estimated shares the `rate` of all links: a
#'   numeric vector of `estimate`, `lower` and `upper`.
#' @seealso [link_exchangeable()] for audited rates, [sae_sensitivity()] to try other rates, and
#'   `vignette("linked-data")`.
#' @examples
#' fit <- sae_eblup(income ~ tax_income + age_group, linked_survey, "district", linked_register,
#'   linkage = link_auto(), weights = "weight"
#' )
#' fit
#' fit$linkage$weights
#'
#' # Some records found no link, and the others have a score that is too sure of itself.
#' survey <- transform(linked_survey,
#'   found = seq_along(income) %% 6 > 0,
#'   score = c(exact = 1, strong = 1, weak = 0.9)[as.character(link_quality)]
#' )
#' survey[!survey$found, c("tax_income", "age_group", "score")] <- NA
#' recalibrated <- link_auto(predictors = ~ qlogis(pmin(score, 0.999)), linked = "found")
#' update(fit, data = survey, linkage = recalibrated)$linkage$coefficients
#' @export
link_auto <- function(mismatch = NULL, block = NULL, predictors = NULL, safe = NULL,
                      match_probability = NULL, linked = NULL, record = NULL, ...) {
  check_call(...)
  check_column_name(linked, "linked", optional = TRUE)
  check_column_name(record, "record", optional = TRUE)
  linkage <- new_mixture("auto", mismatch, block, predictors, safe, match_probability, record)
  linkage$linked <- linked
  linkage$record <- record
  linkage
}

is_auto <- function(linkage) identical(linkage$model, "auto")

# Whether the `linkage` of a fit has weighted candidates.
is_blend <- function(linkage) !is.null(linkage[["weights"]])

# Past this many, the areas' own covariances of the covariates would swell the heap and the fit.
most_area_products <- 1e6

# The rates as for a mixture, and the sampled areas as cells.
auto_request <- function(linkage, units) {
  request <- mixture_request(linkage, units)
  areas <- which(tabulate(units$records$area) > 0L)
  means <- units$means
  cells <- list(
    size = units$areas$N[areas], x = means$x[areas, , drop = FALSE], offset = means$offset[areas]
  )
  population <- units$population
  is_small <- as.double(length(cells$x)) * ncol(cells$x) <= most_area_products
  products <- if (has_unit_rows(population) && is_small) {
    population_products(units$design, population, match(population$areas$code, areas), cells)
  }
  request$options$linkage <- "auto"
  request$arrays <- c(with_rival_arrays(request$arrays, linkage, units), list(
    cell = match(units$area, areas), unlinked_cell = match(units$unlinked$area, areas),
    cell_block = rep(1L, length(areas)), cell_sizes = cells$size, cell_means = cells$x,
    cell_means_offset = cells$offset, cell_products = products
  ))
  request
}

candidate_names <- c("uncorrected", "in_area", "in_area_scaled")

auto_result <- function(linkage, request, reply) {
  if (is.null(reply[["match_probability"]])) {
    # No corrected candidate could be fitted, or the covariates cannot show the rates.
    unknown <- rep(NA_real_, max(1L, length(request$names)))
    reply[c("rate_parameters", "rate_errors", "row_mismatch")] <- list(unknown, unknown, NA_real_)
  }
  c(
    mixture_result(linkage, request, reply),
    list(
      rate = if (!is.null(reply[["overall_rate"]])) {
        stats::setNames(reply$overall_rate, c("estimate", "lower", "upper"))
      },
      hidden_variance = reply[["hidden_variance"]],
      linked = linkage$linked, unlinked = length(request$arrays$unlinked_cell),
      weights = if (!is.null(reply$blend_weights)) {
        stats::setNames(reply$blend_weights, candidate_names)
      }
    ),
    if (!is.null(linkage[["record"]])) {
      list(record = linkage$record, rivals = length(request$arrays[["rival_row"]]))
    }
  )
}

# Says in words how far the correction was trusted.
describe_trust <- function(weights) {
  corrected <- 1 - if (is.matrix(weights)) weights[, 1L] else weights[[1L]]
  words <- c("not trusted", "trusted little", "trusted in part", "mostly trusted", "fully trusted")
  trust <- words[findInterval(corrected, c(0.005, 0.3, 0.7, 0.995)) + 1L]
  percent <- function(share) paste0(round(100 * share), "%")
  if (is.matrix(weights)) {
    parts <- paste0(trust, " for ", rownames(weights), " (", percent(corrected), " of the weight)")
    return(paste0("The correction was ", paste(parts, collapse = ", "), "."))
  }
  paste0(
    "The correction was ", trust, ": it has ", percent(corrected), " of the weight, and the ",
    "uncorrected fit ", percent(1 - corrected), "."
  )
}
