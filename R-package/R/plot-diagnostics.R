# Plots of the sample and the model's assumptions.

most_points <- 20000L

# A long tail is what these plots are to show, so only its last few points may leave the scale.
most_trimmed <- 5L

# Thins a large table to evenly spaced rows, keeping those where `rank_by` is most extreme.
thinned <- function(table, rank_by) {
  if (nrow(table) <= most_points) {
    return(table)
  }
  ranked <- order(rank_by)
  regular <- evenly_spaced(nrow(table), most_points - 1000L)
  table[unique(c(regular, utils::head(ranked, 500L), utils::tail(ranked, 500L))), ]
}

thinning_caption <- function(count) {
  if (count > most_points) paste("Thinned from", counted(count, "point"), "with the extremes kept.")
}

normal_quantiles <- function(values) stats::qqnorm(values, plot.it = FALSE)$x

diagnostic_points <- function(count, colour = plot_colours[["blue"]]) {
  ggplot2::geom_point(colour = colour, alpha = point_alpha(count), size = point_size(count))
}

guide_line <- function(...) ggplot2::geom_abline(..., colour = plot_colours[["grey"]])

plot_residuals <- function(fit, trim) {
  table <- standardised_residuals(fit)
  table$quantile <- normal_quantiles(table$residual)
  shown <- at_edges(thinned(table, table$residual), "residual", trim, most = most_trimmed)
  along <- at_edges(shown, "fitted", trim, most = most_trimmed)
  panels <- factor(1:2, labels = c("Fitted value", "Normal quantile"))
  points <- data.frame(
    panel = rep(panels, each = nrow(shown)), x = c(along$fitted, shown$quantile),
    residual = shown$residual, area = shown$area, beyond = c(along$beyond, shown$beyond)
  )
  guides <- data.frame(panel = panels, slope = 0:1, intercept = 0)
  ggplot2::ggplot(points, mapped(x = "x", y = "residual")) +
    guide_line(mapped(slope = "slope", intercept = "intercept"), guides) +
    diagnostic_points(nrow(shown)) +
    edge_marks(points) +
    plain_axes(y = FALSE) +
    ggplot2::facet_wrap("panel", scales = "free_x", strip.position = "bottom") +
    plot_frame(
      NULL, "Standardised residual", c(thinning_caption(nrow(table)), edge_caption(along))
    ) +
    ggplot2::theme(strip.placement = "outside", strip.text = ggplot2::element_text(size = 11))
}

plot_effects <- function(fit, trim) {
  effects <- standardised_effects(fit)
  table <- data.frame(area = names(effects), effect = effects, quantile = normal_quantiles(effects))
  table <- at_edges(table, "effect", trim, most = most_trimmed)
  extreme <- utils::head(table[order(-abs(effects)), ], 3L)
  # As in qqline(), since one outlier would tilt a line of the mean and standard deviation.
  quartiles <- stats::quantile(effects, c(0.25, 0.75), names = FALSE)
  ggplot2::ggplot(table, mapped(x = "quantile", y = "effect")) +
    guide_line(slope = diff(quartiles) / (2 * stats::qnorm(0.75)), intercept = mean(quartiles)) +
    diagnostic_points(nrow(table)) +
    ggplot2::geom_text(
      mapped(label = "area"), extreme, size = 3, hjust = "inward", vjust = -0.8,
      check_overlap = TRUE
    ) +
    ggplot2::scale_y_continuous(expand = ggplot2::expansion(c(0.05, 0.08))) +
    plot_frame(
      "Normal quantile", "Standardised area effect", "The largest effects are labelled.", table
    )
}

plot_links <- function(fit, trim) {
  kinds <- c("Probably right", "Doubtful: match probability below 0.5")
  table <- fit$sample
  table$kind <- factor(kinds[1L + (fit$linkage$match_probability < 0.5)], kinds)
  shown <- thinned(table, table$response - table$fitted)
  for (axis in c("fitted", "response")) shown <- at_edges(shown, axis, trim, most = most_trimmed)
  ggplot2::ggplot(shown, mapped(x = "fitted", y = "response", colour = "kind", shape = "kind")) +
    guide_line() +
    ggplot2::geom_point(alpha = point_alpha(nrow(shown) / 2), size = point_size(nrow(shown) / 2)) +
    ggplot2::scale_shape_manual(NULL, values = stats::setNames(c(16L, 4L), kinds)) +
    two_colours(kinds) +
    plain_axes() +
    plot_frame("Fitted value", "Linked response", thinning_caption(nrow(table)), shown)
}

plot_match <- function(fit) {
  ggplot2::ggplot(data.frame(match = fit$linkage$match_probability), mapped(x = "match")) +
    ggplot2::geom_histogram(breaks = 0:20 / 20, fill = plot_colours[["blue"]], colour = "white") +
    plot_frame("Probability that the link is right", "Records")
}

plot_lines <- function(lines, covariate, trim) {
  x <- lines$points$x
  central <- lines$coefficients[match(0.5, lines$order), ]
  spread <- apply(x, 2L, stats::sd)
  if (!any(spread > 0)) abort("The model has no covariate to draw the lines along.")
  covariate <- covariate %||% names(which.max((abs(central) * spread)[spread > 0]))
  others <- colnames(x) != check_choice(covariate, colnames(x)[spread > 0], "covariate")
  means <- colMeans(x)[others]
  adjustment <- sweep(x[, others, drop = FALSE], 2L, means) %*% central[others]
  points <- data.frame(x = x[, covariate], y = lines$points$y - drop(adjustment))
  for (axis in c("x", "y")) points <- at_edges(points, axis, trim, most = most_trimmed)
  drawn <- unique(vapply(c(0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.98), function(order) {
    which.min(abs(lines$order - order))
  }, 0L))
  fitted <- data.frame(
    order = lines$order[drawn], slope = lines$coefficients[drawn, covariate],
    intercept = drop(lines$coefficients[drawn, others, drop = FALSE] %*% means)
  )
  caption <- if (sum(spread > 0) > 1L) "Other covariates are at their means."
  ggplot2::ggplot(points, mapped(x = "x", y = "y")) +
    diagnostic_points(nrow(x), plot_colours[["grey"]]) +
    ggplot2::geom_abline(
      mapped(slope = "slope", intercept = "intercept", colour = "order"), fitted
    ) +
    ggplot2::scale_colour_viridis_c("Order", limits = 0:1, end = 0.85, breaks = c(0, 0.5, 1)) +
    plain_axes() +
    plot_frame(covariate, "Response", caption, points)
}
