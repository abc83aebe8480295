package org.linksae.unit.model.robust.reblup;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.numeric.AbsoluteMedian;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.Huber;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.Variances;
import org.linksae.unit.model.normal.intercept.WeightedIntercept;

/**
 * The bias correction of Jiongo, Haziza and Duchesne (2013). The EBLUP of area i is sum w_ij y_j /
 * N_i over the whole sample. It differs from the robust predictor by the weighted unit residuals
 * and area effects, and the correction is the sum of these, each bounded. It costs n p for each
 * area.
 */
final class FullCorrection {
  private final RobustEffectsFit fit;
  private final UnitData data;
  private final Covariates unsampled;
  private final Sample sample;
  private final double unitLimit;
  private final double areaLimit;
  private final double[] residuals;
  private final double[] effects;

  private final double ratio;
  private final WeightedIntercept eblup;

  /** The rows of s2e V^-1 X. */
  private final double[][] contrasts;

  private final DMatrixRMaj inverse;

  FullCorrection(RobustEffectsFit fit, PopulationMeans population, Execution execution) {
    this.fit = fit;
    data = population.data();
    unsampled = population.predicted(fit);
    sample = fit.design().sample();
    Variances variances = fit.robustVariances();
    unitLimit = fit.options().correctionK() * Math.sqrt(variances.unit());
    areaLimit = fit.options().correctionK() * Math.sqrt(variances.area());
    residuals = fit.residuals();
    effects = fit.originalEffects(0)[0];
    double[][] columns = sample.covariates().columns();
    ratio = variances.area() / variances.unit();
    eblup = new WeightedIntercept(sample, residuals, fit.links().match(), ratio, execution);
    contrasts = Arrays.stream(columns).map(double[]::clone).toArray(double[][]::new);
    for (int area = 0; area < sample.areaCount(); area++) {
      for (int k = 0; k < columns.length; k++) {
        Vectors.addScaled(
            -eblup.gains[area] * eblup.totals[area][k],
            fit.links().match(),
            contrasts[k],
            sample.start(area),
            sample.end(area));
      }
    }
    inverse =
        Cholesky.of(
                Matrices.leading(eblup.normal, columns.length),
                "The covariates are too nearly collinear to fit the model.")
            .inverse();
  }

  void addTo(double[] estimates, Execution execution) {
    execution.forEachWithWorkspace(
        estimates.length,
        () -> {
          double[] weights = new double[sample.size()];
          AbsoluteMedian median = new AbsoluteMedian(weights.length);
          return area -> estimates[area] += of(area, weights, median);
        });
  }

  private double of(int area, double[] weights, AbsoluteMedian median) {
    double share = data.unsampledShare(area);
    if (share == 0) {
      return 0;
    }
    fillWeights(area, share, weights);
    int from = sample.start(area);
    int to = sample.end(area);
    double[] areaWeights = new double[sample.areaCount()];
    double[] sampled = new double[sample.areaCount()];
    for (int other = 0; other < areaWeights.length; other++) {
      areaWeights[other] = sample.sum(other, weights);
      sampled[other] = Integer.signum(sample.count(other));
    }
    // The bounds follow the weights of the area's own sample or, without one, of all the others.
    double[] ones = fit.links().match();
    double typicalUnit;
    double typicalArea;
    if (to > from) {
      areaWeights[area] -= share;
      typicalUnit = median.of(weights, ones, from, to) + 1 / data.size(area);
      typicalArea = Math.abs(areaWeights[area]);
    } else {
      typicalUnit = median.of(weights, ones, 0, weights.length);
      typicalArea = AbsoluteMedian.scaleOf(areaWeights, sampled) * AbsoluteMedian.NORMAL_QUARTILE;
    }
    double sum = 0;
    for (int unit = 0; unit < weights.length; unit++) {
      sum += Huber.clip(weights[unit] * residuals[unit], unitLimit * typicalUnit);
    }

    for (int other = 0; other < areaWeights.length; other++) {
      sum += Huber.clip(areaWeights[other] * effects[other], areaLimit * typicalArea);
    }
    return sum;
  }

  /** Writes each unit's weight in the EBLUP of the area's unsampled part, over N. */
  private void fillWeights(int area, double share, double[] weights) {
    double gain = share * ratio / (1 + sample.count(area) * ratio);
    double[] loading = new double[contrasts.length];
    Arrays.setAll(
        loading,
        k ->
            unsampled.columns()[k][area]
                - gain * sample.sum(area, sample.covariates().columns()[k]));
    double[] direction = new double[loading.length];
    Matrices.multiply(inverse, loading, direction);
    Arrays.fill(weights, 0);
    Arrays.fill(weights, sample.start(area), sample.end(area), gain);
    for (int k = 0; k < direction.length; k++) {
      Vectors.addScaled(direction[k], contrasts[k], weights);
    }
  }
}
