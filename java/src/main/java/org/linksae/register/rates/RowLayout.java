package org.linksae.register.rates;

/**
 * The rows of a result. Each area has the same slots, which come in runs, such as the life
 * expectancies of one sex at rising ages. A slot's gradient is proportional to the end of the one
 * before it in its run, so the errors of a run form a Markov chain.
 */
record RowLayout(int slots, int run) {
  /** Keeps a chain's precision finite. */
  private static final double MOST_CORRELATION = 1 - 1e-6;

  /** Returns whether a row or slot continues a run. */
  boolean follows(int row) {
    return run > 1 && row % run > 0;
  }

  static double correlation(double covariance, double variance, double other) {
    return covariance > 0
        ? Math.min(MOST_CORRELATION, covariance / Math.sqrt(variance) / Math.sqrt(other))
        : 0;
  }
}
