# The joint error of a fit: what it keeps of the engine's reply, and how that goes back.

# Returns the reply's arrays of Java's JointErrors, with the `keys` of their rows; or NULL.
new_joint_error <- function(reply, areas) {
  arrays <- reply_part(reply, "joint.")
  if (length(arrays) == 0L || identical(reply$mse_method, "none")) {
    return(NULL)
  }
  c(list(keys = as.list(areas)[seq_len(match("n", names(areas)) - 1L)]), arrays)
}

# The fit's estimates and any joint error, for the engine. The estimates may be only some of the
# joint error's rows, or in another order.
estimate_arrays <- function(fit) {
  joint <- fit[["joint_error"]]
  arrays <- as.list(joint[names(joint) != "keys"])
  keys <- identifiers(fit)
  if (!is.null(joint) && !identical(as.list(keys), joint$keys)) {
    arrays$rows <- if (identical(names(keys), names(joint$keys))) {
      match_rows(keys, list2DF(joint$keys), "fit")
    }
    if (is.null(arrays$rows) || anyNA(arrays$rows) || anyDuplicated(arrays$rows)) {
      abort(
        "The rows of the fit's `estimates` have been relabelled or added to, so their joint error ",
        "is not known. Use the fit as its estimator returned it."
      )
    }
  }
  c(lapply(fit$estimates[estimate_columns], as.double), with_prefix(arrays, "joint."))
}

# Returns the fit with a joint error. One of an older format gets it from a refit, for which
# `caller` is the frame with the variables of its call.
with_joint_error <- function(fit, caller) {
  if (!fit$converged) warn("The fit did not converge, so do not rely on its draws.")
  if (!is.null(fit[["joint_error"]])) {
    return(fit)
  }
  if (all(is.na(fit$estimates$mse))) {
    abort("The fit has no MSE, so there is nothing to draw from. Fit it again with one.")
  }
  # Its call names a fit, which may since have become another.
  if (!is.null(fit[["benchmark"]])) {
    abort(
      "This benchmarked fit has no joint error, as its model's fit had none or was saved by an ",
      "earlier version of linksae. Fit the model again, and benchmark that fit."
    )
  }
  if (isTRUE(fit$format_version < 3L)) {
    again <- tryCatch(without_notes(refitted(fit, caller)), linksae_error = function(error) {
      abort(
        "This fit was saved by an earlier version of linksae, which kept no joint error. Load the ",
        "data of its call under their old names, or fit the model again. ", conditionMessage(error)
      )
    })
    fit["joint_error"] <- list(again[["joint_error"]])
  }
  if (is.null(fit[["joint_error"]])) {
    abort(
      "The fit has no joint error. Fit the model again with an MSE",
      if (fit$estimator == "spree") ", on a table of at most 300,000 cells", "."
    )
  }
  fit
}
