#' linksae: small area estimation for linked data
#'
#' Estimates means, shares, poverty indicators and counts for areas whose own samples are too small,
#' by borrowing from registers and from other areas. Where survey records were linked to a register,
#' it corrects for the wrong links.
#'
#' Choose the function by the data that you have, from the tables below. Each estimator returns a
#' fit whose `estimates` hold every area's estimate, mean squared error (MSE) and interval; see
#' [linksae-fit]. `vignette("linksae")` is the first tutorial, on the data of [linked_survey].
#'
#' @section A survey of units, and covariates for the population:
#' | To estimate | Use |
#' | --- | --- |
#' | Means or totals; start here | [sae_eblup()] |
#' | Means, with outliers | [sae_reblup()], [sae_mq()], [sae_outlier()] |
#' | Shares of a yes-or-no outcome, or mean counts | [sae_glmm()] |
#' | Poverty, inequality and quantiles | [sae_ebp()] |
#'
#' These are the *unit-level* estimators. [linksae-data] says how they read your data,
#' [sae_population()] takes a population in another form or in a database, and [linksae-options]
#' lists the options that do not go together.
#'
#' @section Links that may be wrong:
#' Give a unit-level estimator one of these as its `linkage`.
#'
#' | If | Use |
#' | --- | --- |
#' | You know little of them, or some are missing; start here | [link_auto()] |
#' | Error rates are known, and links stay in their area | [link_exchangeable()] |
#' | Wrong links cross areas, and covariates predict well | [link_mixture()] |
#'
#' [sae_linkage_quality()] estimates the quality of a linkage by area, and [sae_sensitivity()] shows
#' how much the estimates depend on the assumed rate.
#'
#' @section A survey, and covariates only for areas:
#' | To | Use |
#' | --- | --- |
#' | Estimate each area from its own sample | [sae_direct()] |
#' | Steady those estimates' variances | [sae_smooth()], [sae_smooth_proportion()] |
#' | Improve those estimates with covariates (Fay-Herriot) | [sae_fh()] |
#' | Estimate rates from counts of few cases | [sae_counts()] |
#' | Borrow from neighbours | [effect_spatial()], after the test of [sae_moran()] |
#' | Borrow from other years, or within regions | [effect_time()], [effect_nested()] |
#'
#' @section Registers:
#' | To estimate | Use |
#' | --- | --- |
#' | A table by area and category, from an older or similar one | [sae_spree()] |
#' | Rates by area and age, and life expectancy | [sae_rates()], [sae_life_expectancy()] |
#' | Population sizes, from a list and a coverage survey | [sae_dual_system()], [sae_coverage()] |
#' | Shares, where entries arrive late | [sae_misclassification()], [sae_progressive()] |
#'
#' @section After the fit:
#' | To | Use |
#' | --- | --- |
#' | Check it, map it, or show its ranks | [summary()][summary.linksae], [plot()][plot.linksae] |
#' | Compare fits, or choose covariates | [sae_compare()], [sae_subsets()] |
#' | Estimate differences, ranks, probabilities or a region | [sae_derive()], [sae_draws()] |
#' | Apply it to another population | [predict()][predict.linksae] |
#' | Extract its parts | [fixef()][fixef.linksae], [ranef()][ranef.linksae], [linksae-tidiers] |
#' | Make it agree with a published figure | [sae_benchmark()] |
#' | Publish it | [sae_table()], [sae_export()] |
#'
#' @section Simulation:
#' [sae_study()] compares estimators, each described by [study_estimator()], on samples from a model
#' ([study_model()]) or from your own population ([study_population()]). [sae_scramble()] puts wrong
#' links into clean data.
#'
#' @section Java:
#' All estimation runs in an engine that needs Java 17 or later. It starts on first use and may take
#' up to half of the machine's memory. To set another limit, call for instance
#' `options(java.parameters = "-Xmx4g")` before any package starts Java. A long call shows a
#' progress bar and can be interrupted.
#'
#' The engine uses all cores; [sae_control()] limits them, or spreads the work over a cluster. Java
#' does not survive a fork, so once it runs, linksae refuses to work in `parallel::mclapply()`.
#'
#' @section Conditions:
#' Errors have class `linksae_error`, warnings `linksae_warning` and messages `linksae_message`. A
#' fit keeps its warnings and messages in `notes`.
#' @importFrom methods new
#' @importFrom stats add1 AIC BIC binomial confint drop1 extractAIC formula logLik nobs poisson
#' @importFrom stats predict sigma terms vcov
"_PACKAGE"

#' How your data are read
#'
#' How the unit-level estimators, such as [sae_eblup()], match a sample to its population, evaluate
#' a formula, and treat missing or doubtful values.
#'
#' @section Labels:
#' Areas, blocks and factor levels are matched by label, whatever their type. Outer spaces and
#' encoding are ignored; so are letter case and a number's leading zeros, where that is unambiguous.
#'
#' @section The population:
#' `population` covers all units, the sampled ones included; [sae_population()] takes other forms.
#' Its covariates must be complete, unless you give [sae_eblup()] `missing_covariates`.
#'
#' With `size`, a row stands for that many units: numeric covariates hold their means, and factors
#' their level. The mean of a term such as `log(x)` or `x:z` does not follow from those, so
#' `population` then needs a column of exactly that name. Means are not enough for [sae_ebp()] and
#' [sae_glmm()], which take the units of a row to be identical.
#'
#' An area whose population equals its sample is taken as fully enumerated. If its survey weights
#' say otherwise, a warning names it, and the fit lists it as `unassessed`. Without weights, that
#' happens if such areas are several and over a quarter of the sampled ones, or if no other area has
#' a tenth of its units sampled.
#'
#' @section Formulas:
#' Terms are evaluated as by [model.frame()], on the columns as they are: with their value labels,
#' missing values and untrimmed text, and with the objects of the formula's environment. A row of
#' the sample is dropped, with a warning, only if a term is missing in it. A model may have up to
#' 2,000 columns. There are three departures from `model.frame()`:
#'
#' * A term that cannot bear missing values, such as `poly(x, 2)`, gets the rows that have none.
#' * A code that SPSS declares missing is `NA` in every term that does not name it.
#' * A population's column first takes the type, spelling and value labels of the sample's.
#'
#' @section Doubtful values:
#' These are used as they stand, but with a warning:
#'
#' * a likely code for missing, by its label or its value, such as a 9999 far from all others;
#' * a covariate far outside the sample's range;
#' * a covariate whose codes are shifted in the population, as 1 and 2 for 0 and 1;
#' * labelled categories that enter as a number;
#' * a response of 0 and 1 in a linear model, for which there is [sae_glmm()].
#'
#' @examples
#' # A table of area means gives the same estimates as the register itself.
#' means <- aggregate(tax_income ~ district, linked_register, mean)
#' means$people <- as.vector(table(linked_register$district))
#' from_units <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register)
#' from_means <- update(from_units, population = means, size = "people")
#' all.equal(from_units$estimates, from_means$estimates)
#' @name linksae-data
NULL
