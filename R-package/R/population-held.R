# A fit does not contain its population. While the fit is in memory, this process holds the
# population for it, so that sae_sensitivity() finds one that was local to a function.

# By key: the `population`, its number of `values`, its `order` of use, and its `tokens`.
held <- new.env(parent = emptyenv())
held_totals <- list2env(list(values = 0, order = 0), parent = emptyenv())

# Past this many values in all, the populations of the older fits are let go.
most_held_values <- 2.5e7

# Returns the population's key. It carries a token, and the end of the last token frees the table.
# Populations that give the same estimates share a key.
hold_population <- function(units, group, estimates) {
  design <- units$design
  given <- units$population$given
  wanted <- c(
    units$columns, units$size_column, group, design$names, names(design$frame), given[["area"]],
    unlist(given$shares)
  )
  population <- do.call(new_population, unclass(given)[names(formals(new_population))])
  # A table in a database is only a query, and its outline stands for it in the key.
  if (is_database(given$table)) {
    table <- units$population$table[0L, ]
  } else {
    population$table <- table <- some_columns(as_table(given$table, "population"), wanted)
  }
  values <- c(units$areas$N, estimates)
  key <- paste(
    nrow(table), sprintf("%a", sum(values * sqrt(seq_along(values)))),
    substr(paste(names(table), collapse = " "), 1L, 1000L)
  )
  key <- iconv(key, "UTF-8", "ASCII", sub = "byte")
  entry <- held[[key]] %||% list2env(list(tokens = 0L, values = 0), parent = emptyenv())
  count <- prod(dim(table))
  held_totals$values <- held_totals$values - entry$values + count
  held_totals$order <- held_totals$order + 1
  entry$population <- population
  entry$values <- count
  entry$order <- held_totals$order
  entry$tokens <- entry$tokens + 1L
  held[[key]] <- entry
  if (held_totals$values > most_held_values) release_older()
  structure(key, token = new_token(key, entry))
}

saved_null_pointer <- serialize(new("externalptr"), NULL)

# A null pointer is collected like an environment, but equals any other and is saved as nothing.
new_token <- function(key, entry) {
  token <- unserialize(saved_null_pointer)
  reg.finalizer(token, token_finalizer(key, entry))
  token
}

token_finalizer <- function(key, entry) {
  force(key)
  force(entry)
  function(token) {
    entry$tokens <- entry$tokens - 1L
    if (entry$tokens == 0L) release(key, entry)
  }
}

release <- function(key, entry) {
  held_totals$values <- held_totals$values - entry$values
  entry$values <- 0
  entry$population <- NULL
  if (identical(held[[key]], entry)) rm(list = key, envir = held)
}

# Keeps the newest table, and the next newest up to half of the limit.
release_older <- function() {
  entries <- as.list(held)
  entries <- entries[order(-vapply(entries, `[[`, 0, "order"))]
  beyond <- cumsum(vapply(entries, `[[`, 0, "values")) > most_held_values / 2
  for (index in setdiff(which(beyond), 1L)) release(names(entries)[index], entries[[index]])
}

held_population <- function(fit) held[[as.vector(fit$inputs$population)]]$population
