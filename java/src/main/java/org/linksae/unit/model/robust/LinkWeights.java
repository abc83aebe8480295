package org.linksae.unit.model.robust;

import org.jspecify.annotations.Nullable;
import org.linksae.LinksaeException;
import org.linksae.data.Sample;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.numeric.AbsoluteMedian;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Huber;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * How far each unit's residual can be believed, and the weighted area means that follow.
 *
 * @param match the probability that the unit's link is right, given its response
 * @param slope the derivative of that by the response
 * @param withinAreas whether a wrongly linked response still carries its area's effect
 */
public record LinkWeights(double[] match, double[] slope, boolean withinAreas) {
  private static final double SCALE_K = 2.5;

  /** Every link is right. */
  public static LinkWeights certain(int size) {
    return new LinkWeights(NewVectors.filled(size, 1), new double[size], true);
  }

  /**
   * Returns the weights under exchangeable errors, if there is a design. A right link's response is
   * normal about its own x'b; a wrong one's about its cell's mean, with the cell's spread added.
   * The common scale solves Huber's proposal 2 among the right links.
   */
  public static LinkWeights of(
      Sample sample, @Nullable ExchangeableDesign design, double[] coefficients) {
    LinkWeights links = certain(sample.size());
    if (design == null) {
      return links;
    }
    ExchangeableDesign.Moments moments = design.at(coefficients);
    double[] fit = sample.covariates().predict(coefficients);
    double[] residuals = NewVectors.difference(sample.response(), fit);
    double start = AbsoluteMedian.scaleOf(residuals, links.match);
    LinksaeException.require(start > 0, MQuantileRegression.zeroScale());
    double consistency = Huber.normalSquare(SCALE_K);
    FixedPoint.Mapping mapping =
        (logScale, next) -> {
          double scale = start * Math.exp(logScale[0]);
          double squares = 0;
          for (int unit = 0; unit < fit.length; unit++) {
            if (design.correct(unit) < 1) {
              double gap = moments.deviation(unit, fit[unit]);
              double spread = moments.spread(unit);
              links.set(unit, design.correct(unit), residuals[unit], gap, spread, scale * scale);
            }
            double clipped = Huber.clip(residuals[unit] / start, SCALE_K * scale / start);
            squares += links.match[unit] * clipped * clipped;
          }
          next[0] = Math.log(squares / (consistency * Vectors.sum(links.match))) / 2;
          return true;
        };
    new FixedPoint(new double[] {-10}).solve(mapping, new double[1], 1e-9, 100);
    return links;
  }

  private void set(
      int unit, double correct, double residual, double gap, double spread, double variance) {
    double wide = variance + spread;
    double fromCell = residual + gap;
    double exponent = (residual * residual / variance - fromCell * fromCell / wide) / 2;
    double odds =
        (1 - correct) / correct * Math.sqrt(variance / wide) * Math.exp(Math.min(exponent, 500));
    match[unit] = 1 / (1 + odds);
    slope[unit] = match[unit] * (1 - match[unit]) * (fromCell / wide - residual / variance);
  }

  /** Returns whether any link may be wrong. */
  public boolean doubtful() {
    return Vectors.sum(match) < match.length;
  }

  /** Returns the divisor of an area's mean. Less than one right link shrinks the mean to zero. */
  public double divisor(int from, int to) {
    return Math.max(1, Vectors.sum(match, from, to));
  }

  public double mean(double[] values, int from, int to) {
    return Vectors.dot(match, values, from, to) / divisor(from, to);
  }

  /** Returns the derivative of {@link #mean} by the area's effect, given those of the values. */
  public double sensitivity(double[] values, double[] slopes, int from, int to) {
    double divisor = divisor(from, to);
    double centre = divisor > 1 ? mean(values, from, to) : 0;
    double sum = 0;
    for (int unit = from; unit < to; unit++) {
      double moved = match[unit] * slopes[unit] + slope[unit] * (values[unit] - centre);
      sum += withinAreas ? moved : match[unit] * moved;
    }
    return sum / divisor;
  }

  /** Linearises the areas' means of the values, with a sensitivity pooled over the areas. */
  public Influence influence(Sample sample, double[] values, double[] slopes) {
    double[] share = new double[sample.size()];
    double[] noise = new double[sample.size()];
    double realised = 0;
    for (int area = 0; area < sample.areaCount(); area++) {
      int from = sample.start(area);
      int to = sample.end(area);
      double divisor = divisor(from, to);
      realised += divisor * sensitivity(values, slopes, from, to);
      for (int unit = from; unit < to; unit++) {
        share[unit] = match[unit] / divisor;
        noise[unit] = share[unit] * values[unit];
      }
    }
    Vectors.scale(Math.max(Influence.LEAST_SLOPE, realised / Vectors.sum(match)), share);
    return new Influence(share, noise, NewVectors.filled(sample.size(), 1));
  }
}
