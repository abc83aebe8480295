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
  private final ExchangeableDesign design;
  private final ExchangeableDesign.Moments moments;
  private final DrawOrder order;
  private final double[] fit;
  private final double[] shapes;

  public ExchangeableDraw(
      Sample sample, ExchangeableDesign design, double[] coefficients, DrawOrder order) {
    this.sample = sample;
    this.design = design;
    this.order = order;
    moments = design.at(coefficients);
    fit = sample.covariates().predict(coefficients);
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
      for (int place = sample.start(area); place < sample.end(area); place++) {
        int unit = order.units()[place];
        double linkedFit =
            random.nextDouble() < design.correct(unit) ? fit[unit] : other(random, unit);
        response[unit] += linkedFit - fit[unit];
        if (area < areaTotals.length) {
          // Independent draws do not cancel within a cell as a permutation does; the total takes
          // up that part, so that a fully sampled cell adds no error.
          double error = linkedFit - moments.mean(unit, fit[unit]);
          areaTotals[area] += (1 - design.finiteCorrection(unit)) * error;
        }
      }
    }
  }

  private double other(RandomStream random, int unit) {
    double size = design.cellSize(unit);
    double deviation = moments.deviation(unit, fit[unit]);
    double spread = (moments.spread(unit) - deviation * deviation / (size - 1)) * size / (size - 1);
    double shape = shapes[random.nextInt(shapes.length)];
    return fit[unit] - moments.meanSlope(unit, fit[unit]) + shape * Math.sqrt(Math.max(0, spread));
  }
}
