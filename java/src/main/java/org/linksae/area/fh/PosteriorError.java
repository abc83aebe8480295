package org.linksae.area.fh;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.descriptive.rank.Percentile;
import org.linksae.data.JointError;
import org.linksae.numeric.Vectors;

/**
 * The posterior covariances of the areas: the mean over A of B_i B_j x_i' Var(b) x_j, plus the
 * covariance over A of the predictors. Each area's root of g2 and its predictor are expanded in
 * powers of A + D, where D is a typical sampling variance. That is exact if all are equal.
 */
final class PosteriorError {
  private final ModelScale scale;
  private final Regression parameters;
  private final double[] areaVariances;
  private final List<double[]> spreadScores;
  private final List<double[]> meanScores;
  private final double[] variances;

  /** By score and area: what stands for B beside the posterior Var(b), and the mean's loading. */
  private final double[][] shrinkages;

  private final double[][] movements;

  PosteriorError(ModelScale scale, VariancePosterior posterior, Regression parameters) {
    this.scale = scale;
    this.parameters = parameters;
    areaVariances = posterior.nodes().stream().mapToDouble(Regression::areaVariance).toArray();
    double typical = new Percentile().evaluate(scale.used().variance(), 50);
    double[] shares = Arrays.stream(areaVariances).map(a -> typical / (typical + a)).toArray();
    spreadScores = SharedError.scores(posterior.weights(), powers(shares, 0.5, -0.5));
    meanScores = SharedError.centredScores(posterior.weights(), powers(shares, 1, 2));
    variances = new double[scale.size()];
    shrinkages = new double[spreadScores.size()][scale.size()];
    movements = new double[meanScores.size()][scale.size()];
  }

  private static List<double[]> powers(double[] values, double... exponents) {
    return Arrays.stream(exponents)
        .mapToObj(power -> Arrays.stream(values).map(value -> Math.pow(value, power)).toArray())
        .toList();
  }

  /** Takes an area's posterior, and its variance. */
  void add(int area, NormalMixture mixture, double variance) {
    variances[area] = variance;
    double whole = parameters.predictionVariance(scale.covariates(), area);
    double[] roots = new double[areaVariances.length];
    for (int k = 0; k < roots.length; k++) {
      double g2 =
          mixture.variances()[k] - areaVariances[k] * scale.shrinkage(area, areaVariances[k]);
      roots[k] = g2 > 0 && whole > 0 ? Math.sqrt(g2 / whole) : 0;
    }
    for (int k = 0; k < shrinkages.length; k++) {
      shrinkages[k][area] = Vectors.dot(spreadScores.get(k), roots);
    }
    for (int k = 0; k < movements.length; k++) {
      movements[k][area] = Vectors.dot(meanScores.get(k), mixture.means());
    }
  }

  JointError build() {
    Stream<double[]> ofCoefficients =
        Arrays.stream(shrinkages)
            .flatMap(one -> Arrays.stream(SharedError.ofCoefficients(scale, parameters, one)));
    return SharedError.within(variances, ofCoefficients.toArray(double[][]::new), movements);
  }
}
