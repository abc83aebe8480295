#' linksae: small area estimation for linked data
#'
#' The estimator is the function, the linkage model is an argument, and the MSE method is an
#' argument. Start with [sae_eblup()]; [linksae-fit] describes what every estimator returns.
#'
#' @section Java:
#' A Java 17 engine does all estimation. It starts on first use and may take up to half of the
#' machine's memory. To set another limit, call for instance `options(java.parameters = "-Xmx4g")`
#' before any package starts Java. A long call shows a progress bar and can be interrupted.
#'
#' Java does not survive a fork, so once it runs, linksae refuses to work in
#' `parallel::mclapply()`. The engine uses all cores by itself; for more, use a socket cluster.
#'
#' A fit is a plain list. It can be saved with [saveRDS()] and read where there is no Java.
#'
#' @section Formulas and data:
#' Terms are evaluated as by [model.frame()], on the columns as they are: with their value labels,
#' missing values and untrimmed text, and with the objects of the formula's environment. A row of
#' the sample is dropped, with a warning, only if a term is missing in it. There are three
#' departures. A term that cannot bear missing values, such as `poly(x, 2)`, gets the rows that have
#' none. A code that SPSS declares missing is `NA` in every term that does not name it. And a
#' population's column first takes the type, spelling and value labels of the sample's.
#'
#' Some numbers are used as they stand, but with a warning: a likely code for missing, by its label
#' or its value; a covariate far outside the sample's range; labelled categories that enter as a
#' number; and a response of 0 and 1 in a linear unit-level model.
#'
#' An area whose population equals its sample is taken as fully enumerated. A warning names such
#' areas, and the fit lists them as `unassessed`, if their survey weights say otherwise. Without
#' weights it does so if they are several and over a quarter of the sampled areas, or if no other
#' area has a tenth of its units sampled.
#'
#' @section Conditions:
#' Errors have class `linksae_error`, warnings `linksae_warning` and messages `linksae_message`.
#'
#' @keywords internal
"_PACKAGE"
