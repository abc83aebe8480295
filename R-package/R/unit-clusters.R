# The clusters of the two-fold model: read from both tables, and reported in a fit.

# A cluster is a label within an area. The population's are numbered first, and then any others of
# the sample. Returns NULL without `cluster`, and otherwise
#   arrays  what the engine needs
#   of_row  the cluster of each of the population's rows, 0 where it is blank; or NULL
#   table   the sampled clusters, with their numbers as `code`
read_clusters <- function(units) {
  if (!"cluster" %in% names(units$columns)) {
    return(NULL)
  }
  column <- as_utf8(units$columns[["cluster"]])
  area <- units$records$area
  key_of <- function(area, label) area + length(units$labels) * (label - 1)
  labels <- required_labels(units$records$table, column, "data", "`cluster`")
  census <- population_clusters(units$population, column, key_of)
  places <- rep(NA, length(labels$text))
  if (!is.null(census)) places <- match_labels(labels, census$labels, column)
  code <- match(key_of(area, places[labels$code]), census$keys)
  absent <- is.na(code)
  own <- key_of(area, labels$code)[absent]
  code[absent] <- length(census$keys) + match(own, unique(own))
  first <- which(!duplicated(code))
  first <- first[order(area[first], labels$code[first])]
  table <- list2DF(list(
    area = structure(area[first], levels = units$labels, class = "factor"),
    cluster = labels$value[labels$code[first]], n = tabulate(code)[code[first]],
    N = as.double(census$sizes)[code[first]], code = code[first]
  ))
  note_divided_clusters(labels$text[labels$code[first]], column)
  if (!is.null(census)) {
    warn_of_unmatched_clusters(take_rows(table, area[first] <= nrow(units$areas)), column)
  }
  unlinked <- (units$unlinked$order %||% 0L) > length(units$area)
  list(
    arrays = list(
      cluster = code[!unlinked], unlinked_cluster = if (any(unlinked)) code[unlinked],
      cluster_area = census$area, cluster_sizes = census$sizes
    ),
    of_row = census$of_row, table = table
  )
}

population_clusters <- function(population, column, key_of) {
  labels <- if (column %in% names(population$own)) {
    index_labels(table_column(population$table, column, "population", "`cluster`"))
  }
  if (length(labels$text) == 0L) {
    return(NULL)
  }
  key <- key_of(population$areas$code, labels$code)
  first <- which(!duplicated(key) & !is.na(key))
  of_row <- match(key, key[first])
  list(
    labels = labels, keys = key[first], area = population$areas$code[first],
    sizes = group_sizes(population, of_row, length(first)),
    of_row = replace(of_row, is.na(of_row), 0L)
  )
}

# Labels that start anew in each area need no word. A few shared ones are clusters on a border.
note_divided_clusters <- function(labels, column) {
  shared <- unique(labels[duplicated(labels)])
  if (length(shared) > 0L && mean(labels %in% shared) < 0.5 &&
    max(tabulate(match(labels, shared))) <= 4L) {
    inform(
      code(column), " has ", listed(shared, "label"), " in more than one area. The part in each ",
      "area is taken as a cluster of its own, so the MSE of a `group` misses what they share."
    )
  }
}

warn_of_unmatched_clusters <- function(table, column) {
  named <- function(rows) paste(table$cluster[rows], "in", table$area[rows], recycle0 = TRUE)
  warn_of_any(
    named(is.na(table$N)), "`population` has a column ", code(column), ", but lacks the sample's ",
    "{clusters}. Their effects are used for no other units. Check that both tables label the ",
    "clusters alike, or else remove that column from `population`."
  )
  warn_of_any(
    named(which(table$N < table$n * (1 - 1e-9))), "`population` has fewer units than the sample ",
    "in {clusters}, which are taken as fully enumerated. Check that both tables label the ",
    "clusters alike."
  )
}

# Returns a fit's `clusters` from the `table` of read_clusters(), or NULL.
cluster_results <- function(table, reply) {
  if (!is.null(table)) {
    # A cluster of unlinked records has no effect if the correction for links failed.
    effects <- reply$cluster_effects[table$code]
    cbind(table[names(table) != "code"], effect = replace(effects, is.na(effects), 0))
  }
}

describe_clusters <- function(fit) {
  clusters <- fit[["clusters"]]
  if (is.data.frame(clusters)) {
    paste0(
      with_commas(nrow(clusters)), " of ", code(named_column(fit, "cluster")), ", which the ",
      "population ", if (all(is.na(clusters$N))) "does not identify" else "identifies"
    )
  }
}
