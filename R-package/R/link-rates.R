# Given mismatch rates: one number, a vector named by block, or a table by area and block.

# Returns the rates as a plain vector.
check_rates <- function(mismatch, block) {
  rates <- if (is.data.frame(mismatch)) {
    numeric_column(as_table(mismatch, "mismatch"), "mismatch", "mismatch", "the rate")
  } else {
    check_rate_vector(mismatch, block)
  }
  invalid <- is.na(rates) | rates < 0 | rates >= 1
  if (any(invalid)) {
    abort(
      "`mismatch` is the probability of a wrong link, so it must be at least 0 and below 1, not ",
      some(rates[invalid], quote = ""), ".",
      if (any(rates > 1, na.rm = TRUE)) " Give a percentage as a fraction: 0.25 for 25%."
    )
  }
  as.double(rates)
}

check_rate_vector <- function(mismatch, block) {
  if (!is.numeric(mismatch) || length(mismatch) == 0L || length(dim(mismatch)) > 1L) {
    abort(
      "`mismatch` must be a number, a vector named by block or a data frame, not ",
      shown(mismatch), "."
    )
  }
  if (length(mismatch) > 1L && (is.null(block) || is.null(names(mismatch)))) {
    abort("Several rates in `mismatch` must be named by block, and `block` must name its column.")
  }
  mismatch
}

# Returns an audit size for each rate, or NULL.
check_audit <- function(audit_size, mismatch, rates) {
  if (is.data.frame(mismatch)) {
    audit_size <- audit_size %||% as_table(mismatch, "mismatch")[["audit_size"]]
  }
  if (is.null(audit_size)) {
    return(NULL)
  }
  if (!is.numeric(audit_size) ||
    !isTRUE(all(audit_size %in% round(audit_size) & audit_size >= 1))) {
    abort("`audit_size` must hold whole numbers of at least 1, not ", shown(audit_size), ".")
  }
  as.integer(pmin(audit_for_each_rate(audit_size, mismatch, length(rates)), 1e9))
}

audit_for_each_rate <- function(audit_size, mismatch, count) {
  named <- !is.null(names(audit_size)) && count > 1L
  places <- if (named && !is.data.frame(mismatch)) {
    match_text(clean_text(names(mismatch)), clean_text(names(audit_size)), "audit_size")
  } else if (length(audit_size) == 1L) {
    rep(1L, count)
  } else if (!named && is.data.frame(mismatch) && length(audit_size) == count) {
    seq_len(count)
  }
  if (is.null(places) || anyNA(places)) {
    abort(
      "`audit_size` must be one number, or one for each rate: named by block if `mismatch` is, or ",
      "a column of `mismatch` if that is a data frame."
    )
  }
  audit_size[places]
}

# Returns the `values` of the rates, and their `area` and `block` from index_labels() or NULL.
rate_table <- function(linkage, area_column) {
  mismatch <- linkage$mismatch
  rates <- list(values = check_rates(mismatch, linkage$block))
  if (!is.data.frame(mismatch)) {
    if (!is.null(linkage$block) && !is.null(names(mismatch))) {
      rates$block <- index_labels(names(mismatch))
    }
    return(rates)
  }
  table <- as_table(mismatch, "mismatch")
  area <- intersect(c(area_column, "area"), names(table))[1L]
  block <- intersect(c(linkage$block, "block"), names(table))[1L]
  if (!is.na(block) && is.null(linkage$block)) {
    abort("`mismatch` is given by block, so `block` must name the block column.")
  }
  if (!is.na(area)) rates$area <- required_labels(table, area, "mismatch", "`area`")
  if (!is.na(block)) rates$block <- required_labels(table, block, "mismatch", "`block`")
  rates
}

# Returns the index of the rate for each pair of codes into `areas` and `blocks`.
find_rates <- function(rates, areas, area, blocks, block) {
  wanted <- rep(0, length(area))
  given <- rep(0, length(rates$values))
  if (!is.null(rates$area)) {
    wanted <- match_labels(areas, rates$area, "area")[area]
    given <- rates$area$code
  }
  if (!is.null(rates$block)) {
    count <- as.double(length(rates$block$text))
    wanted <- wanted * count + match_labels(blocks, rates$block, "block")[block]
    given <- given * count + rates$block$code
  }
  if (anyNA(given) || anyDuplicated(given)) {
    abort("`mismatch` must have one labelled rate for each area or block, but it repeats one.")
  }
  found <- match(wanted, given)
  if (anyNA(found)) {
    cells <- cbind(
      if (!is.null(rates$area)) paste0("area \"", areas$text[area], "\""),
      if (!is.null(rates$block)) paste0("block \"", blocks$text[block], "\"")
    )
    lacking <- apply(unique(cells[is.na(found), , drop = FALSE]), 1L, paste, collapse = " in ")
    abort(
      "`mismatch` has no rate for ", some(lacking, ""), ". Give one for each that the sample has."
    )
  }
  found
}

# The areas of the sample and the population, as index_labels() would give them.
unit_area_labels <- function(units) {
  alias <- units$population$areas$alias
  list(text = units$labels, alias = if (!is.null(alias)) alias[seq_along(units$labels)])
}
