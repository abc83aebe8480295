package org.linksae.register.composition;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.LinksaeException;
import org.linksae.data.Coefficients;
import org.linksae.numeric.Matrices;

/**
 * The multinomial logit model of a survey table behind SPREE and its generalised forms. Each
 * category but a reference has an intercept and, in the multivariate form, a slope on each log
 * ratio of the proxy. Otherwise all share the coefficient of their own log proxy: the last
 * parameter, or 1. Cells that are zero in the proxy stay zero, and take no part.
 */
final class LogitModel {
  private static final int MOST_PARAMETERS = 2000;

  private final CompositionMethod method;
  private final double[] proxy;
  private final double[] logProxy;
  private final int categories;
  private final int regressors;
  private final boolean[] seen;
  private final int[] free;

  LogitModel(CompositionMethod method, double[] proxy, int categories, double[] survey) {
    this.method = method;
    this.proxy = proxy;
    this.categories = categories;
    regressors = method == CompositionMethod.MULTIVARIATE ? categories : 1;
    LinksaeException.require(
        (long) categories * regressors <= MOST_PARAMETERS,
        "The model would have more parameters than the limit of 2000. Merge categories.");
    logProxy = new double[proxy.length];
    seen = new boolean[categories];
    for (int row = 0; row < proxy.length; row += categories) {
      double largest = Arrays.stream(proxy, row, row + categories).max().orElseThrow();
      for (int category = 0; category < categories; category++) {
        if (proxy[row + category] > 0) {
          logProxy[row + category] = Math.log(proxy[row + category] / largest);
          seen[category] |= survey[row + category] > 0;
        }
      }
    }
    free = IntStream.range(0, categories).filter(category -> seen[category]).skip(1).toArray();
  }

  int categories() {
    return categories;
  }

  int parameters() {
    return free.length * regressors + (hasSharedSlope() ? 1 : 0);
  }

  /** Returns the number of parameters that are not intercepts. */
  int slopes() {
    return parameters() - free.length;
  }

  private boolean hasSharedSlope() {
    return method == CompositionMethod.GENERALISED;
  }

  /** Returns the categories that the proxy has and the survey lacks. */
  int[] unseen() {
    double[] totals = Margin.ofCategories(new double[categories]).sums(proxy);
    return IntStream.range(0, categories).filter(k -> !seen[k] && totals[k] > 0).toArray();
  }

  /** Returns whether a cell takes part in the fit. */
  boolean isFitted(int area, int category) {
    return seen[category] && proxy[area * categories + category] > 0;
  }

  /** Writes an area's shares: of all its cells, or of those that take part in the fit. */
  void shares(int area, double[] parameters, boolean fittedOnly, double[] shares) {
    int row = area * categories;
    double slope = hasSharedSlope() ? parameters[parameters.length - 1] : regressors > 1 ? 0 : 1;
    for (int category = 0; category < categories; category++) {
      boolean open = fittedOnly ? isFitted(area, category) : proxy[row + category] > 0;
      shares[category] = open ? slope * logProxy[row + category] : Double.NEGATIVE_INFINITY;
    }
    for (int k = 0; k < free.length; k++) {
      for (int r = 0; r < regressors; r++) {
        shares[free[k]] += parameters[k * regressors + r] * regressor(row, r);
      }
    }
    double peak = -Double.MAX_VALUE;
    for (double logit : shares) {
      peak = Math.max(peak, logit);
    }
    double sum = 0;
    for (int category = 0; category < categories; category++) {
      shares[category] = Math.exp(shares[category] - peak);
      sum += shares[category];
    }
    for (int category = 0; sum > 0 && category < categories; category++) {
      shares[category] /= sum;
    }
  }

  private double regressor(int row, int index) {
    return index == 0 ? 1 : logProxy[row + index] - logProxy[row];
  }

  /** Adds the derivative of the sum over an area's categories of weight * logit. */
  void addGradient(int area, double[] weights, double[] gradient) {
    int row = area * categories;
    for (int k = 0; k < free.length; k++) {
      for (int r = 0; r < regressors; r++) {
        gradient[k * regressors + r] += weights[free[k]] * regressor(row, r);
      }
    }
    for (int category = 0; hasSharedSlope() && category < categories; category++) {
      gradient[gradient.length - 1] += weights[category] * logProxy[row + category];
    }
  }

  /** Adds {@code size} times the covariance of the logits' derivatives under an area's shares. */
  void addInformation(int area, double size, double[] shares, DMatrixRMaj information) {
    int row = area * categories;
    int last = parameters() - 1;
    double[] mean = new double[last + 1];
    addGradient(area, shares, mean);
    Matrices.addOuter(-size, mean, information);
    for (int k = 0; k < free.length; k++) {
      double expected = size * shares[free[k]];
      for (int r = 0; r < regressors; r++) {
        for (int s = 0; s < regressors; s++) {
          information.add(
              k * regressors + r,
              k * regressors + s,
              expected * regressor(row, r) * regressor(row, s));
        }
      }
      if (hasSharedSlope()) {
        information.add(k, last, expected * logProxy[row + free[k]]);
        information.add(last, k, expected * logProxy[row + free[k]]);
      }
    }
    for (int category = 0; hasSharedSlope() && category < categories; category++) {
      double log = logProxy[row + category];
      information.add(last, last, size * shares[category] * log * log);
    }
  }

  /** Returns the coefficient of (4.6), or the matrix of (4.7) row by row, with zero sums. */
  Coefficients coefficients(double[] parameters, DMatrixRMaj covariance) {
    int last = parameters.length - 1;
    if (hasSharedSlope()) {
      return new Coefficients(
          new double[] {parameters[last]}, new double[] {covariance.get(last, last)});
    }
    DMatrixRMaj map = new DMatrixRMaj(categories * categories, parameters.length);
    for (int target = 0; target < categories; target++) {
      for (int k = 0; k < free.length; k++) {
        double centred = (free[k] == target ? 1 : 0) - 1.0 / categories;
        for (int r = 1; r < regressors; r++) {
          map.set(target * categories + r, k * regressors + r, centred);
          map.set(target * categories, k * regressors + r, -centred);
        }
      }
    }
    return new Coefficients(
        CommonOps_DDRM.mult(map, new DMatrixRMaj(parameters), null).data,
        Matrices.sandwich(map, covariance).data);
  }
}
