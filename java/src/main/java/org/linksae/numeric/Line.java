package org.linksae.numeric;

/** A straight line by weighted least squares. It is flat if x does not vary. */
public record Line(double level, double slope) {
  public static Line of(double[] x, double[] y, double[] weights) {
    double meanX = Vectors.dot(weights, x) / Vectors.sum(weights);
    double meanY = Vectors.dot(weights, y) / Vectors.sum(weights);
    double squares = 0;
    double products = 0;
    for (int unit = 0; unit < x.length; unit++) {
      squares += weights[unit] * (x[unit] - meanX) * (x[unit] - meanX);
      products += weights[unit] * (x[unit] - meanX) * (y[unit] - meanY);
    }
    double slope = squares > 0 ? products / squares : 0;
    return new Line(meanY - slope * meanX, slope);
  }

  /** Returns the slope's sandwich standard error, given what the line was fitted to. */
  public double slopeError(double[] x, double[] y, double[] weights) {
    double meanX = Vectors.dot(weights, x) / Vectors.sum(weights);
    double squares = 0;
    double variance = 0;
    for (int unit = 0; unit < x.length; unit++) {
      double lever = weights[unit] * (x[unit] - meanX);
      squares += lever * (x[unit] - meanX);
      variance += Math.pow(lever * (y[unit] - at(x[unit])), 2);
    }
    return Math.sqrt(variance) / squares;
  }

  public double at(double x) {
    return level + slope * x;
  }
}
