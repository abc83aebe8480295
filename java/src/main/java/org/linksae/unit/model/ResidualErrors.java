package org.linksae.unit.model;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.linksae.data.Clusters;
import org.linksae.data.Sample;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.SortOrder;
import org.linksae.numeric.Vectors;

/**
 * The unit errors of the wild bootstrap, in units of their standard deviation under the model. As
 * in Rojas-Perilla et al. (2020), a unit takes the residual of a sampled unit with a like x'b, here
 * any in its band of x'b. The residual keeps its sign, since a random sign would hide the skewness
 * that biases an indicator. It counts by its survey weight and the trust in its link. Threads may
 * share an instance.
 */
public final class ResidualErrors {
  public static final int MOST_BANDS = 10;
  private static final int LEAST_BAND = 150;

  /** The 0.1% point of a chi-squared with two degrees of freedom. */
  private static final double CRITICAL_JARQUE_BERA = 13.8;

  /** The values of x'b between the bands. */
  private final double[] cuts;

  /** By band: the centred residuals in ascending order, their shares, and the sums of those. */
  private final double[][] values;

  private final double[][] shares;
  private final double[][] cumulative;

  public ResidualErrors(LikelihoodFit model) {
    double[] weights = new double[model.sample.size()];
    double[] residuals = standardised(model, weights);
    double[] surveyWeights = model.design.weightsOrOnes();
    Arrays.setAll(weights, unit -> weights[unit] * surveyWeights[unit]);
    double[] fit = model.sample.covariates().predict(model.coefficients());
    int[] units =
        Arrays.stream(SortOrder.of(residuals, 0, fit.length))
            .filter(unit -> weights[unit] > 0)
            .toArray();
    cuts = cuts(NewVectors.pick(fit, units), Math.sqrt(model.variances().unit()));
    values = new double[cuts.length + 1][];
    shares = new double[values.length][];
    cumulative = new double[values.length][];
    double squares = 0;
    for (int band = 0; band < values.length; band++) {
      int wanted = band;
      int[] members = Arrays.stream(units).filter(unit -> band(fit[unit]) == wanted).toArray();
      shares[band] = NewVectors.pick(weights, members);
      Vectors.scale(1 / Vectors.sum(shares[band]), shares[band]);
      double mean = Vectors.dot(shares[band], NewVectors.pick(residuals, members));
      values[band] = Arrays.stream(members).mapToDouble(unit -> residuals[unit] - mean).toArray();
      cumulative[band] = shares[band].clone();
      for (int k = 0; k < members.length; k++) {
        squares += weights[members[k]] * values[band][k] * values[band][k];
        cumulative[band][k] += k == 0 ? 0 : cumulative[band][k - 1];
      }
    }
    for (double[] band : values) {
      Vectors.scale(Math.sqrt(Vectors.sum(weights) / squares), band);
    }
  }

  /** Returns whether the test of Jarque and Bera (1980) rejects normal residuals. */
  public static boolean areNeeded(LikelihoodFit model) {
    double[] residuals = standardised(model, new double[model.sample.size()]);
    double mean = Vectors.mean(residuals);
    double second = 0;
    double third = 0;
    double fourth = 0;
    for (double residual : residuals) {
      double square = (residual - mean) * (residual - mean);
      second += square / residuals.length;
      third += square * (residual - mean) / residuals.length;
      fourth += square * square / residuals.length;
    }
    double excess = fourth / (second * second) - 3;
    double statistic = third * third / Math.pow(second, 3) / 6 + excess * excess / 24;
    return residuals.length * statistic > CRITICAL_JARQUE_BERA;
  }

  /** A residual's variance is its error's less the posterior variance of its effects. */
  private static double[] standardised(LikelihoodFit model, double[] trust) {
    Sample sample = model.sample;
    Variances variances = model.variances();
    double[] residuals = model.residuals();
    Clusters clusters = model.design.clusters();
    ClusterPosteriors nested = model.clusterPosteriors();
    for (int area = 0; area < sample.areaCount(); area++) {
      double ofArea = model.posterior(area, trust).variance();
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        double absorbed =
            clusters.isEmpty() ? ofArea : nested.varianceWithArea(clusters.ofUnit(unit), ofArea);
        double variance = variances.unit() * model.design.multiplier(unit, variances.power());
        residuals[unit] /= Math.sqrt(Math.max(variance - absorbed, variance / 2));
      }
    }
    return residuals;
  }

  /** Cuts halfway between distinct values, so that rounding moves no unit to another band. */
  private static double[] cuts(double[] fit, double unitScale) {
    Arrays.sort(fit);
    int least = Math.max(LEAST_BAND, fit.length / MOST_BANDS);
    int size = fit.length / Math.max(1, fit.length / least);
    IntStream.Builder starts = IntStream.builder();
    for (int place = size; place <= fit.length - least; place++) {
      if (fit[place] - fit[place - 1] > 1e-6 * unitScale) {
        starts.add(place);
        place += size - 1;
      }
    }
    return starts.build().mapToDouble(place -> (fit[place - 1] + fit[place]) / 2).toArray();
  }

  /** Returns the band of a unit with this x'b. */
  public int band(double fit) {
    return countUpTo(cuts, fit);
  }

  /** Returns a quantile of a band's errors, and so a draw if the probability is uniform. */
  public double quantile(int band, double probability) {
    return values[band][
        Math.min(countUpTo(cumulative[band], probability), values[band].length - 1)];
  }

  private static int countUpTo(double[] sorted, double value) {
    int found = Arrays.binarySearch(sorted, value);
    return found < 0 ? -found - 1 : found + 1;
  }

  /** Returns each band's distribution as a mixture of normals, of parts no wider than this. */
  public EffectPosterior[] mixtures(double width) {
    EffectPosterior[] mixtures = new EffectPosterior[values.length];
    Arrays.setAll(
        mixtures, band -> EffectPosterior.onNodes(values[band], shares[band]).coarsened(width));
    return mixtures;
  }
}
