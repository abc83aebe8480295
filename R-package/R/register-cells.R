# Cross-classified counts, held flat with the last classification varying fastest. `labels` is
# always a named list of index_labels() results, one for each classification.

most_table_cells <- 2e8

result_columns <- c(
  "area", "n", "N", "estimate", "mse", "cv", "lower", "upper", "variance", "share", "count", "rate"
)

# Of the estimators whose range is the same in every fit.
register_ranges <- list(
  rates = c(0, Inf), life_expectancy = c(0, Inf), dual_system = c(0, Inf), coverage = c(0, Inf),
  progressive = c(0, 1), misclassification = c(0, 1), linkage_quality = c(0, 1)
)

# Indexes the columns that identify a row. `roles` is a list of column names, named by argument.
key_labels <- function(table, roles, table_name) {
  columns <- as_utf8(unlist(roles, use.names = FALSE))
  refuse_any(columns[duplicated(columns)], "Column {names} is named twice. Give each role its own.")
  Map(
    function(column, role) required_labels(table, column, table_name, code(role)),
    columns, rep(names(roles), lengths(roles))
  )
}

label_counts <- function(labels) vapply(labels, function(label) length(label$text), 0L)

# Returns the place in the flat table of each combination of codes.
cell_places <- function(codes, shape) {
  if (prod(shape) > most_table_cells) {
    abort(
      "The table would have ", counted(prod(shape), "cell"), ", and the limit is ",
      counted(most_table_cells, "cell"), ". Check that each classification names the right column."
    )
  }
  places <- 1L
  for (k in seq_along(shape)) places <- (places - 1L) * shape[[k]] + codes[[k]]
  places
}

# The inverse of cell_places(), for all cells: `values` holds a vector for each classification.
cell_grid <- function(values) {
  shape <- lengths(values)
  inner <- rev(cumprod(c(1, rev(shape[-1L]))))
  Map(
    function(value, each) {
      cycles <- prod(shape) / each / length(value)
      if (each > 1) value <- rep(value, rep.int(each, length(value)))
      if (cycles > 1) rep(value, cycles) else value
    },
    values, inner
  )
}

# For messages: district = North, status = employed.
describe_cells <- function(labels, places = seq_len(prod(label_counts(labels)))) {
  codes <- arrayInd(places, rev(label_counts(labels)))
  parts <- lapply(seq_along(labels), function(k) {
    paste(names(labels)[k], "=", labels[[k]]$text[codes[, ncol(codes) + 1L - k]], recycle0 = TRUE)
  })
  do.call(paste, c(parts, sep = ", "))
}

listed_cells <- function(labels, places) listed(describe_cells(labels, unique(places)), "cell")

row_places <- function(labels) cell_places(lapply(labels, `[[`, "code"), label_counts(labels))

# Returns the place of each row of a long table, which must not repeat a cell.
row_cells <- function(labels, table_name) {
  places <- row_places(labels)
  refuse_any(
    describe_cells(labels, which(tabulate(places) > 1L)), code(table_name), " has duplicate rows ",
    "for {cells}. Add them up, or name the column that tells them apart."
  )
  places
}

check_cell_counts <- function(values, labels, places, what) {
  if (!anyNA(values) && min(values) >= 0 && max(values) < Inf) {
    return(values)
  }
  faults <- list(missing = is.na(values), negative = values < 0, infinite = values == Inf)
  fault <- which(vapply(faults, any, NA, na.rm = TRUE))[1L]
  abort(
    what, " is ", names(faults)[fault], " in ",
    listed_cells(labels, places[which(faults[[fault]])]),
    ". Give each a number of at least 0",
    if (names(fault) == "negative") {
      paste0(", not ", clean_text(min(values, na.rm = TRUE)), " or another code for missing")
    },
    "."
  )
}

# Returns a column of counts as a flat table, in which a cell without a row is zero.
flat_counts <- function(table, column, table_name, role, labels, places) {
  values <- numeric_column(table, column, table_name, code(role))
  check_cell_counts(values, labels, places, paste(code(column), "in", code(table_name)))
  warn_of_codes(table[as_utf8(column)], NULL, table, table_name)
  replace(numeric(prod(label_counts(labels))), places, values)
}

# Drops the rows that lack one of these columns, with a warning. `roles` is as for key_labels().
complete_roles <- function(table, roles, table_name) {
  for (role in names(roles)) {
    for (column in roles[[role]]) table_column(table, column, table_name, code(role))
  }
  complete_rows(table, as_utf8(unlist(roles, use.names = FALSE)), table_name)
}

# Reads a table with a row for each area. `rows` puts its rows in the order of the areas.
read_area_rows <- function(data, area) {
  table <- as_table(data, "data")
  labels <- key_labels(table, column_arguments("area"), "data")
  places <- row_cells(labels, "data")
  list(table = table, labels = labels, places = places, rows = order(places))
}

area_counts <- function(areas, column, role) {
  flat_counts(
    areas$table, check_column_name(column, role), "data", role, areas$labels, areas$places
  )
}

# An argument that is one probability for all areas, or the name of a column of them.
area_probabilities <- function(areas, value, role) {
  wanted <- "a probability, or the name of a column of them"
  values <- if (is.character(value)) {
    area_counts(areas, value, role)
  } else {
    rep(check_number(unname(value), role, wanted, function(p) p >= 0), length(areas$rows))
  }
  if (any(values > 1)) {
    abort(
      code(role), " must be at most 1, not ", some(unique(values[values > 1]), quote = ""),
      ". Give a percentage as a fraction: 0.25 for 25%."
    )
  }
  values
}

# The columns that identify the rows of a result: `area`, then the other classifications. A single
# one of those is called `single`, if that is given.
identifying_columns <- function(labels, single = NULL) {
  values <- lapply(labels, `[[`, "value")
  names(values)[1L] <- "area"
  if (length(values) == 2L && !is.null(single)) names(values)[2L] <- single
  taken <- names(values)[-1L] %in% result_columns | duplicated(names(values))[-1L]
  refuse_any(names(values)[-1L][taken], "The result has a column {names} of its own. Rename yours.")
  cell_grid(values)
}

# The settings of an estimator that draws nothing, and so leaves R's random numbers alone.
analytic_settings <- function(mse, level, control) {
  common_settings(mse, 2, level, 0, control, c("auto", "analytic", "none"))
}

# The engine's messages name areas by the first of the `labels`, and columns by the others.
register_call <- function(task, options, arrays, labels) {
  engine_call(task, options, arrays, list(
    areas = labels[[1L]]$text, columns = describe_cells(labels[-1L])
  ))
}

# Builds the fit of a register estimator.
#   keys     from identifying_columns()
#   sizes    a list of `n` and `N`, each NULL where it has no meaning
#   values   a list of columns to follow `upper`
register_fit <- function(estimator, title, call, reply, keys, sizes, settings, ...,
                         values = list()) {
  rows <- length(reply$estimate)
  blank <- rep(NA_real_, rows)
  if (reply$mse_method == "none") reply[c("mse", "lower", "upper")] <- list(blank)
  sizes <- lapply(sizes, function(size) size %||% blank)
  fit <- new_fit(estimator, title, call, reply, c(keys, sizes), settings, ...)
  fit$estimates <- list2DF(c(fit$estimates, values))
  if (!is.null(reply$direct_estimate)) {
    fit$direct <- list2DF(
      c(keys, list(estimate = reply$direct_estimate, variance = reply$direct_variance))
    )
  }
  fit
}
