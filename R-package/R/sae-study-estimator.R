#' An estimator for a simulation study
#'
#' Pairs a unit-level estimator with its arguments, leaving the data to [sae_study()].
#'
#' @inheritParams sae_eblup
#' @param estimator One of the functions [sae_eblup()], [sae_reblup()], [sae_mq()],
#'   [sae_outlier()], [sae_ebp()] and [sae_glmm()]. The last needs a [study_population()] whose
#'   response is logical, 0 or 1, or a count.
#' @param ... The estimator's own options by name, as far as it has them: `method`, `correction`,
#'   `k`, `k_correction`, `k_variance`, `grid`, `residual_scale`, `mixture_fit` and `family`. For
#'   [sae_ebp()] they are one of its named `indicators` (by default the mean), `threshold`,
#'   `transform`, `shift` and `draws`. A poverty indicator needs a `threshold`.
#' @param mse A string: any MSE method of that estimator.
#' @param correct_links `TRUE` or `FALSE`: whether to spare it the linkage errors, which shows the
#'   best that a correction could do.
#' @param weights `TRUE` or `FALSE`: whether [sae_eblup()], [sae_ebp()] or [sae_glmm()] gets the
#'   design's survey weights.
#' @return A list of class `linksae_estimator`, for the `estimators` of [sae_study()].
#' @examples
#' estimators <- list(
#'   naive = study_estimator(sae_eblup, method = "ML"),
#'   ideal = study_estimator(sae_eblup, method = "ML", correct_links = TRUE)
#' )
#' sae_study(estimators, replicates = 20, seed = 1)
#' @export
study_estimator <- function(estimator, ..., linkage = NULL, mse = "auto", B = 200,
                            correct_links = FALSE, weights = FALSE) {
  check_call(required = "estimator")
  known <- study_families()
  family <- Find(function(name) identical(estimator, known[[name]]$estimator), names(known))
  if (is.null(family)) {
    functions <- some(paste0("sae_", names(known), "()"), "`", most = Inf)
    abort("A study can run ", functions, "; give one as `estimator`.")
  }
  check_linkage(linkage)
  if (check_flag(weights, "weights")) {
    if (!family %in% c("eblup", "ebp", "glmm")) {
      abort("`sae_", family, "()` takes no survey weights.")
    }
    hb <- identical(list(...)[["method"]], "HB")
    check_combination(family, linkage, NULL, c(weights = TRUE, hb = hb))
  }
  read_options <- known[[family]]$options
  allowed <- setdiff(names(formals(read_options)), c("linkage", "mse", needs_units))
  for (name in setdiff(names(list(...)) %||% rep("", ...length()), allowed)) {
    abort(
      "In a study, `sae_", family, "()` takes ", some(allowed, "`", most = Inf), " by name, not ",
      code(name), "."
    )
  }
  options <- read_options(..., linkage = linkage, mse = mse)
  options$mse <- options$mse %||% mse
  structure(
    list(
      linkage = linkage,
      options = c(options, list(
        estimator = family, replicates = check_count(B, "B", least = 2, most = 1e6),
        correct_links = check_flag(correct_links, "correct_links"), weighted = weights
      ))
    ),
    class = "linksae_estimator"
  )
}

# Options that need the population's units, which a study does not pass on.
needs_units <- c("quantiles", "thresholds", "bootstrap_scale")

# For each estimator, its task and the function that checks its options and returns them for that.
study_families <- function() {
  list(
    eblup = list(estimator = sae_eblup, task = "Eblup", options = eblup_study_options),
    reblup = list(estimator = sae_reblup, task = "Reblup", options = reblup_options),
    mq = list(estimator = sae_mq, task = "MQuantile", options = mq_options),
    outlier = list(estimator = sae_outlier, task = "OutlierMixture", options = outlier_options),
    glmm = list(estimator = sae_glmm, task = "Glmm", options = glmm_study_options),
    ebp = list(estimator = sae_ebp, task = "Ebp", options = ebp_study_options)
  )
}

ebp_study_options <- function(indicators = "mean", threshold = NULL, transform = "log", shift = 0,
                              draws = 200, linkage, mse) {
  wanted <- read_indicators(indicators)
  if (length(wanted$names) > 1L || wanted$calls_r) {
    abort("In a study, `indicators` must be one string, such as \"head_count\".")
  }
  if (is.function(threshold) || (wanted$additive && wanted$kinds != "MEAN" && is.null(threshold))) {
    abort("In a study, a poverty indicator needs a `threshold`: a number, to fix its truth.")
  }
  c(
    indicator_options(wanted, threshold, transform, shift, draws),
    list(mse = check_choice(mse, ebp_mse_methods, "mse"))
  )
}

# What an estimator estimates, as text that is the same for the same true values.
study_target <- function(entrant) {
  options <- entrant$options
  kind <- options[["kinds"]] %||% "MEAN"
  detail <- if (kind == "QUANTILE") {
    options$probabilities
  } else if (!kind %in% c("MEAN", "GINI", "QUINTILE_SHARE")) {
    options$threshold
  }
  paste(c(lower_case(kind), detail), collapse = " at ")
}

# Whether what it estimates is a mean over units, so that areas add up to the nation.
is_unit_mean <- function(entrant) {
  lower_case(entrant$options[["kinds"]] %||% "MEAN") %in% additive_indicators
}

eblup_study_options <- function(method = "REML", linkage, mse) {
  method <- check_choice(method, c("REML", "ML", "HB"), "method")
  mse <- check_choice(mse, c("auto", "analytic", "bootstrap", "none"), "mse")
  check_combination("eblup", linkage, mse, c(hb = method == "HB"))
  list(method = method, mse = mse)
}

# Returns the `options` and `arrays` of an estimator, with its linkage model stated for every unit.
entrant_request <- function(entrant, design, settings) {
  linkage <- entrant$linkage
  options <- c(
    entrant$options, settings[c("level", "seed", "tolerance", "max_iterations")],
    list(
      task = study_families()[[entrant$options$estimator]]$task,
      uses_unlinked = !is.null(linkage[["linked"]]),
      linkage = linkage$model %||% "none", damped = identical(linkage$area_effect, "damped")
    )
  )
  if (is.null(linkage)) {
    return(list(options = options))
  }
  if (!is.null(linkage[["record"]])) {
    abort("A study gives each record one link. Leave `record` out, or use sae_scramble().")
  }
  table <- design$table
  missed <- design$options[["unlinked"]] %||% design$arrays[["unlinked_chance"]]
  if (options$uses_unlinked && is.null(missed)) {
    abort("In a study, `linked` uses the records that the design leaves without a link. Give the ",
          "design `unlinked`.")
  }
  # Which records find a link is drawn anew in each replicate, so it is no column.
  linkage$linked <- NULL
  columns <- linkage_columns(linkage, table)
  for (index in seq_along(columns)) {
    required_labels(table, columns[index], "population", code(names(columns)[index]))
  }
  arrays <- if (is.null(linkage$mismatch)) {
    estimated <- mixture_request(linkage, list(table = table))$arrays
    estimated$block <- estimated$block %||% rep(1L, nrow(table))
    estimated$unit_rate <- if (!is.null(estimated$mismatch)) seq_len(nrow(table))
    estimated
  } else {
    given_rates(linkage, design)
  }
  list(options = options, arrays = arrays)
}

given_rates <- function(linkage, design) {
  arrays <- rate_cells(design$table, "population", linkage, design$area)
  arrays$unit_rate <- arrays$cell_rate[arrays$cell]
  arrays$population_cell <- if (is_exchangeable(linkage)) arrays$cell
  arrays$audit_size <- linkage$audit_size %||% rep(design$audit_size, length(arrays$mismatch))
  arrays$safe_rows <- if (!is.null(linkage$safe)) safe_rows(design$table, linkage$safe)
  arrays
}
