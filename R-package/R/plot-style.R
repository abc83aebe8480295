# The look that all plots share. The colours are those of Okabe and Ito, safe for colour-blind eyes.

plot_colours <- c(blue = "#0072B2", orange = "#D55E00", sky = "#56B4E9", grey = "#7F7F7F")

# ggplot2::aes() for columns named by strings.
mapped <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))

# `caption` is any number of sentences. Any points that at_edges() has moved in the table `edges`
# are marked, and named after them.
plot_frame <- function(x, y, caption = NULL, edges = NULL) {
  if (!is.null(edges)) caption <- c(caption, edge_caption(edges))
  caption <- if (length(caption) > 0L) {
    paste(strwrap(paste(caption, collapse = " "), 95L), collapse = "\n")
  }
  list(
    if (!is.null(edges)) edge_marks(edges), ggplot2::labs(x = x, y = y, caption = caption),
    ggplot2::theme_minimal(),
    ggplot2::theme(
      legend.position = "bottom", panel.grid.minor = ggplot2::element_blank(),
      plot.background = ggplot2::element_rect(fill = "white", colour = NA),
      panel.spacing = ggplot2::unit(1.2, "lines"),
      plot.caption = ggplot2::element_text(colour = "grey35", hjust = 0),
      plot.caption.position = "plot"
    )
  )
}

two_colours <- function(kinds) {
  list(
    ggplot2::scale_colour_manual(NULL, values = stats::setNames(unname(plot_colours[1:2]), kinds)),
    ggplot2::guides(colour = ggplot2::guide_legend(override.aes = list(alpha = 1, size = 2)))
  )
}

# Marks fade and shrink as they grow in number.
point_alpha <- function(count) max(0.15, min(1, 12 / sqrt(count)))

point_size <- function(count) max(0.5, min(2, 18 / sqrt(count)))

percent_labels <- function(values) paste0(signif(100 * values, 3L), "%")

# The function that labels a column's values: 300000, not 3e+05.
labels_of <- function(column, digits = 12L) {
  if (column %in% c("cv", "probability")) {
    return(percent_labels)
  }
  function(values) format(values, digits = digits, scientific = 6L, trim = TRUE)
}

plain_axes <- function(x = TRUE, y = TRUE) {
  list(
    if (x) ggplot2::scale_x_continuous(labels = labels_of("x")),
    if (y) ggplot2::scale_y_continuous(labels = labels_of("y"))
  )
}

facet_by_panel <- function(table, scales = "free", columns = NULL) {
  if (!is.null(table[["panel"]])) ggplot2::facet_wrap("panel", ncol = columns, scales = scales)
}
