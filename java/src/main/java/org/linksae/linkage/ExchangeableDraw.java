package org.linksae.linkage;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.linksae.Internal;
import org.linksae.data.DrawOrder;
import org.linksae.data.Sample;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.RandomStream;

/**
 * Redraws exchangeable linkage errors from the cells' moments alone. A wrong link gets the x'b of
 * another unit of its cell: the other units' mean and spread, with the shape of the sample's
 * standardised deviations.
 */
@Internal
public final class ExchangeableDraw implements LinkageDraw {
  private final Sample sample;
  private final DrawOrder order;
  private final double[] shapes;

  /** By place in the draw: lambda, and the mean and scale of what a wrong link adds. */
  private final double[] correct;

  private final double[] shifts;
  private final double[] scales;

  /** The same: x'b less x*'b, and the share of a linkage error that enters the area's total. */
  private final double[] leads;

  private final double[] shares;

  public ExchangeableDraw(
      Sample sample, ExchangeableDesign design, double[] coefficients, DrawOrder order) {
    this.sample = sample;
    this.order = order;
    ExchangeableDesign.Moments moments = design.at(coefficients);
    double[] fit = sample.covariates().predict(coefficients);
    correct = new double[fit.length];
    shifts = new double[fit.length];
    scales = new double[fit.length];
    leads = new double[fit.length];
    shares = new double[fit.length];
    for (int place = 0; place < fit.length; place++) {
      int unit = order.units()[place];
      double size = design.cellSize(unit);
      double deviation = moments.deviation(unit, fit[unit]);
      double spread =
          (moments.spread(unit) - deviation * deviation / (size - 1)) * size / (size - 1);
      correct[place] = design.correct(unit);
      shifts[place] = -moments.meanSlope(unit, fit[unit]);
      scales[place] = Math.sqrt(Math.max(0, spread));
      leads[place] = fit[unit] - moments.mean(unit, fit[unit]);
      shares[place] = 1 - design.finiteCorrection(unit);
    }
    double noise = 1e-16 * Vectors.variance(sample.response());
    shapes =
        standardise(
            IntStream.range(0, fit.length)
                .filter(unit -> moments.spread(unit) > noise)
                .mapToDouble(
                    unit -> moments.deviation(unit, fit[unit]) / Math.sqrt(moments.spread(unit)))
                .sorted()
                .toArray());
  }

  private static double[] standardise(double[] values) {
    if (values.length < 2 || Vectors.isConstant(values)) {
      return new double[] {-1, 1};
    }
    double mean = Vectors.mean(values);
    double scale = Math.sqrt(Vectors.variance(values) * (values.length - 1) / values.length);
    return Arrays.stream(values).map(value -> (value - mean) / scale).toArray();
  }

  @Override
  public void scramble(RandomStream random, double[] response, double[] areaTotals) {
    for (int area : order.areas()) {
      // Independent draws do not cancel within a cell as a permutation does; the total takes up
      // that part, so that a fully sampled cell adds no error.
      double total = 0;
      int end = sample.end(area);
      for (int place = sample.start(area); place < end; place++) {
        double change = 0;
        if (random.nextDouble() >= correct[place]) {
          change = shifts[place] + scales[place] * shapes[random.nextInt(shapes.length)];
          response[order.units()[place]] += change;
        }
        total += shares[place] * (leads[place] + change);
      }
      if (area < areaTotals.length) {
        areaTotals[area] += total;
      }
    }
  }
}
