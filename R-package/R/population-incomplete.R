# Registers in which some units lack covariates (Bellow and Lahiri, 2012).

incomplete_column <- "(incomplete)"
least_incomplete_sample <- 10

# Marks the rows that lack a covariate of which the population has gaps. Returns the `table`, those
# `columns`, and the `population` with the function that is to `mark` its rows.
mark_incomplete <- function(formula, table, population, reserved, in_sample) {
  population <- as_population(population)
  terms <- stats::delete.response(model_terms(formula, table, reserved))
  covariates <- setdiff(formula_columns(terms, table, "data"), reserved)
  lacking <- missing_shares(population$table, covariates)
  columns <- Filter(function(column) {
    in_added <- population$unsampled && (
      length(missing_rows(table[[column]])) > 0L ||
        length(missing_rows(population[["sample"]][[column]])) > 0L
    )
    (lacking[[column]] > 0 || in_added) && needs_value(terms, column, table)
  }, names(lacking))
  refuse_empty <- function(shares, name) {
    empty <- utils::head(names(which(shares == 1)), 1L)
    refuse_any(empty, "{names} is missing in every row of ", code(name), ". Remove it.")
  }
  if (in_sample) refuse_empty(missing_shares(table, columns), "data")
  refuse_empty(lacking[columns], "population")
  population$mark <- function(rows) fill_gaps(rows, columns, table)
  population$gaps <- columns
  list(
    table = if (in_sample) population$mark(table) else table, population = population,
    columns = columns
  )
}

# Returns the share of a table's rows that lack each of those `columns` that it has.
missing_shares <- function(table, columns) {
  if (is_database(table)) {
    return(stored_missing_shares(table, columns))
  }
  table <- as_table(table, "population")
  gaps <- lapply(unclass(table)[intersect(columns, names(table))], missing_rows)
  lengths(gaps) / nrow(table)
}

# Marks the rows with a gap, and fills it with a value that nothing uses: another row's, or if there
# is none the sample's.
fill_gaps <- function(table, columns, sample) {
  first_known <- function(values, gaps) {
    column_rows(values, setdiff(seq_len(length(gaps) + 1L), gaps)[1L])
  }
  table[[incomplete_column]] <- table[[incomplete_column]] %||% FALSE
  for (column in columns) {
    gaps <- missing_rows(table[[column]])
    if (length(gaps) == nrow(table)) {
      known <- first_known(sample[[column]], missing_rows(sample[[column]]))
      if (is.factor(known)) known <- as.character(known)
      table[[column]] <- column_rows(known, rep(1L, nrow(table)))
    } else {
      table[[column]][gaps] <- first_known(table[[column]], gaps)
    }
    table[[incomplete_column]][gaps] <- TRUE
  }
  table
}

# Whether some term is missing where this column is. One such as is.na(x) never is.
needs_value <- function(terms, column, table) {
  columns <- unclass(table)[formula_columns(terms, table, "data")]
  columns <- lapply(columns, function(values) {
    column_rows(values, setdiff(seq_len(nrow(table)), missing_rows(values))[1L])
  })
  columns[[column]] <- column_rows(columns[[column]], NA_integer_)
  calls <- Filter(function(call) column %in% free_names(call), term_calls(terms))
  any(vapply(calls, function(call) {
    attempt_variable(call, columns, environment(terms), 1L, 1L)$missing > 0L
  }, NA))
}

# Returns the size and covariate means of each area's complete or incomplete units.
summarise_part <- function(units, incomplete) {
  population <- units$population
  group <- replace(population$areas$code, population$table[[incomplete_column]] != incomplete, NA)
  if (all(is.na(group))) abort("Every row of `population` lacks a covariate, or has size zero.")
  summarise_population(units$design, population, group, nrow(units$areas))
}

# The incomplete units take the means of their area's complete ones.
with_synthetic_part <- function(units) {
  units$means <- summarise_part(units, FALSE)
  refuse_any(
    units$labels[which(units$means$size == 0)], "No unit has all covariates in {areas}. Remove ",
    "such areas, or use `missing_covariates = \"two_group\"`."
  )
  units$unknown_counts <- pmax(0, units$areas$N - units$means$size)
  units
}

# The incomplete units get coefficients of their own, on the terms that they have; a random slope on
# their indicator gives them their own area effect, and its power their own unit variance.
with_two_groups <- function(units, columns) {
  design <- units$design
  flag <- units$table[[incomplete_column]]
  if (min(sum(flag), sum(!flag)) < least_incomplete_sample) {
    abort(
      "Two groups need at least ", least_incomplete_sample, " sampled units each, but ", sum(flag),
      " of ", length(flag), " lack ", code(columns), ". Set it to NA in `data` for the units that ",
      "lack it in `population`, or use `missing_covariates = \"synthetic\"`."
    )
  }
  kept <- complete_columns(design, columns)
  widen <- function(complete, incomplete, share) {
    cbind(
      complete * (1 - share), if (any(kept)) incomplete[, kept, drop = FALSE] * share else share
    )
  }
  parts <- lapply(c(FALSE, TRUE), function(incomplete) {
    lapply(summarise_part(units, incomplete), function(values) replace(values, is.nan(values), 0))
  })
  share <- parts[[2L]]$size / (parts[[1L]]$size + parts[[2L]]$size)
  units$means <- list(
    x = widen(parts[[1L]]$x, parts[[2L]]$x, share),
    offset = if (!is.null(design$offset)) {
      (1 - share) * parts[[1L]]$offset + share * parts[[2L]]$offset
    }
  )
  x <- design$x[, , drop = FALSE]
  units$design$x <- widen(x, x, flag)
  own <- if (any(kept)) design$names[kept] else "(Intercept)"
  units$design$names <- c(design$names, paste0("incomplete:", own))
  units$slopes <- list(sample = cbind(as.double(flag)), means = cbind(share), names = "incomplete")
  units$multipliers <- exp(flag)
  units$population$multipliers <- exp(units$population$table[[incomplete_column]])
  units$estimates_power <- TRUE
  units
}

# Which columns of the model matrix need none of these columns of the data.
complete_columns <- function(design, columns) {
  affected <- uses_of(term_calls(design$terms), columns) > 0L
  if (any(affected[attr(design$terms, "offset")])) {
    abort("The offset is missing for some units of `population`. Make it a covariate.")
  }
  terms <- which(colSums(attr(design$terms, "factors")[affected, , drop = FALSE]) > 0L)
  !attr(design$x, "assign") %in% terms
}
