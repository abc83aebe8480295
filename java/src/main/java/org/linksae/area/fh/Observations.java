package org.linksae.area.fh;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.CrossProducts;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * The areas to which a model is fitted.
 *
 * @param areas the place of each among all areas
 * @param response on the model's scale, less the offset
 * @param columns the covariates, in an orthonormal basis
 */
record Observations(int[] areas, double[] response, double[] variance, double[][] columns) {
  int size() {
    return response.length;
  }

  int width() {
    return columns.length;
  }

  Observations withResponse(double[] response) {
    return new Observations(areas, response, variance, columns);
  }

  Observations withVariance(double[] variance) {
    return new Observations(areas, response, variance, columns);
  }

  /** Adds to each sampling variance the entry of its area. */
  Observations inflatedBy(double[] byArea) {
    double[] sum = NewVectors.pick(byArea, areas);
    Vectors.addScaled(1, variance, sum);
    return withVariance(sum);
  }

  Observations without(int row) {
    int[] rows = new int[size() - 1];
    Arrays.setAll(rows, index -> index < row ? index : index + 1);
    return new Observations(
        NewVectors.pick(areas, rows),
        NewVectors.pick(response, rows),
        NewVectors.pick(variance, rows),
        NewVectors.pick(columns, rows));
  }

  /** Overwrites and returns {@code residuals}. */
  double[] residuals(double[] coefficients, double[] residuals) {
    System.arraycopy(response, 0, residuals, 0, size());
    for (int k = 0; k < columns.length; k++) {
      Vectors.addScaled(-coefficients[k], columns[k], residuals);
    }
    return residuals;
  }

  /** Returns X' diag(weight) X. */
  DMatrixRMaj products(double[] weight) {
    DMatrixRMaj products = new DMatrixRMaj(width(), width());
    new CrossProducts().add(columns, weight, 0, size(), products);
    return products;
  }

  /** Returns the solution b of M b = X' diag(weight) y, from the factor of M. */
  double[] solve(Cholesky factor, double[] weight, double[] scratch) {
    double[] weighted = times(weight, response, scratch);
    double[] coefficients = new double[width()];
    Arrays.setAll(coefficients, k -> Vectors.dot(columns[k], weighted));
    factor.solve(coefficients);
    return coefficients;
  }

  /** Overwrites and returns {@code product}, which may be one of the factors. */
  static double[] times(double[] a, double[] b, double[] product) {
    for (int i = 0; i < a.length; i++) {
      product[i] = a[i] * b[i];
    }
    return product;
  }
}
