package org.linksae.unit.model.normal.intercept;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.LinksaeException;
import org.linksae.data.Sample;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/**
 * The posterior of the area means under flat priors on b, s_u and s_e. Given the ratio t = s2u /
 * s2e, an area's mean is Student's t about its BLUP with n - p - 2 degrees of freedom. The density
 * of sqrt(t) is the restricted likelihood times the residual sum of squares; it is even, so the
 * midpoint rule in asinh(sqrt(t n)) converges geometrically.
 */
final class RatioPosterior {
  private static final double NEGLIGIBLE = 22;

  /** With fewer free areas, the area variance has no finite posterior variance. */
  private static final int LEAST_FREE_AREAS = 6;

  final ProfileLikelihood profile;
  final double degrees;
  final double[] ratios;
  final double[] probabilities;

  /** Posterior means: of b less the pilot's, of the effects, and of b, s2u and s2e. */
  final double[] shift;

  final double[] effects;
  final double[] parameters;
  final DMatrixRMaj covariance;
  private final Sample sample;
  private final AreaStatistics statistics;

  RatioPosterior(Sample sample, Execution execution) {
    this.sample = sample;
    statistics = InterceptModel.identified(sample, sample.covariates(), execution);
    WithinSpace within = WithinSpace.of(statistics);
    int free = sample.sampledAreas() - (statistics.width() - within.values().length);
    LinksaeException.require(
        free >= LEAST_FREE_AREAS,
        "Hierarchical Bayes needs at least 6 more sampled areas than area-level coefficients, the "
            + "intercept included. Use `method = \"REML\"`.");
    profile = new ProfileLikelihood(statistics, true, execution);
    degrees = sample.size() - statistics.width() - 2;
    List<double[]> nodes = nodes();
    ratios = nodes.stream().mapToDouble(node -> node[0]).toArray();
    probabilities = nodes.stream().mapToDouble(node -> node[1]).toArray();
    shift = new double[statistics.width()];
    covariance = new DMatrixRMaj(shift.length, shift.length);
    effects = new double[sample.areaCount()];
    double[] variances = new double[2];
    for (double[] node : nodes) {
      double probability = node[1];
      CommonOps_DDRM.addEquals(covariance, probability, moveTo(node[0]));
      Vectors.addScaled(probability, profile.correction(), shift);
      Matrices.addOuter(probability, profile.correction(), covariance);
      Arrays.setAll(effects, area -> effects[area] + probability * profile.areaEffect(area));
      Vectors.addScaled(probability * unitVariance(), new double[] {node[0], 1}, variances);
    }
    Matrices.addOuter(-1, shift, covariance);
    parameters = NewVectors.joined(statistics.pilot(), variances);
    Vectors.addScaled(1, shift, parameters);
  }

  /** Returns the ratios that carry mass, each with its probability. */
  private List<double[]> nodes() {
    profile.maximise();
    InterceptEstimates mode = profile.result(0);
    double modeRatio = mode.areaVariance() / mode.unitVariance();
    double largest = Vectors.maxAbs(statistics.counts());
    double step = Math.min(0.15, 0.5 / Math.sqrt(sample.sampledAreas()));
    List<double[]> nodes = new ArrayList<>();
    double peak = Double.NEGATIVE_INFINITY;
    for (int index = 0; ; index++) {
      double at = (index + 0.5) * step;
      double ratio = Math.pow(Math.sinh(at), 2) / largest;
      profile.solve(ratio);
      double log = -profile.deviance() / 2 + Math.log(profile.squares() * Math.cosh(at));
      peak = Math.max(peak, log);
      nodes.add(new double[] {ratio, log});
      // The posterior mean of the area variance needs the tail of t times the density.
      if (ratio > modeRatio && !(log + Math.log1p(ratio / (1 + modeRatio)) > peak - NEGLIGIBLE)) {
        break;
      }
    }
    double top = peak;
    nodes.removeIf(node -> node[0] < modeRatio && node[1] < top - NEGLIGIBLE);
    double total = nodes.stream().mapToDouble(node -> Math.exp(node[1] - top)).sum();
    nodes.forEach(node -> node[1] = Math.exp(node[1] - top) / total);
    return nodes;
  }

  /** Solves the profile at a ratio, and returns the covariance of b given that. */
  DMatrixRMaj moveTo(double ratio) {
    profile.solve(ratio);
    InterceptEstimates fit = profile.result(0);
    CommonOps_DDRM.scale(unitVariance() / fit.unitVariance(), fit.covariance());
    return fit.covariance();
  }

  double unitVariance() {
    return profile.squares() / (degrees - 2);
  }

  /** Returns gamma xbar, by which the coefficients enter an area's effect. */
  double[] pull(int area, double ratio) {
    int count = sample.count(area);
    double[] pull = new double[shift.length];
    Arrays.setAll(
        pull,
        k -> count == 0 ? 0 : statistics.means()[k][area] * count * ratio / (1 + count * ratio));
    return pull;
  }
}
