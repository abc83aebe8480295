# The estimates of a panel over time. Takes the result of plot_table().

plot_time <- function(table, level) {
  text <- clean_text(table$area)
  table$label <- factor(text, unique(text))
  count <- nlevels(table$label)
  plot <- ggplot2::ggplot(table, mapped(x = "time", y = "estimate", group = "label")) +
    time_axis(table$time, if (count %in% 5:most_panels) 3L else 6L) + plain_axes(x = FALSE)
  if (count > most_panels) {
    return(
      plot + ggplot2::geom_line(colour = plot_colours[["blue"]], alpha = point_alpha(20 * count)) +
        plot_frame(NULL, "Estimate", "Each line is an area.")
    )
  }
  limited <- table[is.finite(table$lower), ]
  plot +
    ggplot2::geom_ribbon(
      mapped(ymin = "lower", ymax = "upper"), limited, fill = plot_colours[["sky"]], alpha = 0.35
    ) +
    ggplot2::geom_line(colour = plot_colours[["blue"]]) +
    ggplot2::geom_point(
      mapped(y = "direct"), table[is.finite(table$direct), ], colour = plot_colours[["orange"]]
    ) +
    ggplot2::facet_wrap("label") +
    plot_frame(NULL, "Estimate", c(
      if (nrow(limited) > 0L) paste("Bands are", percent_labels(level), "intervals."),
      "Points are direct estimates."
    ))
}

# Marks only times that occur, so that no year reads 2020.5.
time_axis <- function(times, most) {
  if (is.numeric(times)) {
    distinct <- sort(unique(times))
    every <- ceiling(length(distinct) / most)
    ggplot2::scale_x_continuous(breaks = distinct[seq(1L, length(distinct), every)])
  }
}
