# The data layer of the area-level models: a table with a row for each area, or area and time.

direct_columns <- c("n", "N", "estimate", "mse", "cv", "lower", "upper")

# Returns
#   given, table  the rows of `data` as they came, and sorted by area and time
#   area, time    from index_labels() and index_times(), in the order of `table`; `time` may be NULL
#   column        the name of the area column
#   in_order        whether the areas came sorted
#   labels        a text for each row, for messages
read_model_rows <- function(data, area, time = NULL) {
  given <- as_table(data, "data")
  rows <- list(given = given, table = given, area = required_labels(given, area, "data", "`area`"))
  if (!is.null(time)) rows$time <- index_times(given, time)
  rows$column <- area
  rows$in_order <- !is.unsorted(rows$area$code) || !is.unsorted(unique(rows$area$code))
  key <- row_keys(rows)
  if (is.unsorted(key, strictly = TRUE)) {
    refuse_any(
      if (anyDuplicated(key)) row_labels(rows)[duplicated(key)],
      "`data` must have one row for each area", if (!is.null(time)) " and time",
      ", but has several for {areas}. For a sample of units, call sae_direct() first",
      if (is.null(time)) "; for several times, give effects = effect_time()", "."
    )
    sorted <- order(key)
    rows$table <- take_rows(given, sorted)
    for (part in c("area", if (!is.null(time)) "time")) {
      rows[[part]]$code <- rows[[part]]$code[sorted]
    }
  }
  rows$labels <- row_labels(rows)
  rows
}

# Each row's place in the table of all areas by all times.
row_keys <- function(rows) {
  time <- rows[["time"]]
  if (is.null(time)) rows$area$code else cell_key(rows$area$code, time$code, length(time$text))
}

row_labels <- function(rows) {
  labels <- rows$area$text[rows$area$code]
  if (is.null(rows[["time"]])) labels else paste(labels, "at", rows$time$text[rows$time$code])
}

# Returns `rows`, from read_model_rows(), with
#   areas      a data frame of `area`, any `time`, `n` and `N`
#   design     from model_design(); `y` is NA without sample
#   precision  the sampling variances, or the effective sample sizes
# `columns` holds the arguments of sae_fh() that name a column, and `reserved` any further columns
# that a dot in the formula does not stand for. `mend` may change the model frame.
read_area_data <- function(formula, rows, columns, reserved, mend = identity) {
  table <- rows$table
  if (all(direct_columns %in% names(table))) {
    columns$sample_size <- columns$sample_size %||% "n"
    columns$size <- columns[["size"]] %||% "N"
    reserved <- c(reserved, direct_columns)
  }
  terms <- model_terms(formula, table, reserved = c(unlist(columns), reserved))
  frame <- mend(evaluate_terms(terms, rows$given, "data"))
  design <- model_design(terms, table, "data", frame = frame)
  if (is.call(terms[[2L]])) check_area_response(design, table, rows$labels)
  check_unsampled_areas(design, rows$labels)
  read <- function(name) numeric_column(table, columns[[name]], "data", code(name))
  sizes <- area_sizes(rows$labels, !is.na(design$y), read("sample_size"), read("size"))
  c(rows, list(
    design = design, areas = new_table(c(row_identifiers(rows), sizes)),
    precision = read("variance") %||% read("effective_size") %||%
      (read("std_error") * abs(read("std_error") %||% numeric()))
  ))
}

row_identifiers <- function(rows) {
  lapply(rows[c("area", if (!is.null(rows[["time"]])) "time")], function(key) key$value[key$code])
}

# A response that the formula made missing, as log(-1) does, must not pass for an unsampled area.
check_area_response <- function(design, table, labels) {
  columns <- intersect(free_names(design$terms[[2L]]), names(table))
  lost <- setdiff(which(is.nan(design$y)), unlist(lapply(table[columns], missing_rows)))
  refuse_any(
    labels[lost], code(names(design$frame)[1L]), " is not a number in {areas}. Correct those ",
    "values, or change the formula."
  )
}

# The areas without a direct estimate are predicted from the others, so they must be like them.
check_unsampled_areas <- function(design, labels) {
  unsampled <- if (anyNA(design$y)) which(is.na(design$y))
  if (length(unsampled) %in% c(0L, length(labels))) {
    return(invisible())
  }
  part <- function(columns, rows) lapply(columns, column_rows, rows)
  covariates <- unclass(design$frame)[-1L]
  sampled <- part(covariates, -unsampled)
  for (name in names(Filter(is.factor, covariates))) {
    unknown <- which(!covariates[[name]] %in% sampled[[name]])
    refuse_any(
      covariates[[name]][unknown], code(name), " has {levels} only in ",
      listed(labels[unknown], "area"), " without a direct estimate, so there is no coefficient ",
      "to predict with. Merge or recode the levels."
    )
  }
  others <- part(c(covariates, design$values), unsampled)
  design$values <- part(design$values, -unsampled)
  warn_of_remote_values(design, sampled, others, function(rows) {
    paste(listed(labels[unsampled[rows]], "area"), "without a direct estimate")
  })
}

area_sizes <- function(labels, sampled, counts, sizes) {
  refuse_any(
    labels[which(sampled & (counts < 1 | counts > .Machine$integer.max | counts %% 1 != 0))],
    "The sample size is not a positive whole number in {areas} with a direct estimate. Correct it."
  )
  counts <- as.integer(replace(counts %||% rep(NA_integer_, length(sampled)), !sampled, 0L))
  refuse_any(
    labels[which(sizes < 0 | is.infinite(sizes) | sizes < counts * (1 - 1e-9))],
    "The population size is negative, infinite or smaller than the sample in {areas}. Correct it."
  )
  list(n = counts, N = sizes %||% rep(NA_real_, length(sampled)))
}

# Checks the arguments that name columns, and returns those that were given.
area_column_names <- function(area, variance, std_error, effective_size, sample_size, size) {
  precision <- unlist(column_arguments(NULL, c("variance", "std_error", "effective_size")))
  if (length(precision) != 1L) {
    abort("The call needs exactly one of `variance`, `std_error` and `effective_size`.")
  }
  check_variance_column(variance, "variance", "std_error")
  check_variance_column(std_error, "std_error", "variance", holds = "standard errors")
  as.list(c(precision, unlist(column_arguments("area", c("sample_size", "size")))))
}

check_covariate_variance <- function(columns) {
  given <- names(columns) %||% ""
  named <- is.character(columns) && !anyNA(columns) && all(nzchar(given), !duplicated(given))
  if (!named) {
    abort(
      "`covariate_variance` must name, for each covariate with errors, the column of their ",
      "variances, as in c(x = \"x_variance\")."
    )
  }
  for (column in columns) check_variance_column(column, "covariate_variance")
}

# What the engine needs of the covariates that are measured with error.
covariate_error_arrays <- function(columns, areas) {
  design <- areas$design
  terms <- lapply(attr(design$terms, "term.labels"), str2lang)
  labels <- vapply(terms, deparse1, "")
  noisy <- vapply(names(columns), function(name) {
    term <- match(name, labels)
    column <- which(attr(design$x, "assign") == term)
    if (length(column) != 1L || !is.numeric(design$frame[[name]])) {
      abort(
        "`covariate_variance` names ", code(name), ", which is no numeric term of the formula.",
        suggestion(name, setdiff(labels, name))
      )
    }
    if (any(all.vars(terms[[term]]) %in% unlist(lapply(terms[-term], all.vars)))) {
      abort(code(name), " has errors, so it must enter the formula once, with no interaction.")
    }
    column
  }, 0L)
  variances <- lapply(columns, function(column) {
    numeric_column(areas$table, column, "data", "`covariate_variance`")
  })
  list(noisy = unname(noisy), error_variances = do.call(cbind, variances))
}
