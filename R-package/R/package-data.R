#' A simulated survey linked to a register
#'
#' A register of 6,000 people in 30 districts, and a survey of 420 of them in 28 districts. The
#' survey's incomes were linked to the register within districts, at three levels of quality:
#' `"exact"` links are all right, `"strong"` ones are wrong 10% of the time, and `"weak"` ones 40%.
#' The script `data-raw/linked.R` of the source repository makes the data.
#'
#' @format `linked_register` and `linked_survey` are data frames with these columns:
#' \describe{
#'   \item{`district`}{Character: the area.}
#'   \item{`link_quality`}{Factor: `exact`, `strong` or `weak`, the block of the linkage.}
#'   \item{`age_group`}{Factor: `18-34`, `35-54` or `55+`.}
#'   \item{`tax_income`}{Numeric: last year's taxed income, in thousands.}
#' }
#' `linked_survey` also has:
#' \describe{
#'   \item{`income`}{Numeric: the income reported to the survey, in thousands. Where the link is
#'     wrong, it belongs to another person than the covariates do.}
#'   \item{`weight`}{Numeric: the sampling weight.}
#'   \item{`wrong_link`}{Logical: the truth, which an analyst would not know.}
#' }
#' `linked_truth` is a data frame of each `district` and its true `mean_income`.
#' @examples
#' with(linked_survey, tapply(wrong_link, link_quality, mean))
"linked_survey"

#' @rdname linked_survey
#' @format NULL
"linked_register"

#' @rdname linked_survey
#' @format NULL
"linked_truth"
