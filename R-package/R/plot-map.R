# The column of `map` that holds the areas by default: the one named as in the fit's data.
map_area_column <- function(fit, map) {
  used <- fit[["area_column"]] %||% named_column(fit, "area") %||% "area"
  found <- intersect(c(used, "area"), names(map))
  if (length(found) == 0L) {
    columns <- setdiff(names(map), attr(map, "sf_column"))
    abort(
      "`map` has no column ", code(used), ". Name the one that holds the areas in `map_area`; it ",
      "has ", some(columns, "`", 12L), "."
    )
  }
  found[1L]
}

plot_map <- function(fit, table, map, map_area, fill, trim,
                     name = if (fill == "cv") "CV" else "Estimate") {
  require_package("sf", "A map")
  check_value(map, "map", inherits(map, "sf"), "an sf layer")
  table[[fill]][!is.finite(table[[fill]])] <- NA
  column <- check_column_name(map_area %||% map_area_column(fit, map), "map_area")
  places <- map_places(table, map, column)
  table <- table[places$area %in% places$shape, ]
  places$area <- places$area[places$area %in% places$shape]
  limits <- if (fill == "probability") 0:1
  scale <- if (is.null(limits)) colour_scales(table, fill, trim)
  table <- at_edges(table, fill, trim, by = scale)
  layer <- do.call(rbind, lapply(
    split(seq_len(nrow(table)), table[["panel"]] %||% 1L, drop = TRUE),
    function(rows) {
      layer <- data.frame(value = table[[fill]][rows[match(places$shape, places$area[rows])]])
      layer$panel <- table[["panel"]][rows[1L]]
      sf::st_sf(layer, geometry = sf::st_geometry(map))
    }
  ))
  labels <- labels_of(fill)
  caption <- c(
    if (!is.null(scale)) paste0(name, "s, on a scale for each panel."),
    if (anyNA(layer$value)) "Grey areas have no value.",
    edge_caption(table, "Beyond the scale, in the colour of its end")
  )
  shapes <- ggplot2::geom_sf(colour = if (nrow(map) > 500L) NA else "white")
  plot <- if (is.null(scale)) {
    ggplot2::ggplot(layer, mapped(fill = "value")) + shapes +
      ggplot2::scale_fill_viridis_c(
        sub(" ", "\n", name), na.value = "grey80", labels = labels, limits = limits
      )
  } else {
    with_own_scales(layer, shapes, labels)
  }
  # Wide maps go under each other, and tall ones side by side.
  sides <- diff(matrix(sf::st_bbox(map), 2L, byrow = TRUE))
  columns <- max(1L, round(sqrt(1.4 * length(unique(layer[["panel"]])) * sides[2L] / sides[1L])))
  plot + facet_by_panel(layer, "fixed", columns) + ggplot2::coord_sf(datum = NA, clip = "off") +
    plot_frame(NULL, NULL, caption) + ggplot2::theme(legend.position = "right")
}

# Returns the index of the area of each row of `table`, and of each `shape` of the map.
map_places <- function(table, map, column) {
  shapes <- index_labels(table_column(map, column, "map", "`map_area`"))
  areas <- index_labels(table$area)
  places <- match_labels(shapes, areas, column)
  if (all(is.na(places))) {
    abort(
      "`map` and the fit have no area in common: the labels are ", some(shapes$text), " in one ",
      "and ", some(areas$text), " in the other. Name the right column in `map_area`."
    )
  }
  absent <- areas$text[!seq_along(areas$text) %in% places]
  if (length(absent) > 0L) warn("`map` has no shape for ", listed(absent, "area"), " of the fit.")
  list(area = areas$code, shape = places[shapes$code])
}

# The panels if each needs a colour scale of its own, or NULL. Indicators differ in their units.
# Other panels, such as years, are there to be compared, unless one scale would leave a panel flat.
colour_scales <- function(table, fill, trim) {
  panel <- table[["panel"]]
  known <- table[!is.na(table[[fill]]), ]
  if (length(unique(known[["panel"]])) < 2L) {
    return(NULL)
  }
  values <- at_edges(known, fill, trim, by = NULL)[[fill]]
  spans <- tapply(values, droplevels(known$panel), function(own) diff(range(own)))
  if (length(unique(table[["indicator"]])) > 1L || min(spans) < diff(range(values)) / 5) panel
}

# ggplot2 has one fill scale a plot. So each panel's values are put between 0 and 1, and its colour
# bar is drawn under it, in the coordinates of the map.
with_own_scales <- function(layer, shapes, labels) {
  box <- as.list(sf::st_bbox(layer))
  width <- box$xmax - box$xmin
  height <- max(box$ymax - box$ymin, width / 3) / 20
  across <- function(position) box$xmin + width * (0.12 + 0.76 * position)
  layer$position <- NA_real_
  ticks <- NULL
  for (rows in split(which(!is.na(layer$value)), layer$panel[!is.na(layer$value)], drop = TRUE)) {
    ends <- range(layer$value[rows])
    position <- function(values) if (diff(ends) > 0) (values - ends[1L]) / diff(ends) else 0.5
    layer$position[rows] <- position(layer$value[rows])
    breaks <- Filter(function(at) at >= ends[1L] && at <= ends[2L], pretty(ends, 4L))
    if (length(breaks) < 2L || diff(ends) == 0) breaks <- unique(signif(ends, 4L))
    ticks <- rbind(ticks, data.frame(
      panel = layer$panel[rows[1L]], x = across(position(breaks)), label = labels(breaks)
    ))
  }
  steps <- seq(0, 1, length.out = 65L)
  bars <- merge(
    unique(ticks["panel"]),
    data.frame(from = across(steps[-65L]), to = across(1), position = steps[-1L] - 1 / 128)
  )
  below <- function(heights) box$ymin - heights * height
  ggplot2::ggplot(layer, mapped(fill = "position")) + shapes +
    ggplot2::geom_rect(
      mapped(xmin = "from", xmax = "to", ymin = "low", ymax = "high", fill = "position"),
      cbind(bars, low = below(2), high = below(1)), inherit.aes = FALSE
    ) +
    ggplot2::geom_linerange(
      mapped(x = "x", ymin = "low", ymax = "high"), cbind(ticks, low = below(2.4), high = below(2)),
      inherit.aes = FALSE
    ) +
    ggplot2::geom_text(
      mapped(x = "x", y = "y", label = "label"), cbind(ticks, y = below(2.7)),
      vjust = 1, size = 2.8, check_overlap = TRUE, inherit.aes = FALSE
    ) +
    ggplot2::scale_fill_viridis_c(limits = 0:1, na.value = "grey80", guide = "none")
}
