#' Settings of the engine
#'
#' Sets how an estimator computes: on how many cores, how exactly, and with what sign of progress.
#' The defaults suit most work.
#'
#' @param threads `NULL` for all cores, or a whole number. It never changes a result. Under
#'   `R CMD check` at most two are used.
#' @param tolerance A number between 0 and 1: the relative change in the parameters at which an
#'   iteration stops.
#' @param max_iterations A whole number. A fit that needs more has `converged = FALSE`.
#' @param progress `TRUE` or `FALSE`: whether a long call shows a progress bar.
#' @param future `TRUE` or `FALSE`: whether a bootstrap or a study runs on the workers of your
#'   `future::plan()`, with the same result as without them. Each worker needs linksae and Java, and
#'   uses one thread unless `threads` is given. Up to 100 workers are used; `"multicore"` cannot be.
#'   A worker that has not yet started Java takes the memory limit of your `java.parameters`;
#'   without one, the workers on this machine share half of its memory. After an interrupt or a lost
#'   worker, those that can see this process's [tempdir()] stop, and others finish their share.
#' @param callbacks A string: how the engine runs your own R functions, such as an indicator of
#'   [sae_ebp()]. Both give the same result. With `"poll"`, R fetches each call from the engine.
#'   With `"jri"`, Java calls into R through rJava's JRI. **Starting JRI turns off R's check of its
#'   C stack until R ends**, so a runaway recursion in any later code crashes R instead of raising
#'   an error.
#' @param ... Must be empty.
#' @return A list of class `linksae_control`, for the `control` argument of an estimator.
#' @seealso [linksae-package] for Java's memory, and `vignette("large-data")`.
#' @examples
#' fit <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register,
#'   control = sae_control(threads = 1, progress = FALSE)
#' )
#' fit$converged
#' @export
sae_control <- function(threads = NULL, tolerance = 1e-8, max_iterations = 500,
                        progress = interactive(), future = FALSE, callbacks = "poll", ...) {
  check_call(...)
  structure(
    list(
      threads = if (!is.null(threads)) check_count(threads, "threads", most = 1024),
      tolerance = check_number(tolerance, "tolerance", "a number between 0 and 1", is_fraction),
      max_iterations = check_count(max_iterations, "max_iterations"),
      progress = check_flag(progress, "progress"),
      future = check_flag(future, "future"),
      callbacks = check_choice(callbacks, c("poll", "jri"), "callbacks")
    ),
    class = "linksae_control"
  )
}

# Checks the arguments that all estimators share, and returns them as options for the engine.
# The estimator itself must call this: see resolve_seed().
common_settings <- function(mse, replicates, level, seed, control,
                            mse_methods = c("auto", "analytic", "bootstrap", "none")) {
  if (!inherits(control, "linksae_control")) abort("`control` must come from sae_control().")
  c(
    list(
      mse = check_choice(mse, mse_methods, "mse"),
      replicates = check_count(replicates, "B", least = 2, most = 1e6),
      level = check_level(level),
      seed = resolve_seed(seed, parent.frame())
    ),
    unclass(control)[names(control) != "fitted"]
  )
}
