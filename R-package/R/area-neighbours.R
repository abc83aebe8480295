# From the ways in which users give neighbours to links between the areas of their data.

neighbours_format <- function(neighbours) {
  formats <- c("sf", "listw", "nb", "data.frame", "matrix", "Matrix")
  check_value(
    neighbours, "neighbours", inherits(neighbours, formats),
    "an sf layer, an nb or listw, a matrix with dimnames or a data frame of `from` and `to`"
  )
  formats[inherits(neighbours, formats, which = TRUE) > 0L][1L]
}

# Returns the `count` of nodes, their `labels`, and the links `from`, `to` and `weights`. The first
# nodes are the `areas`, from index_labels(); those that only `neighbours` has follow. `in_order`
# says whether the data had the areas sorted.
read_neighbours <- function(neighbours, areas, column, in_order) {
  format <- neighbours_format(neighbours)
  links <- switch(format,
    sf = polygon_links(neighbours, column),
    listw = list_links(neighbours$neighbours, neighbours$weights),
    nb = list_links(neighbours),
    data.frame = table_links(neighbours),
    matrix_links(neighbours)
  )
  labels <- index_labels(links$labels)
  if (anyNA(labels$code)) abort("`neighbours` has a missing label. Fill it in, or remove it.")
  repeated <- if (!format %in% c("sf", "data.frame")) labels$code[duplicated(labels$code)]
  refuse_any(labels$text[repeated], "`neighbours` has {labels} more than once.")
  nodes <- match_nodes(labels, areas, column, format)
  if (format %in% c("nb", "listw") && !in_order) warn_of_row_numbers(links$labels, column)
  graph <- list(
    count = length(nodes$labels), labels = nodes$labels,
    from = nodes$place[labels$code[links$from]], to = nodes$place[labels$code[links$to]],
    weights = as.double(links[["weights"]] %||% rep(1, length(links$from)))
  )
  graph <- usable_links(graph, quiet = format == "sf")
  if (format == "data.frame" && all(is_one_way(graph))) both_ways(graph) else graph
}

polygon_links <- function(map, column) {
  require_package("sf", "Neighbours from a map")
  labels <- table_column(map, column, "neighbours", "`area`")
  # Whether two shapes meet needs no projection, and the plane forgives invalid outlines.
  shapes <- sf::st_set_crs(sf::st_geometry(map), NA)
  if (any(sf::st_dimension(shapes) != 2L, na.rm = TRUE)) {
    abort("`neighbours` must have polygons. For points, give an nb from spdep::knn2nb().")
  }
  meeting <- explaining(sf::st_intersects(shapes), "The shapes of `neighbours` cannot be compared")
  list(labels = labels, from = rep(seq_along(meeting), lengths(meeting)), to = unlist(meeting))
}

list_links <- function(lists, weights = NULL) {
  labels <- attr(lists, "region.id")
  if (length(labels) != length(lists)) {
    abort("`neighbours` has no labels. Put the areas' in attr(neighbours, \"region.id\").")
  }
  lists <- unclass(lists)
  to <- unlist(lists, use.names = FALSE)
  # An island is listed with the one neighbour 0, and has no weight.
  real <- to != 0L
  list(
    labels = labels, from = rep(seq_along(lists), lengths(lists))[real], to = to[real],
    weights = unlist(weights, use.names = FALSE)
  )
}

table_links <- function(table) {
  table <- as_table(table, "neighbours")
  ends <- lapply(c("from", "to"), function(column) {
    labels <- required_labels(table, column, "neighbours", "the help page")
    labels$text[labels$code]
  })
  unknown <- grep("^(w|wt|wgt|weights|Weights?)$", names(table), value = TRUE)
  column <- intersect(c("weight", unknown), names(table))[1L]
  list(
    labels = unlist(ends), from = seq_len(nrow(table)), to = nrow(table) + seq_len(nrow(table)),
    weights = if (!is.na(column)) numeric_column(table, column, "neighbours", "the help page")
  )
}

matrix_links <- function(weights) {
  rows <- rownames(weights) %||% colnames(weights)
  columns <- colnames(weights) %||% rows
  if (is.null(rows) || nrow(weights) != ncol(weights) || !setequal(rows, columns)) {
    abort("As a matrix, `neighbours` must be square, with the areas' labels as its dimnames.")
  }
  if (is.character(weights) || anyNA(weights)) {
    abort("As a matrix, `neighbours` must hold numbers, with 0 where areas are no neighbours.")
  }
  find <- if (is.matrix(weights)) which else getExportedValue("Matrix", "which")
  places <- find(weights != 0, arr.ind = TRUE)
  list(
    labels = rows, from = places[, 1L], to = match(columns, rows)[places[, 2L]],
    weights = weights[places]
  )
}

# Returns the `labels` of all nodes, and the `place` among them of each label of the neighbours.
match_nodes <- function(labels, areas, column, format) {
  place <- match_labels(labels, areas, column)
  only_map <- which(is.na(place))
  only_data <- areas$text[!seq_along(areas$text) %in% place]
  # Row numbers that count from 0 match all but one of the codes that count from 1.
  is_numbered <- identical(labels$text, as.character(seq_along(labels$text) - 1L))
  if (length(only_map) == length(place) || (is_numbered && length(only_data) > 0L)) {
    abort(
      "`neighbours` is not labelled by ", code(column), ": it has ", some(labels$text),
      ", and `data` has ", some(areas$text), ". Areas are matched by label, never by position",
      if (format %in% c("nb", "listw")) ": put the labels in the nb's attribute \"region.id\"", "."
    )
  }
  warn_of_any(
    only_data,
    "`neighbours` lacks {areas} of `data`. Unless they are islands, add them or respell them."
  )
  warn_of_any(
    labels$text[only_map], "`data` has no row for {areas} of `neighbours`. They get no estimate; ",
    "for one, add their rows with a missing response."
  )
  place[only_map] <- length(areas$text) + seq_along(only_map)
  list(labels = c(areas$text, labels$text[only_map]), place = place)
}

# spdep labels areas by row number unless told otherwise, and codes often run from 1 too.
warn_of_row_numbers <- function(labels, column) {
  if (identical(as.character(labels), as.character(seq_along(labels)))) {
    warn(
      "The labels of `neighbours` may be row numbers, and are matched to ", code(column), ", ",
      "which is in another order. If so, put the areas' labels in the attribute \"region.id\"."
    )
  }
}

# Many islands are more often the gaps of a badly drawn map than sea.
note_islands <- function(graph) {
  islands <- setdiff(seq_len(graph$count), c(graph$from, graph$to))
  if (length(islands) > 0L) {
    (if (length(islands) > max(3, graph$count / 10)) warn else inform)(
      "`neighbours` gives no neighbour to ", listed(graph$labels[islands], "area"), ", so they ",
      "borrow from none. If they are no islands, mend the map or add their links."
    )
  }
}

link_keys <- function(graph, from = graph$from, to = graph$to) as.double(from) * graph$count + to

take_links <- function(graph, kept) {
  parts <- c("from", "to", "weights")
  replace(graph, parts, lapply(graph[parts], `[`, kept))
}

# A map's shapes meet themselves and may repeat an area, which is no fault: hence `quiet`.
usable_links <- function(graph, quiet) {
  starts <- function(links) graph$labels[graph$from[links]]
  invalid <- starts(!(is.finite(graph$weights) & graph$weights >= 0))
  refuse_any(invalid, "`neighbours` has a missing, negative or infinite weight for {areas}.")
  own <- graph$from == graph$to & graph$weights > 0
  warn_of_any(
    if (!quiet) starts(own), "`neighbours` links {areas} to themselves. Those links are left out."
  )
  graph <- take_links(graph, !own & graph$weights > 0)
  keys <- link_keys(graph)
  if (anyDuplicated(keys)) {
    conflicting <- starts(graph$weights != graph$weights[match(keys, keys)])
    refuse_any(conflicting, "`neighbours` gives a link of {areas} twice, with different weights.")
    graph <- take_links(graph, !duplicated(keys))
  }
  if (length(graph$from) == 0L) abort("`neighbours` has no link between two areas.")
  graph
}

is_one_way <- function(graph) !link_keys(graph, graph$to, graph$from) %in% link_keys(graph)

both_ways <- function(graph) {
  added <- take_links(graph, is_one_way(graph))
  parts <- c("from", "to", "weights")
  replace(graph, parts, Map(c, graph[parts], added[c("to", "from", "weights")]))
}

# Returns the links as a spatial model takes them, and says what is unusual about them.
links_for_model <- function(graph, model) {
  note_islands(graph)
  one_way <- is_one_way(graph)
  if (any(one_way)) {
    pairs <- paste(graph$labels[graph$from[one_way]], "to", graph$labels[graph$to[one_way]])
    inform(
      "`neighbours` has ", listed(pairs, "one-way link"), ". ",
      if (model == "sar") "They are used as given." else "BYM2 takes them both ways."
    )
  }
  if (model == "sar") {
    return(graph)
  }
  if (any(graph$weights != graph$weights[match(graph$from, graph$from)])) {
    inform("BYM2 uses only which areas are neighbours, not the weights of their links.")
  }
  both_ways(graph)
}
