# Reading the yes-or-no or count response of sae_glmm().

# Returns, for all rows of the table, the response as `given`, as a number `y`, and any `trials`;
# the label of a `case`; and the `formula` with `y` as its evaluated response.
read_outcome <- function(formula, table, family) {
  terms <- model_terms(formula, table)
  given <- attr(terms, "linksae_evaluated")$response %||%
    evaluate_variable(terms[[2L]], table, environment(terms), "data")$values
  name <- variable_name(terms[[2L]])
  outcome <- outcome_values(given, name, table, glmm_families[[family]]$family == "binomial")
  if (is_string(formula)) formula <- stats::as.formula(formula, globalenv())
  attr(formula, "linksae_evaluated")$response <- outcome$y
  c(outcome, list(given = given, name = name, formula = formula, family = family))
}

outcome_values <- function(values, name, table, is_binomial) {
  if (!is_binomial) {
    if (NCOL(values) == 2L) abort("For ", code(name), ", give family = binomial.")
    return(list(y = whole_counts(values, name, table)))
  }
  if (NCOL(values) == 2L) {
    cases <- whole_counts(values[, 1L], name, table)
    trials <- cases + whole_counts(values[, 2L], name, table)
    y <- replace(cases / trials, is.na(trials) | trials == 0, NA)
    return(list(y = y, trials = if (any(trials > 1, na.rm = TRUE)) trials))
  }
  if (is.factor(values) || (is.character(values) && !looks_like_numbers(values))) {
    return(two_categories(values, name))
  }
  y <- as_numbers(values, name, "data")
  invalid <- which(y != 0 & y != 1)
  refuse_rows(
    table, invalid, code(name), " must be 0 or 1, but is ", some(unique(y[invalid]), "", 3L),
    " in {rows} of `data`. Say which value is a case, as in I(", name, " == ", max(y[invalid]),
    "); write shares as cbind(cases, others); or for counts give family = poisson."
  )
  list(y = y)
}

two_categories <- function(values, name) {
  used <- unique(as.character(values[!is.na(values)]))
  used <- if (is.factor(values)) {
    intersect(levels(values), used)
  } else {
    used[order(lower_case(used), used, method = "radix")]
  }
  if (length(used) > 2L) {
    abort(
      code(name), " has ", listed(used, "level"), ", but a binomial response has two. Set any ",
      "that mean missing to NA, or say which is a case, as in I(", name, " == ",
      some(used[2L]), ")."
    )
  }
  if (identical(yes_as_true(used), c(TRUE, FALSE))) {
    warn(
      "The case is ", some(used[2L]), ", since it is the second level of ", code(name), ", as in ",
      "glm(). sae_direct() would count ", some(used[1L]), ". Say which you mean, as in I(", name,
      " == ", some(used[1L]), ")."
    )
  }
  list(y = match(as.character(values), used) - 1, case = used[2L], labels = used)
}

whole_counts <- function(values, name, table) {
  counts <- as_numbers(values, name, "data")
  faults <- list(
    infinite = is.infinite(counts), negative = counts < 0,
    fractional = abs(counts - round(counts)) > 1e-8
  )
  for (fault in names(faults)) {
    rows <- which(faults[[fault]])
    refuse_rows(
      table, rows, code(name), " must hold counts, but is ", fault, " in {rows} of `data`, such ",
      "as ", signif(counts[rows[1L]], 7L), ". ",
      if (fault == "fractional") {
        "Give whole numbers, with any exposure in an offset and any survey weights in `weights`."
      } else {
        "Correct those values, or set them to NA."
      }
    )
  }
  round(counts)
}

# Returns what read_unit_data() does, with any `weights`, and the `records`' `trials` and response
# as `given`.
read_outcome_units <- function(outcome, terms, area, population, size, linkage, group, fitted) {
  units <- suppressWarnings(classes = "linksae_binary_response", read_unit_data(
    outcome$formula, NULL, area, population, size, linkage, terms$columns,
    rows_are_means = FALSE, table = terms$table, group = group, fitted = fitted
  ))
  rows <- match(attr(units$records$table, "rows"), attr(terms$table, "rows"))
  units$records$given <- column_rows(outcome$given, rows)
  units$records$trials <- outcome$trials[rows]
  check_both_outcomes(units$design$y, outcome)
  if (!is.null(outcome$trials)) units <- with_trial_counts(units)
  remedy <- ", or group the covariate into classes in both tables."
  units$unassessed <- doubt_averaged_rows(units, "sae_glmm()", remedy) %||% units[["unassessed"]]
  with_unit_terms(units, terms)
}

check_both_outcomes <- function(y, outcome) {
  is_binomial <- glmm_families[[outcome$family]]$family == "binomial"
  if (all(y == 0) || (is_binomial && all(y == 1))) {
    abort(
      code(outcome$name), " is ",
      if (is.null(outcome$labels)) {
        paste(if (y[1L] == 0) "never" else "always", "a case")
      } else {
        paste("always", some(outcome$labels[y[1L] + 1]))
      },
      " in the rows used, so there is nothing to model. sae_direct(type = \"proportion\") gives ",
      "bounds for its share."
    )
  }
}

# Each trial is a unit of the population.
with_trial_counts <- function(units) {
  areas <- units$areas
  trials <- group_totals(units$records$trials, units$records$area, length(units$labels))
  areas$n <- trials[seq_len(nrow(areas))]
  areas$N <- check_sizes(areas$N, areas$n, units$labels, "area", units$size_column)
  units$areas <- areas
  units$unassessed <- units[["unassessed"]] %||% only_sampled_areas(areas, units$labels, NULL)
  units
}
