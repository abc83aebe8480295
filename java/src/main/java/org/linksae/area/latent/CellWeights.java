package org.linksae.area.latent;

import java.util.Arrays;

/**
 * The precision W of the observations, with a block for each row. A cell that was not observed has
 * no weight.
 *
 * @param blocks entry (a, b) of a row's block is at (row * responses + a) * responses + b
 * @param roots the same for a matrix T with W = T T'
 */
record CellWeights(int responses, double[] blocks, double[] roots) {
  static CellWeights diagonal(double[] weights) {
    return new CellWeights(1, weights, Arrays.stream(weights).map(Math::sqrt).toArray());
  }

  double entry(int row, int a, int b) {
    return blocks[(row * responses + a) * responses + b];
  }

  double ofCell(int cell) {
    return blocks[cell * responses + cell % responses];
  }

  double[] times(double[] x) {
    return multiply(blocks, x);
  }

  /** Turns independent standard normal values into W times the observations' errors. */
  double[] colour(double[] white) {
    return multiply(roots, white);
  }

  /** Takes any matrix with the layout of the blocks. */
  double[] multiply(double[] matrix, double[] x) {
    double[] product = new double[x.length];
    for (int first = 0; first < x.length; first += responses) {
      for (int cell = first; cell < first + responses; cell++) {
        for (int b = 0; b < responses; b++) {
          product[cell] += matrix[cell * responses + b] * x[first + b];
        }
      }
    }
    return product;
  }
}
