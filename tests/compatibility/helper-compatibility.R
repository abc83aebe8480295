# What the release and the new build both do, each in a process of its own.

quietly <- function(expression) {
  utils::capture.output(value <- suppressMessages(suppressWarnings(expression)))
  value
}

# Prints the line that run.sh counts. `problems` is a character vector, or an expression that fails.
report_check <- function(name, problems) {
  problems <- tryCatch(problems, error = conditionMessage)
  details <- gsub("\n", " ", paste(utils::head(problems, 5L), collapse = "; "))
  cat(if (length(problems) == 0L) c("ok", name) else c("FAILED", paste0(name, ":"), details), "\n")
}

# Lists what a program can rely on in a value: its classes, type, elements and columns, at every
# depth. The values are left out, because a wrong one may be corrected.
shape_of <- function(value, path = "result") {
  if (inherits(value, "ggplot")) {
    return(paste(path, "as ggplot"))
  }
  if (is.null(value)) {
    return(character())
  }
  inner <- if (is.list(value)) {
    keys <- if (is.null(names(value))) seq_along(value) else names(value)
    unlist(Map(shape_of, as.list(value), sprintf("%s$%s", path, keys)), use.names = FALSE)
  } else if (is.atomic(value)) {
    sprintf("%s[%s]", path, if (is.matrix(value)) colnames(value) else names(value))
  }
  c(paste(path, "as", c(oldClass(value), mode(value))), inner)
}

lacking <- function(released, current) sprintf("lacks %s", setdiff(released, current))

# The argument names of each exported function and S3 method.
exported_arguments <- function() {
  namespace <- asNamespace("linksae")
  methods <- getNamespaceInfo(namespace, "S3methods")
  functions <- c(
    sapply(getNamespaceExports(namespace), getExportedValue, ns = namespace, simplify = FALSE),
    stats::setNames(
      mget(unlist(methods[, 3L]), namespace), paste(methods[, 1L], methods[, 2L], sep = ".")
    )
  )
  lapply(functions, function(definition) as.character(names(formals(definition))))
}

# Returns the value of each step of a program, and the variables that it leaves.
run_program <- function(steps) {
  frame <- new.env(parent = globalenv())
  set.seed(1)
  values <- lapply(steps, function(step) {
    quietly({
      outcome <- withVisible(eval(step, frame))
      if (outcome$visible) print(outcome$value)
      outcome$value
    })
  })
  list(values = values, variables = as.list(frame))
}

is_drawn <- function(plot) any(vapply(ggplot2::ggplot_build(plot)$data, nrow, 0L) > 0L)

printed <- function(value) length(utils::capture.output(print(value))) > 0L

exported_tables <- function(fit) {
  folder <- tempfile()
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  files <- sae_export(fit, file.path(folder, "fit.csv"))
  stats::setNames(lapply(files, utils::read.csv), basename(files))
}

# The uses of a saved `fit`. Those under `stored` only read it, so they must give the same values.
uses_of_fits <- function() {
  plot_types <- c("direct", "cv", "residuals", "effects", "links", "match", "lines")
  list(
    stored = expression(
      printed(fit), printed(summary(fit)), as.data.frame(fit), predict(fit), coef(fit), vcov(fit),
      fitted(fit), residuals(fit), ranef(fit), logLik(fit), nobs(fit), is_drawn(plot(fit)),
      exported_tables(fit)$fit.csv[c("area", "estimate", "mse", "lower", "upper")]
    ),
    derived = c(
      expression(
        summary(fit), confint(fit), broom::tidy(fit), broom::glance(fit), exported_tables(fit),
        sae_compare(fit), predict(fit, newdata = eval(fit$call$population)),
        sae_sensitivity(fit, mismatch = c(0, 0.1))
      ),
      lapply(plot_types, function(type) bquote(plot(fit, .(type))))
    )
  )
}

# Refitting needs the data, so the variables of the program that saved the fit are at hand.
use_saved_fit <- function(use, saved) {
  frame <- list2env(saved$variables, parent = globalenv())
  frame$saved_fit <- saved$fit
  quietly(eval(do.call(substitute, list(use, list(fit = quote(saved_fit)))), frame))
}
