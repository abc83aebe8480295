package org.linksae.unit.mixed;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.linksae.LinksaeException;
import org.linksae.data.Sample;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.Vectors;

/**
 * The random intercept model under survey weights w (You and Rao, 2002). With o = w / R scaled to
 * sum to one in an area, the area's effect is g sum o r, where g = s2u / (s2u + sum o^2 R), and the
 * coefficients solve sum (w / R) (x - g sum o x) r = 0. Equal weights, or none, give the BLUP.
 */
public final class SurveyWeighting {
  private final MixedDesign design;
  private final double areaVariance;
  private final double[] precisions;

  /** g o, by unit. */
  private final double[] shares;

  public SurveyWeighting(MixedDesign design, double areaVariance, double[] unitVariances) {
    this.design = design;
    this.areaVariance = areaVariance;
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
  public static double[] coefficients(MixedDesign design, MixedFit fit, double[] response) {
    if (design.weights().length == 0) {
      return fit.coefficients();
    }
    Variances variances = fit.variances();
    double[] unitVariances =
        design.unitVariances(
            variances.unit(), variances.power(), design.linkageVariances(fit.coefficients()));
    double[][] influence =
        new SurveyWeighting(design, variances.effects().get(0), unitVariances).influence();
    double[] residuals = design.residuals(response, fit.coefficients());
    double[] coefficients = new double[influence.length];
    Arrays.setAll(coefficients, k -> fit.coefficients()[k] + Vectors.dot(influence[k], residuals));
    return coefficients;
  }

  public double effect(int area, double[] residuals) {
    return Vectors.dot(shares, residuals, design.sample().start(area), design.sample().end(area));
  }

  /** Returns s2u (1 - g). */
  public double effectVariance(int area) {
    return areaVariance * Math.max(0, 1 - effect(area, design.z()[0]));
  }

  double share(int unit) {
    return shares[unit];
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
    Cholesky cholesky = new Cholesky(x.length);
    LinksaeException.require(
        cholesky.factor(MixedLikelihood.symmetricProducts(instruments, x)),
        "The survey weights are too unequal to estimate the coefficients. Trim the largest.");
    DMatrixRMaj inverse = cholesky.inverse();
    double[][] influence = new double[x.length][sample.size()];
    for (int k = 0; k < x.length; k++) {
      for (int l = 0; l < x.length; l++) {
        Vectors.addScaled(inverse.get(k, l), instruments[l], influence[k]);
      }
    }
    return influence;
  }
}
