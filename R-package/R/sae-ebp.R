#' Poverty and inequality indicators by empirical best prediction
#'
#' Predicts indicators such as the share of poor people in every area of a census, by the method of
#' Molina and Rao (2010): the nested error model holds for a transformation of the response, and an
#' indicator's estimate is its expectation given the sample. With a linkage model it corrects for
#' wrong links between the sample's responses and their covariates.
#'
#' @section Indicators:
#' \describe{
#'   \item{`"mean"`}{The mean response.}
#'   \item{`"head_count"`}{The share of units below the threshold \eqn{t}.}
#'   \item{`"poverty_gap"`, `"poverty_severity"`}{The mean of \eqn{(t - y) / t} and of its square,
#'     counting 0 for the units that are not below \eqn{t}.}
#'   \item{`"gini"`}{The Gini coefficient as a fraction: that of `laeken::gini()` over 100.}
#'   \item{`"quintile_share"`}{The total above the 80th percentile over the total up to the 20th,
#'     as by `laeken::qsr()`. It is `NA`, with a warning, where the model lets the latter reach 0.}
#'   \item{`"median"`, `"quantile_10"`, ...}{A percentile, as by `laeken::weightedQuantile()`.}
#'   \item{`"standard"`}{The usual ten: the mean, head count, poverty gap, Gini coefficient,
#'     quintile share ratio, and the percentiles 10, 25, 50, 75 and 90.}
#'   \item{a function}{It gets the responses of all units of an area, and returns one number. If it
#'     has an argument `weights`, that gets the units' `population_weights`. An argument
#'     `threshold` without a default gets the poverty line. It runs in your R process, about
#'     `draws + 9 * B` times for each area and group, and must not draw random numbers.}
#' }
#' The first four are computed without simulation, and their cost hardly grows with the census. The
#' others are means over `draws` simulated censuses. There a row of more than 256 units is
#' represented by 256 weighted values, unless an indicator is a function.
#'
#' A group's first four indicators are sums over its areas. Its others come from its areas'
#' simulated units taken together. For those, each level of `group` costs about as much time as the
#' areas do, and all the rows of the largest group must fit in memory at once.
#'
#' @section Transformations:
#' With \eqn{v} the response plus `shift`, the model holds for:
#' \describe{
#'   \item{`"none"`}{The response itself.}
#'   \item{`"log"`, `"log_shift"`}{\eqn{\log v}. The second estimates the shift.}
#'   \item{`"box_cox"`}{\eqn{((v / g)^\lambda - 1) / \lambda}, where \eqn{g} is the sample's
#'     geometric mean of \eqn{v}, and \eqn{\lambda} is estimated between 0 and 2. If all indicators
#'     are poverty indicators or percentiles, it may go down to -2; under a negative power the
#'     others have no finite value. So those indicators can differ with what else is asked for.}
#'   \item{`"dual"`}{\eqn{(v^\lambda - v^{-\lambda}) / (2 \lambda)}. Its estimated \eqn{\lambda}
#'     depends on the response's units.}
#' }
#' `print()` says when \eqn{\lambda} or the shift stops at a limit, and there is a warning when the
#' data ask for a value beyond it.
#'
#' @section Estimates and their MSE:
#' A sampled unit enters with its own response, in place of the census unit of its area that is most
#' like it. Under a linkage model it does so with the probability that its link is right. Under
#' [link_mixture()] the prediction uses the whole posterior of the area effect, which is not normal.
#'
#' The model is fitted by REML, and a mixture by ML. Under [link_auto()] each candidate predicts the
#' census, and the first four indicators each get their own blend; the others take that of the mean
#' on the model's scale. Survey weights correct the model, but not the sampled units' own share of
#' an area: where that is large, much of a selection's bias remains, and [sae_eblup()] does better.
#'
#' The parametric bootstrap redraws the area effects, the unit errors, the wrong links and any
#' audit, and estimates the transformation anew. It holds the threshold fixed, even one that came
#' from the sample. Intervals are symmetric, except that a share's stay between 0 and 1. They take
#' Student's quantile where the area variance is uncertain. An indicator that is the same in every
#' replicate, such as a head count of 0 far above the poverty line, gets no MSE and no interval
#' unless its area is fully observed. The fit's `notes` say so, and so does a warning if you gave
#' `indicators` or a `threshold`.
#'
#' The estimates depend on the transformed errors being normal far more than those of [sae_eblup()]
#' do, and the parametric bootstrap does not show a failure of that. The wild bootstrap does: it
#' gives each unit the residual of a sampled unit with a like prediction (Rojas-Perilla et al.,
#' 2020), so its MSE includes the bias that heavy tails, skewness or an uneven spread cause. Unlike
#' that paper's, it keeps the residuals' signs. It widens the intervals, and does not correct the
#' estimates.
#'
#' Under [link_mixture()] and [link_auto()] a residual counts by the probability that its link is
#' right; a mixture takes far outliers for wrong links, so there heavy tails leave the intervals of
#' the Gini coefficient and the quintile share ratio too short under either bootstrap.
#' [link_exchangeable()] has no wild bootstrap.
#'
#' Check the model with `plot(fit, "residuals")` and `plot(fit, "direct")`.
#'
#' `weights`, `unit_variance` and `cluster` change the model as described for [sae_eblup()].
#'
#' The census passes through Java a few areas at a time, so only the largest area must fit in its
#' memory.
#'
#' @inheritParams sae_eblup
#' @param formula A formula such as `income ~ x`, with the response untransformed and without a term
#'   for the area. [linksae-data] says how the data are read.
#' @param population A data frame: the census, sampled units included, with the area and the
#'   covariates. It may be a table in a database, or in another form: see [sae_population()].
#' @param size `NULL` if `population` has a row for each unit, or a string: its column that holds
#'   the number of identical units that each row stands for. The table of area means that
#'   [sae_eblup()] takes will not do, and gives a warning: indicators depend on the spread of the
#'   covariates.
#' @param indicators A character vector, or a list of strings and named functions; see below. Names
#'   become the indicators' labels.
#' @param threshold A number: the poverty line. Or `NULL` for 60% of the sample's median, which is
#'   weighted by `weights` and `population_weights`. Or a function that gets the sample's responses
#'   and returns the line, such as `function(y) 0.5 * median(y)`; it gets those weights only if it
#'   has an argument `weights`.
#' @param transform A string: `"log"`, `"none"`, `"log_shift"`, `"box_cox"` or `"dual"`; see below.
#' @param shift A number, added to the response before `"log"`, `"box_cox"` or `"dual"` to make it
#'   positive.
#' @param mse A string: `"bootstrap"` for the parametric bootstrap, `"wild"` for that from the
#'   residuals, or `"none"`. `"auto"` is `"wild"` if there is no `linkage` and the Jarque-Bera test
#'   rejects normal residuals at 0.1%, and else `"bootstrap"`; the fit's `mse_method` says which.
#' @param population_weights `NULL`, or a string: the column of `data` and `population` by which a
#'   unit counts in the indicators, such as the size of a household.
#' @param type A string: `"mean"`, or `"total"` for sums over the units, such as the number of poor.
#'   Totals exist for the first four indicators.
#' @param draws A whole number: the simulated censuses behind an indicator without a closed form.
#' @return A list of class `linksae`; see [linksae-fit]. Its `estimates` and any `groups` have a row
#'   for each `indicator`. Its coefficients, variances and `sample` are on the transformed scale. It
#'   also has:
#'   \describe{
#'     \item{`threshold`, `seed`}{The poverty line and the seed that were used.}
#'     \item{`weight_totals`}{With `population_weights`, their sum in each area.}
#'     \item{`variance_power`}{If it was estimated, its `estimate` and `std_error`.}
#'     \item{`transform`}{A list of the `name`, the `shift` and, for a power, `lambda`; Box-Cox adds
#'       the `scale` \eqn{g}. With an estimated parameter, `limit` is the end of its range that it
#'       reached: `"lower"`, `"upper"` or `"none"`.}
#'     \item{`direct`}{A data frame of each `area` and `indicator` with the `estimate` from the
#'       area's own sample and its linearised `variance`. If `data` is a design with clusters or
#'       replicate weights, that is the variance of [sae_direct()]. Otherwise it has a finite
#'       population correction, and ignores strata, and also clusters unless `cluster` names them.
#'       It is `NA` where the sample is too small or does not vary, and for a function under
#'       `mse = "none"`.}
#'   }
#' @references Molina, I. and Rao, J. N. K. (2010). Small area estimation of poverty indicators.
#'   *Canadian Journal of Statistics*, 38, 369-385.
#'
#'   Rojas-Perilla, N., Pannier, S., Schmid, T. and Tzavidis, N. (2020). Data-driven transformations
#'   in small area estimation. *Journal of the Royal Statistical Society A*, 183, 121-148.
#' @seealso [linksae-options] for the options that go together, [sae_table()] for a row for each
#'   area, and `vignette("poverty")`.
#' @examples
#' # `B` and `draws` are small here to save time. Keep their defaults for real work.
#' fit <- sae_ebp(income ~ tax_income + age_group, linked_survey, "district", linked_register,
#'   linkage = link_auto(), transform = "none", B = 20, seed = 1
#' )
#' head(fit$estimates)
#'
#' spread <- sae_ebp(income ~ log(tax_income), linked_survey, "district", linked_register,
#'   indicators = list("gini", "median", iqr = IQR), mse = "none", draws = 20, seed = 1
#' )
#' head(spread$estimates)
#' @export
sae_ebp <- function(formula, data, area, population, size = NULL, linkage = NULL,
                    indicators = c("mean", "head_count", "poverty_gap"), threshold = NULL,
                    transform = "log", shift = 0, mse = "auto", B = 200, level = 0.95, seed = NULL,
                    control = sae_control(), weights = NULL, unit_variance = NULL,
                    variance_power = 1, type = "mean", group = NULL, population_weights = NULL,
                    draws = 200, cluster = NULL, ...) {
  call <- check_call(..., required = c("formula", "data", "area", "population"))
  wanted <- read_indicators(indicators)
  totals <- type_option(type)
  check_totals(wanted, type)
  check_column_name(population_weights, "population_weights", optional = TRUE)
  settings <- c(
    common_settings(mse, B, level, seed, control, ebp_mse_methods),
    indicator_options(wanted, threshold, transform, shift, draws), totals
  )
  with_notes({
    used <- list(formula, linkage, population_weights)
    terms <- read_unit_terms(data, area, used, weights, unit_variance, variance_power, cluster)
    check_combination("ebp", linkage, settings$mse, terms = terms)
    units <- read_unit_data(
      formula, NULL, area, population, size, linkage,
      c(terms$columns, population_weights = population_weights),
      rows_are_means = FALSE, table = terms$table, group = group, fitted = control[["fitted"]]
    )
    units <- with_population_weights(with_unit_terms(units, terms), population_weights)
    warn_of_logged_response(units$design$terms[[2L]])
    check_indicator_functions(wanted, units$population)
    settings$threshold <- sample_threshold(threshold, units$records$y, record_weights(units))
    if (needs_area_means(linkage)) units <- with_area_means(units)
    units$indicators <- wanted
    # Groups and blends need every area.
    if (is.null(group) && !is_auto(linkage)) units$predicted <- units$population$chosen
    reply <- ebp_engine_call(units, linkage, settings)
    warn_of_remote_threshold(settings[["threshold"]], units$records$y)
    units$areas <- units$areas[units[["predicted"]] %||% TRUE, ]
    reply[c("explains_missing_estimates", "explains_missing_mse")] <- TRUE
    fit <- new_ebp_fit(call, reply, units, linkage, settings)
    fit <- explain_blanks(fit, wanted, !is.null(call$indicators %||% threshold))
    fit <- with_clustered_direct(fit, data, units, wanted, settings)
    # The mean of an untransformed response needs no more than the means of its covariates.
    fit$unassessed <- if (settings$transform != "none" || any(wanted$kinds != "MEAN")) {
      doubt_averaged_rows(units, "sae_ebp()", ". For area means alone, use sae_eblup().")
    }
    with_inputs(fit, environment(), units, reply)
  })
}

ebp_mse_methods <- c("auto", "bootstrap", "wild", "none")

ebp_engine_call <- function(units, linkage, settings) {
  indicators <- units$indicators
  errors <- if (settings$mse == "none") 0 else length(indicators$names) * settings$replicates
  runs <- population_runs(units, errors_an_area = errors)
  arrays <- list(unit_weights = units$unit_weights)
  if (!is.null(units[["predicted"]])) arrays$predicted <- which(units$predicted)
  line <- if (indicators$calls_r) poverty_line(settings, units$records$y, record_weights(units))
  reply <- withCallingHandlers(
    serving_indicators(indicators, line, function(answer) {
      unit_engine_call("Ebp", units, linkage, settings, arrays, answer = answer, runs = runs)
    }),
    linksae_error = function(error) explain_whole_groups(error, units)
  )
  if (is_auto(linkage)) {
    reply$linkage$weights <- t(reply$indicator_weights)
    dimnames(reply$linkage$weights) <- list(indicators$names, candidate_names)
  }
  reply
}

explain_whole_groups <- function(error, units) {
  simulated <- units$indicators$names[!units$indicators$additive]
  if (length(simulated) > 0L && !is.null(units[["group"]]) &&
        grepl("Java's memory|too many units", conditionMessage(error))) {
    abort(
      some(simulated), " cannot be added up from areas, so all the rows of a `group` are needed ",
      "at once. Leave out the largest groups, or those indicators. ", conditionMessage(error)
    )
  }
}

check_totals <- function(indicators, type) {
  refuse_any(
    if (type == "total") indicators$names[!indicators$additive], "Totals exist only for the mean ",
    "and the poverty indicators, not for {values}. Estimate those in a call of their own."
  )
}

estimated_transforms <- c("box_cox", "log_shift", "dual")

# Checks what is to be predicted and on which scale, and returns it as options for the engine.
indicator_options <- function(indicators, threshold, transform, shift, draws) {
  transform <- check_choice(transform, c("log", "none", estimated_transforms), "transform")
  shift <- check_number(shift, "shift")
  if (shift != 0 && transform %in% c("none", "log_shift")) {
    abort("`transform = \"", transform, "\"` takes no `shift`. Leave it out.")
  }
  c(
    list(transform = transform, shift = shift, draws = check_count(draws, "draws", most = 1e6)),
    indicator_request(indicators, threshold)
  )
}

warn_of_logged_response <- function(response) {
  if (is.call(response) && deparse1(response[[1L]]) %in% c("log", "log10", "log1p", "log2")) {
    warn(
      "The indicators and `threshold` are those of ", code(deparse1(response)),
      " itself. To model a logarithm, give the plain response and leave the rest to `transform`."
    )
  }
}

with_population_weights <- function(units, column) {
  read <- function(table, name) positive_column(table, column, name, "population_weights")
  units$unit_weights <- c(
    read(units$table, "data"), if (!is.null(units$unlinked)) read(units$unlinked$table, "data")
  )
  units$population <- with_row_values(
    units$population, "weights", column, function(table) read(table, "population")
  )
  units
}

# Each record's survey weight times its weight in the indicators.
record_weights <- function(units) {
  weights <- rep(1, length(units$records$y)) * (units$unit_weights %||% 1)
  in_record_order(weights * (c(units$weights, units$unlinked$weights) %||% 1), units)
}

weight_totals <- function(population) {
  if (!is.null(population$weights)) {
    totals <- rowsum(population$weights * (population$size %||% 1), population$areas$code)
    stats::setNames(totals[, 1L], population$areas$text)
  }
}

new_ebp_fit <- function(call, reply, units, linkage, settings) {
  units$records$y <- reply$transformed
  name <- settings$transform
  transform <- list(name = name, shift = reply$transformation[1L])
  if (name == "box_cox") transform[c("lambda", "scale")] <- as.list(reply$transformation[2:3])
  if (name == "dual") transform$lambda <- reply$transformation[2L]
  if (name %in% estimated_transforms) transform$limit <- reply$transformation_limit
  fit <- new_nested_fit(
    "ebp", paste0("Area indicators by empirical best prediction (transform: ", name, ")"),
    call, reply, units, settings, if (is_auto(linkage)) NA else reply$response_log_likelihood,
    further = name %in% estimated_transforms,
    method = if (is_mixture(linkage)) "ML" else if (!is_auto(linkage)) "REML",
    threshold = reply$threshold, transform = transform,
    direct = cbind(
      by_indicator(units$areas, units$indicators)[c("area", "indicator")],
      estimate = reply$direct, variance = reply$direct_variance
    )
  )
  fit$seed <- settings$seed
  fit$weight_totals <- weight_totals(units$population)
  fit
}
