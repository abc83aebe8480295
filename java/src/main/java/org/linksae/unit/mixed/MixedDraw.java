package org.linksae.unit.mixed;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.DrawOrder;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.linkage.LinkageDraw;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.RandomStream;
import org.linksae.unit.nested.ModelDraw;

/** Draws a population from the normal model of a {@link MixedDesign}. */
public final class MixedDraw implements ModelDraw {
  private final UnitData data;
  private final MixedDesign design;
  private final DrawOrder order;
  private final LinkageDraw linkage;
  private final DMatrixRMaj root;
  private final double[] fit;
  private final double[] unitScales;
  private final double[] unsampledFit;
  private final double[][] unsampledZ;
  private final double[] ownErrors;

  public MixedDraw(
      UnitData data,
      MixedDesign design,
      AreaTargets targets,
      double[] coefficients,
      Variances variances,
      DrawOrder order,
      LinkageDraw linkage) {
    this.data = data;
    this.design = design;
    this.order = order;
    this.linkage = linkage;
    root = variances.effects().createLike();
    Matrices.Spectrum spectrum = Matrices.spectrum(variances.effects());
    for (int k = 0; k < root.numRows; k++) {
      Matrices.addOuter(Math.sqrt(Math.max(0, spectrum.values()[k])), spectrum.vectors()[k], root);
    }
    fit = data.sample().covariates().predict(coefficients);
    unitScales = design.unitVariances(variances.unit(), variances.power(), new double[fit.length]);
    Arrays.setAll(unitScales, unit -> Math.sqrt(unitScales[unit]));
    unsampledFit = data.unsampledPart(data.sample().covariates()).predict(coefficients);
    unsampledZ = new double[data.areaCount()][];
    Arrays.setAll(unsampledZ, area -> targets.unsampledZ(design, area));
    ownErrors = targets.ownErrors(design, variances);
  }

  @Override
  public UnitData draw(RandomStream random, double[] trueMeans) {
    Sample sample = data.sample();
    double[] response = fit.clone();
    double[] normals = new double[root.numRows];
    double[] effects = new double[root.numRows];
    for (int area : order.areas()) {
      Arrays.setAll(normals, k -> random.nextGaussian());
      Matrices.multiply(root, normals, effects);
      design.addEffects(area, 1, effects, response);
      for (int place = sample.start(area); place < sample.end(area); place++) {
        int unit = order.units()[place];
        response[unit] += unitScales[unit] * random.nextGaussian();
      }
      if (area < trueMeans.length) {
        double unsampled =
            unsampledFit[area]
                + Vectors.dot(unsampledZ[area], effects)
                + Math.sqrt(ownErrors[area]) * random.nextGaussian();
        trueMeans[area] =
            Vectors.sum(response, sample.start(area), sample.end(area))
                + data.size(area) * unsampled;
      }
    }
    linkage.scramble(random, response, trueMeans);
    Arrays.setAll(trueMeans, area -> trueMeans[area] / data.size(area));
    return data.withResponse(response);
  }
}
