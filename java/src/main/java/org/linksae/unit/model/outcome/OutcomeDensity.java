package org.linksae.unit.model.outcome;

import org.linksae.data.OutcomeFamily;
import org.linksae.resampling.RandomStream;

/**
 * The density f of one trial or one count y, given its linear predictor eta. Methods also take
 * exp(eta), which callers have as a product of a unit's factor and a node's.
 */
public abstract class OutcomeDensity {
  /** The derivatives of log f: by eta once and twice; by the dispersion's root, both, and twice. */
  static final int SCORE = 0;

  static final int BEND = 1;
  static final int ROOT_SCORE = 2;
  static final int CROSS = 3;
  static final int ROOT_BEND = 4;
  static final int DERIVATIVES = 5;

  /** The product of two such exponentials is still finite. */
  private static final double LARGEST_EXPONENT = 150;

  /** Takes the root of a negative binomial's dispersion, and the largest count to be met. */
  static OutcomeDensity of(OutcomeFamily family, double root, double largest) {
    return switch (family) {
      case LOGIT -> new BinaryDensity.Logit();
      case PROBIT -> new BinaryDensity.Probit();
      case POISSON -> new CountDensity();
      case NEGATIVE_BINOMIAL -> new NegativeBinomialDensity(root, largest);
    };
  }

  public static double exp(double eta) {
    return Math.exp(Math.min(LARGEST_EXPONENT, eta));
  }

  public abstract double mean(double eta, double exp);

  final double mean(double eta) {
    return mean(eta, exp(eta));
  }

  /** Returns the derivative of the mean by eta. */
  public abstract double slope(double eta, double mean);

  public abstract double variance(double mean);

  abstract double link(double mean);

  /** Returns about the spread of a response on the scale of eta. */
  abstract double scale();

  /** Returns log f less its {@link #constant}. */
  abstract double logDensity(double y, double eta, double exp);

  /** Returns the part of log f that is free of eta, apart from -log y!. */
  double constant(double y) {
    return 0;
  }

  /** Returns the most that {@link #logDensity} can be. */
  abstract double top(double y);

  /** Returns f over its highest value. */
  abstract double relative(double y, double eta, double exp, double top);

  abstract void differentiate(double y, double eta, double exp, double[] out);

  /** Returns a bound on the curvature of an area's log density about its mode. */
  abstract double precision(double cases, double trials);

  /**
   * At the mode the expected cases are about the observed ones, and give the curvature. This allows
   * for its growth on one side.
   */
  static double padded(double cases) {
    return cases + 4 * Math.sqrt(cases) + 8;
  }

  /** Draws a response, which for several trials is their share of cases. */
  abstract double draw(double mean, double trials, RandomStream random);
}
