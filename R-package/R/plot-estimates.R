# Plots of the estimates. Each takes the result of plot_table().

most_labelled_areas <- 60L

plot_estimates <- function(table, level) {
  kinds <- c("With sample", "Without sample")
  table$kind <- factor(kinds[1L + table$n %in% 0], kinds)
  count <- length(unique(table$area))
  caption <- if (any(is.finite(table$lower))) {
    paste("Lines are", percent_labels(level), "intervals.")
  }
  plot <- if (count <= most_labelled_areas) labelled_estimates(table) else ranked_estimates(table)
  plot + two_colours(kinds) + plot_frame(plot$labels$x, plot$labels$y, caption) +
    if (all(table$kind == kinds[1L])) ggplot2::theme(legend.position = "none")
}

# Few areas: a row each, in the order of the first panel.
labelled_estimates <- function(table) {
  text <- clean_text(table$area)
  first <- !duplicated(text)
  table$label <- factor(text, text[first][order(table$estimate[first])])
  ggplot2::ggplot(table, mapped(x = "estimate", y = "label", colour = "kind")) +
    ggplot2::geom_linerange(
      mapped(xmin = "lower", xmax = "upper"), table[is.finite(table$lower), ]
    ) +
    ggplot2::geom_point() +
    facet_by_panel(table, "free_x") +
    ggplot2::labs(x = "Estimate", y = NULL)
}

ranked_estimates <- function(table) {
  table$rank <- stats::ave(
    table$estimate, table[["panel"]] %||% 1L,
    FUN = function(values) rank(values, ties.method = "first")
  )
  count <- max(table$rank)
  ggplot2::ggplot(table, mapped(x = "rank", y = "estimate", colour = "kind")) +
    ggplot2::geom_linerange(
      mapped(ymin = "lower", ymax = "upper"), table[is.finite(table$lower), ],
      alpha = point_alpha(count) / 2
    ) +
    ggplot2::geom_point(size = point_size(count) / 2, colour = "grey10") +
    facet_by_panel(table, "free_y") +
    ggplot2::labs(x = "Areas, in the order of their estimates", y = "Estimate")
}

plot_direct <- function(table) {
  table <- table[is.finite(table$direct), ]
  count <- length(unique(table$area))
  ggplot2::ggplot(table, mapped(x = "direct", y = "estimate")) +
    ggplot2::geom_abline(colour = plot_colours[["grey"]]) +
    ggplot2::geom_blank(mapped(x = "estimate", y = "direct")) +
    ggplot2::geom_point(
      colour = plot_colours[["blue"]], alpha = point_alpha(count), size = point_size(count)
    ) +
    facet_by_panel(table) +
    plot_frame("Direct estimate", "Model estimate", "On the line the two are equal.")
}

plot_cv <- function(table) {
  kinds <- c("This fit", "Direct")
  panel <- table[intersect("panel", names(table))]
  points <- rbind(
    data.frame(panel, kind = kinds[1L], cv = table$cv),
    if (!is.null(table[["direct_cv"]])) data.frame(panel, kind = kinds[2L], cv = table$direct_cv)
  )
  points$kind <- factor(points$kind, kinds)
  cv_distributions(points) + two_colours(kinds)
}

cv_distributions <- function(points) {
  points <- points[is.finite(points$cv), ]
  ggplot2::ggplot(points, mapped(x = "cv", colour = "kind", linetype = "kind")) +
    ggplot2::stat_ecdf() +
    ggplot2::scale_linetype(NULL) +
    ggplot2::scale_x_continuous(labels = percent_labels, limits = c(0, NA)) +
    ggplot2::scale_y_continuous(labels = percent_labels) +
    facet_by_panel(points, "free_x") +
    plot_frame("Coefficient of variation", "Areas at or below it")
}
