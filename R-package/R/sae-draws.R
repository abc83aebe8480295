#' Answer questions about several areas at once
#'
#' Is this district poorer than that one? Which ten are worst? How likely is a rate above 20%? The
#' areas' own MSEs cannot say, because their errors go together: they share the estimated
#' coefficients, and neighbours or years borrow from each other. A fit keeps this *joint error*.
#' `sae_draws()` gives plausible true values from it, and `sae_derive()` estimates any function of
#' them, with an MSE and an interval.
#'
#' @section The draws:
#' Each column of draws has its row's `estimate` as its mean, and its `mse` as its variance. It is
#' normal, or skewed so as to stay in the range of a share, a count or another bounded value. An
#' estimate that lies within a third of its root MSE of such a limit keeps its MSE, and its draws
#' average a little inside it. A row without an MSE has `NA` for draws.
#'
#' Draws are as good as the fit's MSEs, and share their limits. After a bootstrap, the joint error
#' has the noise of its replicates too: with `B = 200`, the MSE of a sum or a difference is off by
#' about a tenth.
#'
#' @section What is derived:
#' The `estimate` is the mean of `f` over the draws, and the `mse` its mean squared distance from
#' that. For a logical result the mean is a probability. For a linear `f`, such as a difference or a
#' weighted mean, the estimate is exactly `f` of the fit's estimates.
#'
#' The interval holds the middle `level` of the results. Where the fit's own intervals are wider
#' than its MSEs imply, as with few areas or none sampled, the draws are stretched to match for this
#' purpose. Each interval holds by itself: of many comparisons, about one in twenty will miss. For a
#' logical result it runs from 0 to 1 unless the answer is settled at that level.
#'
#' @section Saved fits:
#' Both functions need Java, but not the data. A fit that was saved by linksae 0.1.0 has no joint
#' error, and is fitted again each time from its call, whose data must then exist.
#'
#' @param fit A fit of class `linksae` that has an MSE.
#' @param f A function. It gets the data frame `fit$estimates` with one draw in its column
#'   `estimate`, and returns a numeric or logical vector, always of the same length. Name its
#'   elements to name the results.
#' @param n A whole number: how many draws to make.
#' @param seed A whole number, or `NULL` to take one from R's generator.
#' @inheritParams sae_eblup
#' @return `sae_draws()` gives a numeric matrix with a row for each draw, and a column for each row
#'   of `fit$estimates`.
#'
#'   `sae_derive()` gives a data frame with a row for each result of `f`: its `name` (or its place,
#'   as a string), `estimate`, `mse`, `lower` and `upper`.
#' @seealso [plot.linksae()] draws the ranks, and the chances of exceeding a threshold.
#' @examples
#' fit <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register,
#'   linkage = link_auto()
#' )
#' sae_derive(fit, function(table) {
#'   mean <- setNames(table$estimate, table$area)
#'   own_region <- table$area %in% c("D02", "D03", "D07")
#'   c(
#'     gap = mean[["D02"]] - mean[["D03"]],
#'     ratio = mean[["D02"]] / mean[["D03"]],
#'     rank = rank(mean)[["D03"]],
#'     above_30 = mean[["D01"]] > 30,
#'     region = weighted.mean(mean[own_region], table$N[own_region])
#'   )
#' }, seed = 1)
#'
#' draws <- sae_draws(fit, 500, seed = 1)
#' cor(draws[, 1:3])
#' @export
sae_draws <- function(fit, n = 1000, seed = NULL, ...) {
  check_call(..., required = "fit")
  check_fit(fit)
  options <- list(count = check_count(n, "n", most = 1e7), seed = resolve_seed(seed))
  fit <- drawable(fit, parent.frame())
  draws <- explaining(
    matrix(0, options$count, nrow(fit$estimates)),
    "So many draws do not fit in memory. Lower `n`, or use sae_derive(). The cause"
  )
  done <- 0L
  engine_call("Draws", options, estimate_arrays(fit), answer = function(batch) {
    draws[done + seq_along(batch), ] <<- do.call(rbind, batch)
    done <<- done + length(batch)
    0
  })
  if (anyNA(draws)) draws[, is.na(draws[1L, ])] <- NA
  draws
}

#' @rdname sae_draws
#' @export
sae_derive <- function(fit, f, n = 2000, level = 0.95, seed = NULL, ...) {
  check_call(..., required = c("fit", "f"))
  check_fit(fit)
  if (!is.function(f)) abort("`f` must be a function of the estimates' table, not ", shown(f), ".")
  options <- list(
    count = check_count(n, "n", most = 1e7), level = check_level(level),
    own_level = fit[["level"]] %||% 0.95, seed = resolve_seed(seed)
  )
  fit <- drawable(fit, parent.frame())
  derivation <- bind_derivation(f, fit$estimates)
  reply <- engine_call("Draws", options, estimate_arrays(fit), answer = derivation$answer)
  derivation$raise_warning()
  result <- new_table(c(list(name = derivation$names), reply[estimate_columns]))
  warn_of_wild_results(result)
  result
}

# Returns the fit with its joint error, and warns of what its draws cannot show.
drawable <- function(fit, caller) {
  fit <- with_joint_error(fit, caller)
  estimates <- fit$estimates
  areas <- function(rows) clean_text(estimates$area[rows])
  lacking <- !is.finite(estimates$mse + estimates$estimate)
  doubted <- areas(is.na(assessed_mse(fit)) & !lacking)
  warn_of_any(
    areas(lacking), "There is no MSE in {areas}, so those draws are NA. Leave those rows out."
  )
  warn_of_any(doubted, "The MSE is not to be trusted in {areas}, and neither are those draws.")
  if (isTRUE(fit[["joint_error_approximate"]])) {
    warn(
      "The draws have each MSE of the survey design, but not all of its covariances, so do not ",
      "rely on sums over many areas. A design with replicate weights would give them all."
    )
  }
  fit
}

# Returns the `names` of the results of `f`, the function that gives the engine its `answer` for a
# batch of draws, and one that raises the last warning of `f`.
bind_derivation <- function(f, estimates) {
  user <- user_code()
  first <- user$run(f(estimates), "`f`", " on the estimates")
  check_derived(first, first)
  columns <- unclass(estimates)
  of_draw <- function(draw) f(`class<-`(replace(columns, "estimate", list(draw)), "data.frame"))
  names <- names(first) %||% character(length(first))
  list(
    names = ifelse(is.na(names) | !nzchar(names), as.character(seq_along(names)), names),
    answer = function(batch) {
      results <- user$run(lapply(batch, of_draw), "`f`", " on a draw")
      for (result in results) check_derived(result, first)
      as.double(unlist(results, use.names = FALSE))
    },
    raise_warning = user$raise_warning
  )
}

check_derived <- function(result, first) {
  if (!is.numeric(result) && !is.logical(result)) {
    abort("`f` must return numbers or logicals, not ", shown(result), ".")
  }
  if (length(first) == 0L) abort("`f` returned nothing. Check the labels that it picks rows by.")
  if (length(result) != length(first)) {
    abort(
      "`f` changed its length: it returned ", counted(length(first), "value"), " for the ",
      "estimates and ", length(result), " for a draw. Return the same quantities each time, such ",
      "as a logical for each area."
    )
  }
  if (!identical(names(result), names(first))) {
    abort(
      "`f` changed the names of its results between draws, so they are not the same quantities. ",
      "Keep them in one order, or drop the names with unname()."
    )
  }
}

warn_of_wild_results <- function(result) {
  warn_of_any(
    result$name[is.na(result$estimate)],
    "`f` is missing or infinite in some draws, so {results} cannot be estimated."
  )
  width <- result$upper - result$lower
  warn_of_any(
    result$name[which(width > 0 & sqrt(result$mse) > 2 * width)],
    "A few extreme draws decide the estimate and MSE of {results}, as when a ratio's denominator ",
    "may be near zero. Rely on the interval alone."
  )
}
