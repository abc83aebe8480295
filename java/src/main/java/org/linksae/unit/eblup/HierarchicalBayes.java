package org.linksae.unit.eblup;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.Covariates;
import org.linksae.data.FitStatus;
import org.linksae.data.MseMethod;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NormalTable;
import org.linksae.numeric.Roots;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.nested.AreaStatistics;
import org.linksae.unit.nested.NestedErrorFit;
import org.linksae.unit.nested.ProfileLikelihood;
import org.linksae.unit.nested.WithinSpace;

/**
 * The posterior of the area means under flat priors on b, s_u and s_e. Given the ratio t = s2u /
 * s2e, an area's mean is Student's t about its BLUP with n - p - 2 degrees of freedom. The density
 * of sqrt(t) is the restricted likelihood times the residual sum of squares; it is even, so the
 * midpoint rule in asinh(sqrt(t n)) converges geometrically.
 */
final class HierarchicalBayes {
  private static final double NEGLIGIBLE = 22;

  /** With fewer free areas, the area variance has no finite posterior variance. */
  private static final int LEAST_FREE_AREAS = 6;

  /** A node of the integral: its probability and the domains' conditional moments. */
  private record Node(double probability, double[] means, double[] variances) {}

  private final UnitData data;
  private final Sample sample;
  private final AreaStatistics statistics;
  private final ProfileLikelihood profile;
  private final Covariates unsampled;
  private final double degrees;

  HierarchicalBayes(UnitData data, Execution execution) {
    this.data = data;
    sample = data.sample();
    statistics = AreaStatistics.of(sample, sample.covariates(), execution);
    WithinSpace within = WithinSpace.of(statistics);
    within.requireIdentified(statistics);
    int free = sample.sampledAreas() - (statistics.width() - within.values().length);
    LinksaeException.require(
        free >= LEAST_FREE_AREAS,
        "Hierarchical Bayes needs at least 6 more sampled areas than area-level coefficients, the "
            + "intercept included. Use `method = \"REML\"`.");
    profile = new ProfileLikelihood(statistics, true, execution);
    unsampled = data.unsampledPart(sample.covariates());
    degrees = sample.size() - statistics.width() - 2;
  }

  /** Returns the ratios that carry mass, each with its probability. */
  private List<double[]> ratios() {
    profile.maximise();
    NestedErrorFit mode = profile.result(0);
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

  EblupFit fit(Settings settings) {
    int width = statistics.width();
    List<Node> nodes = new ArrayList<>();
    double[] shift = new double[width];
    DMatrixRMaj covariance = new DMatrixRMaj(width, width);
    double[] effects = new double[Math.max(sample.areaCount(), data.areaCount())];
    double[] variances = new double[2];
    for (double[] ratio : ratios()) {
      double probability = ratio[1];
      profile.solve(ratio[0]);
      NestedErrorFit fit = profile.result(0);
      double unitVariance = profile.squares() / (degrees - 2);
      CommonOps_DDRM.scale(unitVariance / fit.unitVariance(), fit.covariance());
      nodes.add(node(ratio[0], probability, unitVariance, fit));
      Vectors.addScaled(probability, profile.correction(), shift);
      CommonOps_DDRM.addEquals(covariance, probability, fit.covariance());
      Matrices.addOuter(probability, profile.correction(), covariance);
      Arrays.setAll(effects, area -> effects[area] + probability * profile.areaEffect(area));
      Vectors.addScaled(probability * unitVariance, new double[] {ratio[0], 1}, variances);
    }
    Matrices.addOuter(-1, shift, covariance);
    double[] coefficients = statistics.pilot().clone();
    Vectors.addScaled(1, shift, coefficients);
    return new EblupFit(
        summarise(nodes, settings),
        Coefficients.from(sample.basis(), coefficients, covariance),
        variances[0],
        variances[1],
        effects,
        sample.fittedByRow(coefficients, effects),
        Double.NaN,
        Optional.empty(),
        FitStatus.of(true, nodes.size(), settings, 0, List.of()),
        Optional.empty());
  }

  private Node node(double ratio, double probability, double unitVariance, NestedErrorFit fit) {
    double[] means = unsampled.predict(fit.coefficients());
    double[] variances = new double[means.length];
    double[][] loadings = new double[means.length][statistics.width()];
    for (int area = 0; area < means.length; area++) {
      int count = sample.count(area);
      double share = data.unsampledShare(area);
      double total = Vectors.sum(sample.response(), sample.start(area), sample.end(area));
      double left = 1 / (1 + count * ratio);
      means[area] += total / data.size(area) + share * profile.areaEffect(area);
      for (int k = 0; k < statistics.width(); k++) {
        double sampled = count == 0 ? 0 : statistics.means()[k][area];
        loadings[area][k] = unsampled.columns()[k][area] - share * (1 - left) * sampled;
      }
      variances[area] =
          unitVariance * share * (share * ratio * left + 1 / data.size(area))
              + Matrices.form(loadings[area], fit.covariance(), loadings[area]);
    }
    return new Node(
        probability,
        data.domains().extend(means),
        data.domains().extendMse(variances, area -> loadings[area], fit.covariance()));
  }

  private AreaEstimates summarise(List<Node> nodes, Settings settings) {
    int count = data.domains().count();
    double[] estimate = new double[count];
    nodes.forEach(node -> Vectors.addScaled(node.probability(), node.means(), estimate));
    double[] mse = AreaEstimates.noMse(count);
    double[] lower = mse.clone();
    double[] upper = mse.clone();
    for (int domain = 0; domain < count && settings.mse() != MseMethod.NONE; domain++) {
      double variance = 0;
      for (Node node : nodes) {
        double gap = node.means()[domain] - estimate[domain];
        variance += node.probability() * (node.variances()[domain] + gap * gap);
      }
      mse[domain] = nodes.get(0).variances()[domain] > 0 ? variance : 0;
      double tail = (1 - settings.level()) / 2;
      lower[domain] = quantile(nodes, domain, estimate[domain], mse[domain], tail);
      upper[domain] = quantile(nodes, domain, estimate[domain], mse[domain], 1 - tail);
    }
    return new AreaEstimates(estimate, mse, lower, upper);
  }

  private double quantile(
      List<Node> nodes, int domain, double mean, double variance, double probability) {
    if (variance == 0) {
      return mean;
    }
    double scale = Math.sqrt(variance);
    double reach = 2 / Math.sqrt(Math.min(probability, 1 - probability));
    double root =
        Roots.between(
            at -> {
              double below = 0;
              for (Node node : nodes) {
                double gap = (mean - node.means()[domain]) + at * scale;
                below += node.probability() * student(gap / Math.sqrt(node.variances()[domain]));
              }
              return below - probability;
            },
            -reach,
            reach,
            1e-8);
    return mean + root * scale;
  }

  /** The distribution function of Student's t scaled to unit variance, by a normalising map. */
  private double student(double z) {
    double squared = degrees * Math.log1p(z * z / (degrees - 2));
    return NormalTable.distribution(Math.copySign(Math.sqrt(squared * (1 - 0.5 / degrees)), z));
  }
}
