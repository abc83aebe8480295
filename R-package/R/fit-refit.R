# Fitting a model again: from the inputs that a unit-level fit keeps, or else from its call.

# The fit has already warned of whatever is wrong with its data.
without_notes <- function(expression) {
  suppressMessages(suppressWarnings(expression, "linksae_warning"), "linksae_message")
}

# The fit's call, with the formula and seed that it used. `caller` is the frame to evaluate it in.
own_call <- function(fit, caller) {
  call <- fit$call
  if (!is.null(call[["formula"]]) && inherits(fit[["formula"]], "formula")) {
    call$formula <- `environment<-`(fit$formula, caller)
  }
  if ("seed" %in% names(formals(paste0("sae_", fit$estimator))) && is.null(fit[["benchmark"]])) {
    call$seed <- own_seed(fit)
  }
  call
}

# Returns that call after checking that it still gives the fit: its variables may have changed.
verified_call <- function(fit, caller) {
  check_not_benchmarked(fit)
  call <- own_call(fit, caller)
  check_unchanged(fit, without_notes(refit(call_without_mse(call), caller)))
  call
}

# Returns the fit as this version makes it, after checking that its estimates are the same.
refitted <- function(fit, caller) {
  again <- if (!is.null(fit[["inputs"]]) && is.null(fit[["benchmark"]])) {
    fit_for(fit, own_population(fit, caller))
  } else {
    refit(own_call(fit, caller), caller)
  }
  check_unchanged(fit, again, 1e-6)
  again
}

own_population <- function(fit, caller, remedy = NULL) {
  held_population(fit) %||% explaining(
    eval(fit$call$population, caller),
    "A fit does not contain its population, and it is no longer there. ", remedy, "The cause"
  )
}

check_not_benchmarked <- function(fit) {
  if (!is.null(fit[["benchmark"]])) abort("Use the fit from before it was benchmarked.")
}

own_seed <- function(fit) fit[["seed"]] %||% fit$replicates$seed %||% 1

check_unchanged <- function(fit, again, tolerance = 1.5e-8) {
  given <- function(fit) list(fit$estimates$N, fit$sample$response)
  # A blend of means in format 2 kept no weights, so it gets those of the present rule.
  slack <- if (fit$format_version < 3L && is_blend(fit$linkage)) 0.05 else tolerance
  if (!isTRUE(all.equal(given(fit), given(again), tolerance = tolerance)) ||
        !isTRUE(all.equal(fit$estimates$estimate, again$estimates$estimate, tolerance = slack))) {
    abort("The data or arguments of the fit have changed since it was made. Fit it again first.")
  }
}

# Returns a function that refits a unit-level model, without an MSE, under the linkage it is given.
relinker <- function(fit, population, caller) {
  if (is.null(fit[["inputs"]])) {
    if (!is.null(population)) fit$call$population <- population
    call <- call_without_mse(verified_call(fit, caller))
    return(function(linkage) refit(call, caller, linkage = linkage))
  }
  check_not_benchmarked(fit)
  population <- population %||% own_population(fit, caller, "Give it as `population`. ")
  check_unchanged(fit, without_notes(fit_for(fit, population, mse = "none")), 1e-6)
  function(linkage) call_again(fit, population, mse = "none", linkage = linkage)
}

call_without_mse <- function(call) {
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
