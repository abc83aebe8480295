#' Test a Fay-Herriot fit for spatial correlation
#'
#' Moran's test asks whether neighbouring areas depart from the regression in the same direction. If
#' they do, [effect_spatial()] can improve the estimates, most of all in areas without sample.
#'
#' The residuals are those of the sampled areas, each divided by its standard deviation: the root of
#' the area variance plus the sampling variance. The weights of each area's sampled neighbours are
#' scaled to sum to one. The mean and variance of Moran's I are those of Cliff and Ord (1981) for
#' regression residuals.
#'
#' @param fit A fit of [sae_fh()], with one response and without `effects` or `group`.
#' @inheritParams effect_spatial
#' @param alternative A string: `"greater"` for positive correlation, `"less"` or `"two.sided"`.
#' @return A list of class `htest`, whose `estimate` holds I with its mean and variance.
#' @seealso `vignette("space-and-time")`
#' @examples
#' areas <- data.frame(area = 1:40, x = cos(1:40), variance = 0.2)
#' areas$direct <- areas$x + sin(1:40 / 3)
#' fit <- sae_fh(direct ~ x, areas, "area", "variance")
#' sae_moran(fit, data.frame(from = 1:39, to = 2:40))
#' @export
sae_moran <- function(fit, neighbours, alternative = c("greater", "less", "two.sided"), ...) {
  check_call(..., required = c("fit", "neighbours"))
  check_fit(fit)
  alternative <- check_choice(alternative, c("greater", "less", "two.sided"), "alternative")
  if (fit$estimator != "fh" || is.null(fit[["shrinkage"]])) {
    abort("`fit` must be a plain fit of sae_fh(), with one response and no `effects` or `group`.")
  }
  x <- fit[["model_matrix"]] %||% abort("This fit did not keep its covariates. Fit it again.")
  sample <- fit$sample
  areas <- index_labels(fit$estimates$area)
  graph <- read_neighbours(neighbours, areas, fit$area_column, !is.unsorted(sample$row))
  graph <- links_for_model(graph, "sar")
  ends <- lapply(graph[c("from", "to")], match, as.integer(sample$area))
  graph <- take_links(replace(graph, names(ends), ends), !is.na(ends$from + ends$to))
  arrays <- c(graph[c("from", "to", "weights")], list(
    y = sample$response - sample$fitted + unname(fit$area_effects), x = x,
    variances = sample$variance + fit$variance[["area"]]
  ))
  test <- engine_call("Moran", list(areas = nrow(sample)), arrays)
  structure(
    list(
      statistic = c(z = test$z), p.value = test[[alternative]],
      estimate = stats::setNames(test$moments, c("Moran's I", "Mean", "Variance")),
      alternative = alternative, method = "Moran's test of Fay-Herriot residuals",
      data.name = deparse1(fit$formula)
    ),
    class = "htest"
  )
}
