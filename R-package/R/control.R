#' Settings of the engine
#'
#' @param threads `NULL` for all cores, or a whole number. It never changes a result.
#' @param tolerance A positive number: the relative change in the parameters at which an iteration
#'   stops.
#' @param max_iterations A whole number. A fit that needs more has `converged = FALSE`.
#' @param progress `TRUE` or `FALSE`: whether a long call shows a progress bar.
#' @param future `TRUE` or `FALSE`: whether a bootstrap or a study runs on the workers of your
#'   `future::plan()`, with the same result as without them. Each worker needs linksae and Java, and
#'   uses one thread unless `threads` is given. Up to 100 workers are used; `"multicore"` cannot be.
#' @param ... Must be empty.
#' @return A list of class `linksae_control`, for the `control` argument of an estimator.
#' @examples
#' sae_control(threads = 1, progress = FALSE)
#' @export
sae_control <- function(threads = NULL, tolerance = 1e-8, max_iterations = 500,
                        progress = interactive(), future = FALSE, ...) {
  check_call(...)
  structure(
    list(
      threads = if (!is.null(threads)) check_count(threads, "threads", most = 1024),
      tolerance = check_number(
        tolerance, "tolerance", "a number between 0 and 1", function(value) value > 0 && value < 1
      ),
      max_iterations = check_count(max_iterations, "max_iterations"),
      progress = check_flag(progress, "progress"),
      future = check_flag(future, "future")
    ),
    class = "linksae_control"
  )
}

# Checks the arguments that all estimators share, and returns them as options for the engine.
common_settings <- function(mse, replicates, level, seed, control,
                            mse_methods = c("auto", "analytic", "bootstrap", "none")) {
  if (!inherits(control, "linksae_control")) abort("`control` must come from sae_control().")
  c(
    list(
      mse = check_choice(mse, mse_methods, "mse"),
      replicates = check_count(replicates, "B", least = 2, most = 1e6),
      level = check_number(
        level, "level", "a number between 0 and 1, such as 0.95",
        function(value) value > 0 && value < 1
      ),
      seed = resolve_seed(seed)
    ),
    unclass(control)
  )
}

resolve_seed <- function(seed) {
  if (is.null(seed)) {
    return(floor(stats::runif(1L) * .Machine$integer.max))
  }
  check_number(
    seed, "seed", "NULL or a whole number", function(value) abs(value) < 2^53 && value %% 1 == 0
  )
}
