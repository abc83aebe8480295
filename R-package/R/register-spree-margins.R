# The margins of sae_spree(): each has `labels` and flat `values` in the proxy's order.

read_margins <- function(margins, proxy, count) {
  if (is.data.frame(margins) || is.array(margins)) margins <- list(margins)
  valid <- is.null(margins) || is.list(margins)
  check_value(margins, "margins", valid, "a list of data frames, tables or named vectors")
  titles <- c(names(margins), character(length(margins)))[seq_along(margins)]
  names <- ifelse(
    nzchar(titles), paste0("margins$", titles), paste0("margins[[", seq_along(margins), "]]")
  )
  margins <- Map(read_margin, unname(margins), titles, names, MoreArgs = list(proxy, count))
  for (second in seq_along(margins)) {
    for (first in seq_len(second - 1L)) check_margins_agree(margins[[first]], margins[[second]])
  }
  margins
}

read_margin <- function(margin, title, name, proxy, count) {
  all_keys <- names(proxy$labels)
  if (!title %in% all_keys) {
    title <- c(area = all_keys[1L], category = if (length(all_keys) == 2L) all_keys[2L])[title]
  }
  if (is.data.frame(margin)) margin <- as_table(margin, name)
  given <- if (is.data.frame(margin)) names(margin) else dimension_names(margin, unname(title))
  keys <- intersect(all_keys, given)
  if (length(keys) == 0L || (!is.data.frame(margin) && length(keys) < length(given))) {
    abort(
      code(name), " must be classified by one or more of ", code(all_keys), ": as columns, as the ",
      "names of its dimnames or, for a vector, as its name in the list."
    )
  }
  cells <- if (is.data.frame(margin)) {
    read_long_cells(margin, list(margins = keys), value_column(margin, keys, count, name), name)
  } else {
    read_array_cells(margin, given, keys, name, proxy$labels)
  }
  margin <- align_cells(
    cells, proxy$labels[keys], function(labels, k) abort_unknown_labels(labels, keys[k], name)
  )
  for (k in seq_along(keys)) {
    lacking <- setdiff(seq_along(margin$labels[[k]]$text), margin$found[[k]])
    if (length(lacking) > 0L) lacking <- lacking[collapse_cells(proxy, keys[k])[lacking] > 0]
    refuse_any(
      margin$labels[[k]]$text[lacking], code(name), " has no total for {labels} of ", code(keys[k]),
      ". Give one for each, even if it is 0."
    )
  }
  c(margin[c("labels", "values")], name = name)
}

# Returns, for each cell of a table with these labels, its place in the margin over `keys`.
margin_places <- function(labels, keys) {
  shape <- label_counts(labels)
  rep_len(cell_places(cell_grid(lapply(shape, seq_len))[keys], shape[keys]), prod(shape))
}

collapse_cells <- function(cells, keys) {
  if (length(keys) == 0L) {
    return(sum(cells$values))
  }
  as.vector(rowsum(cells$values, margin_places(cells$labels, keys)))
}

check_margins_agree <- function(first, second) {
  shared <- intersect(names(first$labels), names(second$labels))
  ours <- collapse_cells(first, shared)
  theirs <- collapse_cells(second, shared)
  apart <- which(abs(ours - theirs) > 1e-9 * pmax(ours, theirs))
  if (length(apart) > 0L) {
    abort(
      "The totals of ", code(first$name), " and ", code(second$name), " disagree",
      if (length(shared) > 0L) paste0(" in ", listed_cells(first$labels[shared], apart)), ": ",
      clean_text(ours[apart[1L]]), " against ", clean_text(theirs[apart[1L]]),
      ". No table meets both, so scale one to the other."
    )
  }
}

# The engine sees areas by categories, a category being a combination of the other classifications.
margin_arrays <- function(margins, proxy) {
  area <- names(proxy$labels)[1L]
  numbered(lapply(margins, function(margin) {
    keys <- names(margin$labels)
    list(
      totals = margin$values, by_area = as.integer(area %in% keys),
      groups = margin_places(proxy$labels[-1L], setdiff(keys, area))
    )
  }))
}

# Joins lists of arrays for the engine. Each name gains the number of its list.
numbered <- function(lists) {
  arrays <- lapply(seq_along(lists), function(k) {
    stats::setNames(lists[[k]], paste0(names(lists[[k]]), k))
  })
  unlist(arrays, recursive = FALSE)
}
