# What a formula says, before it meets any data.

# The name of a call's function, without its package.
function_name <- function(call) {
  head <- call[[1L]]
  if (is.call(head) && is.name(head[[1L]]) && as.character(head[[1L]]) %in% c("::", ":::")) {
    head <- head[[3L]]
  }
  if (is.name(head)) as.character(head) else ""
}

# As all.vars(), but only the names that R looks up: not `b` in a$b, a::b or function(b) b.
free_names <- function(expression) {
  if (!any(all.names(expression) %in% c("$", "@", "::", ":::", "function"))) {
    return(all.vars(expression))
  }
  parts <- as.list(unclass(expression))
  as.character(switch(function_name(expression),
    "::" = , ":::" = NULL,
    "$" = , "@" = free_names(parts[[2L]]),
    "function" = setdiff(free_names(parts[[3L]]), names(parts[[2L]])),
    unique(unlist(lapply(if (is.name(parts[[1L]])) parts[-1L] else parts, free_names)))
  ))
}

# The numbers, or other constants, that are written in an expression.
constants_in <- function(expression, is_wanted = is.numeric) {
  if (is.call(expression)) {
    unlist(lapply(as.list(expression), constants_in, is_wanted))
  } else if (is_wanted(expression)) {
    expression
  }
}

term_calls <- function(terms, which = "variables") as.list(attr(terms, which))[-1L]

# The names that an expression reaches through those functions alone for which `enters` is true.
names_through <- function(expression, enters) {
  if (!is.call(expression)) {
    all.vars(expression)
  } else if (enters(function_name(expression))) {
    unlist(lapply(as.list(expression)[-1L], names_through, enters))
  }
}

category_makers <- c("factor", "as.factor", "ordered", "as.ordered", "as_factor", "to_factor")

# The columns that a formula uses only inside a call that makes categories, such as factor(x).
declared_categories <- function(terms) {
  makers <- c(category_makers, "interaction", "relevel", "substr", "==", "!=", "%in%", "is.na")
  variables <- attr(terms, "variables")
  setdiff(all.vars(variables), names_through(variables, function(name) !name %in% makers))
}

# The columns that enter an expression as they are, or through arithmetic.
computed_with <- function(expression) {
  arithmetic <- c(
    "list", "(", "I", "offset", "+", "-", "*", "/", "^", "<", ">", "<=", ">=", "&", "|", "!", "log",
    "log1p", "log2", "log10", "sqrt", "exp", "abs", "poly", "scale", "pmin", "pmax"
  )
  unique(names_through(expression, function(name) name %in% arithmetic))
}

# The strings that an expression compares a name with, as in x == "a" or x %in% c("a", "b").
compared_text <- function(expression, name) {
  if (!is.call(expression)) {
    return(NULL)
  }
  parts <- as.list(expression)[-1L]
  is_name <- vapply(parts, identical, NA, as.name(name))
  if (function_name(expression) %in% c("==", "!=", "%in%") && any(is_name)) {
    return(constants_in(expression, is.character))
  }
  unlist(lapply(parts, compared_text, name))
}
