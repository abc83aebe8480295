package org.linksae.unit.model.normal.general;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.Sample;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.Variances;

/**
 * The random intercept model under survey weights w (You and Rao, 2002). With o = w / R scaled to
 * sum to one in an area, the area's effect is g sum o r, where g = s2u / (s2u + sum o^2 R), and the
 * coefficients solve sum (w / R) (x - g sum o x) r = 0. Equal weights, or none, give the BLUP.
 */
final class SurveyWeighting {
  private final UnitDesign design;
  private final double areaVariance;
  private final double[] precisions;

  /** g o, by unit. */
  private final double[] shares;

  SurveyWeighting(UnitDesign design, Variances variances, double[] linkageVariances) {
    this.design = design;
    areaVariance = variances.area();
    double[] unitVariances =
        design.unitVariances(variances.unit(), variances.power(), linkageVariances);
    Sample sample = design.sample();
    double[] weights = design.weights();
    precisions = new double[sample.size()];
    for (int unit = 0; unit < precisions.length; unit++) {
      precisions[unit] = (weights.length == 0 ? 1 : weights[unit]) / unitVariances[unit];
    }
    shares = precisions.clone();
    for (int area = 0; area < sample.areaCount(); area++) {
      int from = sample.start(area);
      int to = sample.end(area);
      Vectors.scale(1 / Vectors.sum(precisions, from, to), shares, from, to);
      double noise = 0;
      for (int unit = from; unit < to; unit++) {
        noise += shares[unit] * shares[unit] * unitVariances[unit];
      }
      Vectors.scale(areaVariance / (areaVariance + noise), shares, from, to);
    }
  }

  /** Returns the coefficients of a fit, weighted if the design has weights. */
  static double[] coefficients(UnitDesign design, double[] unweighted, Variances variances) {
    if (design.weights().length == 0) {
      return unweighted;
    }
    double[][] influence =
        new SurveyWeighting(design, variances, design.linkageVariances(unweighted)).influence();
    double[] residuals = design.residuals(unweighted);
    double[] coefficients = new double[influence.length];
    Arrays.setAll(coefficients, k -> unweighted[k] + Vectors.dot(influence[k], residuals));
    return coefficients;
  }

  double effect(int area, double[] residuals) {
    return design.sample().dot(area, shares, residuals);
  }

  /** Returns s2u (1 - g). */
  double effectVariance(int area) {
    return areaVariance * Math.max(0, 1 - effect(area, design.z()[0]));
  }

  double share(int unit) {
    return shares[unit];
  }

  /** Returns how far a unit's weight lies above its area's mean weight, as a share of that. */
  static double[] excesses(UnitDesign design) {
    Sample sample = design.sample();
    double[] excesses = design.weights().clone();
    for (int area = 0; area < sample.areaCount(); area++) {
      double mean = sample.sum(area, excesses) / sample.count(area);
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        excesses[unit] = excesses[unit] / mean - 1;
      }
    }
    return excesses;
  }

  /** Returns, for each coefficient, its derivative by each unit's response. */
  double[][] influence() {
    Sample sample = design.sample();
    double[][] x = design.expected().columns();
    double[][] instruments = new double[x.length][sample.size()];
    for (int area = 0; area < sample.areaCount(); area++) {
      for (int k = 0; k < x.length; k++) {
        double shrunk = effect(area, x[k]);
        for (int unit = sample.start(area); unit < sample.end(area); unit++) {
          instruments[k][unit] = precisions[unit] * (x[k][unit] - shrunk);
        }
      }
    }
    DMatrixRMaj inverse =
        Cholesky.of(
                GeneralLikelihood.symmetricProducts(instruments, x),
                "The survey weights are too unequal to estimate the coefficients. Trim the largest.")
            .inverse();
    double[][] influence = new double[x.length][sample.size()];
    for (int k = 0; k < x.length; k++) {
      for (int l = 0; l < x.length; l++) {
        Vectors.addScaled(inverse.get(k, l), instruments[l], influence[k]);
      }
    }
    return influence;
  }
}
