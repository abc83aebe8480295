package org.linksae.unit.nested;

import org.linksae.data.DrawOrder;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.linkage.LinkageDraw;
import org.linksae.resampling.RandomStream;

/**
 * Draws a population from the normal nested error model, and returns its linked sample and its true
 * area means. Unsampled units enter only through their sum. Threads may share an instance.
 */
public final class NestedErrorDraw implements ModelDraw {
  private final UnitData data;
  private final DrawOrder order;
  private final LinkageDraw linkage;
  private final double[] fit;
  private final double[] unsampledFit;
  private final double areaScale;
  private final double unitScale;

  public NestedErrorDraw(
      UnitData data,
      double[] coefficients,
      double areaVariance,
      double unitVariance,
      DrawOrder order,
      LinkageDraw linkage) {
    this.data = data;
    this.order = order;
    this.linkage = linkage;
    fit = data.sample().covariates().predict(coefficients);
    unsampledFit = data.unsampledPart(data.sample().covariates()).predict(coefficients);
    areaScale = Math.sqrt(areaVariance);
    unitScale = Math.sqrt(unitVariance);
  }

  @Override
  public UnitData draw(RandomStream random, double[] trueMeans) {
    Sample sample = data.sample();
    double[] response = new double[sample.size()];
    for (int area : order.areas()) {
      double effect = areaScale * random.nextGaussian();
      double total = 0;
      for (int place = sample.start(area); place < sample.end(area); place++) {
        int unit = order.units()[place];
        response[unit] = fit[unit] + effect + unitScale * random.nextGaussian();
        total += response[unit];
      }
      if (area < trueMeans.length) {
        double unsampled = data.size(area) - sample.count(area);
        double errors = Math.sqrt(unsampled) * unitScale * random.nextGaussian();
        trueMeans[area] =
            total + data.size(area) * unsampledFit[area] + unsampled * effect + errors;
      }
    }
    linkage.scramble(random, response, trueMeans);
    for (int area = 0; area < trueMeans.length; area++) {
      trueMeans[area] /= data.size(area);
    }
    return data.withResponse(response);
  }
}
