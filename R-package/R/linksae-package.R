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
#' @section Conditions:
#' Errors have class `linksae_error`, warnings `linksae_warning` and messages `linksae_message`.
#'
#' @keywords internal
"_PACKAGE"
