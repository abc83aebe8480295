#' Compare estimators by simulation
#'
#' Runs several estimators on the same simulated samples, and measures their errors against the true
#' area means, or the true values of an indicator. The whole loop runs in the engine.
#'
#' @inheritParams sae_eblup
#' @param estimators A named list, each from [study_estimator()] or just an estimator's function.
#'   All must estimate the same thing. The first is the reference for `efficiency`.
#' @param design The result of [study_model()] or [study_population()].
#' @param replicates A whole number: how many samples to draw.
#' @return A list of class `linksae_study`, with the `design` in words, the number of `replicates`,
#'   the `seed`, and four data frames.
#'
#'   `areas` has a row for each estimator and area, and `summary` one for each estimator's sampled
#'   areas and one for its unsampled areas, pooled; its `areas` says which, and `count` how many.
#'   Their measures each come with a Monte Carlo standard error in a column that ends in `_se`:
#'   \describe{
#'     \item{`bias`, `relative_bias`}{The mean error, and that over the mean true value.}
#'     \item{`mse`, `rrmse`}{The mean squared error, and its root over the mean true value.}
#'     \item{`efficiency`}{The MSE over that of the first estimator: below 1 is better.}
#'     \item{`mse_ratio`}{The root of the mean estimated MSE over the true root MSE: 1 is right.}
#'     \item{`coverage`}{The share of intervals that hold the true value.}
#'   }
#'   `failures` counts the replicates in which the estimator gave an error or did not converge,
#'   which its measures leave out, and `warnings` those in which it gave a warning.
#'
#'   `nation` has the columns of `summary`, and a row for each estimator. It judges the mean of all
#'   areas weighted by their sizes, with the MSE and interval that the estimator's `group` gives. A
#'   bias that all areas share shows most here. It has no rows for a quantile or a measure of
#'   inequality, which is no such mean.
#'
#'   `parameters` has the `mean` estimate of each coefficient, variance and estimated mismatch rate,
#'   with its `truth` and `relative_bias` where the design knows them.
#'
#'   `plot()` returns a ggplot of box plots over the areas.
#' @seealso [study_model()] for the designs, and [study_estimator()] for an estimator's options.
#' @examples
#' study <- sae_study(
#'   list(naive = sae_eblup, corrected = study_estimator(sae_eblup, linkage = link_auto())),
#'   study_model(), replicates = 50, seed = 1
#' )
#' study
#' @export
sae_study <- function(estimators, design = study_model(), replicates = 500, level = 0.95,
                      seed = NULL, control = sae_control(), ...) {
  check_call(..., required = "estimators")
  estimators <- check_estimators(estimators)
  if (!inherits(design, "linksae_design")) {
    abort("`design` must come from study_model() or study_population().")
  }
  replicates <- check_count(replicates, "replicates", least = 2, most = 1e6)
  settings <- common_settings("none", replicates, level, seed, control)
  entrants <- lapply(estimators, entrant_request, design, settings)
  count <- nrow(design$areas)
  nation <- is_unit_mean(estimators[[1L]])
  for (k in seq_along(entrants)) entrants[[k]]$arrays$group <- if (nation) rep(1L, count)
  names(entrants) <- paste0("entrant", seq_along(entrants))
  options <- c(
    settings, design$options, lapply(entrants, `[[`, "options"),
    list(entrants = length(entrants), coefficients = length(design$truth) - 3L, nation = nation)
  )
  arrays <- c(design$arrays, unlist(lapply(entrants, `[[`, "arrays"), recursive = FALSE))
  reply <- engine_call("Study", options, arrays)
  tables <- lapply(seq_along(estimators), function(number) {
    # The design's true coefficients and variances are those of the untransformed response.
    if (!(estimators[[number]]$options[["transform"]] %||% "none") == "none") {
      design$truth[-length(design$truth)] <- NA
    }
    study_tables(reply, number, names(estimators)[number], design, replicates)
  })
  stacked <- function(name) bound_rows(lapply(tables, `[[`, name))
  structure(
    list(
      summary = stacked("summary"), areas = stacked("areas"), parameters = stacked("parameters"),
      design = design$title, replicates = replicates, level = settings$level, seed = settings$seed,
      format_version = fit_format_version, nation = stacked("nation")[nation, ]
    ),
    class = "linksae_study"
  )
}

check_estimators <- function(estimators) {
  labels <- if (is.list(estimators) && !is.object(estimators)) names(estimators)
  if (length(labels) == 0L || !all(nzchar(labels)) || anyDuplicated(labels)) {
    abort(
      "`estimators` must be a list with a different name for each, such as list(a = sae_eblup)."
    )
  }
  estimators <- lapply(estimators, function(estimator) {
    if (inherits(estimator, "linksae_estimator")) estimator else study_estimator(estimator)
  })
  targets <- unique(vapply(estimators, study_target, ""))
  if (length(targets) > 1L) {
    abort("The estimators of a study must estimate the same thing, not ", some(targets), ".")
  }
  estimators
}

study_measures <- c("bias", "relative_bias", "mse", "rrmse", "efficiency", "mse_ratio", "coverage")

study_tables <- function(reply, number, name, design, replicates) {
  part <- function(prefix) reply[[paste0(prefix, number)]]
  counts <- part("counts")
  if (counts[1L] > 0L) {
    warn(
      code(name), " failed in ", counts[1L], " of ", replicates, " replicates, which its measures ",
      "leave out. ", part("cause")
    )
  }
  measures <- as.data.frame(t(part("measures")))
  names(measures) <- paste0(rep(study_measures, each = 2L), c("", "_se"))
  measures <- cbind(measures, failures = counts[1L], warnings = counts[2L])
  count <- nrow(design$areas)
  sampled <- c(sum(design$areas$n > 0L), sum(design$areas$n == 0L))
  summary <- data.frame(
    estimator = name, areas = c("sampled", "unsampled"), count = sampled, measures[count + 1:2, ]
  )
  truth <- unname(design$truth)
  means <- part("parameters")
  parameters <- data.frame(
    estimator = name,
    parameter = c(
      utils::head(names(design$truth), -3L), "area variance", "unit variance", "mismatch"
    ),
    truth = truth, mean = means[1L, ], mean_se = means[2L, ],
    relative_bias = ifelse(truth == 0, NA, means[1L, ] / truth - 1)
  )
  list(
    areas = data.frame(estimator = name, design$areas, measures[seq_len(count), ]),
    nation = data.frame(estimator = name, areas = "nation", count = count, measures[count + 3L, ]),
    summary = summary[sampled > 0L, ], parameters = parameters[!is.na(parameters$mean), ]
  )
}

#' @rdname sae_study
#' @param x A study.
#' @param digits A whole number: the significant digits to print.
#' @export
print.linksae_study <- function(x, digits = 3L, ...) {
  check_print_call(...)
  print_wrapped(x$design, "; ", counted(x$replicates, "replicate"))
  shown <- c("estimator", setdiff(study_measures, "relative_bias"), "failures")
  for (areas in unique(x$summary$areas)) {
    rows <- x$summary[x$summary$areas == areas, ]
    cat("\nIn ", counted(rows$count[1L], paste(areas, "area")), ":\n", sep = "")
    print(rows[shown], digits = digits, row.names = FALSE)
  }
  if (NROW(x$nation) > 0L) {
    cat("\nIn the nation:\n")
    print(x$nation[shown], digits = digits, row.names = FALSE)
  }
  invisible(x)
}

#' @rdname sae_study
#' @param measures A character vector: the measures to plot, from those listed under Value.
#' @inheritParams plot.linksae
#' @export
plot.linksae_study <- function(x, measures = c("bias", "mse", "mse_ratio", "coverage"),
                               trim = TRUE, ...) {
  check_call(...)
  check_plotting(trim)
  for (measure in measures) check_choice(measure, study_measures, "measures")
  titles <- c(
    bias = "Bias", relative_bias = "Relative bias", mse = "MSE", rrmse = "Relative root MSE",
    efficiency = "MSE over the first estimator's", mse_ratio = "Estimated over true root MSE",
    coverage = "Coverage"
  )[measures]
  ideal <- c(bias = 0, relative_bias = 0, efficiency = 1, mse_ratio = 1, coverage = x$level)
  points <- data.frame(
    estimator = factor(x$areas$estimator, rev(unique(x$areas$estimator))),
    measure = factor(rep(titles, each = nrow(x$areas)), titles),
    value = unlist(x$areas[measures], use.names = FALSE), area = x$areas$area
  )
  points <- at_edges(points, "value", trim, by = points$measure)
  lines <- data.frame(measure = factor(titles, titles), value = unname(ideal[measures]))
  ggplot2::ggplot(points[is.finite(points$value), ], mapped(x = "value", y = "estimator")) +
    ggplot2::geom_vline(mapped(xintercept = "value"), stats::na.omit(lines), colour = "grey55") +
    ggplot2::geom_boxplot(fill = plot_colours[["sky"]], outlier.size = 0.8) +
    edge_marks(points) +
    ggplot2::facet_wrap("measure", scales = "free_x") +
    plot_frame(NULL, NULL, c("Each box shows the spread over the areas.", edge_caption(points)))
}
