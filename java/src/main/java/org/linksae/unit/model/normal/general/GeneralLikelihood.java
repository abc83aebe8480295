package org.linksae.unit.model.normal.general;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.Sample;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.CrossProducts;
import org.linksae.numeric.Information;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.Variances;

/**
 * The likelihood at one covariance V, with the coefficients profiled out. Twice its derivative by a
 * variance parameter is r'V^-1 V' V^-1 r - tr(V^-1 V'), plus under REML the term t = tr(cov(b)
 * X'V^-1 V' V^-1 X).
 */
final class GeneralLikelihood {
  final AreaCovariances v;

  /** The generalised least squares coefficients of the given residuals, and their covariance. */
  final double[] correction;

  final DMatrixRMaj covariance;

  /** NaN if X'V^-1 X is singular. */
  final double value;

  /** The derivative by the lower triangle of S, s2e, the power and s2v. */
  final double[] score;

  final double[] restrictionTerms;

  private final UnitDesign design;
  private final int order;
  private final double[][] solvedZ;
  private final double[][] directions;
  private final double[] leverages;
  private final CrossProducts products = new CrossProducts();

  GeneralLikelihood(AreaCovariances v, double[] residuals, boolean restricted) {
    this.v = v;
    design = v.design;
    order = design.z().length;
    Sample sample = design.sample();
    double[][] x = design.expected().columns();
    double[][] solvedX = v.solve(x);
    Cholesky cholesky = new Cholesky(x.length);
    boolean regular = cholesky.factor(symmetricProducts(solvedX, x));
    covariance = cholesky.inverse();
    correction = CrossProducts.with(solvedX, residuals);
    cholesky.solve(correction);
    double[] left = residuals.clone();
    for (int k = 0; k < x.length; k++) {
      Vectors.addScaled(-correction[k], x[k], left);
    }
    double[] solved = v.solve(left);
    double deviance =
        v.logDeterminant()
            + Vectors.dot(left, solved)
            + (sample.size() - (restricted ? x.length : 0)) * Normal.LOG_TWO_PI
            + (restricted ? cholesky.logDeterminant() + sample.basis().logDeterminantShift() : 0);
    value = regular ? -deviance / 2 : Double.NaN;
    solvedZ = v.solve(design.z());
    directions = v.unitDirections();
    leverages = v.leverages();
    boolean clustered = !design.clusters().isEmpty();
    score = new double[Variances.triangle(order) + directions.length + (clustered ? 1 : 0)];
    restrictionTerms = new double[score.length];
    addEffectScores(solved, solvedX);
    addUnitScores(solved, solvedX);
    if (clustered) {
      new ClusterScores(v).addScore(solved, solvedX, covariance, score, restrictionTerms);
    }
    Vectors.addScaled(restricted ? 0.5 : 0, restrictionTerms, score);
  }

  /** Returns A'B, given that it is symmetric. */
  static DMatrixRMaj symmetricProducts(double[][] a, double[][] b) {
    DMatrixRMaj sum = new DMatrixRMaj(a.length, a.length);
    for (int k = 0; k < a.length; k++) {
      for (int l = 0; l <= k; l++) {
        CrossProducts.addSymmetric(sum, k, l, Vectors.dot(a[k], b[l]));
      }
    }
    return sum;
  }

  private void addEffectScores(double[] solved, double[][] solvedX) {
    double[][] cross = new double[order][solvedX.length];
    for (int area = 0; area < design.sample().areaCount(); area++) {

      double[] totals = design.zTotals(area, solved);
      for (int k = 0; k < order; k++) {
        double[] column = design.z()[k];
        cross[k] = design.sample().totals(area, column, solvedX);
        for (int l = 0; l <= k; l++) {
          int at = Variances.triangle(k) + l;
          double entries = k == l ? 1 : 2;
          double expected = design.sample().dot(area, column, solvedZ[l]);
          score[at] += entries * (totals[k] * totals[l] - expected) / 2;
          restrictionTerms[at] += entries * Matrices.form(cross[k], covariance, cross[l]);
        }
      }
    }
  }

  private void addUnitScores(double[] solved, double[][] solvedX) {
    for (int k = 0; k < directions.length; k++) {
      int at = Variances.triangle(order) + k;
      for (int unit = 0; unit < solved.length; unit++) {
        double expected = v.precisions[unit] * (1 - leverages[unit]);
        score[at] += directions[k][unit] * (solved[unit] * solved[unit] - expected) / 2;
      }

      restrictionTerms[at] =
          Matrices.traceOfProduct(covariance, CrossProducts.weighted(solvedX, directions[k]));
    }
  }

  /**
   * Returns the inverse of the expected information tr(V^-1 V_a V^-1 V_b) / 2. Directions that the
   * design cannot tell apart, and that no prediction depends on, are left out.
   */
  DMatrixRMaj varianceCovariance() {
    DMatrixRMaj information = new DMatrixRMaj(score.length, score.length);
    int first = Variances.triangle(order);
    double[][] squared = new double[directions.length][leverages.length];
    for (int a = 0; a < directions.length; a++) {
      for (int unit = 0; unit < leverages.length; unit++) {
        squared[a][unit] = directions[a][unit] * v.precisions[unit] * v.precisions[unit];
        for (int b = 0; b <= a; b++) {
          double term = squared[a][unit] * directions[b][unit] * (1 - 2 * leverages[unit]);
          CrossProducts.addSymmetric(information, first + a, first + b, term / 2);
        }
      }
    }
    if (!design.clusters().isEmpty()) {
      new ClusterScores(v).addInformation(squared, information);
      double[] squaredDampings = Arrays.stream(v.dampings).map(q -> q * q).toArray();
      for (double[] values : squared) {
        design.clusters().scale(values, squaredDampings);
      }
    }
    for (int area = 0; area < design.sample().areaCount(); area++) {
      addAreaInformation(area, squared, information);
    }
    return Information.positiveInverse(information);
  }

  private void addAreaInformation(int area, double[][] squared, DMatrixRMaj information) {
    int first = Variances.triangle(order);
    DMatrixRMaj zForm = new DMatrixRMaj(order, order);
    for (int k = 0; k < order; k++) {
      System.arraycopy(design.zTotals(area, solvedZ[k]), 0, zForm.data, k * order, order);
    }
    for (int a = 0; a < first + directions.length; a++) {
      // The trace with parameter b is tr(S_b ofEffects), or for s2e and d tr(Z'W R_b W Z ofUnits).
      DMatrixRMaj ofEffects = new DMatrixRMaj(order, order);
      if (a < first) {
        ofEffects = Matrices.sandwich(zForm, Variances.direction(a, order));
      } else {
        Sample sample = design.sample();
        products.add(
            solvedZ, directions[a - first], sample.start(area), sample.end(area), ofEffects);
        DMatrixRMaj ofUnits =
            Matrices.sandwich(v.posteriors[area], v.zProducts(area, squared[a - first], products));
        for (int b = first; b <= a; b++) {
          DMatrixRMaj other = v.zProducts(area, squared[b - first], products);
          CrossProducts.addSymmetric(
              information, a, b, Matrices.traceOfProduct(ofUnits, other) / 2);
        }
      }
      for (int b = 0; b <= Math.min(a, first - 1); b++) {
        double trace = Matrices.traceOfProduct(ofEffects, Variances.direction(b, order));
        CrossProducts.addSymmetric(information, a, b, trace / 2);
      }
    }
  }
}
