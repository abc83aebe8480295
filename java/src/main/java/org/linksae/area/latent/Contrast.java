package org.linksae.area.latent;

import java.util.Arrays;
import java.util.List;
import org.linksae.LinksaeException;
import org.linksae.numeric.Vectors;

/**
 * A weighted sum of rows' values that gets its own estimate and MSE, such as a group's mean or the
 * change between two times. Rows are zero-based.
 */
public record Contrast(int[] rows, double[] weights) {
  public Contrast {
    LinksaeException.require(
        rows.length > 0 && rows.length == weights.length && Vectors.allFinite(weights),
        "A contrast needs rows, and a finite weight for each.");
  }

  public static Contrast of(int[] rows, double[] weights) {
    return new Contrast(rows, weights);
  }

  /** Returns the value of the second row less that of the first. */
  public static Contrast change(int from, int to) {
    return new Contrast(new int[] {from, to}, new double[] {-1, 1});
  }

  double applyTo(double[] values) {
    double sum = 0;
    for (int k = 0; k < rows.length; k++) {
      sum += weights[k] * values[rows[k]];
    }
    return sum;
  }

  /** Returns the same sum over the cells of one of several responses. */
  Contrast ofResponse(int response, int responses) {
    return new Contrast(
        Arrays.stream(rows).map(row -> row * responses + response).toArray(), weights);
  }

  Contrast times(double[] factors) {
    double[] products = new double[rows.length];
    Arrays.setAll(products, k -> weights[k] * factors[rows[k]]);
    return new Contrast(rows, products);
  }

  boolean isMean() {
    return Arrays.stream(weights).allMatch(weight -> weight >= 0)
        && Math.abs(Vectors.sum(weights) - 1) < 1e-9;
  }

  /** The covariances of a pair are kept in the sparse inverse. A longer sum needs a solve. */
  boolean isPair() {
    return rows.length <= 2;
  }

  /** Returns the values, followed by their contrasts. */
  static double[] extend(double[] values, List<Contrast> contrasts) {
    double[] all = Arrays.copyOf(values, values.length + contrasts.size());
    for (int k = 0; k < contrasts.size(); k++) {
      all[values.length + k] = contrasts.get(k).applyTo(values);
    }
    return all;
  }
}
