#' Direct estimates of areas
#'
#' Estimates each sampled area's mean, proportion or total from its own units alone, with the
#' sampling variance that [sae_fh()] needs.
#'
#' For a data frame, the variance is that of units drawn independently, within `strata` if given,
#' with no finite population correction. It equals that of [survey::svyby()] on
#' `svydesign(~1, strata = , weights = )`. For a mean, that is low by about \eqn{(n - 1) / n} in an
#' area of \eqn{n} units unless the areas are the strata; so if their sample sizes were fixed, give
#' the area column as `strata` too. For clusters, calibration or replicate weights, pass a design of
#' the survey package, whose own estimates and variances are then taken.
#'
#' An area with one unit gets an estimate, and a warning says why it has no variance. With few units
#' the variance is noisy and the normal interval too short; see [sae_smooth()]. Rows with missing
#' values are dropped with a warning, and rows of weight zero are ignored.
#'
#' @param formula A formula that gives the response: `~y` or `y ~ 1`. A condition such as
#'   `~I(income < 900)` gives a proportion.
#' @param data A data frame with a row for each sampled unit, or a design of the survey package.
#' @param area A string: the column that holds the area.
#' @param weights `NULL` for equal weights, or a string: the column of sampling weights.
#' @param type A string: `"mean"`, `"total"`, or `"proportion"`, which is the mean of a response of
#'   0 and 1 with its interval kept between them.
#' @param strata `NULL`, or a string: the column that holds the sampling strata.
#' @inheritParams sae_eblup
#' @return A list of class `linksae`, with the `type` as a string; see [linksae-fit]. In its
#'   `estimates`, `mse` is the sampling variance. `N` is the sum of the weights, or `NA` if there
#'   are none or they are scaled to less than the sample size.
#' @examples
#' direct <- sae_direct(~income, linked_survey, "district")
#' head(direct$estimates)
#' sae_direct(~ I(income < median(income)), linked_survey, "district", type = "proportion")
#' @export
sae_direct <- function(formula, data, area, weights = NULL, type = "mean", strata = NULL,
                       level = 0.95, ...) {
  check_call(..., required = c("formula", "data", "area"))
  call <- match.call()
  columns <- c(
    area = check_column_name(area, "area"),
    weights = check_column_name(weights, "weights", optional = TRUE),
    strata = check_column_name(strata, "strata", optional = TRUE)
  )
  type <- check_choice(type, c("mean", "total", "proportion"), "type")
  settings <- common_settings("analytic", 2, level, 0, sae_control())
  with_notes({
    is_design <- is_survey_design(data)
    read <- if (is_design) direct_from_design else direct_from_table
    direct <- read(formula, data, columns, type, settings)
    new_direct_fit(call, direct$units, direct$reply, type, settings)
  })
}

direct_from_table <- function(formula, data, columns, type, settings) {
  weighted <- "weights" %in% names(columns)
  table <- read_weighted_sample(data, if (weighted) columns[["weights"]])$table
  for (name in names(columns)) table_column(table, columns[[name]], "data", code(name))
  if (weighted) {
    weights <- numeric_column(table, columns[["weights"]], "data", "`weights`")
    invalid <- which(weights < 0 | is.infinite(weights))
    if (length(invalid) > 0L) {
      abort("The weight is negative or infinite in ", listed_rows(table, invalid), ". Correct it.")
    }
  } else if (type == "total") {
    abort("A total needs `weights`: the number of units that each sampled unit stands for.")
  }
  units <- read_direct_units(formula, table, columns, type)
  column <- function(name, read) {
    if (name %in% names(columns)) read(units$table, columns[[name]], "data", code(name))
  }
  weights <- column("weights", numeric_column)
  arrays <- list(
    y = units$y, area = units$areas$code, weights = weights %||% rep(1, length(units$y)),
    stratum = column("strata", required_labels)$code %||% rep(1L, length(units$y))
  )
  reply <- engine_call("Direct", c(settings, totals = type == "total"), arrays)
  if (is.null(weights)) reply$sizes[] <- NA
  list(units = units, reply = reply)
}

direct_from_design <- function(formula, design, columns, type, settings) {
  if (length(columns) > 1L) abort("A survey design has its own weights and strata. Leave them out.")
  table <- read_weighted_sample(design, NULL)$table
  table_column(table, columns[["area"]], "data", "`area`")
  units <- read_direct_units(formula, table, columns, type)
  rows <- attr(units$table, "rows")
  count <- nrow(stats::model.frame(design))
  spread <- function(values, other) replace(rep(other, count), rows, values)
  design <- do.call(stats::update, list(
    design,
    .response = spread(units$y, 0), .area = spread(units$areas$code, NA)
  ))
  statistic <- if (type == "total") survey::svytotal else survey::svymean
  result <- explaining(
    survey::svyby(~.response, ~.area, design, statistic),
    "The survey package could not use the design"
  )
  place <- match(seq_along(units$areas$text), result$.area)
  limits <- unname(stats::confint(result, level = settings$level))
  list(units = units, reply = list(
    estimate = unname(stats::coef(result))[place], mse = unname(survey::SE(result))[place]^2,
    lower = limits[place, 1L], upper = limits[place, 2L],
    sizes = as.vector(rowsum(units$table[[design_weight_column]], units$areas$code))
  ))
}

# Returns the complete rows as `table`, with their response `y`, their `areas` and the `formula`.
read_direct_units <- function(formula, table, columns, type) {
  if (inherits(formula, "formula") && length(formula) == 2L) {
    if (length(attr(stats::terms(formula, data = table), "term.labels")) == 1L) {
      formula[[3L]] <- 1
    }
  }
  is_single <- inherits(formula, "formula") && length(formula) == 3L && identical(formula[[3L]], 1)
  if (!is_single) abort("`formula` must give one response and no covariate, as in ~y or y ~ 1.")
  terms <- model_terms(formula, table)
  frame <- evaluate_terms(terms, table, "data")
  table <- complete_rows(table, columns, "data", missing = missing_in_terms(frame, table))
  design <- model_design(terms, table, "data", frame = frame)
  name <- names(design$frame)[1L]
  check_finite(stats::setNames(list(design$y), name), table, "data")
  if (type == "proportion" && !all(design$y %in% 0:1)) {
    abort("For a proportion, ", code(name), " must be logical, or hold only 0 and 1.")
  }
  list(
    table = table, y = design$y, formula = portable_formula(design$terms),
    areas = required_labels(table, columns[["area"]], "data", "`area`")
  )
}

new_direct_fit <- function(call, units, reply, type, settings) {
  counts <- tabulate(units$areas$code)
  single <- counts == 1L
  lonely <- is.na(reply$mse) & !single
  for (name in c("mse", "lower", "upper")) reply[[name]][single] <- NA
  if (any(single)) {
    warn(
      "There is no variance for ", listed(units$areas$text[single], "area"),
      ", because a variance ",
      "needs at least two sampled units. sae_smooth() can supply one."
    )
  }
  if (any(lonely)) {
    warn(
      "There is no variance for ", listed(units$areas$text[lonely], "area"), ", because a unit is ",
      "alone in its stratum. Merge such strata with others."
    )
  }
  flat <- which(reply$mse <= (1e-12 * reply$estimate)^2 & !reply$sizes == counts)
  if (length(flat) > 0L && type != "proportion") {
    warn(
      "The variance is zero in ", listed(units$areas$text[flat], "area"), ", whose sample is one ",
      "cluster or does not vary. Those estimates are not exact; see sae_smooth()."
    )
  }
  range <- if (type == "proportion") c(0, 1) else c(-Inf, Inf)
  reply$lower <- pmax(reply$lower, range[1L])
  reply$upper <- pmin(reply$upper, range[2L])
  sizes <- if (isTRUE(all(reply$sizes >= counts * (1 - 1e-9)))) reply$sizes else NA_real_
  status <- list(
    converged = TRUE, iterations = 0L, mse_method = "analytic", replicates = 0L,
    explains_missing_mse = TRUE
  )
  areas <- list2DF(list(area = units$areas$value, n = counts, N = rep_len(sizes, length(counts))))
  new_fit(
    "direct", paste0("Direct estimates of area ", type, "s"), call, c(reply, status), areas,
    settings,
    type = type, range = range, formula = units$formula
  )
}
