# Keeping a few extreme values from flattening all the others.

# The range to show of some columns. A value is extreme if it lies far outside its column's core,
# which is all but the outer tenths, or all but the `most` outer values. The scale leaves extremes
# out only where they would take up more than half of it.
shown_range <- function(columns, most = Inf) {
  columns <- Filter(length, lapply(columns, function(values) sort(values[is.finite(values)])))
  if (max(0L, lengths(columns)) < 5L) {
    return(c(-Inf, Inf))
  }
  usual <- range(lapply(columns, function(values) {
    outer <- if (length(values) < 5L) 0L else min(most, ceiling(length(values) / 10))
    core <- values[c(outer + 1L, length(values) - outer)]
    range(values[abs(values - mean(core)) <= 2 * diff(core)], core)
  }))
  width <- diff(usual)
  is_flattened <- width > 0 && width < diff(range(columns)) / 2
  if (is_flattened) usual + c(-0.08, 0.08) * width else c(-Inf, Inf)
}

# Moves the extreme values of `columns`, which share an axis, to the edge of their panel. `beyond`
# then tells the true values of each moved point, and `cut` marks the rows whose `limits` moved.
at_edges <- function(table, columns, trim, limits = NULL, most = Inf, by = table[["panel"]]) {
  table$beyond <- table[["beyond"]] %||% rep(NA_character_, nrow(table))
  table$cut <- logical(nrow(table))
  for (rows in if (trim) split(seq_len(nrow(table)), by %||% 1L)) {
    edges <- shown_range(table[rows, c(columns, limits), drop = FALSE], most)
    for (column in c(columns, limits)) {
      values <- table[[column]]
      moved <- rows[which(values[rows] < edges[1L] | values[rows] > edges[2L])]
      table[[column]][moved] <- pmin(pmax(values[moved], edges[1L]), edges[2L])
      if (column %in% limits) {
        table$cut[moved] <- TRUE
      } else {
        told <- table$beyond[moved]
        text <- paste(column, vapply(values[moved], labels_of(column, 4L), ""))
        table$beyond[moved] <- ifelse(is.na(told), text, paste0(told, ", ", text))
      }
    }
  }
  table
}

edge_marks <- function(table) {
  moved <- table[!is.na(table$beyond), ]
  if (nrow(moved) > 0L) ggplot2::geom_point(data = moved, shape = 2L, size = 3.5, colour = "black")
}

edge_caption <- function(table, start = "Triangles lie beyond the scale") {
  moved <- table[!is.na(table$beyond), ]
  if (nrow(moved) == 0L) {
    return(NULL)
  }
  told <- moved$beyond
  if (!is.null(moved[["area"]])) told <- paste0(clean_text(moved$area), " (", told, ")")
  paste0(start, ": ", some(unique(told), quote = ""), ". See all with trim = FALSE.")
}
