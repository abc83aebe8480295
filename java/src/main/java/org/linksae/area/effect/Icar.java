package org.linksae.area.effect;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.stat.descriptive.moment.GeometricMean;
import org.linksae.LinksaeException;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.sparse.SparseGaussian;

/**
 * The intrinsic conditional autoregression of Besag, York and Mollie (1991). Each connected set of
 * areas sums to zero, and is scaled so that the geometric mean of its variances is one (Riebler and
 * others, 2016). An island is standard normal (Freni-Sterrantino, Ventrucci and Rue, 2018).
 */
record Icar(
    Neighbours neighbours,
    List<int[]> components,
    double[] scales,
    List<SparseGaussian.Condition> conditions)
    implements Structure {
  static Icar of(Neighbours neighbours) {
    LinksaeException.require(neighbours.isMutual(), "BYM2 needs every link in both directions.");
    List<int[]> components = neighbours.components();
    List<SparseGaussian.Condition> conditions = new ArrayList<>();
    for (int[] component : components) {
      if (component.length > 1) {
        conditions.add(new SparseGaussian.Condition(component, 0));
        conditions.add(new SparseGaussian.Condition(new int[] {component[0]}, -1));
      }
    }
    double[] scales = NewVectors.filled(neighbours.areas(), 1);
    FactoredPrior unscaled =
        FactoredPrior.factored(new Icar(neighbours, components, scales.clone(), conditions)).get();
    unscaled.moveTo(0);
    double[] variances = unscaled.variances();
    for (int[] component : components) {
      double scale = new GeometricMean().evaluate(NewVectors.pick(variances, component));
      Arrays.stream(component).forEach(area -> scales[area] = scale);
    }
    return new Icar(neighbours, components, scales, conditions);
  }

  @Override
  public int size() {
    return neighbours.areas();
  }

  @Override
  public void precision(double correlation, Terms terms) {
    // One area of each set is tied to zero, which makes Q definite. The conditions untie it.
    for (int[] component : components) {
      terms.add(component[0], component[0], 1, 0);
    }
    for (int area = 0; area < size(); area++) {
      terms.add(area, area, scales[area] * neighbours.linksOf(area).length, 0);
      for (int other : neighbours.linksOf(area)) {
        if (other < area) {
          terms.add(area, other, -scales[area], 0);
        }
      }
    }
  }
}
