#' Life expectancy by area
#'
#' Estimates death rates by area and age as [sae_rates()] does, and puts them through the period
#' life table of Chiang (1984).
#'
#' Ages may be single years or groups, and the last is open. Those who die in a group are taken to
#' live half of it, or a tenth of the first year of life; with groups wider than five years, or an
#' open group that starts much below 85, that and the constant rate of the open group cause bias.
#' The MSE is by the delta method, and allows for the factor that an area's rates share. Intervals
#' are normal.
#'
#' Smoothing pulls small areas toward the whole, so the estimates spread less than the truth does.
#' The direct estimate is unreliable below about 5,000 person-years, and where the open group has
#' few deaths. If that group has none, it gets the pooled rate, with a warning.
#'
#' A cell with more deaths than its person-years allow gets a warning, and the life expectancies
#' that rest on it have no MSE. See [sae_rates()] for cells without a row.
#'
#' @section Age labels:
#' Labels are read as offices write them: `"5-9"`, `"5 to 9 years"`, `"[5,10)"`, `"Y5-9"` or
#' `"0509"`; `"<1"`, `"under 1"`, `"4 years and under"` or `"Y_LT5"`; `"85+"`, `"85 and over"`,
#' `"over 84"` or `"Y_GE85"`. Days, weeks and months become years. The dates that a spreadsheet
#' makes of ranges, such as `"4-Jan"` or `"Oct-14"`, are turned back, with a message. Rows of all
#' ages together are left out with a message, and rows of unknown age with a warning. Numbers that
#' look like the groups' own numbers, middles or ends get a warning. The result's `cohorts` has, as
#' `start_age`, the age at which each group was taken to start.
#'
#' @inheritParams sae_rates
#' @param data A data frame with a row for each area, age and combination of `by`.
#' @param age A string: the column that holds the age at which each group starts, as a number or in
#'   a label; see below.
#' @param count A string: the column that holds the deaths.
#' @param exposure A string: the column that holds the person-years lived.
#' @param by `NULL`, or a character vector: columns, such as the sex, for each of whose values there
#'   is a life table. An area's factor is shared among them.
#' @param at `NULL` for the lowest age, or a numeric vector: the ages at which the remaining life
#'   expectancy is wanted. Each must be the start of a group.
#' @return A list of class `linksae`; see [linksae-fit]. `estimates` has a row for each area, value
#'   of `by` and `age` in `at`, with the years to live as `estimate`, and the person-years `N` and
#'   deaths `count` from that age on. `direct` holds the estimates from the direct rates, with
#'   Chiang's variance in its Poisson form, and `NA` where a cell has no exposure or the open group
#'   no deaths. `variance`, `area_factors` and `cohorts` are as for [sae_rates()].
#' @references Chiang, C. L. (1984). *The Life Table and its Applications*. Krieger.
#' @seealso [sae_rates()] and `vignette("registers")`.
#' @examples
#' set.seed(1)
#' cells <- expand.grid(town = 1:40, age = c(0, 1, seq(5, 90, 5)))
#' cells$years <- 400
#' risk <- rgamma(40, 50, 50)[cells$town]
#' cells$deaths <- rpois(800, cells$years * risk * exp((cells$age - 105) / 11))
#' sae_life_expectancy(cells, "town", "age", "deaths", "years", at = c(0, 65))
#' @export
sae_life_expectancy <- function(data, area, age, count, exposure, by = NULL, at = NULL,
                                method = "model", smoothing = "common", window = 10, mse = "auto",
                                level = 0.95, control = sae_control(), ...) {
  call <- check_call(..., required = c("data", "area", "age", "count", "exposure"))
  options <- c(analytic_settings(mse, level, control), smoothing_options(method, smoothing, window))
  roles <- list(
    area = check_column_name(area, "area"), by = check_column_names(by, "by", optional = TRUE),
    age = check_column_name(age, "age")
  )
  with_notes({
    cells <- read_cohort_cells(data, roles, count, exposure, options)
    last <- length(cells$labels)
    ages <- cells$labels[[last]]
    check_life_table_ages(ages, age)
    groups <- starting_groups(at %||% ages$start[1L], ages$start)
    reply <- cohort_engine_call(cells, options, list(ages = ages$start, at = groups))
    excess <- reply$impossible_cells
    warn_of_any(
      describe_cells(cells$labels, excess), code(count), " is more than ", code(exposure),
      " allows in {cells}: ", clean_text(cells$counts[excess[1L]]), " deaths in ",
      clean_text(signif(cells$exposures[excess[1L]], 6L)), " person-years. The life expectancies ",
      "that rest on them get no MSE, and smoothing spreads the error to all. Check both columns, ",
      "and that the exposure is not in thousands."
    )
    if (length(reply$impossible_rows) > 0L) reply <- blank_mse(reply, reply$impossible_rows)
    warn_of_cut_table(ages, age, reply$estimate + ages$start[groups])
    labels <- cells$labels
    names(labels)[last] <- "age"
    cohorts <- identifying_columns(replace(labels, 1L, list(list(value = NA))))[-1L]
    labels[[last]]$value <- ages$start[groups]
    fit <- cohort_fit(
      "life_expectancy", "Life expectancy", call, reply, identifying_columns(labels),
      list(n = NULL, N = reply$exposures), options, cells, cohorts, list(count = reply$counts)
    )
    fit$cohorts$start_age <- rep_len(ages$start, nrow(fit$cohorts))
    fit
  })
}

# The last group is taken as open. If the table was cut short, its low rate goes on for ever.
warn_of_cut_table <- function(ages, column, ages_at_death) {
  last <- utils::tail(ages$text, 1L)
  if (isTRUE(utils::tail(ages$end, 1L) < 99) || stats::median(ages_at_death) > 110) {
    warn(
      "The last age group of ", code(column), ", ", some(last), ", must hold all older people, ",
      "but it is closed or its death rate is implausibly low. Life expectancy is then too high."
    )
  }
}

starting_groups <- function(at, starts) {
  if (!is.numeric(at) || length(at) == 0L || !all(at %in% starts)) {
    abort(
      "`at` must hold ages at which a group starts (", some(starts, quote = ""), "), not ",
      shown(at), "."
    )
  }
  which(starts %in% at)
}
