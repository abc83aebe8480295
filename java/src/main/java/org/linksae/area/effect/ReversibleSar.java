package org.linksae.area.effect;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * The prior of a SAR effect whose weights were symmetric before their rows were scaled. Then I -
 * rho W = R^-1 M R, with R diagonal and M symmetric (Ord, 1975). M links only neighbours, where Q
 * links their neighbours too, so its factor costs a fraction of Q's.
 */
record ReversibleSar(Prior symmetric, double[] roots) implements Prior {
  /** Weights that were written to a file with eight digits still count as symmetric. */
  private static final double ROUNDING = 1e-7;

  private record Symmetric(Neighbours neighbours) implements Structure {
    @Override
    public int size() {
      return neighbours.areas();
    }

    @Override
    public void precision(double rho, Terms terms) {
      for (int area = 0; area < size(); area++) {
        terms.add(area, area, 1, 0);
        for (int other : neighbours.linksOf(area)) {
          if (other < area) {
            double weight =
                Math.sqrt(neighbours.share(area, other) * neighbours.share(other, area));
            terms.add(area, other, -rho * weight, -weight);
          }
        }
      }
    }
  }

  static Optional<Supplier<Prior>> maker(Neighbours neighbours) {
    if (!neighbours.isMutual()) {
      return Optional.empty();
    }
    double[] roots = new double[neighbours.areas()];
    for (int[] component : neighbours.components()) {
      roots[component[0]] = 1;
      for (int area : component) {
        for (int other : neighbours.linksOf(area)) {
          double ratio = neighbours.share(area, other) / neighbours.share(other, area);
          double root = roots[area] * Math.sqrt(ratio);
          if (roots[other] == 0) {
            roots[other] = root;
          } else if (!(Math.abs(root / roots[other] - 1) < ROUNDING)) {
            return Optional.empty();
          }
        }
      }
    }
    Supplier<Prior> symmetric = new Symmetric(neighbours).priors();
    return Optional.of(() -> new ReversibleSar(symmetric.get(), roots));
  }

  @Override
  public void moveTo(double correlation) {
    symmetric.moveTo(correlation);
  }

  @Override
  public double logDeterminant() {
    return 2 * symmetric.logDeterminant();
  }

  @Override
  public double logDeterminantSlope() {
    return 2 * symmetric.logDeterminantSlope();
  }

  @Override
  public double[] covarianceTimes(double[] b) {
    return colour(times(symmetric.covarianceTimes(over(b))));
  }

  @Override
  public double[] colour(double[] white) {
    return over(symmetric.covarianceTimes(times(white)));
  }

  private double[] times(double[] x) {
    double[] product = new double[x.length];
    Arrays.setAll(product, area -> x[area] * roots[area]);
    return product;
  }

  private double[] over(double[] x) {
    double[] quotient = new double[x.length];
    Arrays.setAll(quotient, area -> x[area] / roots[area]);
    return quotient;
  }
}
