package org.linksae.unit.mixed;

import java.util.Arrays;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Vectors;

/**
 * An area's estimate as (sum of sampled y + sum of unsampled x'b) / N + a'r, with r its residuals.
 * The BLUP has a = W Z C m, where m is the unsampled total of z over N. Under survey weights a'r is
 * (1 - n/N) times the area's effect, plus n/N times the weighted less the plain mean of r, so that
 * the estimate is consistent under the design at any sampling fraction.
 */
public final class MixedPredictor {
  final UnitData data;
  final MixedDesign design;
  final AreaTargets targets;
  final MixedCovariance v;
  final Covariates unsampled;
  final double[] coefficients;
  final double[] residuals;

  public MixedPredictor(UnitData data, MixedDesign design, AreaTargets targets, MixedFit fit) {
    this.data = data;
    this.design = design;
    this.targets = targets;
    v = new MixedCovariance(design, fit.variances(), design.linkageVariances(fit.coefficients()));
    unsampled = data.unsampledPart(design.expected());
    coefficients = SurveyWeighting.coefficients(design, fit, data.sample().response());
    residuals = design.residuals(data.sample().response(), coefficients);
  }

  public double[] coefficients() {
    return coefficients;
  }

  boolean isWeighted() {
    return design.weights().length > 0;
  }

  SurveyWeighting weighting(MixedCovariance at) {
    return new SurveyWeighting(design, at.variances.effects().get(0), at.unitVariances);
  }

  /** Returns the effects of each area up to the last sampled one, in the basis of z. */
  public double[][] effects() {
    double[][] effects = new double[data.sample().areaCount()][];
    if (isWeighted()) {
      SurveyWeighting weighting = weighting(v);
      Arrays.setAll(effects, area -> new double[] {weighting.effect(area, residuals)});
    } else {
      Arrays.setAll(effects, area -> v.effects(area, residuals));
    }
    return effects;
  }

  public double[] estimates() {
    Sample sample = data.sample();
    double[] a = residualWeights(v);
    double[] estimates = unsampled.predict(coefficients);
    for (int area = 0; area < estimates.length; area++) {
      int from = sample.start(area);
      int to = sample.end(area);
      estimates[area] +=
          Vectors.sum(sample.response(), from, to) / data.size(area)
              + Vectors.dot(a, residuals, from, to);
    }
    return estimates;
  }

  /** Returns a, by unit, at these variances. */
  double[] residualWeights(MixedCovariance at) {
    Sample sample = data.sample();
    double[] a = new double[sample.size()];
    SurveyWeighting weighting = isWeighted() ? weighting(at) : null;
    double[] gain = new double[design.z().length];
    for (int area = 0; area < data.areaCount(); area++) {
      if (sample.count(area) == 0 || data.unsampledShare(area) == 0) {
        continue;
      }
      if (weighting == null) {
        Matrices.multiply(at.posteriors[area], targets.unsampledZ(design, area), gain);
        at.addWeighted(area, gain, a);
        continue;
      }
      double[] weights = design.weights();
      double mean = Vectors.sum(weights, sample.start(area), sample.end(area)) / sample.count(area);
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        a[unit] =
            data.unsampledShare(area) * weighting.share(unit)
                + (weights[unit] / mean - 1) / data.size(area);
      }
    }
    return a;
  }
}
