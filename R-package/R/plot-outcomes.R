# Plots that judge a model of a yes-or-no or count response, whose single residuals say little.

# Returns, for bins of about equally many records in the order of their expected responses, the mean
# `expected` and `observed` response, and the `margin` within which 95% of their gaps should lie.
outcome_bins <- function(fit, most) {
  sample <- fit$sample
  count <- min(most, ceiling(sqrt(nrow(sample))))
  # Records that the model cannot tell apart share a bin, so the order of the rows does not matter.
  bin <- ceiling(count * rank(sample$expected, ties.method = "max") / nrow(sample))
  weight <- rep_len(sample[["trials"]] %||% sample_weights(fit) %||% 1, nrow(sample))
  total <- function(values) as.vector(rowsum(values, bin)) / as.vector(rowsum(weight, bin))
  data.frame(
    expected = total(weight * sample$expected), observed = total(weight * sample$response),
    margin = 1.96 * sqrt(total((weight * sample$sd)^2) / as.vector(rowsum(weight, bin)))
  )
}

# Plots the bins' mean responses or, as `residuals`, their gaps from the expected ones.
plot_bins <- function(fit, residuals) {
  bins <- outcome_bins(fit, if (residuals) 60L else 10L)
  value <- if (residuals) bins$observed - bins$expected else bins$observed
  centre <- if (residuals) 0 else bins$expected
  bins <- cbind(bins, value, centre, low = centre - bins$margin, high = centre + bins$margin)
  ggplot2::ggplot(bins, mapped(x = "expected", y = "value")) +
    ggplot2::geom_ribbon(mapped(ymin = "low", ymax = "high"), fill = "grey90") +
    ggplot2::geom_line(mapped(y = "centre"), colour = plot_colours[["grey"]]) +
    diagnostic_points(nrow(bins)) +
    plain_axes() +
    plot_frame(
      "Mean expected response", if (residuals) "Mean residual" else "Mean observed response",
      "Each point is a bin of records. About 95% of them should lie in the band."
    )
}
