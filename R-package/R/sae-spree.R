#' Area-by-category tables from a proxy table
#'
#' Estimates a table of counts by area and category from a proxy for it, such as a register's or an
#' old census's table, and from current margins, a survey or both. The methods are structure
#' preserving estimation (SPREE) and its relatives.
#'
#' @section Methods:
#' Each method makes a starting table and adjusts it to the margins. Equation numbers are those of
#' Zhang and Giusti (2016).
#' \describe{
#'   \item{`"spree"`}{Iterative proportional fitting, which keeps the proxy's odds ratios (Purcell
#'     and Kish, 1980). A cell that is zero stays zero.}
#'   \item{`"additive"`}{Keeps the proxy's linear interactions (4.5). Counts can turn negative.}
#'   \item{`"generalised"`}{Multiplies the proxy's log odds ratios by a coefficient that is fitted
#'     to the survey (4.6). SPREE takes it to be 1.}
#'   \item{`"multivariate"`}{Lets each category's share depend on all the proxy's shares (4.7). It
#'     needs a proxy without zeros, a survey with every category, and at most 44 categories.}
#'   \item{`"poststratified"`}{Divides each proxy count among the categories as the survey, over
#'     all areas, divides the units that the proxy puts in that category.}
#' }
#' Without a margin by category, the survey sets the categories' levels (but not under
#' `"additive"`). Without a margin by area, the areas start from the proxy's totals.
#'
#' @section MSE:
#' There is an MSE only with a survey, which shows how far the areas depart from the model. An
#' area's true share is taken to vary about the model's share \eqn{p} with variance
#' \eqn{\rho p (1 - p)}. The bootstrap draws such populations, their margins and their surveys, and
#' refits. Intervals come from a gamma distribution, so that they are not negative, and are widened
#' for the error in \eqn{\rho}.
#'
#' The MSE is an average over areas: an area that the proxy describes unusually badly has a larger
#' error. It takes the margins as exact, and the survey as a simple random sample in each area.
#' Scale a weighted table to each area's effective sample size. When the survey is small and the
#' proxy nearly right, \eqn{\rho} is poorly known, and so is the MSE.
#'
#' A cell that is estimated at zero has an MSE of zero only if a margin says that it is empty.
#' Otherwise its MSE is that of a cell with half a unit of the proxy, or with the survey's share.
#'
#' [sae_derive()] works for tables of up to 300,000 cells. Its draws keep each cell's MSE and range,
#' and so meet the margins only approximately.
#'
#' @param data The proxy. A data frame with a row for each cell, where a cell without a row is
#'   zero; or a table, matrix or array, with the areas in its first dimension.
#' @param area A string: the column of `data` that holds the area. For a table, `NULL` or the name
#'   of that dimension.
#' @param category A character vector: the column of `data` that holds the category, or several
#'   for a multi-way table. For a table, `NULL` stands for all other dimensions.
#' @param count A string: the column of `data` that holds the counts. Margins and a survey have a
#'   column of the same name, or only one column that classifies nothing.
#' @param margins `NULL`, or a list of the totals to meet. Each is a data frame or a table by some
#'   of the classifications, or a named vector that has its classification's name in the list
#'   (`area` and `category` will do). Labels are matched as in [sae_eblup()].
#' @param survey `NULL`, or the numbers of sampled units by area and category, as a data frame or
#'   a table. Cells and whole areas may be empty.
#' @param method A string: `"spree"`, `"additive"`, `"generalised"`, `"multivariate"` or
#'   `"poststratified"`. The last three need `survey`.
#' @param stratum For `"poststratified"`, a string: the further column or dimension of `survey`
#'   that holds the category that the proxy gives to the sampled units. Such a survey may lack the
#'   area, but then gives no MSE.
#' @param mse A string: `"bootstrap"`, which needs `survey`; `"none"`; or `"auto"` for the bootstrap
#'   where it is possible.
#' @inheritParams sae_eblup
#' @return A list of class `linksae`; see [linksae-fit]. `estimates` has a row for each cell, with
#'   its `category` (several classifications keep their names), the area's sample `n` and total `N`,
#'   the count as `estimate`, and its `share` of `N`. With a survey, `direct` holds the survey's
#'   shares times `N` (with no variance at a share of 0 or 1), and `variance` holds \eqn{\rho} as
#'   `departure`. The generalised forms have `coefficients`: `proxy`, or the matrix of (4.7) with
#'   names `true category:proxy category`.
#' @references Purcell, N. J. and Kish, L. (1980). Postcensal estimates for local areas (or
#'   domains). *International Statistical Review*, 48, 3-18.
#'
#'   Zhang, L.-C. and Chambers, R. L. (2004). Small area estimates for cross-classifications.
#'   *Journal of the Royal Statistical Society B*, 66, 479-496.
#'
#'   Zhang, L.-C. and Giusti, C. (2016). Small area methods and administrative data integration. In
#'   *Analysis of Poverty Data by Small Area Estimation*, chapter 4. Wiley.
#' @seealso `vignette("registers")`
#' @examples
#' census <- rbind(north = c(owner = 600, tenant = 400), south = c(300, 700), west = c(450, 50))
#' current <- list(
#'   area = c(north = 1100, south = 1050, west = 550),
#'   category = c(owner = 1500, tenant = 1200)
#' )
#' sae_spree(census, margins = current)
#'
#' survey <- rbind(north = c(owner = 41, tenant = 19), south = c(22, 33), west = c(20, 9))
#' sae_spree(census, margins = current, survey = survey, method = "generalised", seed = 1)
#' @export
sae_spree <- function(data, area = NULL, category = NULL, count = NULL, margins = NULL,
                      survey = NULL, method = "spree", stratum = NULL, mse = "auto", B = 200,
                      level = 0.95, seed = NULL, control = sae_control(), ...) {
  call <- check_call(..., required = "data")
  method <- check_choice(method, names(spree_titles), "method")
  if (is.null(survey)) seed <- seed %||% 0
  settings <- common_settings(mse, B, level, seed, control, c("auto", "bootstrap", "none"))
  with_notes({
    proxy <- read_proxy(data, area, category, count)
    warn_of_totals(proxy$values, proxy$labels, "data")
    check_spree_call(proxy, method, margins, survey, stratum)
    margins <- read_margins(margins, proxy, count)
    if (!is.null(survey)) survey <- read_survey_cells(survey, proxy, count, stratum)
    if (isFALSE(survey$by_area)) {
      if (settings$mse == "bootstrap") abort("The bootstrap needs the area column in `survey`.")
      if (settings$mse == "auto") inform("`survey` has no area column, so there is no MSE.")
      settings$mse <- "none"
    }
    categories <- prod(label_counts(proxy$labels[-1L]))
    # The engine's messages refer to the totals of all margins, and then to the categories.
    columns <- c(lapply(margins, `[[`, "labels"), list(proxy$labels[-1L]))
    reply <- engine_call(
      "Spree", c(settings, method = method, categories = categories),
      c(list(proxy = proxy$values, survey = survey$values), margin_arrays(margins, proxy)),
      list(areas = proxy$labels[[1L]]$text, columns = unlist(lapply(columns, describe_cells)))
    )
    spree_fit(method, call, reply, proxy, survey, settings)
  })
}

spree_titles <- c(
  spree = "Area-by-category counts by SPREE",
  additive = "Area-by-category counts by additive adjustment",
  generalised = "Area-by-category counts by generalised SPREE",
  multivariate = "Area-by-category counts by multivariate SPREE",
  poststratified = "Area-by-category counts by synthetic post-stratification"
)

check_spree_call <- function(proxy, method, margins, survey, stratum) {
  check_column_name(stratum, "stratum", optional = TRUE)
  stratified <- method == "poststratified"
  if (is.null(survey) && !method %in% c("spree", "additive")) {
    abort("The method \"", method, "\" needs `survey`.")
  }
  if (length(margins) == 0L && (is.null(survey) || method == "additive")) {
    abort("The call needs `margins`: the totals to which the proxy is adjusted.")
  }
  if (stratified == is.null(stratum)) {
    abort("`stratum` and the method \"poststratified\" go together: give both or neither.")
  }
  if (stratified && length(proxy$labels) > 2L) {
    abort("The method \"poststratified\" takes a single `category` column. Combine them into one.")
  }
}

spree_fit <- function(method, call, reply, proxy, survey, settings) {
  areas <- length(reply$totals)
  by_cell <- function(values) rep.int(values, rep.int(length(reply$estimate) / areas, areas))
  sampled <- NULL
  if (isTRUE(survey$by_area)) {
    sampled <- by_cell(colSums(matrix(survey$values, ncol = areas)))
  } else {
    reply[c("direct_estimate", "departure")] <- list(NULL, NA)
  }
  if (reply$mse_method != "none" && is.null(reply[["joint.own"]])) {
    inform("The table has too many cells to keep the joint error that sae_derive() needs.")
  }
  totals <- by_cell(reply$totals)
  share <- reply$estimate / totals
  if (anyNA(share)) share[is.na(share)] <- NA
  terms <- "proxy"
  if (method == "multivariate") {
    categories <- do.call(
      paste, c(cell_grid(lapply(unname(proxy$labels[-1L]), `[[`, "text")), sep = ".")
    )
    terms <- paste(rep(categories, each = length(categories)), categories, sep = ":")
  }
  register_fit(
    "spree", spree_titles[[method]], call, reply, identifying_columns(proxy$labels, "category"),
    list(n = sampled, N = totals), settings,
    coefficient_names = if (!is.null(reply$coefficients)) terms,
    variance = if (!is.na(reply$departure)) c(departure = reply$departure),
    values = list(share = share)
  )
}
