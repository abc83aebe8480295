# Survey weights, unit variances and random slopes, for unit-level estimators.

# Checks the arguments that add terms to the model. Returns the sample as `table`, without its rows
# of weight zero, and the `columns` that the terms need of it. `wanted` holds the other arguments
# that name its columns.
read_unit_terms <- function(data, weights, unit_variance, variance_power, wanted) {
  check_column_name(weights, "weights", optional = TRUE)
  check_column_name(unit_variance, "unit_variance", optional = TRUE)
  if (!is.null(variance_power)) check_number(variance_power, "variance_power", "NULL or a number")
  if (is.null(unit_variance) && !isTRUE(variance_power == 1)) {
    abort("`variance_power` needs `unit_variance`: the column of which it is a power.")
  }
  sample <- read_weighted_sample(data, weights, list(wanted, unit_variance))
  list(
    table = sample$table, columns = c(weights = sample$weights, unit_variance = unit_variance),
    weights = sample$weights, unit_variance = unit_variance, power = variance_power
  )
}

# Says which of the terms are in use, for check_combination().
term_choices <- function(terms) {
  c(
    weights = !is.null(terms$weights), unit_variance = !is.null(terms$unit_variance),
    power = is.null(terms$power)
  )
}

# Returns a column that must be positive in every row, or NULL if `column` is.
positive_column <- function(table, column, table_name, argument) {
  if (is.null(column)) {
    return(NULL)
  }
  values <- numeric_column(table, column, table_name, code(argument))
  invalid <- which(!is.finite(values) | values <= 0)
  if (length(invalid) > 0L && column == design_weight_column) {
    abort(
      "The survey design has negative or infinite weights in ", listed_rows(table, invalid),
      ", and the model needs positive ones. Calibrate with `bounds`, or with calfun = \"raking\"."
    )
  }
  if (length(invalid) > 0L) {
    abort(
      code(argument), " must be positive, but ", code(column), " is missing, infinite or not ",
      "positive in ", listed_rows(table, invalid), " of ", code(table_name), "."
    )
  }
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

# Returns the `variance_power` element of a fit, where the power was estimated.
power_result <- function(terms, reply) {
  if (is.null(terms$power)) stats::setNames(reply$variance_power, c("estimate", "std_error"))
}

# Returns the columns of the model matrix whose coefficients vary by area.
slope_columns <- function(slopes, units) {
  if (is.null(slopes)) {
    return(integer())
  }
  terms <- model_terms(slopes, units$table, name = "slopes", sides = 1L)
  variables <- function(terms) {
    coding <- attr(terms, "factors")
    lapply(colnames(coding), function(term) sort(rownames(coding)[coding[, term] > 0L]))
  }
  places <- match(variables(terms), variables(units$design$terms))
  if (length(places) == 0L || attr(terms, "intercept") == 0L) {
    abort("`slopes` must name terms, as in ~ x. The intercept always varies by area too.")
  }
  if (anyNA(places)) {
    abort(
      "`slopes` has ", code(attr(terms, "term.labels")[is.na(places)]), ", which `formula` lacks. ",
      "Add it there, since a random slope varies about a fixed one."
    )
  }
  columns <- which(attr(units$design$x, "assign") %in% places)
  if (length(columns) > most_slopes) {
    abort("`slopes` gives ", length(columns), " columns, and the limit is ", most_slopes, ".")
  }
  columns
}

most_slopes <- 10
