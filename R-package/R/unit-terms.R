# Survey weights, unit variances and random slopes, for unit-level estimators.

# Checks the arguments that add terms to the model. Returns the sample as `table`, without its rows
# of weight zero, the `columns` that the terms need of it, and the `choices` that they stand for in
# check_combination(). `wanted` holds the other arguments that name its columns.
read_unit_terms <- function(data, area, wanted, weights, unit_variance = NULL, variance_power = 1,
                            cluster = NULL) {
  column_arguments(NULL, c("weights", "unit_variance", "cluster"))
  if (!is.null(variance_power)) check_number(variance_power, "variance_power", "NULL or a number")
  if (is.null(unit_variance) && !isTRUE(variance_power == 1)) {
    abort("`variance_power` needs `unit_variance`: the column of which it is a power.")
  }
  if (!is.null(cluster) && identical(cluster, area)) {
    abort(
      "`cluster` and `area` are both ", code(area), ". Name clusters within the areas, such as ",
      "villages, or leave `cluster` out."
    )
  }
  sample <- read_weighted_sample(data, weights, list(area, wanted, unit_variance, cluster))
  columns <- c(weights = sample$weights, unit_variance = unit_variance, cluster = cluster)
  list(
    table = sample$table, columns = columns, weights = sample$weights, power = variance_power,
    unit_variance = unit_variance, choices = c(names(columns), if (is.null(variance_power)) "power")
  )
}

# Returns a column that must be positive in every row, or NULL if `column` is.
positive_column <- function(table, column, table_name, argument) {
  values <- numeric_column(table, column, table_name, code(argument))
  invalid <- which(!is.finite(values) | values <= 0)
  refuse_rows(
    table, if (isTRUE(column == design_weight_column)) invalid,
    "The survey design has negative or infinite weights in {rows}, and the model needs positive ",
    "ones. Calibrate with `bounds`, or with calfun = \"raking\"."
  )
  refuse_rows(
    table, invalid, code(argument), " must be positive, but ", code(column), " is missing, ",
    "infinite or not positive in {rows} of ", code(table_name), "."
  )
  values
}

# Adds the sample's `weights`, and the variance `multipliers` of the sample and the population.
with_unit_terms <- function(units, terms) {
  multipliers <- function(table, name) {
    values <- positive_column(table, terms$unit_variance, name, "unit_variance")
    if (!is.null(values)) values^(terms$power %||% 1)
  }
  units$weight_column <- terms$weights
  units$weights <- positive_column(units$table, terms$weights, "data", "weights")
  if (!is.null(units$unlinked)) {
    table <- units$unlinked$table
    units$unlinked$weights <- positive_column(table, terms$weights, "data", "weights")
  }
  units$multipliers <- multipliers(units$table, "data")
  units$population <- with_row_values(
    units$population, "multipliers", terms$unit_variance,
    function(table) multipliers(table, "population")
  )
  units$estimates_power <- is.null(terms$power)
  units
}

# Builds the fit of a nested error model with any of its terms. The value of its `likelihood` is NA
# if there is none, and rests on the usual parameters and so many `further` ones.
new_nested_fit <- function(estimator, title, call, reply, units, settings, likelihood, further,
                           ...) {
  variance <- c(area = reply$variance[1L], cluster = reply[["cluster_variance"]])
  variance["unit"] <- reply$variance[2L]
  count <- length(c(reply$coefficients, variance, reply$rate_parameters)) + units$estimates_power
  fit <- new_unit_fit(
    estimator, title, call, reply, units, settings, variance = variance, ...,
    log_likelihood = new_log_likelihood(likelihood, count + further, length(units$area))
  )
  if (units$estimates_power && is.null(units[["unmarked"]])) {
    fit$variance_power <- stats::setNames(reply$variance_power, c("estimate", "std_error"))
  }
  fit$clusters <- cluster_results(units[["clusters"]]$table, reply)
  fit
}

# Returns the columns of the model matrix whose coefficients vary by area.
slope_columns <- function(slopes, units) {
  terms <- model_terms(slopes, units$table, name = "slopes", sides = 1L)
  variables <- function(terms) {
    coding <- attr(terms, "factors")
    lapply(colnames(coding), function(term) sort(rownames(coding)[coding[, term] > 0L]))
  }
  places <- match(variables(terms), variables(units$design$terms))
  if (length(places) == 0L || attr(terms, "intercept") == 0L) {
    abort("`slopes` must name terms, as in ~ x. The intercept always varies by area too.")
  }
  refuse_any(
    attr(terms, "term.labels")[is.na(places)], "`slopes` has {names}, which `formula` lacks. Add ",
    "it there, since a random slope varies about a fixed one."
  )
  columns <- which(attr(units$design$x, "assign") %in% places)
  if (length(columns) > most_slopes) {
    abort("`slopes` gives ", length(columns), " columns, and the limit is ", most_slopes, ".")
  }
  columns
}

most_slopes <- 10
