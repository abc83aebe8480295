#' Rates and proportions from counts by area
#'
#' Smooths Poisson or binomial counts with covariates and area effects, which may be alike in space,
#' in time or within groups. It suits areas with few cases, where the normal errors of
#' [sae_fh()] do not hold. The fit is by maximum likelihood under Laplace's approximation.
#'
#' For `poisson`, the estimate is the rate for each unit of exposure: write the exposure as
#' `offset(log(population))`, or `offset(log(expected))` for a relative risk. For `binomial` it is
#' the probability of a case: write the response as `cbind(cases, trials - cases)`. Either is the
#' mean given the data of the area's underlying rate, not a prediction of its actual count.
#'
#' Counts need not be whole. For a survey's proportion `p` with the effective sample size `n`, write
#' `cbind(n * p, n * (1 - p))`. A missing count, or no trials or exposure, marks a row without data.
#'
#' The MSE and the intervals take the logarithm or logit of an area's rate as normal given the data.
#' Where areas expect about one case the MSE is too large, and with fewer it is far too large. With
#' only a few trials in each area it is a little too small.
#'
#' Where nearly all areas have no case, Laplace's method can make a variance run off. The fitted
#' counts then fail to add up to the observed ones: a gap of 10% gives a warning, and one of 100% an
#' error.
#'
#' @param formula A formula such as `deaths ~ x + offset(log(population))`.
#' @param data A data frame with a row for each area, or for each area and time.
#' @param family `poisson` or `binomial` with its usual link, as a function, a call or a string.
#' @param mse A string: `"auto"`, which is `"analytic"`; `"bootstrap"`; or `"none"`.
#' @inheritParams sae_fh
#' @param group `NULL`, or a string: a column that joins areas into groups, each of which gets an
#'   estimate. By default it is that of [effect_nested()].
#' @param size `NULL`, or a string: the column of population sizes `N`, by which groups and
#'   [sae_benchmark()] weight the areas. By default these are the exposures, and groups use the
#'   trials.
#' @return A list of class `linksae`; see [linksae-fit], and [effect_spatial()] for what effects and
#'   groups add. In its `sample`, the `response` and the `fitted` value are counts, and
#'   `standardised` is the standardised residual. Its `direct` has each raw rate, `family` is a
#'   string, and `area_column` and `ml_log_likelihood` are as for [sae_fh()].
#' @seealso [sae_glmm()] for data on units, [sae_rates()] for counts by area and age, and
#'   `vignette("space-and-time")`.
#' @examples
#' set.seed(1)
#' towns <- data.frame(town = 1:40, people = round(runif(40, 200, 3000)), old = runif(40))
#' towns$deaths <- rpois(40, towns$people * exp(-6 + towns$old + 0.5 * sin(1:40 / 3)))
#' fit <- sae_counts(deaths ~ old + offset(log(people)), towns, "town")
#' road <- data.frame(from = 1:39, to = 2:40)
#' smooth <- update(fit, effects = effect_spatial(road, "bym2"))
#' AIC(fit, smooth)
#' smooth
#' @export
sae_counts <- function(formula, data, area, family = poisson, effects = NULL, mse = "auto", B = 200,
                       level = 0.95, seed = NULL, control = sae_control(), group = NULL,
                       size = NULL, ...) {
  call <- check_call(..., required = c("formula", "data", "area"))
  family <- count_family(family)
  columns <- column_arguments("area", "size")
  layout <- area_layout(area, effects, group)
  settings <- common_settings(mse, B, level, seed, control)
  with_notes({
    areas <- read_counts(formula, data, columns, layout, family)
    design <- areas$design
    layout$weights <- group_weights(
      areas, layout$group, areas$sizes, if (family == "binomial") "trials"
    )
    arrays <- list(
      y = design$y, trials = if (family == "binomial") areas$sizes, x = design$x,
      x_offset = design$offset
    )
    reply <- latent_engine_call("Counts", settings, arrays, list(areas), layout)
    new_counts_fit(call, reply, areas, layout, family, settings)
  })
}

count_family <- function(family) {
  family <- read_family(family)
  if (!paste(family$family, family$link) %in% c("poisson log", "binomial logit")) {
    abort(
      "`family` must be poisson with the log link or binomial with the logit, not ", family$family,
      " with the ", family$link, " link. The area effects already allow for overdispersion."
    )
  }
  family$family
}

# Takes a family as glm() does.
read_family <- function(family) {
  if (is_string(family)) family <- get0(family, asNamespace("stats"), "function") %||% family
  if (is.function(family)) family <- explaining(family(), "`family` cannot be used")
  check_value(family, "family", inherits(family, "family"), "a family such as binomial or poisson")
}

# Returns read_structured_data() of the cases, with the trials or exposures as `sizes`.
read_counts <- function(formula, data, columns, layout, family) {
  rows <- read_model_rows(data, columns$area, layout$time)
  if (is_string(formula)) formula <- stats::formula(model_terms(formula, rows$table))
  parts <- response_formulas(formula)
  if (is.list(formula) || length(parts) != 1L + (family == "binomial")) {
    abort(if (family == "binomial") {
      "For the binomial family, write the response as cbind(cases, trials - cases)."
    } else {
      "For the Poisson family, the response is one count. For cbind(), give family = binomial."
    })
  }
  reserved <- all.vars(formula[[2L]])
  # The offsets are kept as they were before any empty exposure is filled in.
  whole <- NULL
  mend <- function(frame) {
    whole <<- frame
    if (family == "poisson") without_empty_exposures(frame) else frame
  }
  areas <- read_structured_data(parts[[1L]], rows, columns, layout, reserved, mend)
  design <- areas$design
  given <- areas[["places"]] %||% seq_along(design$y)
  if (family == "binomial") {
    terms <- model_terms(replace(parts[[2L]], 3L, 1), rows$table, c(unlist(columns), reserved))
    failures <- evaluate_terms(terms, rows$given, "data")
    areas$sizes <- design$y + read_response(frame_rows(failures, rows$table), "data")[given]
    areas$design$y[which(areas$sizes == 0 & design$y == 0)] <- NA
    areas$design$terms[[2L]] <- formula[[2L]]
    check_trials(areas)
  } else if (is.null(design$offset)) {
    areas$sizes <- rep(1, length(given))
  } else {
    offsets <- model_offset(frame_rows(whole, rows$table))
    offset <- ifelse(is.na(given), design$offset, offsets[given])
    areas$sizes <- signif(exp(offset), 13L)
    if (is.null(columns$size)) areas$areas$N <- areas$sizes
  }
  if (family == "poisson") check_poisson_counts(design)
  areas$areas$n <- ifelse(is.na(areas$design$y), 0L, NA_integer_)
  areas
}

# A rate needs no exposure, so a row without one is a row without data, unless it has cases.
without_empty_exposures <- function(frame) {
  for (column in attr(attr(frame, "terms"), "offset")) {
    offset <- frame[[column]]
    empty <- (is.na(offset) & is.na(frame[[1L]])) | (offset %in% -Inf & frame[[1L]] %in% c(0, NA))
    frame[[1L]][empty] <- NA
    frame[[column]][empty] <- stats::median(offset[is.finite(offset)])
  }
  frame
}

check_trials <- function(areas) {
  too_many <- which(areas$sizes > areas$areas$N * (1 + 1e-9))
  refuse_any(areas$labels[too_many], "`size` is below the trials in {areas}. Correct it.")
  if (all(areas$sizes < 1 + 1e-9, na.rm = TRUE) && any(areas$design$y %% 1 != 0, na.rm = TRUE)) {
    warn(
      "Every area has one trial at most. Give counts, not shares, as in cbind(n * p, n * (1 - p))."
    )
  }
}

# Rates in place of counts make every area look as uncertain as one without cases.
check_poisson_counts <- function(design) {
  counts <- design$y[!is.na(design$y)]
  if (length(counts) > 0L && max(counts) < 1 && any(counts > 0)) {
    warn(
      code(names(design$frame)[1L]), " is below 1 in every area, as rates are. The response must ",
      "be the count of cases, with the exposure in an offset."
    )
  }
  offset <- design$offset[!is.na(design$y)]
  spread <- function(exposure) stats::sd(log(pmax(0, counts) + 0.5) - exposure)
  if (length(offset) > 2L && all(offset > 0) && spread(offset) > 2 * spread(log(offset)) + 0.5) {
    warn(
      "The counts follow the offset itself, which must be the logarithm of the exposure, as in ",
      "offset(log(expected))."
    )
  }
}

new_counts_fit <- function(call, reply, areas, layout, family, settings) {
  counts <- areas$design$y
  rate <- counts / areas$sizes
  observed <- list2DF(list(
    response = counts, fitted = reply$estimate * areas$sizes, direct = rate,
    direct_variance = rate * (if (family == "binomial") 1 - rate else 1) / areas$sizes
  ))
  what <- if (family == "binomial") "proportions by a binomial" else "rates by a Poisson"
  new_latent_fit(
    "counts", paste("Area", what, "model"), call, reply, list(areas), layout, observed, settings,
    method = "ML", family = family
  )
}
