package org.linksae.unit.robust;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.linksae.data.DrawOrder;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.linkage.LinkageDraw;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.RandomStream;

/**
 * Draws a population from y = x'b + u + e, or from its exponential, and returns the linked sample
 * and the true targets. Without a register, the unsampled units enter only through their sum.
 * Threads may share an instance.
 */
final class PopulationDraw {
  private final UnitData data;
  private final DrawOrder order;
  private final ErrorModel errors;
  private final LinkageDraw linkage;
  private final DistributionTargets targets;
  private final boolean exponential;
  private final double[] fit;
  private final double[] unsampledPart;
  private final double[][] unsampled;

  /** The regression to draw from: its data, its coefficients and perhaps its population's units. */
  record Regression(
      UnitData data, double[] coefficients, @Nullable Register register, boolean logarithmic) {
    double[] residuals() {
      double[] residuals = data.sample().response().clone();
      Vectors.addScaled(-1, data.sample().covariates().predict(coefficients), residuals);
      return residuals;
    }
  }

  PopulationDraw(
      UnitData data,
      Regression regression,
      ErrorModel errors,
      DrawOrder order,
      LinkageDraw linkage,
      DistributionTargets targets) {
    this.data = data;
    this.order = order;
    this.errors = errors;
    this.linkage = linkage;
    this.targets = targets;
    exponential = regression.logarithmic();
    Sample sample = regression.data().sample();
    double[] coefficients = regression.coefficients();
    fit = sample.covariates().predict(coefficients);
    unsampledPart = regression.data().unsampledPart(sample.covariates()).predict(coefficients);
    Register register = regression.register();
    unsampled = new double[register == null ? 0 : data.areaCount()][];
    if (register != null) {
      Arrays.setAll(unsampled, area -> register.unsampled(sample, area, coefficients));
    }
  }

  /** Returns the data with a new response, and overwrites {@code truth}. */
  UnitData draw(RandomStream random, double[] truth) {
    Sample sample = data.sample();
    double[] response = new double[sample.size()];
    double[] totals = new double[data.areaCount()];
    for (int area : order.areas()) {
      double effect = errors.areaEffect(random);
      ErrorModel.UnitErrors source = errors.unitErrors(random);
      int from = sample.start(area);
      int to = sample.end(area);
      for (int place = from; place < to; place++) {
        int unit = order.units()[place];
        response[unit] = onRawScale(fit[unit] + effect + source.one(random));
      }
      if (area < unsampled.length) {
        double[] units = Arrays.copyOf(unsampled[area], unsampled[area].length + to - from);
        for (int index = 0; index < unsampled[area].length; index++) {
          units[index] = onRawScale(units[index] + effect + source.one(random));
        }
        System.arraycopy(response, from, units, unsampled[area].length, to - from);
        totals[area] = Vectors.sum(units);
        targets.observe(area, units, truth);
      } else if (area < totals.length) {
        double others = data.size(area) - (to - from);
        totals[area] =
            Vectors.sum(response, from, to)
                + data.size(area) * unsampledPart[area]
                + others * effect
                + source.sum(random, others);
      }
    }
    linkage.scramble(random, response, totals);
    for (int area = 0; area < totals.length; area++) {
      truth[area] = totals[area] / data.size(area);
    }
    return data.withResponse(response);
  }

  private double onRawScale(double value) {
    return exponential ? Math.exp(value) : value;
  }
}
