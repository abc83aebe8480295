# Cutting formulas and functions loose from the frames that made them, which may hold a census.

# Returns the value with each formula and function in it given an environment of just the objects
# that it uses. `columns` are the names that the data supply.
portable <- function(value, columns = character(), copies = new.env(parent = emptyenv())) {
  if (inherits(value, "formula")) {
    used <- list(
      variables = setdiff(free_names(value), columns), functions = unique(called_names(value))
    )
    objects <- portable(used_objects(used, environment(value)), copies = copies)
    environment(value) <- if (length(objects) > 0L) as_scope(objects) else globalenv()
  } else if (is.function(value) && !is.primitive(value) && !isNamespace(environment(value))) {
    value <- portable_function(value, copies)
  } else if (is.list(value) && (!is.object(value) || inherits(value, "linksae_linkage"))) {
    value[] <- lapply(value, portable, columns, copies)
  }
  value
}

as_scope <- function(objects) list2env(objects, parent = globalenv())

# `copies` remembers the functions done so far, since they may call each other.
portable_function <- function(original, copies) {
  done <- Find(function(pair) identical(pair$original, original), copies$pairs)
  if (!is.null(done)) {
    return(done$copy)
  }
  copy <- utils::removeSource(original)
  environment(copy) <- as_scope(list())
  copies$pairs <- c(copies$pairs, list(list(original = original, copy = copy)))
  used <- suppressWarnings(codetools::findGlobals(original, merge = FALSE))
  list2env(portable(used_objects(used, environment(original)), copies = copies), environment(copy))
  copy
}

called_names <- function(expression) {
  expression <- unclass(expression)
  names <- if (is.name(expression[[1L]])) as.character(expression[[1L]])
  for (index in seq_along(expression)) {
    if (is.call(expression[[index]])) names <- c(names, called_names(expression[[index]]))
  }
  names
}

# Returns the named `variables` and `functions` as a list, less those that every R process has.
used_objects <- function(used, scope) {
  find <- function(names, mode) {
    mget(as.character(names), scope, mode, ifnotfound = list(NULL), inherits = TRUE)
  }
  objects <- c(find(used$variables, "any"), find(used$functions, "function"))
  is_common <- vapply(seq_along(objects), function(index) {
    name <- names(objects)[index]
    common <- get0(name, baseenv()) %||% get0(name, asNamespace("stats"), inherits = FALSE)
    is.null(objects[[index]]) || identical(objects[[index]], common)
  }, NA)
  objects[!is_common]
}
