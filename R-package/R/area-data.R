# The data layer of the area-level model: a table with a row for each area.

direct_columns <- c("n", "N", "estimate", "mse", "cv", "lower", "upper")

# Returns
#   table      the rows of `data`, sorted by area
#   labels     their areas as text
#   areas      a data frame of `area`, `n` and `N`
#   design     from model_design(); `y` is NA without sample
#   precision  the sampling variances, or the effective sample sizes
# `columns` holds the arguments of sae_fh() that name a column, and `reserved` any further columns
# that a dot in the formula does not stand for.
read_area_data <- function(formula, data, columns, reserved) {
  table <- as_table(data, "data")
  labels <- required_labels(table, columns$area, "data", "`area`")
  if (length(labels$text) < nrow(table)) {
    abort(
      "`data` must have one row for each area, but has several for ",
      listed(labels$text[unique(labels$code[duplicated(labels$code)])], "area"),
      ". For a sample of units, call sae_direct() first."
    )
  }
  if (all(direct_columns %in% names(table))) {
    columns$sample_size <- columns$sample_size %||% "n"
    columns$size <- columns$size %||% "N"
    reserved <- c(reserved, direct_columns)
  }
  terms <- model_terms(formula, table, reserved = c(unlist(columns), reserved))
  frame <- evaluate_terms(terms, table, "data")
  if (is.unsorted(labels$code)) table <- take_rows(table, order(labels$code))
  design <- model_design(terms, table, "data", frame = frame)
  check_area_response(design, table, labels$text)
  check_unsampled_areas(design, labels$text)
  read <- function(name) {
    if (!is.null(columns[[name]])) numeric_column(table, columns[[name]], "data", code(name))
  }
  list(
    table = table, labels = labels$text, design = design,
    areas = area_sizes(labels, !is.na(design$y), read("sample_size"), read("size")),
    precision = read("variance") %||% read("effective_size") %||%
      (read("std_error") * abs(read("std_error")))
  )
}

# A response that the formula made missing, as log(-1) does, must not pass for an unsampled area.
check_area_response <- function(design, table, labels) {
  if (is.name(design$terms[[2L]])) {
    return(invisible())
  }
  columns <- intersect(free_names(design$terms[[2L]]), names(table))
  lost <- setdiff(which(is.nan(design$y)), unlist(lapply(table[columns], missing_rows)))
  if (length(lost) > 0L) {
    abort(
      code(names(design$frame)[1L]), " is not a number in ", listed(labels[lost], "area"),
      ". Correct those values, or change the formula."
    )
  }
}

# The areas without a direct estimate are predicted from the others, so they must be like them.
check_unsampled_areas <- function(design, labels) {
  unsampled <- which(is.na(design$y))
  if (length(unsampled) %in% c(0L, length(labels))) {
    return(invisible())
  }
  part <- function(columns, rows) lapply(columns, column_rows, rows)
  covariates <- unclass(design$frame)[-1L]
  sampled <- part(covariates, -unsampled)
  for (name in names(Filter(is.factor, covariates))) {
    unknown <- which(!covariates[[name]] %in% sampled[[name]])
    if (length(unknown) > 0L) {
      abort(
        code(name), " has ", listed(unique(covariates[[name]][unknown]), "level"), " only in ",
        listed(labels[unknown], "area"), " without a direct estimate, so there is no coefficient ",
        "to predict with. Merge or recode the levels."
      )
    }
  }
  others <- part(c(covariates, design$values), unsampled)
  design$values <- part(design$values, -unsampled)
  warn_of_remote_values(design, sampled, others, function(rows) {
    paste(listed(labels[unsampled[rows]], "area"), "without a direct estimate")
  })
}

area_sizes <- function(labels, sampled, counts, sizes) {
  invalid <- which(sampled & (counts < 1 | counts > .Machine$integer.max | counts %% 1 != 0))
  if (length(invalid) > 0L) {
    abort(
      "The sample size is not a positive whole number in ", listed(labels$text[invalid], "area"),
      " with a direct estimate. Correct it."
    )
  }
  counts <- as.integer(replace(counts %||% rep(NA, length(sampled)), !sampled, 0L))
  invalid <- which(sizes < 0 | is.infinite(sizes) | sizes < counts * (1 - 1e-9))
  if (length(invalid) > 0L) {
    abort(
      "The population size is negative, infinite or smaller than the sample in ",
      listed(labels$text[invalid], "area"), ". Correct it."
    )
  }
  list2DF(list(area = labels$value, n = counts, N = sizes %||% rep(NA_real_, length(sampled))))
}

# Checks the arguments that name columns, and returns those that were given.
area_column_names <- function(area, variance, std_error, effective_size, sample_size, size) {
  precision <- c(
    variance = check_column_name(variance, "variance", optional = TRUE),
    std_error = check_column_name(std_error, "std_error", optional = TRUE),
    effective_size = check_column_name(effective_size, "effective_size", optional = TRUE)
  )
  if (length(precision) != 1L) {
    abort("The call needs exactly one of `variance`, `std_error` and `effective_size`.")
  }
  check_variance_column(variance, "variance", "std_error")
  check_variance_column(std_error, "std_error", "variance", holds = "standard errors")
  as.list(c(
    area = check_column_name(area, "area"), precision,
    sample_size = check_column_name(sample_size, "sample_size", optional = TRUE),
    size = check_column_name(size, "size", optional = TRUE)
  ))
}

check_covariate_variance <- function(columns) {
  named <- is.character(columns) && !anyNA(columns) && length(names(columns)) > 0L &&
    all(nzchar(names(columns))) && !anyDuplicated(names(columns))
  if (!is.null(columns) && !named) {
    abort(
      "`covariate_variance` must name, for each covariate with errors, the column of their ",
      "variances, as in c(x = \"x_variance\")."
    )
  }
  for (column in columns) check_variance_column(column, "covariate_variance")
}

# What the engine needs of the covariates that are measured with error.
covariate_error_arrays <- function(columns, areas) {
  if (is.null(columns)) {
    return(list())
  }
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
