# The formats of what crosses the bridge. See Request and Reply on the Java side.

to_json <- function(value) {
  if (!is.list(value)) {
    items <- json_items(value)
    return(if (length(items) == 1L) items else paste0("[", paste(items, collapse = ","), "]"))
  }
  types <- vapply(value, typeof, "")
  fields <- character(length(value))
  # Most options are single values, and those of one type are written together.
  single <- lengths(value) == 1L & types != "list"
  for (type in unique(types[single])) {
    alike <- single & types == type
    fields[alike] <- json_items(unlist(value[alike], use.names = FALSE))
  }
  given <- types != "NULL"
  for (index in which(given & !single)) fields[index] <- to_json(value[[index]])
  sprintf("{%s}", paste(sprintf("\"%s\":%s", names(value), fields)[given], collapse = ","))
}

json_items <- function(values) {
  if (is.character(values)) {
    encodeString(values, quote = "\"")
  } else if (is.logical(values)) {
    c("false", "true")[values + 1L]
  } else if (all(is.finite(values))) {
    sprintf("%.17g", as.double(values))
  } else {
    sub("Inf", "Infinity", sprintf("%.17g", as.double(values)), fixed = TRUE)
  }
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
    value <- switch(entries[2L, entry],
      error = abort(fill_labels(text, values, labels)),
      warning = warn(fill_labels(text, values, labels)),
      double = values,
      integer = as.integer(values),
      logical = values != 0,
      matrix = matrix(values, ncol = as.integer(text)),
      text = text
    )
    if (entries[2L, entry] != "warning") reply[[entries[1L, entry]]] <- value
  }
  reply
}

fill_labels <- function(text, indexes, labels) {
  if (text == "{heap}") {
    return(heap_message())
  }
  text <- sub("{areas}", listed(labels$areas[indexes], "area"), text, fixed = TRUE)
  sub("{columns}", code(gsub("`", "", labels$columns[indexes])), text, fixed = TRUE)
}

# Returns the entries of a reply whose names have this prefix, without it.
reply_part <- function(reply, prefix) {
  found <- reply[startsWith(names(reply), prefix)]
  stats::setNames(found, substring(names(found), nchar(prefix) + 1L))
}

with_prefix <- function(arrays, prefix) {
  stats::setNames(arrays, sprintf("%s%s", prefix, names(arrays)))
}
