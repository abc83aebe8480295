# The proxy, margins and survey of sae_spree(), each read as its `labels` and flat `values`.

# `roles` names the classifications, as for key_labels().
read_long_cells <- function(table, roles, count, name) {
  labels <- key_labels(table, roles, name)
  places <- row_cells(labels, name)
  list(labels = labels, values = flat_counts(table, count, name, "count", labels, places))
}

# Reads a table, array or vector whose dimensions are called `dimensions`, in the order `keys`.
# Dimensions that are named as those of the `known` labels take over their index.
read_array_cells <- function(array, dimensions, keys, name, known = list()) {
  valid <- is.numeric(array) && length(array) > 0L
  check_value(array, name, valid, "a data frame, or a table or matrix of numbers")
  if (is.null(dim(array))) array <- as.array(array)
  labels <- lapply(match(keys, dimensions), function(k) {
    given <- dimnames(array)[[k]] %||% seq_len(dim(array)[k])
    same <- known[[dimensions[k]]]
    if (identical(given, same$given)) same else dimension_labels(given, dimensions[k], name)
  })
  names(labels) <- keys
  values <- aperm(unclass(array), rev(match(keys, dimensions)))
  orders <- lapply(rev(unname(labels)), function(label) order(label$code))
  if (any(vapply(orders, is.unsorted, NA))) values <- do.call(`[`, c(list(values), orders))
  attributes(values) <- NULL
  values <- check_cell_counts(as.double(values), labels, seq_along(values), code(name))
  for (value in far_codes(values, NULL)) {
    warn(
      code(name), " is ", clean_text(value), " in ", listed_cells(labels, which(values == value)),
      ", unlike its other values. If that is a code for missing, put a real count in its place."
    )
  }
  list(labels = labels, values = values)
}

dimension_labels <- function(given, dimension, name) {
  labels <- index_labels(given)
  refuse_any(
    given[duplicated(labels$code) | is.na(labels$code)], "The labels of ", code(dimension), " in ",
    code(name), " must be distinct, but there are duplicate or blank ones: {values}."
  )
  warn_of_lookalikes(labels, dimension, name)
  c(labels, list(given = given))
}

# The names of an array's dimensions, with `fallback` for those that have none.
dimension_names <- function(array, fallback) {
  given <- as_utf8(c(names(dimnames(array)), character(max(1L, length(dim(array))))))
  given <- given[seq_len(max(1L, length(dim(array))))]
  ifelse(nzchar(given), given, fallback[seq_along(given)])
}

read_proxy <- function(data, area, category, count) {
  if (is.data.frame(data)) {
    roles <- c(column_arguments("area"), list(category = check_column_names(category, "category")))
    check_column_name(count, "count")
    return(read_long_cells(as_table(data, "data"), roles, count, "data"))
  }
  dimensions <- dimension_names(data, c(area %||% "area", category %||% "category"))
  area <- check_column_name(area, "area", optional = TRUE) %||% dimensions[1L]
  keys <- c(area, check_column_names(category, "category", TRUE) %||% setdiff(dimensions, area))
  if (length(keys) < 2L || anyNA(keys) || !identical(sort(keys), sort(dimensions))) {
    abort(
      "`data` must be a data frame, or a table or matrix of areas by categories. If it has more ",
      "than two dimensions, or `area` or `category` is given, its dimnames must have those names."
    )
  }
  read_array_cells(data, dimensions, keys, "data")
}

# The column of counts in a margin or survey: `count`, or the only one that classifies nothing.
value_column <- function(table, keys, count, name) {
  others <- setdiff(names(table), keys)
  if (isTRUE(count %in% others)) {
    return(count)
  }
  if (length(others) != 1L) {
    abort(
      code(name), " needs a column of counts: the one that `count` names, or its only column ",
      "beside ", code(keys), ". table() makes counts from a row for each unit."
    )
  }
  others
}

# Puts `cells` into the shape of the `reference` labels. Labels that the reference lacks are
# dropped; `absent` is called with those that have a count, and the index of their classification.
align_cells <- function(cells, reference, absent) {
  shape <- label_counts(reference)
  found <- lapply(seq_along(reference), function(k) {
    if (identical(cells$labels[[k]]$text, reference[[k]]$text)) {
      return(seq_len(shape[[k]]))
    }
    places <- match_labels(cells$labels[[k]], reference[[k]], names(reference)[k])
    twice <- places %in% places[duplicated(places, NA)]
    refuse_any(cells$labels[[k]]$text[twice], "The labels {values} are duplicates. Respell them.")
    places
  })
  if (identical(found, lapply(unname(shape), seq_len))) {
    return(list(labels = reference, values = cells$values, found = found))
  }
  codes <- cell_grid(lapply(found, seq_along))
  for (k in which(vapply(found, anyNA, NA))) {
    lacking <- unique(codes[[k]][is.na(found[[k]][codes[[k]]]) & cells$values > 0])
    if (length(lacking) > 0L) absent(cells$labels[[k]]$text[lacking], k)
  }
  places <- cell_places(Map(`[`, found, codes), shape)
  values <- numeric(prod(shape))
  values[places[!is.na(places)]] <- cells$values[!is.na(places)]
  list(labels = reference, values = values, found = found)
}

abort_unknown_labels <- function(labels, key, name) {
  abort(
    code(name), " has ", listed(labels, "label"), " of ", code(key), " that `data` lacks. Spell ",
    "them alike, or add them to `data`."
  )
}

# Returns the survey's flat `values`, and whether it is `by_area`.
read_survey_cells <- function(survey, proxy, count, stratum) {
  keys <- append(names(proxy$labels), stratum, 1L)
  reference <- if (is.null(stratum)) proxy$labels else proxy$labels[c(1L, 2L, 2L)]
  if (is.data.frame(survey)) survey <- as_table(survey, "survey")
  given <- if (is.data.frame(survey)) names(survey) else dimension_names(survey, keys)
  by_area <- is.null(stratum) || keys[1L] %in% given
  used <- seq_along(keys) > !by_area
  cells <- if (is.data.frame(survey)) {
    roles <- list(area = keys[1L][by_area], stratum = stratum, category = names(proxy$labels)[-1L])
    count <- value_column(survey, keys, count, "survey")
    read_long_cells(
      complete_roles(survey, c(roles, count = count), "survey"), roles, count, "survey"
    )
  } else if (identical(sort(given, na.last = TRUE), sort(keys[used]))) {
    read_array_cells(survey, given, keys[used], "survey", proxy$labels)
  } else {
    abort("`survey` must be a data frame, or a table with the dimensions ", code(keys), ".")
  }
  aligned <- align_cells(cells, reference[used], function(labels, k) {
    if (k > 1L || !by_area) abort_unknown_labels(labels, keys[used][k], "survey")
    if (all(is.na(match_labels(cells$labels[[1L]], reference[[1L]], keys[1L])))) {
      abort("`survey` and `data` have no area in common. Spell their labels alike.")
    }
    warn("`data` lacks ", listed(labels, "sampled area"), ", whose sample was left out.")
  })
  padding <- numeric(prod(label_counts(reference)) - length(aligned$values))
  list(values = c(aligned$values, padding), by_area = by_area)
}
