package org.linksae.unit.reblup;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.linksae.LinksaeException;
import org.linksae.data.Sample;
import org.linksae.numeric.AbsoluteMedian;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.CrossProducts;
import org.linksae.numeric.Huber;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.robust.AreaLines;
import org.linksae.unit.robust.Prediction;

/**
 * The bias correction of Jiongo, Haziza and Duchesne (2013). The EBLUP of area i is sum w_ij y_j /
 * N_i over the whole sample. It differs from the robust predictor by the weighted unit residuals
 * and area effects, and the correction is the sum of these, each bounded. It costs n p for each
 * area.
 */
final class FullCorrection {
  private final Prediction prediction;
  private final Sample sample;
  private final double unitLimit;
  private final double areaLimit;
  private final double[] residuals;

  /** By area: s2u / (s2e + n s2u), the weight of one residual in the EBLUP's area effect. */
  private final double[] gains;

  /** The rows of s2e V^-1 X, and the covariate totals by area. */
  private final double[][] contrasts;

  private final double[][] totals;
  private final DMatrixRMaj inverse;

  private FullCorrection(Prediction prediction, RobustEquations.Solution fit, double k) {
    this.prediction = prediction;
    sample = prediction.data().sample();
    unitLimit = k * Math.sqrt(fit.unitVariance());
    areaLimit = k * Math.sqrt(fit.areaVariance());
    residuals = prediction.residuals();
    double[][] columns = sample.covariates().columns();
    int width = columns.length;
    gains = new double[AreaLines.count(prediction.data())];
    totals = new double[gains.length][width];
    contrasts = new double[width][sample.size()];
    DMatrixRMaj normal = new DMatrixRMaj(width, width);
    CrossProducts.add(columns, 0, sample.size(), normal);
    for (int area = 0; area < gains.length; area++) {
      gains[area] =
          fit.areaVariance() / (fit.unitVariance() + sample.count(area) * fit.areaVariance());
      for (int column = 0; column < width; column++) {
        totals[area][column] = Vectors.sum(columns[column], sample.start(area), sample.end(area));
        for (int unit = sample.start(area); unit < sample.end(area); unit++) {
          contrasts[column][unit] = columns[column][unit] - gains[area] * totals[area][column];
        }
      }
      Matrices.addOuter(-gains[area], totals[area], normal);
    }
    Cholesky cholesky = new Cholesky(width);
    LinksaeException.require(
        cholesky.factor(normal), "The covariates are too nearly collinear to fit the model.");
    inverse = cholesky.inverse();
  }

  /** Adds the correction to the prediction's estimates. */
  static void apply(
      Prediction prediction, RobustEquations.Solution fit, double k, Execution execution) {
    FullCorrection correction = new FullCorrection(prediction, fit, k);
    double[] estimates = prediction.estimates();
    execution.forEachWithWorkspace(
        estimates.length,
        () -> {
          double[] weights = new double[correction.sample.size()];
          AbsoluteMedian median = new AbsoluteMedian(weights.length);
          return area -> estimates[area] += correction.of(area, weights, median);
        });
  }

  private double of(int area, double[] weights, AbsoluteMedian median) {
    double share = prediction.predictedShare(area);
    if (share == 0) {
      return 0;
    }
    fillWeights(area, share, weights);
    int from = sample.start(area);
    int to = sample.end(area);
    double[] areaWeights = new double[sample.areaCount()];
    double[] sampled = new double[sample.areaCount()];
    for (int other = 0; other < areaWeights.length; other++) {
      areaWeights[other] = Vectors.sum(weights, sample.start(other), sample.end(other));
      sampled[other] = Integer.signum(sample.count(other));
    }
    // The bounds follow the weights of the area's own sample or, without one, of all the others.
    double[] ones = prediction.links().match();
    double typicalUnit;
    double typicalArea;
    if (to > from) {
      areaWeights[area] -= share;
      typicalUnit = median.of(weights, ones, from, to) + 1 / prediction.data().size(area);
      typicalArea = Math.abs(areaWeights[area]);
    } else {
      typicalUnit = median.of(weights, ones, 0, weights.length);
      typicalArea = AbsoluteMedian.scaleOf(areaWeights, sampled) * AbsoluteMedian.NORMAL_QUARTILE;
    }
    double sum = 0;
    for (int unit = 0; unit < weights.length; unit++) {
      sum += Huber.clip(weights[unit] * residuals[unit], unitLimit * typicalUnit);
    }
    double[] effects = prediction.lines().effects();
    for (int other = 0; other < areaWeights.length; other++) {
      sum += Huber.clip(areaWeights[other] * effects[other], areaLimit * typicalArea);
    }
    return sum;
  }

  /** Writes each unit's weight in the EBLUP of the area's unsampled part, over N. */
  private void fillWeights(int area, double share, double[] weights) {
    double[] loading = new double[contrasts.length];
    Arrays.setAll(
        loading,
        k -> prediction.predicted().columns()[k][area] - share * gains[area] * totals[area][k]);
    double[] direction = new double[loading.length];
    Matrices.multiply(inverse, loading, direction);
    Arrays.fill(weights, 0);
    Arrays.fill(weights, sample.start(area), sample.end(area), share * gains[area]);
    for (int k = 0; k < direction.length; k++) {
      Vectors.addScaled(direction[k], contrasts[k], weights);
    }
  }
}
