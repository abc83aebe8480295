package org.linksae.unit.ebp;

import java.util.Arrays;
import org.linksae.data.DrawOrder;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.linkage.LinkageDraw;
import org.linksae.resampling.RandomStream;

/**
 * Draws a bootstrap sample on the model's scale. The same stream gives the same sample, so the pass
 * over the census draws it again in place of keeping it. Threads may share an instance.
 */
final class SampleDraw {
  /** The areas' effects, the units' own and linked values, and the model after a new audit. */
  record Drawn(double[] effects, double[] own, double[] linked, WorkingModel model) {}

  final DrawOrder order;

  /** The sample's own x'b. */
  final double[] fit;

  private final WorkingModel model;
  private final Sample sample;
  private final LinkageDraw linkage;
  private final double areaScale;
  private final double[] unitScales;

  SampleDraw(UnitData data, WorkingModel model, Parameters parameters) {
    this.model = model;
    sample =
        data.sample().withResponse(parameters.transformation().forward(data.sample().response()));
    order = DrawOrder.of(data, parameters.coefficients());
    fit = sample.covariates().predict(parameters.coefficients());
    linkage = model.linkageDraw(sample, parameters, order);
    areaScale = Math.sqrt(parameters.areaVariance());
    unitScales = new double[sample.size()];
    Arrays.setAll(
        unitScales,
        unit ->
            Math.sqrt(
                parameters.unitVariance()
                    * model.design().multiplier(unit, parameters.variancePower())));
  }

  Drawn draw(RandomStream random) {
    double[] effects = new double[order.areas().length];
    double[] own = new double[sample.size()];
    for (int area : order.areas()) {
      effects[area] = areaScale * random.nextGaussian();
      int end = sample.end(area);
      for (int place = sample.start(area); place < end; place++) {
        int unit = order.units()[place];
        own[unit] = fit[unit] + effects[area] + unitScales[unit] * random.nextGaussian();
      }
    }
    double[] linked = own.clone();
    linkage.scramble(random, linked, new double[0]);
    return new Drawn(effects, own, linked, model.afterNewAudit(random, order));
  }
}
