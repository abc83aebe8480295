# Fitting a model again from a fit's call.

# The fit has already warned of whatever is wrong with its data.
without_notes <- function(expression) {
  suppressMessages(suppressWarnings(expression, "linksae_warning"), "linksae_message")
}

# Returns the fit's call, after checking that it still gives the fit: the variables that it names
# may have changed since. `caller` is the frame to evaluate it in.
verified_call <- function(fit, caller) {
  if (!is.null(fit[["benchmark"]])) abort("Use the fit from before it was benchmarked.")
  call <- fit$call
  call$formula <- stats::formula(fit)
  environment(call$formula) <- caller
  call$seed <- fit[["seed"]] %||% fit$replicates$seed %||% 1
  again <- without_notes(refit(without_mse(call), caller))
  compared <- function(fit) list(fit$estimates$estimate, fit$estimates$N, fit$sample$response)
  if (!isTRUE(all.equal(compared(fit), compared(again)))) {
    abort("The data or arguments of the fit have changed since it was made. Fit it again first.")
  }
  call
}

without_mse <- function(call) {
  call$mse <- "none"
  call[!names(call) %in% c("interval", "bootstrap_scale")]
}

# Evaluates a call with the arguments in `...` replaced.
refit <- function(call, caller, ...) {
  if (...length() > 0L) call[...names()] <- list(...)
  explaining(
    eval(call, caller),
    "The model could not be refitted from its call, whose variables must exist here. The cause"
  )
}
