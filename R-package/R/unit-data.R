# The data layer of every unit-level estimator: a sample and a population, matched by area.

# Returns the list `units`, which the unit-level code passes round; this is all that it may hold.
# A record is a row of `data` that is used, and all but the `unlinked` ones are the sample.
#   records      all records in the order of `data`: their `table`, `area` and response `y`
#   unlinked     the same of those that found no link, and the `order` that puts values of the
#                sample and then of these into the order of `data`; or NULL
#   pairs        with a `record`, of which `records` has the likeliest pair: see with_rivals()
#   table        the sample's rows
#   design       their response and model matrix, from model_design()
#   area         their areas, as indexes into `labels`
#   labels       the population's areas as text, then the sampled areas that it lacks
#   areas        a data frame of `area`, `n` and `N`, for the population's areas
#   population   see read_population()
#   columns      the columns of `data` that are used, named by any argument that names them
#   area_column  the argument `area`
#   size_column  the argument `size`, or NULL
#   group        the population's columns that join areas into groups, or NULL
#   clusters     from read_clusters(), or NULL
#   unassessed   the labels of the areas whose MSE is not to be trusted, or NULL
#   fitted       in a prediction, the earlier fit's `columns`, `parameters` and `linked` request
# Later steps add, where an estimator or an option needs them,
#   means            with_area_means(): each area's `size`, covariate means `x` and `offset`
#   weights          with_unit_terms(): the sample's survey weights; `unlinked` gets its own
#   weight_column    with_unit_terms(): the column that holds them
#   multipliers      with_unit_terms(): the sample's multipliers of the unit variance
#   estimates_power  with_unit_terms(): whether their power is estimated
#   slopes           read_eblup_units(): the random slopes' `names`, `sample` and `means`
#   unknown_counts   with_synthetic_part(): each area's units without covariates
#   unmarked         read_eblup_units(), for two groups: `table` before its gaps were filled
#   indicators       sae_ebp(): from read_indicators()
#   unit_weights     sae_ebp(): the weights in them of the sample, and then of the unlinked
#   predicted        sae_ebp(): which areas the engine predicts, if not all; `areas` is cut to those
# with_two_groups() widens `design` and `means`, and sets `slopes`, `multipliers` and their power.
# read_outcome_units() gives `records` the response as `given` and any `trials`, which `n` counts.
#
# `columns` names further columns of `data` that must not be missing, by the argument that names
# them. With `rows_are_means = FALSE`, the units of a population row share its values. A
# caller that has read `data` already gives it as `table`. `outlined` names the
# population's columns that an outline of a database must keep apart.
read_unit_data <- function(formula, data, area, population, size, linkage,
                           columns = character(), rows_are_means = TRUE,
                           table = read_unweighted_sample(data, list(formula, area, linkage)),
                           group = NULL, fitted = NULL, outlined = group) {
  check_column_name(area, "area")
  check_column_name(size, "size", optional = TRUE)
  force(table)
  common <- c(area, columns)
  columns <- c(area = area, linkage_columns(linkage, table), columns)
  for (index in seq_along(columns)) {
    table_column(table, columns[index], "data", code(names(columns)[index]))
  }
  terms <- model_terms(formula, table, reserved = columns)
  pairs <- rank_pairs(table, terms, columns, linkage)
  likeliest <- counted_pairs(table, pairs, likeliest = TRUE)
  needs <- population_needs(terms, likeliest, columns, outlined, linkage, rows_are_means)
  population <- read_population(population, area, size, needs)
  flags <- averaged_flags(terms, table, population$own)
  numeric_flags <- table
  for (flag in flags) numeric_flags[[flag]] <- as.double(table[[flag]])
  frame <- evaluate_terms(terms, numeric_flags, "data")
  check_records(table, frame, columns, linkage)
  table <- counted_pairs(table, pairs)
  complete <- complete_records(table, frame_rows(frame, table), columns, common, linkage)
  table <- counted_pairs(complete, pairs, likeliest = TRUE)
  columns <- c(formula_columns(terms, table, "data"), columns)
  needs_population <- needs_area_means(linkage) && is.null(fitted)
  matched <- match_areas(table, area, population, if (needs_population) linkage$model)
  linked <- split_records(matched$table, matched$area, linkage)
  table <- linked$table
  rows_are_means <- rows_are_means && !has_unit_rows(population)
  design <- model_design(terms, table, "data", flags, frame, compact_matrix)
  y <- design$y
  if (!is.null(linked$unlinked)) {
    y <- all_responses(frame, matched$table, linked$unlinked$table)
    linked$unlinked$y <- y[linked$unlinked$order > nrow(table)]
  }
  check_finite(stats::setNames(list(y), names(design$frame)[1L]), matched$table, "data")
  rivals <- read_rivals(pairs, complete, frame, design, matched$table)
  count <- length(population$areas$text)
  population <- with_population_frame(population, design, rows_are_means, linked$area <= count)
  areas <- new_table(list(
    area = population$areas$value,
    n = tabulate(matched$area, count),
    N = group_sizes(population, population$areas$code, count)
  ))
  # Splitting rows by their shares leaves rounding errors in the sums.
  if (length(population$shares) > 0L) areas$N <- signif(areas$N, 13L)
  areas$N <- check_sizes(areas$N, areas$n, population$areas$text, "area", size)
  units <- list(
    table = table, design = design, area = linked$area, unlinked = linked$unlinked,
    labels = matched$labels, areas = areas, population = population, columns = columns,
    area_column = area, size_column = size, group = group, fitted = usable_fit(fitted, design$names)
  )
  units$records <- list(table = matched$table, area = matched$area, y = y)
  units <- with_rivals(units, pairs, complete, rivals, linkage)
  units$clusters <- read_clusters(units)
  warn_of_pairs(units, linkage)
  warn_of_binary_response(y, names(frame)[1L])
  units$unassessed <- only_sampled_areas(areas, matched$labels, weighted_sizes(units))
  units
}

weighted_sizes <- function(units) {
  if ("weights" %in% names(units$columns)) {
    weights <- numeric_column(units$records$table, units$columns[["weights"]], "data", "`weights`")
    group_totals(weights, units$records$area, length(units$labels))[seq_len(nrow(units$areas)), 1L]
  }
}

# `needed_by` names a linkage model that cannot use a sampled area which the population lacks.
match_areas <- function(table, area, population, needed_by) {
  needs_population <- !is.null(needed_by)
  sampled <- index_labels(table[[area]])
  reference <- population$areas
  places <- match_labels(sampled, reference, area)
  check_empty_areas(sampled$text[is.na(places)], population$empty, area)
  if (all(is.na(places))) {
    abort(
      "`data` and `population` have no area in common: ", code(area), " is ", some(sampled$text),
      " in one and ", some(reference$text), " in the other. To estimate only unsampled areas, ",
      "give the whole population and name them in sae_population(areas = )."
    )
  }
  absent <- sampled$text[is.na(places)]
  if (length(absent) > 0L && (needs_population || is.null(population$chosen))) {
    warn(
      "`population` lacks ", listed(absent, "sampled area"), ". They get no estimate",
      if (needs_population) {
        paste0(", and their rows are dropped, because link_", needed_by, "() needs their means.")
      } else {
        ", but their rows still count in the fit."
      }
    )
  }
  if (needs_population && length(absent) > 0L) {
    kept <- !is.na(places[sampled$code])
    return(list(
      table = take_rows(table, kept), area = places[sampled$code[kept]], labels = reference$text
    ))
  }
  key <- loose_key(absent)
  places[is.na(places)] <- length(reference$text) + match(key, unique(key))
  list(
    table = table, area = places[sampled$code], labels = c(reference$text, absent[!duplicated(key)])
  )
}

check_empty_areas <- function(unmatched, empty, area) {
  if (length(empty) == 0L) {
    return(invisible())
  }
  sampled <- unmatched[!is.na(match_text(unmatched, empty, area))]
  if (length(sampled) > 0L) {
    abort("The size is zero, and so smaller than the sample, in ", listed(sampled, "area"), ".")
  }
  warn("There is no estimate for ", listed(empty, "area"), " of size zero.")
}

# Returns the sizes, made equal to the counts where they differ only by rounding.
check_sizes <- function(sizes, counts, labels, noun, size_column) {
  rounded <- abs(sizes - counts) < 1e-9 * counts
  sizes[rounded] <- counts[rounded]
  if (any(sizes < counts)) {
    abort(
      "The population is smaller than the sample in ", listed(labels[sizes < counts], noun),
      ". `population` must cover all units, the sampled ones included, or else be given as ",
      "sae_population(unsampled = TRUE)",
      if (is.null(size_column)) "; if its rows are summaries, name their counts in `size`", "."
    )
  }
  sizes
}

# The logical covariates of which the population holds shares.
averaged_flags <- function(terms, table, population) {
  logical <- names(table)[vapply(unclass(table), is.logical, NA)]
  if (length(logical) == 0L) {
    return(character())
  }
  columns <- intersect(free_names(terms[[3L]]), intersect(logical, names(population)))
  flags <- Filter(function(column) {
    shares <- plain_values(population[[column]])
    is.numeric(shares) && !all(shares %in% 0:1)
  }, columns)
  for (column in flags) {
    shares <- plain_values(population[[column]])
    if (any(shares < 0 | shares > 1, na.rm = TRUE) || attr(terms, "intercept") == 0L) {
      abort(
        code(column), " is logical in `data`, so `population` must hold it as a share from 0 to ",
        "1, and the formula needs an intercept."
      )
    }
  }
  flags
}

with_area_means <- function(units) {
  population <- units$population
  count <- nrow(units$areas)
  units$means <- summarise_population(units$design, population, population$areas$code, count)
  units
}

# Calls a unit-level estimator with all that `units` holds, the linkage model and any further
# `arrays`. `...` is for engine_call().
unit_engine_call <- function(task, units, linkage, options, arrays = list(), ...) {
  linked <- linkage_request(linkage, units)
  fitted <- fitted_request(units$fitted[["parameters"]])
  groups <- read_area_groups(units[["group"]], units)
  means <- units[["means"]]
  unlinked <- units$unlinked
  arrays <- c(
    units[["clusters"]]$arrays, matrix_arrays(units$design$x), linked$arrays, fitted$arrays, arrays,
    list(
      y = units$design$y, x_offset = units$design$offset, area = units$area,
      weights = units[["weights"]], multipliers = units[["multipliers"]],
      unlinked_y = unlinked$y, unlinked_area = unlinked$area,
      unlinked_weights = unlinked[["weights"]], sizes = units$areas$N, means = means$x,
      means_offset = means$offset, group = groups$code
    )
  )
  options <- c(options, linked$options, fitted$options, estimates_power = units$estimates_power)
  labels <- list(areas = units$labels, columns = units$design$names)
  reply <- with_linkage(engine_call(task, options, arrays, labels, ...), linkage, linked, units)
  split_group_estimates(reply, groups, units, options$totals)
}

# The option that says whether `type` asks for totals.
type_option <- function(type) {
  list(totals = check_choice(type, c("mean", "total"), "type") == "total")
}
