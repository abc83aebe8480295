# Records what the release does, and saves its results. Usage: record.R release_folder file
arguments <- commandArgs(TRUE)
library(linksae, lib.loc = file.path(arguments[1L], "build/library"))
source("tests/compatibility/helper-compatibility.R")
grDevices::pdf(NULL)

example_steps <- function(page) {
  file <- tempfile()
  tools::Rd2ex(page, file)
  lines <- if (file.exists(file)) readLines(file) else character()
  # Without the wrapper of @examplesIf, each step's value can be seen.
  parse(text = lines[!endsWith(lines, "# examplesIf")], keep.source = FALSE)
}

is_result <- function(value) {
  inherits(value, c("linksae", "linksae_comparison", "linksae_sensitivity", "linksae_study"))
}

# Keeps the uses that the release can make of a fit, with what they give.
working_uses <- function(uses, saved, outline) {
  outcomes <- lapply(uses, function(use) {
    tryCatch(list(use = use, value = outline(use_saved_fit(use, saved))), error = function(e) NULL)
  })
  Filter(function(outcome) length(outcome$value) > 0L, outcomes)
}

pages <- list.files(file.path(arguments[1L], "R-package/man"), "\\.Rd$", full.names = TRUE)
steps <- Filter(length, stats::setNames(lapply(pages, example_steps), basename(pages)))
steps[["more-fits.R"]] <- parse("tests/compatibility/more-fits.R", keep.source = FALSE)
runs <- lapply(steps, run_program)

fits <- list()
for (name in names(runs)) {
  for (k in which(vapply(runs[[name]]$values, is_result, NA))) {
    fit <- runs[[name]]$values[[k]]
    if (!any(vapply(fits, function(saved) identical(saved$fit, fit), NA))) {
      fits[[paste(name, "step", k)]] <- list(fit = fit, variables = runs[[name]]$variables)
    }
  }
}

# Only what survives saving counts.
fits <- lapply(unserialize(serialize(fits, NULL)), function(saved) {
  uses <- uses_of_fits()
  saved$stored <- working_uses(uses$stored, saved, identity)
  saved$derived <- working_uses(uses$derived, saved, shape_of)
  saved
})

# A use that never works, or an estimator without a saved fit, would be a gap that nothing shows.
made <- unlist(lapply(fits, function(saved) lapply(c(saved$stored, saved$derived), `[[`, "use")))
unused <- setdiff(vapply(do.call(c, uses_of_fits()), deparse1, ""), vapply(made, deparse1, ""))
if (length(unused) > 0L) stop("No fit of the release allows ", toString(unused), ".")
others <- c(
  "sae_benchmark", "sae_compare", "sae_control", "sae_derive", "sae_draws", "sae_export",
  "sae_moran", "sae_population", "sae_scramble", "sae_sensitivity", "sae_smooth",
  "sae_smooth_proportion", "sae_study", "sae_subsets", "sae_table"
)
estimators <- setdiff(grep("^sae_", getNamespaceExports("linksae"), value = TRUE), others)
called <- unlist(lapply(fits, function(saved) all.names(saved$fit[["call"]])))
if (!all(estimators %in% called)) {
  stop("Add a fit of ", toString(setdiff(estimators, called)), " to more-fits.R.")
}

saveRDS(
  list(
    arguments = exported_arguments(), steps = steps, fits = fits,
    shapes = lapply(runs, function(run) lapply(run$values, shape_of))
  ),
  arguments[2L]
)
