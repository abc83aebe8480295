package org.linksae.area.effect;

import java.util.function.Supplier;

/** The simultaneous autoregression u = rho W u + e, so that Q = (I - rho W)' (I - rho W). */
record Sar(Neighbours neighbours) implements Structure {
  @Override
  public int size() {
    return neighbours.areas();
  }

  @Override
  public void precision(double rho, Terms terms) {
    for (int area = 0; area < size(); area++) {
      int[] links = neighbours.linksOf(area);
      double[] shares = neighbours.sharesOf(area);
      terms.add(area, area, 1, 0);
      for (int k = 0; k < links.length; k++) {
        terms.add(area, links[k], -rho * shares[k], -shares[k]);
        for (int l = 0; l <= k; l++) {
          double product = rho * shares[k] * shares[l];
          terms.add(links[k], links[l], rho * product, 2 * product);
        }
      }
    }
  }

  @Override
  public Supplier<Prior> priors() {
    return ReversibleSar.maker(neighbours).orElseGet(() -> FactoredPrior.maker(this));
  }
}
