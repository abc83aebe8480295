# Plots of the estimates. Each takes the result of plot_table().

most_labelled_areas <- 60L

# `name` and `axis`, the arguments of its scale, say what the column `estimate` holds.
plot_estimates <- function(table, level, trim, name = "Estimate", caption = NULL,
                           axis = list(labels = labels_of("estimate"))) {
  table <- table[is.finite(table$estimate), ]
  if (nrow(table) == 0L) abort("None of these rows has a value to plot.")
  table$order <- table$estimate
  table <- at_edges(table, "estimate", trim, c("lower", "upper"))
  table$cut <- table$cut & table$lower < table$upper
  table$line <- ifelse(table$cut, "22", "solid")
  kinds <- c("With sample", "Without sample")
  table$kind <- factor(kinds[1L + table$n %in% 0], kinds)
  count <- length(unique(table$area))
  caption <- c(
    caption,
    if (any(is.finite(table$lower))) paste("Lines are", percent_labels(level), "intervals."),
    if (any(is.finite(table$lower)) && anyNA(table$lower)) "A point without one has no usable MSE.",
    if (any(table$cut)) "Dashed lines go on beyond the scale."
  )
  is_labelled <- count <= most_labelled_areas
  label_size <- if (is_labelled) min(8.8, 330 / count) else 8.8
  plot <- (if (is_labelled) labelled_estimates else ranked_estimates)(table, name, axis)
  plot + two_colours(kinds) + ggplot2::scale_linetype_identity() +
    plot_frame(plot$labels$x, plot$labels$y, caption, plot$data) +
    ggplot2::theme(axis.text.y = ggplot2::element_text(size = label_size)) +
    if (all(table$kind == kinds[1L])) ggplot2::theme(legend.position = "none")
}

# Few areas: a row each, in the order of the first panel.
labelled_estimates <- function(table, name, axis) {
  text <- clean_text(table$area)
  first <- !duplicated(text)
  table$label <- factor(text, text[first][order(table$order[first])])
  ggplot2::ggplot(table, mapped(x = "estimate", y = "label", colour = "kind")) +
    ggplot2::geom_linerange(
      mapped(xmin = "lower", xmax = "upper", linetype = "line"), table[is.finite(table$lower), ]
    ) +
    ggplot2::geom_point() +
    ggplot2::scale_y_discrete(limits = levels(table$label)) +
    do.call(ggplot2::scale_x_continuous, axis) +
    facet_by_panel(table, "free_x") +
    ggplot2::labs(x = name, y = NULL)
}

ranked_estimates <- function(table, name, axis) {
  table$rank <- stats::ave(
    table$order, table[["panel"]] %||% 1L,
    FUN = function(values) rank(values, ties.method = "first")
  )
  count <- max(table$rank)
  on_lines <- if (any(is.finite(table$lower))) "grey10"
  ggplot2::ggplot(table, mapped(x = "rank", y = "estimate", colour = "kind")) +
    ggplot2::geom_linerange(
      mapped(ymin = "lower", ymax = "upper", linetype = "line"), table[is.finite(table$lower), ],
      alpha = point_alpha(count) / 2
    ) +
    do.call(ggplot2::geom_point, c(list(size = point_size(count) / 2), colour = on_lines)) +
    do.call(ggplot2::scale_y_continuous, axis) +
    facet_by_panel(table, "free_y") +
    ggplot2::labs(x = "Areas, from the lowest to the highest", y = name)
}

plot_direct <- function(table, trim) {
  table <- table[is.finite(table$direct) & is.finite(table$estimate), ]
  table <- at_edges(table, c("direct", "estimate"), trim)
  ggplot2::ggplot(table, mapped(x = "direct", y = "estimate")) +
    guide_line() +
    ggplot2::geom_blank(mapped(x = "estimate", y = "direct")) +
    diagnostic_points(length(unique(table$area))) +
    plain_axes() +
    facet_by_panel(table) +
    plot_frame("Direct estimate", "Model estimate", "On the line the two are equal.", table)
}

plot_cv <- function(table, trim) {
  kinds <- c("This fit", "Direct")
  panel <- table[intersect(c("area", "panel"), names(table))]
  points <- rbind(
    data.frame(panel, kind = kinds[1L], cv = table$cv),
    if (!is.null(table[["direct_cv"]])) data.frame(panel, kind = kinds[2L], cv = table$direct_cv)
  )
  points$kind <- factor(points$kind, kinds)
  cv_distributions(points, trim) + two_colours(kinds)
}

# Every `kind` has a row for the same areas. An area without a CV counts as above every limit, as in
# sae_compare(), so that all curves are shares of those areas.
cv_distributions <- function(points, trim) {
  curve <- interaction(points$kind, points[["panel"]] %||% 1L)
  points$share <- stats::ave(points$cv, curve, FUN = function(cv) {
    rank(cv, ties.method = "max") / length(cv)
  })
  lacking <- table(points$kind[!is.finite(points$cv)])
  lacking <- lacking[lacking > 0L]
  points <- points[is.finite(points$cv), ]
  if (nrow(points) == 0L) abort("No estimate has a coefficient of variation to plot.")
  points <- at_edges(points, "cv", trim)
  caption <- c(
    if (length(lacking) > 0L) {
      paste0(
        "A curve counts all areas, so estimates without a usable CV keep it below 100%: ",
        paste(lacking, "for", names(lacking), collapse = ", "), "."
      )
    },
    edge_caption(points, "Beyond the scale")
  )
  steps <- cv_steps(points)
  ggplot2::ggplot(steps, mapped(x = "cv", y = "share", colour = "kind", linetype = "kind")) +
    ggplot2::geom_step() +
    ggplot2::scale_linetype(NULL) +
    ggplot2::scale_x_continuous(labels = percent_labels) +
    ggplot2::scale_y_continuous(labels = percent_labels, limits = 0:1) +
    facet_by_panel(steps, "free_x") +
    plot_frame("Coefficient of variation", "Areas at or below it", caption)
}

# Each curve starts at the origin, and runs level to the right edge of its panel.
cv_steps <- function(points) {
  panel <- factor(points[["panel"]] %||% 1L)
  points$edge <- stats::ave(points$cv, panel, FUN = max)
  curves <- lapply(split(points, list(points$kind, panel), drop = TRUE), function(curve) {
    within <- curve[is.na(curve$beyond), ]
    shares <- c(0, sort(within$share))
    data.frame(
      curve[1L, intersect(c("kind", "panel"), names(curve)), drop = FALSE],
      cv = c(0, sort(within$cv), curve$edge[1L]), share = c(shares, max(shares)), row.names = NULL
    )
  })
  do.call(rbind, unname(curves))
}
