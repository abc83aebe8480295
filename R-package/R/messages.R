# The formats of what crosses the bridge. See Request and Reply on the Java side.

to_json <- function(value) {
  if (is.list(value)) {
    value <- value[!vapply(value, is.null, NA)]
    fields <- sprintf("\"%s\":%s", names(value), vapply(value, to_json, ""))
    return(sprintf("{%s}", paste(fields, collapse = ",")))
  }
  items <- if (is.character(value)) {
    encodeString(value, quote = "\"")
  } else if (is.logical(value)) {
    c("false", "true")[value + 1L]
  } else if (all(is.finite(value))) {
    sprintf("%.17g", as.double(value))
  } else {
    sub("Inf", "Infinity", sprintf("%.17g", as.double(value)), fixed = TRUE)
  }
  if (length(items) == 1L) items else paste0("[", paste(items, collapse = ","), "]")
}

read_reply <- function(descriptions, numbers, take_long_entry, labels) {
  entries <- matrix(descriptions, nrow = 4L)
  counts <- as.integer(entries[3L, ])
  ends <- cumsum(pmax(0L, counts))
  reply <- list()
  for (entry in seq_along(counts)) {
    values <- if (counts[entry] > 0L) {
      numbers[(ends[entry] - counts[entry] + 1L):ends[entry]]
    } else if (counts[entry] < 0L) {
      take_long_entry()
    } else {
      numeric()
    }
    text <- entries[4L, entry]
    switch(entries[2L, entry],
      error = abort(fill_labels(text, values, labels)),
      warning = warn(fill_labels(text, values, labels)),
      reply[[entries[1L, entry]]] <- as_reply_type(entries[2L, entry], values, text)
    )
  }
  reply
}

as_reply_type <- function(kind, values, text) {
  switch(kind,
    double = values,
    integer = as.integer(values),
    logical = values != 0,
    matrix = matrix(values, ncol = as.integer(text)),
    text = text
  )
}

fill_labels <- function(text, indexes, labels) {
  if (text == "{heap}") {
    return(heap_message())
  }
  text <- sub("{areas}", listed(labels$areas[indexes], "area"), text, fixed = TRUE)
  sub("{columns}", code(labels$columns[indexes]), text, fixed = TRUE)
}
