package org.linksae.unit.model.mismatch;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.linksae.data.DrawOrder;
import org.linksae.data.Notice;
import org.linksae.linkage.LinkageDraw;
import org.linksae.linkage.MismatchModel;
import org.linksae.linkage.MixtureChecks;
import org.linksae.linkage.MixtureDraw;
import org.linksae.numeric.KernelDensity;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.ManyCovariates;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.quadrature.RunDerivatives;
import org.linksae.unit.model.quadrature.UnitDerivatives;

/**
 * The density (1 - h) phi(y - eta; s2e) + h g(y) of Fabrizi, Salvati and Slawski (2024), (11),
 * where g is the kernel density of the sampled y.
 */
public final class MarginalMixture extends LinkMixture {
  private static final int SCALE = 1;
  private static final int RATE = 2;

  /** The bell of an error up to this size follows from its neighbour's without underflow. */
  private static final double NEAR = 24;

  /** That of an error beyond this size is lost beside any but the least odds. */
  private static final double FAR = 12;

  private static final double LEAST_ODDS = 1e-15;

  /** By unit: g(y), and the odds h g / ((1 - h) phi(0; s2e)). */
  private final double[] marginal;

  final double[] odds;
  final boolean weighted;

  public MarginalMixture(UnitDesign design, MismatchModel model) {
    super(design, model, ManyCovariates.lostDegrees(design.sample()));
    weighted = design.weights().length > 0;
    marginal = KernelDensity.atOwnValues(sample.response(), weights);
    odds = new double[sample.size()];
  }

  @Override
  public boolean staysInArea() {
    return false;
  }

  @Override
  public int channelCount() {
    return RATE + 1;
  }

  /** Returns the sum of log((1 - h) phi(0; s2e)), with one logarithm for many units. */
  @Override
  public double prepare(int from, int to) {
    prepareRatesAndResiduals(from, to);
    double peak = Normal.density(0) / scale;
    double log = Vectors.sum(weights, from, to) * Math.log(peak);
    double product = 1;
    for (int unit = from; unit < to; unit++) {
      odds[unit] = rates[unit] * marginal[unit] / ((1 - rates[unit]) * peak);
      product *= 1 - rates[unit];
      if (weighted || product < 1e-200) {
        log += weights[unit] * Math.log(product);
        product = 1;
      }
    }
    return log + Math.log(product);
  }

  @Override
  int bellCount() {
    return 2;
  }

  @Override
  Bell bell(int unit, int term) {
    return term == 0
        ? new Bell(false, 0, residuals[unit], 1, 1, 0, SCALE)
        : Bell.flat(Math.log(odds[unit]));
  }

  @Override
  double approximate(int unit, double effect, double variance, double[] probabilities) {
    double error = residuals[unit] - effect;
    double bell = Math.exp(-0.5 * (error * error + variance));
    probabilities[0] = odds[unit] == 0 ? 1 : bell / (bell + odds[unit]);
    return probabilities[0];
  }

  @Override
  public double precision(int from, int to) {
    return Vectors.sum(weights, from, to) / (scale * scale);
  }

  @Override
  public double logDensity(int from, int to, double[] shifts, double side) {
    double inverse = 1 / scale;
    double log = 0;
    double product = 1;
    for (int unit = from; unit < to; unit++) {
      double error = residuals[unit] - inverse * shifts[unit - from];
      double exponent = error * side > 0 ? 0 : -0.5 * error * error;
      if (odds[unit] == 0) {
        log += weights[unit] * exponent;
      } else {
        product *= Math.exp(exponent) + odds[unit];
        if (weighted || !(product > 1e-150 && product < 1e150)) {
          log += weights[unit] * Math.log(product);
          product = 1;
        }
      }
    }
    return log + Math.log(product);
  }

  /** Along the grid a unit's bell is a power of one number, times a factor that all units share. */
  @Override
  public boolean logDensities(int from, int to, double first, double step, double[] logs) {
    int count = logs.length;
    double stride = step / scale;
    double reach = stride * (count - 1) / 2;
    if (weighted || reach > NEAR / 2) {
      return false;
    }
    double[] falls = new double[count];
    Arrays.setAll(falls, node -> Math.exp(-0.5 * node * node * stride * stride));
    double[] products = NewVectors.filled(count, 1);
    Arrays.fill(logs, 0);
    double start = first / scale;
    // Bounds on the products, which move into the logarithms before they leave the range.
    double lowest = 1;
    double highest = 1;
    for (int unit = from; unit < to; unit++) {
      double error = residuals[unit] - start;
      double distance = Math.abs(error - reach);
      if (distance + reach < NEAR) {
        double bell = Math.exp(-0.5 * error * error);
        lowest *= multiply(bell, Math.exp(error * stride), odds[unit], falls, products);
      } else if (distance - reach > FAR && odds[unit] > LEAST_ODDS) {
        lowest *= multiply(0, 0, odds[unit], falls, products);
      } else {
        for (int node = 0; node < count; node++) {
          logs[node] += logDensity(unit, unit + 1, new double[] {first + node * step}, 0);
        }
      }
      highest *= 1 + odds[unit];
      if (lowest < 1e-150 || highest > 1e150) {
        addLogs(products, logs);
        lowest = 1;
        highest = 1;
      }
    }
    addLogs(products, logs);
    return true;
  }

  /** Multiplies by a unit's densities, and returns the least of them and 1. It lies at an end. */
  private static double multiply(
      double bell, double growth, double against, double[] falls, double[] products) {
    double power = bell;
    double density = 1;
    for (int node = 0; node < products.length; node++) {
      density = power * falls[node] + against;
      products[node] *= density;
      power *= growth;
    }
    return Math.min(1, Math.min(bell + against, density));
  }

  @Override
  public Optional<RunDerivatives.Source> runs(int longest) {
    return Optional.of(new MarginalRuns(this, longest));
  }

  /**
   * With w the probability of a right link at a node, a response reveals the error w e, which is
   * s2e times its score. Its variance w (1 - w) e^2 follows from the second derivative.
   */
  @Override
  void addTerms(int unit, UnitDerivatives out) {
    out.addOwnTerm(SCALE, 0, 1);
    double factor = scale * scale / weights[unit];
    Vectors.addScaled(factor, out.scores[0], out.errorSums, 0, out.count);
    double bend = Vectors.dot(out.weights, out.byPredictor[0], 0, out.count);
    out.errorVariance += scale * scale * (factor * bend + out.trust);
  }

  @Override
  public LinkageDraw linkageDraw(DrawOrder order) {
    return new MixtureDraw(sample, rates, order);
  }

  @Override
  public List<Notice> notices(double[] fitResiduals, double[] trust) {
    return MixtureChecks.of(fitResiduals, design.weightsOrOnes(), trust, scale);
  }
}
