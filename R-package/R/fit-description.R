# What print(), summary(), glance() and the export say of how a fit was made.

describe_terms <- function(fit, digits) {
  c(
    Effects = if (!is.null(fit[["effects"]])) paste(fit$effects, collapse = "; "),
    Transformation = describe_transform(fit, digits), Weights = describe_weights(fit),
    "Unit variance" = describe_unit_variance(fit, digits), Clusters = describe_clusters(fit)
  )
}

# A list of the transformation's `name` and of the parameters that it has.
transform_of <- function(fit) {
  transform <- fit[["transform"]] %||% "none"
  if (!is.list(transform)) transform <- list(name = transform)
  if (transform$name == "none") transform$shift <- NULL
  transform
}

transform_parameters <- function(fit) unlist(transform_of(fit)[c("lambda", "scale", "shift")])

describe_transform <- function(fit, digits) {
  transform <- transform_of(fit)
  if (transform$name == "none") {
    return(NULL)
  }
  number <- function(value) format(value, digits = digits)
  shift <- transform[["shift"]] %||% 0
  value <- if (shift == 0) "y" else paste("y", if (shift > 0) "+" else "-", number(abs(shift)))
  paste0(
    switch(transform$name,
      log = paste0("log(", value, ")"),
      log_shift = paste0("log(", value, "), with an estimated shift"),
      box_cox = paste0(
        "Box-Cox, ", if (transform$lambda == 0) "log(v)" else "(v^lambda - 1) / lambda",
        " with v = ", if (shift == 0) value else paste0("(", value, ")"), " / ",
        number(transform$scale), " and an estimated lambda of ", number(transform$lambda)
      ),
      dual = paste0(
        "dual power, ",
        if (transform$lambda == 0) "log(v)" else "(v^lambda - v^-lambda) / (2 lambda)",
        " with v = ", value, " and an estimated lambda of ", number(transform$lambda)
      ),
      arcsine = "arcsine, asin(sqrt(y))",
      transform$name
    ),
    ". The coefficients and variances are on that scale, and the estimates on that of y."
  )
}

# The column that an argument of the estimator named, or NULL. A fit without `inputs` has only its
# call, where the argument may be a variable.
named_column <- function(fit, argument) {
  given <- (fit[["inputs"]]$arguments %||% fit[["benchmark"]]$model_call %||% fit$call)[[argument]]
  if (is.language(given)) deparse1(given) else given
}

survey_weights <- function(fit) fit[["weighted_by"]] %||% named_column(fit, "weights")

describe_weights <- function(fit) {
  survey <- survey_weights(fit)
  units <- named_column(fit, "population_weights")
  parts <- c(
    if (identical(survey, design_weight_column)) {
      "those of the survey design"
    } else if (!is.null(survey)) {
      paste("survey weights", code(survey))
    } else if (!is.null(fit[["inputs"]]) || "weighted_by" %in% names(fit)) {
      "no survey weights"
    },
    if (!is.null(units)) paste("units count by", code(units))
  )
  if (length(parts) > 0L) paste(parts, collapse = "; ")
}

describe_unit_variance <- function(fit, digits) {
  column <- named_column(fit, "unit_variance")
  power <- fit[["variance_power"]][[1L]] %||% named_column(fit, "variance_power") %||% 1
  if (!is.null(column)) {
    paste0(
      "proportional to ", code(column),
      if (!identical(power, 1)) paste(" to the power", format(power, digits = digits))
    )
  }
}

# A sentence for each estimated parameter that lies at the end of its range.
limits_reached <- function(fit) {
  covariance <- fit[["area_covariance"]]
  variance <- fit[["variance"]]
  no_effects <- isTRUE(variance["area"] == 0) && all(covariance == 0) && is.null(fit[["effects"]])
  zero <- setdiff(names(variance)[variance %in% 0], if (is.null(fit[["effects"]])) "area")
  bound <- names(which(is_at_bound(fit[["correlation"]] %||% 0)))
  c(
    transform_limit(transform_of(fit)),
    if (no_effects) "The area variance is estimated at zero, so no area has an effect of its own.",
    if (!no_effects && is_singular(covariance)) {
      paste(
        "The covariance of the area effects is at its limit, with a variance of zero or a perfect",
        "correlation.", if (!is_latent(fit)) "The data do not support all the `slopes`."
      )
    },
    if (length(zero) > 0L) paste0("The ", zero, " variance is estimated at zero."),
    if (length(bound) > 0L) paste0("The ", bound, " correlation is at its limit."),
    outlier_limits(variance, fit[["outliers"]]$share),
    rate_limit(fit$linkage)
  )
}

outlier_limits <- function(variance, share) {
  c(
    if (isTRUE(variance["outlier"] <= (4 + 1e-4) * variance["unit"])) {
      "The outliers' variance is at its lower limit, four times the regular one."
    },
    if (isTRUE(share >= 0.5 - 1e-6)) "The share of outliers is at its upper limit of a half."
  )
}

rate_limit <- function(linkage) {
  rates <- if (isTRUE(linkage[["estimated"]]) && is.null(linkage$coefficients)) linkage$mismatch
  if (is.numeric(rates) && any(rates < 1e-6, na.rm = TRUE)) {
    paste0(
      "The share of wrong links is estimated at its lower limit of zero",
      if (!is.null(names(rates))) paste(" in", listed(names(which(rates < 1e-6)), "block")), "."
    )
  }
}

is_singular <- function(covariance) {
  !is.null(covariance) && (any(diag(covariance) == 0) ||
    min(eigen(stats::cov2cor(covariance), symmetric = TRUE, only.values = TRUE)$values) < 1e-6)
}

transform_limit <- function(transform) {
  # Fits saved without `limit` still show a power of zero.
  limit <- transform[["limit"]] %||% if (isTRUE(transform[["lambda"]] == 0)) "lower" else "none"
  if (limit != "none") {
    paste0(
      "The ", switch(transform$name, box_cox = "Box-Cox lambda", dual = "dual lambda", "shift"),
      " is at the ", limit,
      " limit of its search, so it is the best value allowed, and not the best there is."
    )
  }
}
