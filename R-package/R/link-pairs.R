# Several candidate pairs for a record. The likeliest is the record's row in the sample, and the
# others go beside the sample as its rivals.

# Returns NULL without `record`. Otherwise the pairs that count, by record and the likeliest first:
# their `rows` in the user's table, their `record`, and any `probability`. Only the first counts of
# a record that has a safe link or none. `columns` are as in `units`.
rank_pairs <- function(table, terms, columns, linkage) {
  if (is.null(linkage[["record"]])) {
    return(NULL)
  }
  record <- record_codes(table, linkage)
  safe <- seq_along(record) %in% if (!is.null(linkage$safe)) safe_rows(table, linkage$safe)
  refuse_rows(
    table, which(safe & record %in% record[safe][duplicated(record[safe])]),
    "At most one of a record's pairs is right, but ", code(linkage$safe), " marks several in ",
    "{rows} of `data`. Mark the pair in `safe`, not its record."
  )
  keys <- list(record, !safe)
  probability <- NULL
  if (!is.null(linkage[["match_probability"]])) {
    probability <- pair_probabilities(table, linkage$match_probability)
    covariates <- formula_columns(stats::delete.response(terms), table, "data")
    tied <- repeated_rows(cell_key(match(probability, probability), record, max(record)))
    lots <- function(names) {
      replace(0 * record, tied, drawn_lots(table, c(linkage$record, names), tied))
    }
    others <- setdiff(columns, linkage$match_probability)
    keys <- c(keys, list(-probability, lots(covariates), lots(others)))
  }
  places <- do.call(order, keys)
  settled <- record %in% record[safe | (unlinked_rows(linkage, table) %||% FALSE)]
  places <- places[!settled[places] | !duplicated(record[places])]
  list(
    rows = attr(table, "rows")[places], record = record[places], probability = probability[places]
  )
}

# A row without a label is a record of its own.
record_codes <- function(table, linkage) {
  codes <- index_labels(table[[linkage$record]])$code
  replace(codes, is.na(codes), length(codes) + which(is.na(codes)))
}

repeated_rows <- function(values) which(values %in% values[duplicated(values)])

# Returns for each of the `rows` a number that looks random, but depends only on its values. Ties
# settled by the covariates' size would bias the sample, and by the rows' order would depend on it.
drawn_lots <- function(table, columns, rows) {
  text <- lapply(unname(columns), function(column) {
    values <- plain_values(column_rows(table[[column]], rows))
    clean_text(if (is.matrix(values)) rowSums(values) else values)
  })
  vapply(lapply(do.call(paste, text), utf8ToInt), function(codes) {
    (1e4 * sin(100 * sum(codes * sin(seq_along(codes))))) %% 1
  }, 0)
}

# Returns the rows of the table that are among the `pairs`; or only each record's likeliest.
counted_pairs <- function(table, pairs, likeliest = FALSE) {
  if (is.null(pairs)) {
    return(table)
  }
  present <- which(pairs$rows %in% attr(table, "rows"))
  if (likeliest) present <- present[!duplicated(pairs$record[present])]
  take_rows(table, attr(table, "rows") %in% pairs$rows[present])
}

# What comes from the survey must be the same in all of a record's rows.
check_records <- function(table, frame, columns, linkage) {
  if (is.null(linkage[["record"]])) {
    return(invisible())
  }
  record <- record_codes(table, linkage)
  first <- match(record, record)
  refuse <- function(values, what, advice) {
    same <- values == values[first] | abs(values / values[first] - 1) < 1e-10
    rows <- which(is.na(values) != is.na(values[first]) | !same)
    if (length(rows) > 0L) {
      labels <- unique(clean_text(plain_values(column_rows(table[[linkage$record]], rows))))
      abort("The rows of ", listed(labels, "record"), " differ in ", what, ". ", advice)
    }
  }
  refuse(
    read_response(frame, "data"), paste("the response", code(names(frame)[1L])),
    paste(code(linkage$record), "must identify a survey record, whose pairs share its response.")
  )
  advice <- c(
    area = "Use the survey's own area, not that of the candidate in the register.",
    cluster = "Use the survey's own cluster, not that of the candidate in the register.",
    weights = "Give each of a record's rows its whole survey weight.",
    linked = "It marks the records that have any pair, not the pairs that were chosen."
  )
  for (role in intersect(names(advice), names(columns))) {
    values <- table[[columns[[role]]]]
    values <- if (role == "weights") plain_values(values) else index_labels(values)$code
    refuse(values, paste0(code(role), " (", code(columns[[role]]), ")"), advice[[role]])
  }
}

# Adds `pairs`, from the `complete` rows of the table and the `frame` of read_rivals():
#   table      all records, and then the rivals; it gives the same fit again
#   record     which record each of those rows belongs to
#   row        each rival's row of the sample; likewise its `x`, `offset` and `probability`
with_rivals <- function(units, pairs, complete, frame, linkage) {
  if (is.null(pairs)) {
    return(units)
  }
  own <- match(attr(units$records$table, "rows"), pairs$rows)
  rivals <- match(attr(frame, "rows"), pairs$rows)
  sampled <- match(attr(units$table, "rows"), pairs$rows)
  units$pairs <- list(
    table = take_rows(complete, match(pairs$rows[c(own, rivals)], attr(complete, "rows"))),
    record = match(pairs$record[c(own, rivals)], pairs$record[own]),
    row = match(pairs$record[rivals], pairs$record[sampled])
  )
  if (length(rivals) > 0L) {
    model <- population_rows(units$design, list(frame = frame), seq_along(rivals))
    units$pairs[c("x", "offset")] <- model[c("x", "offset")]
  }
  if (!is.null(pairs$probability)) {
    probability <- without_lost_pairs(pairs, c(own, rivals))
    units$table[[linkage$match_probability]] <- probability[sampled]
    units$pairs$table[[linkage$match_probability]] <- probability[c(own, rivals)]
    units$pairs$probability <- probability[rivals]
  }
  units
}

# Returns the model frame of the `complete` rivals of the `records`, with the levels of the
# `design`. Those with another level are left out.
read_rivals <- function(pairs, complete, frame, design, records) {
  if (is.null(pairs)) {
    return(NULL)
  }
  own <- pairs$rows %in% attr(records, "rows")
  usable <- pairs$record %in% pairs$record[own] & pairs$rows %in% attr(complete, "rows")
  frame <- take_rows(frame, match(pairs$rows[usable & !own], attr(frame, "rows")))
  known <- rep(TRUE, nrow(frame))
  for (name in names(Filter(is.factor, unclass(design$frame)[-1L]))) {
    sampled <- design$frame[[name]]
    text <- as.character(frame[[name]])
    codes <- match(text, levels(sampled))
    lacking <- is.na(codes)
    if (any(lacking)) {
      warn(
        code(name), " has ", listed(unique(text[lacking]), "level"), " in no record's likeliest ",
        "pair, so there is no coefficient for it. The pairs in ",
        listed_rows(frame, which(lacking)), " of `data` are left out."
      )
    }
    known <- known & !lacking
    frame[[name]] <- structure(codes, levels = levels(sampled), class = class(sampled))
  }
  frame <- take_rows(frame, known)
  check_finite(unclass(frame)[-1L], frame, "data")
  frame
}

# A pair that was left out may still be the right one. Its odds join those of "none of them", which
# are 1, so the odds of the pairs that are `kept` are divided by that sum.
without_lost_pairs <- function(pairs, kept) {
  probability <- pairs$probability
  odds <- pmin(probability / (1 - probability), 1e12)
  lost <- replace(odds, c(kept, which(is.na(odds))), 0)
  lost <- group_totals(lost, pairs$record, max(pairs$record))[pairs$record, 1L]
  ifelse(lost > 0, odds / (1 + lost + odds), probability)
}

# Adds any rivals to the `arrays` of a request. The engine finds the rates that probabilities give.
with_rival_arrays <- function(arrays, linkage, units) {
  pairs <- units[["pairs"]]
  if (length(pairs$row) == 0L) {
    return(arrays)
  }
  column <- linkage[["match_probability"]]
  if (has_rates_by_record(linkage)) arrays$mismatch <- NULL
  c(arrays, list(
    rival_row = pairs$row, rival_x = pairs[["x"]], rival_x_offset = pairs[["offset"]],
    pair_probability = if (!is.null(column)) units$table[[column]],
    rival_probability = pairs[["probability"]]
  ))
}

warn_of_pairs <- function(units, linkage) {
  y <- units$design$y
  applies <- any(linkage$model %in% c("auto", "mixture")) && is.null(linkage[["record"]])
  if (!applies || !anyDuplicated(y) || is_response_of_clusters(units)) {
    return(invisible())
  }
  first <- match(y, y)
  repeats <- surprising_repeats(units, first)
  least <- if (have_rival_probabilities(units$table, linkage, repeats, first)) 0.01 else 0.1
  if (length(repeats) >= least * length(y)) {
    warn(
      "`data` repeats another row's response and area, with other covariates, in ",
      listed_rows(units$table, repeats), ". Each row counts as a record. If these are candidate ",
      "pairs for the same record, name the column that identifies it in link_auto(record = )."
    )
  }
}

# Pairs repeat a response within one area, and with other covariates. Rounding repeats it too, but
# then within one area no more often than neighbouring values share theirs. Returns such rows, if
# they are too many for that. `first` is the first row with each row's response.
surprising_repeats <- function(units, first) {
  area <- units$area
  tied <- unique(first[duplicated(first)])
  confined <- setdiff(tied, first[area != area[first]])
  distinct <- unique(first)
  by_value <- area[distinct[order(units$design$y[distinct])]]
  # Counting each area once more allows for values that mark their areas.
  chance <- min(1, (sum(diff(by_value) == 0L) + length(unique(area))) / length(distinct))
  if (stats::pbinom(length(confined) - 1L, length(tied), chance, lower.tail = FALSE) < 1e-3) {
    which(first %in% confined & differs_in_covariates(units$design$frame, first))
  }
}

# Such as a household's income, on the row of each member.
is_response_of_clusters <- function(units) {
  cluster <- units[["clusters"]]$arrays$cluster
  !is.null(cluster) && all(units$design$y == units$design$y[match(cluster, cluster)])
}

differs_in_covariates <- function(frame, first) {
  Reduce(`|`, init = FALSE, lapply(unclass(frame)[-1L], function(values) {
    values <- as.matrix(unclass(values))
    rowSums(values != values[first, , drop = FALSE]) > 0
  }))
}

# Of two rivals, one is wrong. Two links that were both chosen are mostly both likely.
have_rival_probabilities <- function(table, linkage, repeats, first) {
  if (is.null(linkage[["match_probability"]]) || length(repeats) == 0L) {
    return(FALSE)
  }
  probability <- pair_probabilities(table, linkage$match_probability)
  mean(pmin(probability[repeats], probability[first[repeats]]) < 0.5) > 0.5
}
