area_column <- function(fit, map) {
  used <- (fit[["benchmark"]]$model_call %||% fit$call)[["area"]]
  c(intersect(if (is_string(used)) used, names(map)), "area")[1L]
}

plot_map <- function(table, map, map_area, fill) {
  require_package("sf", "A map")
  if (!inherits(map, "sf")) abort("`map` must be an sf layer, not ", shown(map), ".")
  fill <- check_choice(fill, c("estimate", "cv"), "fill")
  shapes <- index_labels(
    table_column(map, check_column_name(map_area, "map_area"), "map", "`map_area`")
  )
  areas <- index_labels(table$area)
  places <- match_labels(shapes, areas, map_area)
  check_map_areas(shapes, areas, places)
  layers <- lapply(split(seq_len(nrow(table)), table[["panel"]] %||% 1L, drop = TRUE),
    function(rows) {
    shape_rows <- rows[match(places[shapes$code], areas$code[rows])]
    layer <- data.frame(value = table[[fill]][shape_rows])
    layer$panel <- table[["panel"]][rows[1L]]
    sf::st_sf(layer, geometry = sf::st_geometry(map))
  })
  layer <- do.call(rbind, layers)
  ggplot2::ggplot(layer, mapped(fill = "value")) +
    ggplot2::geom_sf(colour = if (nrow(map) > 500L) NA else "white") +
    ggplot2::scale_fill_viridis_c(
      if (fill == "cv") "CV" else "Estimate",
      na.value = "grey80", labels = if (fill == "cv") percent_labels else ggplot2::waiver()
    ) +
    facet_by_panel(layer, "fixed") +
    plot_frame(NULL, NULL, if (anyNA(layer$value)) "Grey areas have no value.") +
    ggplot2::theme(
      legend.position = "right", axis.text = ggplot2::element_blank(),
      panel.grid.major = ggplot2::element_blank()
    )
}

check_map_areas <- function(shapes, areas, places) {
  if (all(is.na(places))) {
    abort(
      "`map` and the fit have no area in common: the labels are ", some(shapes$text),
      " in one and ",
      some(areas$text), " in the other. Name the right column in `map_area`."
    )
  }
  absent <- areas$text[!seq_along(areas$text) %in% places]
  if (length(absent) > 0L) warn("`map` has no shape for ", listed(absent, "area"), " of the fit.")
}
