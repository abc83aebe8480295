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
  void approximateMatches(int area, double effect, double variance, double[] match) {
    for (int unit = sample.start(area); unit < sample.end(area); unit++) {
      double error = residuals[unit] - effect;
      double bell = Math.exp(-0.5 * (error * error + variance));
      match[unit] = odds[unit] == 0 ? 1 : bell / (bell + odds[unit]);
    }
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

  private static void addLogs(double[] products, double[] logs) {
    for (int node = 0; node < products.length; node++) {
      logs[node] += Math.log(products[node]);
      products[node] = 1;
    }
  }

  @Override
  public Optional<RunDerivatives.Source> runs(int longest) {
    return Optional.of(new MarginalRuns(this, longest));
  }

  /**
   * At a node the unit has the standardised error e and the match probability w, and nu = w (1 -
   * w). With A and B the derivatives of log(1 - h) and log h in their channel, the score there is w
   * A + (1 - w) B.
   */
  @Override
  public void differentiate(int unit, UnitDerivatives out) {
    RateSlopes slopes = slopes(unit);
    double a = slopes.right();
    double b = slopes.wrong();
    double times = weights[unit];
    double inverse = 1 / scale;
    double against = odds[unit];
    // The posterior means of 1 - w, w e, w e^2, nu, nu e^2 and nu e^4.
    double miss = 0;
    double we = 0;
    double we2 = 0;
    double nu0 = 0;
    double nu2 = 0;
    double nu4 = 0;
    double first = residuals[unit] - inverse * out.shifts[0];
    double[] bells = out.bells(-first * first / 2, first * inverse, -inverse * inverse / 2);
    for (int node = 0; node < out.count; node++) {
      double e = residuals[unit] - inverse * out.shifts[node];
      double e2 = e * e;
      double bell = against == 0 ? 1 : bells[node];
      double share = 1 / (bell + against);
      double w = bell * share;
      double wrong = against * share;
      double nu = w * wrong;
      out.scores[0][node] = times * w * e * inverse;
      out.scores[SCALE][node] = times * w * (e2 - 1);
      out.scores[RATE][node] = times * (a + wrong * (b - a));
      out.byPredictor[0][node] = times * (nu * e2 - w) * inverse * inverse;
      out.byPredictor[SCALE][node] = times * (nu * (e2 - 1) - 2 * w) * e * inverse;
      out.byPredictor[RATE][node] = times * (a - b) * nu * e * inverse;
      out.errorSums[node] += w * e * scale;
      double weight = out.weights[node];
      miss += weight * wrong;
      we += weight * w * e;
      we2 += weight * w * e2;
      nu0 += weight * nu;
      nu2 += weight * nu * e2;
      nu4 += weight * nu * e2 * e2;
    }
    out.trust = Math.max(0, 1 - miss);
    out.pull = we * inverse;
    out.error = we * scale;
    out.errorVariance += nu2 * scale * scale;
    out.curvature[SCALE][SCALE] = times * (nu4 - 2 * nu2 + nu0 - 2 * we2);
    out.curvature[RATE][SCALE] = times * (a - b) * (nu2 - nu0);
    out.addOwnTerm(SCALE, 0, 1);
    addRateTerms(unit, RATE, slopes.bend(miss, nu0), out);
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
