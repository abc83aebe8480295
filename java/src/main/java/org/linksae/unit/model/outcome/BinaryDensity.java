package org.linksae.unit.model.outcome;

import org.linksae.numeric.Normal;
import org.linksae.numeric.NormalTable;
import org.linksae.resampling.RandomStream;

/** A response of 0 or 1. */
abstract class BinaryDensity extends OutcomeDensity {
  @Override
  public double variance(double mean) {
    return mean * (1 - mean);
  }

  @Override
  double top(double y) {
    return 0;
  }

  @Override
  double draw(double mean, double trials, RandomStream random) {
    return random.nextBinomial((int) trials, mean) / trials;
  }

  private static double rarer(double cases, double trials) {
    return Math.max(0, Math.min(cases, trials - cases));
  }

  static final class Logit extends BinaryDensity {
    @Override
    public double mean(double eta, double exp) {
      return exp / (1 + exp);
    }

    @Override
    public double slope(double eta, double mean) {
      return variance(mean);
    }

    @Override
    double link(double mean) {
      return Math.log(mean / (1 - mean));
    }

    @Override
    double scale() {
      return Math.PI / Math.sqrt(3);
    }

    @Override
    double logDensity(double y, double eta, double exp) {
      return eta > 0 ? (y - 1) * eta - Math.log(1 + 1 / exp) : y * eta - Math.log(1 + exp);
    }

    @Override
    double relative(double y, double eta, double exp, double top) {
      return (y * exp + (1 - y)) / (1 + exp);
    }

    @Override
    void differentiate(double y, double eta, double exp, double[] out) {
      double no = 1 / (1 + exp);
      out[SCORE] = (y - (1 - y) * exp) * no;
      out[BEND] = -exp * no * no;
    }

    /** The 2 keeps the nodes close beside the poles of f, which lie pi off the real line. */
    @Override
    double precision(double cases, double trials) {
      return Math.min(trials / 4 + 2, padded(rarer(cases, trials)));
    }
  }

  static final class Probit extends BinaryDensity {
    /** Below this, Phi(z) is phi(z) over {@link #tailRatio}. */
    private static final double TAIL = -20;

    private static double tailRatio(double z) {
      return -z - 1 / (z + 2 / (z + 3 / (z + 4 / z)));
    }

    @Override
    public double mean(double eta, double exp) {
      return NormalTable.distribution(eta);
    }

    @Override
    public double slope(double eta, double mean) {
      return Normal.density(eta);
    }

    @Override
    double link(double mean) {
      return Normal.quantile(mean);
    }

    @Override
    double scale() {
      return 1;
    }

    @Override
    double logDensity(double y, double eta, double exp) {
      double z = (2 * y - 1) * eta;
      return z > TAIL
          ? Math.log(NormalTable.distribution(z))
          : -(z * z + Normal.LOG_TWO_PI) / 2 - Math.log(tailRatio(z));
    }

    @Override
    double relative(double y, double eta, double exp, double top) {
      return NormalTable.distribution((2 * y - 1) * eta);
    }

    @Override
    void differentiate(double y, double eta, double exp, double[] out) {
      double z = (2 * y - 1) * eta;
      double ratio = z > TAIL ? Normal.density(z) / NormalTable.distribution(z) : tailRatio(z);
      out[SCORE] = (2 * y - 1) * ratio;
      out[BEND] = -ratio * (ratio + z);
    }

    /** A rare outcome's curvature is about eta^2 for each case. */
    @Override
    double precision(double cases, double trials) {
      return Math.min(trials, 8 * padded(rarer(cases, trials)));
    }
  }
}
