package org.linksae.register.support;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.numeric.VarianceSearch;

/**
 * The area model z = x b + v + e with Var(v) = c s2 and known Var(e), fitted by REML. An area whose
 * z is NaN is predicted but not fitted.
 */
public final class RatioModel {
  /** The share of the largest plausible s2 that is lost in rounding. */
  private static final double NEGLIGIBLE = 0x1p-60;

  private final double[] z;
  private final double[] x;
  private final double[] scale;
  private final double[] noise;
  private final double knownSlope;
  private final int[] observed;
  private final Point fit;

  /** The variance of the estimate of s2. */
  private final double varianceError;

  /** The model at one value of s2. The information about s2 is that of known b. */
  private record Point(
      double variance,
      double slope,
      double slopeVariance,
      double logLikelihood,
      double score,
      double information) {}

  /**
   * Fits the model.
   *
   * @param scale c
   * @param noise Var(e)
   * @param knownSlope b, or NaN to estimate it
   */
  public RatioModel(double[] z, double[] x, double[] scale, double[] noise, double knownSlope) {
    this.z = z;
    this.x = x;
    this.scale = scale;
    this.noise = noise;
    this.knownSlope = knownSlope;
    observed = IntStream.range(0, z.length).filter(area -> !Double.isNaN(z[area])).toArray();
    LinksaeException.require(
        observed.length >= 2,
        "The variance between areas cannot be estimated from fewer than 2 areas with data.");
    fit = maximise();
    varianceError = 1 / residualInformation();
  }

  /**
   * Returns tr(P C P C) / 2. An area that all but fixes b says little about s2, so its terms are
   * taken from sums over the other areas, where no digits cancel.
   */
  private double residualInformation() {
    int heaviest = observed[0];
    for (int area : observed) {
      heaviest = leverage(area) > leverage(heaviest) ? area : heaviest;
    }
    double leverages = 0;
    double weighted = 0;
    double trace = 0;
    for (int area : observed) {
      if (area != heaviest) {
        double leverage = leverage(area);
        leverages += leverage;
        weighted += precision(area) * leverage;
        trace += precision(area) * precision(area) * (1 - 2 * leverage);
      }
    }
    double own = precision(heaviest) * (Double.isNaN(knownSlope) ? leverages : 1);
    double crossed = 2 * precision(heaviest) * leverage(heaviest) * weighted;
    return (trace + weighted * weighted + own * own + crossed) / 2;
  }

  /** Returns c / Var(z), which is zero without a z. */
  private double precision(int area) {
    return Double.isNaN(z[area]) ? 0 : scale[area] / (scale[area] * fit.variance + noise[area]);
  }

  /** Returns the area's weight in the estimate of b. */
  private double leverage(int area) {
    return precision(area) / scale[area] * x[area] * x[area] * fit.slopeVariance;
  }

  private Point maximise() {
    double reference = Double.isNaN(knownSlope) ? z[observed[0]] / x[observed[0]] : knownSlope;
    double top = 0;
    for (int area : observed) {
      double residual = z[area] - reference * x[area];
      top = Math.max(top, 16 * (residual * residual + noise[area]) / scale[area]);
    }
    LinksaeException.require(
        top > 0,
        "The estimates have no sampling variance and do not vary: nothing is to be fitted.");
    LinksaeException.require(Double.isFinite(top), "The estimates are too large. Rescale them.");
    double least = NEGLIGIBLE * top;
    // An area without noise would have infinite weight at s2 = 0.
    boolean noisy = Arrays.stream(observed).allMatch(area -> noise[area] > 0);
    return new VarianceSearch<>(this::at, noisy ? 0 : least)
        .maximise(Point::logLikelihood, point -> point.score / point.information, least, top)
        .fit();
  }

  private Point at(double variance) {
    double slope = knownSlope;
    double slopeVariance = 0;
    double deviance = 0;
    if (Double.isNaN(knownSlope)) {
      double squares = 0;
      double products = 0;
      for (int area : observed) {
        double weighted = x[area] / (scale[area] * variance + noise[area]);
        squares += weighted * x[area];
        products += weighted * z[area];
      }
      slope = products / squares;
      slopeVariance = 1 / squares;
      deviance = Math.log(squares);
    }
    double score = 0;
    double information = 0;
    for (int area : observed) {
      double total = scale[area] * variance + noise[area];
      double residual = z[area] - slope * x[area];
      double weight = scale[area] / total;
      deviance += Math.log(total) + residual * residual / total;
      score += weight * ((residual * residual + x[area] * x[area] * slopeVariance) / total - 1);
      information += weight * weight / 2;
    }
    return new Point(variance, slope, slopeVariance, -deviance / 2, score / 2, information);
  }

  public double slope() {
    return fit.slope;
  }

  public double slopeVariance() {
    return fit.slopeVariance;
  }

  public double variance() {
    return fit.variance;
  }

  /** Returns the weight of the area's own z in its prediction. */
  public double weight(int area) {
    double signal = scale[area] * fit.variance;
    return Double.isNaN(z[area]) ? 0 : signal / (signal + noise[area]);
  }

  /** Predicts x b + v. */
  public double predict(int area) {
    double synthetic = x[area] * fit.slope;
    return Double.isNaN(z[area]) ? synthetic : synthetic + weight(area) * (z[area] - synthetic);
  }

  /** Returns s2, but no less than an estimate of zero leaves plausible. */
  public double plausibleVariance() {
    return VarianceDoubt.floored(fit.variance, varianceError);
  }

  /** Returns g1 + g2 + 2 g3 of Prasad and Rao (1990), the last as {@link VarianceDoubt} has it. */
  public double mse(int area) {
    double rest = 1 - weight(area);
    double free = 1 - leverage(area);
    double doubt = VarianceDoubt.bounded(fit.variance, varianceError, free * precision(area));
    return rest * scale[area] * fit.variance
        + rest * rest * (x[area] * x[area] * fit.slopeVariance + free * free * scale[area] * doubt);
  }

  /** Returns the root of g2: the prediction's loading on the error of b, which all areas share. */
  public double slopeLoading(int area) {
    return (1 - weight(area)) * x[area] * Math.sqrt(fit.slopeVariance);
  }

  /** Returns the variance that the estimate of s2 gives to the MSE, for Student's intervals. */
  public double mseVariance(int area) {
    double slope = scale[area] * Math.pow((1 - weight(area)) * (1 - leverage(area)), 2);
    return slope * slope * varianceError;
  }
}
