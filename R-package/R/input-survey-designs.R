# Reading a sample that comes with weights, or as a design of the survey package.

design_weight_column <- "(weights)"

is_survey_design <- function(data) inherits(data, c("survey.design", "svyrep.design"))

# Returns a data frame or a survey design as a `table` without its rows of weight zero, the name of
# its column of `weights` or NULL, and any `design`. `wanted` holds the formulas and strings that
# name the columns to fetch from a database.
read_weighted_sample <- function(data, weights, wanted) {
  design <- NULL
  if (is_survey_design(data)) {
    if (!is.null(weights)) abort("A survey design has its own weights. Leave `weights` out.")
    require_package("survey", "A survey design")
    design <- plain_design(data, wanted)
    weights <- design_weight_column
    table <- as_table(stats::model.frame(design), "data")
    table[[weights]] <- as.double(stats::weights(design, type = "sampling"))[attr(table, "rows")]
  } else {
    table <- as_table(data, "data")
  }
  if (!is.null(weights)) {
    unused <- numeric_column(table, weights, "data", "`weights`") %in% 0
    if (all(unused)) abort("The weight is zero in every row of `data`.")
    if (any(unused)) table <- take_rows(table, !unused)
    if (is.null(design)) warn_of_codes(unclass(table)[names(table) == weights], NULL, table, "data")
  }
  list(table = table, weights = weights, design = design)
}

# Returns the design as one of survey's own classes, with its variables in memory.
plain_design <- function(design, wanted) {
  if (inherits(design, "DBIsvydesign")) {
    design$variables <- explaining(
      stored_variables(design, wanted), "The database of the design cannot be read"
    )
  }
  if (inherits(design$variables, "tbl_lazy")) {
    abort("The design's variables are still in a database. Call dplyr::collect() on it first.")
  }
  wrappers <- c("DBIsvydesign", "DBIrepdesign", "tbl_svy", "grouped_svy", "tbl_lazy_svy")
  class(design) <- setdiff(class(design), wrappers)
  if (is.data.frame(design$pweights)) design$pweights <- design$pweights[[1L]]
  design
}

stored_variables <- function(design, wanted) {
  names_in <- function(value) {
    if (is.list(value)) {
      unlist(lapply(value, names_in))
    } else if (is.character(value)) {
      c(value, tryCatch(free_names(str2lang(value)), error = function(error) NULL))
    } else if (is.language(value)) {
      free_names(value)
    }
  }
  stored <- colnames(design)
  named <- names_in(wanted)
  columns <- if ("." %in% named) stored else union(intersect(named, stored), stored[1L])
  # survey exports no way to read the columns that update() has defined.
  utils::getFromNamespace("getvars", "survey")(
    columns, design$db$connection, design$db$tablename,
    updates = design$updates, subset = design$subset
  )
}

# Returns the design with a table of its variables replaced.
with_variables <- function(design, variables) {
  if (inherits(design, c("twophase", "twophase2"))) {
    design$phase1$sample$variables <- variables
  } else {
    design$variables <- variables
  }
  design
}

# The part of a design that holds the first clusters drawn, with a row for each unit observed.
first_phase <- function(design) design[["phase1"]]$sample %||% design

# Whether these rows lie in one cluster of the first stage at which clusters were left out.
# Replicate weights show it by moving together throughout the rows' `domain`.
is_one_cluster <- function(design, rows, domain) {
  if (inherits(design, "svyrep.design")) {
    return(survey::degf(domain) < 1)
  }
  stages <- first_phase(design)
  is_constant <- function(values) length(unique(values[rows])) <= 1L
  for (stage in seq_along(stages[["cluster"]])) {
    if (!takes_all(stages$fpc, rows, stage)) {
      strata <- if (is.data.frame(stages$strata)) stages$strata[[stage]]
      return(is_constant(stages$cluster[[stage]]) && is_constant(strata))
    }
  }
  FALSE
}

# Whether a design's finite population `corrections` say that a stage drew all there is.
takes_all <- function(corrections, rows, stage) {
  has_sizes(corrections) && stage <= ncol(corrections$popsize) &&
    all(corrections$popsize[rows, stage] <= corrections$sampsize[rows, stage])
}

has_sizes <- function(corrections) is.list(corrections) && !is.null(corrections[["popsize"]])

# Whether a weight of 1 means that a unit was certain to be drawn. It does not where weights were
# left out or scaled.
knows_certainty <- function(design) {
  if (inherits(design, "svyrep.design")) {
    return(min(design$pweights) >= 1 && max(design$pweights) > 1)
  }
  has_sizes(first_phase(design)$fpc)
}
