package org.linksae.unit.model;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import org.linksae.data.Clusters;
import org.linksae.data.Covariates;
import org.linksae.data.JointError;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * The bias that informative survey weights leave in predicted area effects. A weighted mean of n
 * units is a ratio, with a bias of order 1/n. That is small beside one area's error, but has the
 * same sign in all areas, and so can be most of a group's.
 *
 * <p>The population's mean error is the sample's plus d = Cov(w, e) / E(w). Covariances within
 * areas, summed before they are divided, estimate d without that bias. The mean residual plus d is
 * then what the predictions miss. The heavily weighted units also lie further out than the model
 * has them, which adds variance.
 *
 * @param gap d
 * @param biases by area of the population, each with its own standard error added in quadrature
 * @param variances by area, what its effect's variance exceeds the model's by
 * @param noise the sampling variance of a squared bias, over its square
 */
public record SelectionBias(double gap, double[] biases, double[] variances, double noise) {
  /** The bias counts from none to all as the z statistic of d goes from here to one more. */
  private static final double LEAST_Z = 2.5;

  private static final SelectionBias NONE = new SelectionBias(0, new double[0], new double[0], 0);

  /** Selection among clusters leaves the larger bias, since an area has few, and so comes first. */
  public static SelectionBias of(FittedModel fit, UnitData data) {
    double[] weights = fit.design().weights();
    if (weights.length == 0) {
      return NONE;
    }
    double[] residuals = fit.residuals();
    SelectionBias ofClusters =
        fit.design().clusters().isEmpty() ? NONE : amongClusters(fit, residuals, data);
    return ofClusters.biases.length > 0
        ? ofClusters
        : among(fit.design().sample(), weights, residuals, fit, data);
  }

  /** Takes each cluster as a unit, with its total weight, and its mean residual with its effect. */
  private static SelectionBias amongClusters(FittedModel fit, double[] residuals, UnitData data) {
    Clusters clusters = fit.design().clusters();
    double[] means = clusters.means(residuals, fit.design().weights());
    Vectors.addScaled(1, fit.clusterEffects(), means);
    if (Vectors.isConstant(means)) {
      return NONE;
    }
    int[] areas = new int[means.length];
    for (int area = 0; area < fit.design().sample().areaCount(); area++) {
      Arrays.fill(areas, clusters.start(area), clusters.end(area), area);
    }
    Sample sample = Sample.of(means, Covariates.of(NewVectors.filled(means.length, 1)), areas);
    return among(sample, clusters.sums(fit.design().weights()), means, fit, data);
  }

  private static SelectionBias among(
      Sample sample, double[] weights, double[] residuals, FittedModel fit, UnitData data) {
    int[] areas = IntStream.range(0, sample.areaCount()).filter(a -> sample.count(a) > 1).toArray();
    double[] means = new double[areas.length];
    double[] gaps = new double[areas.length];
    double score = 0;
    double squares = 0;
    for (int at = 0; at < areas.length; at++) {
      int count = sample.count(areas[at]);
      double meanWeight = sample.sum(areas[at], weights) / count;
      means[at] = sample.sum(areas[at], residuals) / count;
      for (int unit = sample.start(areas[at]); unit < sample.end(areas[at]); unit++) {
        double term = (weights[unit] / meanWeight - 1) * (residuals[unit] - means[at]);
        gaps[at] += term / (count - 1);
        score += term;
        squares += term * term * count / (count - 1);
      }
    }
    double evidence = Math.min(1, Math.abs(score) / Math.sqrt(squares) - LEAST_Z);
    if (!(evidence > 0) || areas.length < 2) {
      return NONE;
    }
    double[] cover = cover(sample, weights, areas, data);
    double gap = Vectors.dot(cover, gaps) / areas.length;
    double[] missed = new double[areas.length];
    Arrays.setAll(missed, at -> means[at] - fit.level() + gap + cover[at] * (gaps[at] - gap));
    double mean = Vectors.mean(missed);
    // The intercept makes the weighted residuals sum to zero, so they bring no noise to the mean.
    for (int at = 0; at < areas.length; at++) {
      double weighted = sample.dot(areas[at], weights, residuals) / sample.sum(areas[at], weights);
      missed[at] -= cover[at] * (weighted - fit.level());
    }
    double variance = Vectors.variance(missed) / areas.length;
    double square = mean * mean + variance;
    double size = Math.sqrt(evidence * square);
    double perUnit =
        size / Arrays.stream(areas).mapToDouble(a -> 1.0 / sample.count(a)).average().orElseThrow();
    double[] biases = new double[data.areaCount()];
    for (int area = 0; area < biases.length; area++) {
      if (sample.count(area) > 0) {
        // No area's bias exceeds that of its unweighted mean.
        biases[area] = Math.copySign(Math.min(perUnit / sample.count(area), Math.abs(gap)), -mean);
      }
    }
    double[] variances =
        addedVariances(sample, weights, residuals, gap, fit.variances().area(), biases.length);
    Vectors.scale(evidence, variances);
    return new SelectionBias(
        evidence * gap,
        biases,
        variances,
        (4 * square - 2 * variance) * variance / (square * square));
  }

  /**
   * A weighted mean with shares o has the variance sum o^2 e^2, where the model has s2e sum o^2.
   * The excess of e^2 is pooled, and reaches an area's effect by its gain.
   */
  private static double[] addedVariances(
      Sample sample,
      double[] weights,
      double[] residuals,
      double gap,
      double areaVariance,
      int areaCount) {
    double[] concentrations = new double[Math.max(areaCount, sample.areaCount())];
    double weighted = 0;
    double total = 0;
    double plain = 0;
    for (int area = 0; area < sample.areaCount(); area++) {
      int count = sample.count(area);
      double sum = sample.sum(area, weights);
      double mean = sample.sum(area, residuals) / count;
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        double square = Math.pow(weights[unit] / sum, 2);
        concentrations[area] += square;
        weighted += count * square * count * Math.pow(residuals[unit] - mean - gap, 2);
        total += count * square * count;
        plain += Math.pow(residuals[unit] - mean, 2) / sample.size();
      }
    }
    double excess = Math.max(0, weighted / total - plain);
    double ratio = areaVariance / plain;
    return Arrays.stream(concentrations, 0, areaCount)
        .map(sum -> sum == 0 ? 0 : excess * sum * ratio / (ratio + sum))
        .toArray();
  }

  /** Returns each area's sum of weights over its size, scaled to a mean of one. */
  private static double[] cover(Sample sample, double[] weights, int[] areas, UnitData data) {
    double[] cover = NewVectors.filled(areas.length, 1);
    int known = (int) Arrays.stream(areas).filter(area -> area < data.areaCount()).count();
    for (int at = 0; at < known; at++) {
      cover[at] = sample.sum(areas[at], weights) / data.size(areas[at]);
    }
    Vectors.scale(known / Vectors.sum(cover, 0, known), cover, 0, known);
    return cover;
  }

  /** Returns what selection adds to the error of the areas' means, if anything. */
  public Optional<JointError> error(UnitData data) {
    if (biases.length == 0) {
      return Optional.empty();
    }
    double[] open = new double[biases.length];
    Arrays.setAll(open, data::unsampledShare);
    return Optional.of(
        JointError.of(NewVectors.product(variances, open), NewVectors.product(biases, open)));
  }

  /** Returns the variance that the estimated bias gives to the MSE of each area and group. */
  public double[] mseVariances(UnitData data) {
    double[] shared =
        error(data)
            .map(error -> data.domains().extend(error.shared()[0]))
            .orElseGet(() -> new double[data.domains().count()]);
    return Arrays.stream(shared).map(bias -> noise * bias * bias * bias * bias).toArray();
  }

  /**
   * Returns a draw of what selection does to the prediction of an area's unsampled units. As the
   * sample's errors lie -d from the area's mean, theirs lie d n / (N - n) from it.
   */
  public SampleDraw.Selection ofUnsampledUnits(UnitData data) {
    return (area, random) -> {
      double open = area < biases.length ? data.unsampledShare(area) : 0;
      return open > 0
          ? biases[area]
              - gap * (1 - open) / open
              + Math.sqrt(variances[area]) * random.nextGaussian()
          : 0;
    };
  }
}
