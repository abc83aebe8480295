package org.linksae.area.effect;

import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.numeric.sparse.SparseGaussian;
import org.linksae.numeric.sparse.SparsePattern;

/** The prior of any structure, from the sparse factor of its precision. */
final class FactoredPrior implements Prior {
  private final Structure structure;
  private final SparsePattern pattern;
  private final int[] slots;
  private final SparseGaussian gaussian;
  private double correlation = Double.NaN;

  private FactoredPrior(Structure structure, SparsePattern pattern, int[] slots) {
    this.structure = structure;
    this.pattern = pattern;
    this.slots = slots;
    gaussian = new SparseGaussian(pattern, structure.conditions());
  }

  static Supplier<Prior> maker(Structure structure) {
    return factored(structure)::get;
  }

  static Supplier<FactoredPrior> factored(Structure structure) {
    SparsePattern pattern =
        new SparsePattern(structure.size(), pairs -> structure.places(0, pairs));
    int[] slots = pattern.slots(pairs -> structure.places(0, pairs));
    return () -> new FactoredPrior(structure, pattern, slots);
  }

  @Override
  public void moveTo(double correlation) {
    if (correlation != this.correlation) {
      double[] precision = new double[pattern.slotCount()];
      structure.addTo(correlation, slots, precision);
      this.correlation = Double.NaN;
      LinksaeException.require(
          gaussian.factor(precision),
          "An effect's correlation matrix is singular. Check the neighbours' weights and the times.");
      this.correlation = correlation;
    }
  }

  @Override
  public double logDeterminant() {
    return gaussian.logDeterminant();
  }

  @Override
  public double logDeterminantSlope() {
    return structure.traceWithSlope(correlation, slots, gaussian.selectedCovariance());
  }

  @Override
  public double[] covarianceTimes(double[] b) {
    return gaussian.covarianceTimes(b);
  }

  @Override
  public double[] colour(double[] white) {
    double[] draw = gaussian.colour(white);
    for (SparseGaussian.Condition condition : structure.conditions()) {
      double level = condition.variance() == 0 ? condition.meanOf(draw) : 0;
      for (int node : condition.nodes()) {
        draw[node] -= level;
      }
    }
    return draw;
  }

  double[] variances() {
    double[] covariance = gaussian.selectedCovariance();
    return IntStream.range(0, pattern.size())
        .mapToDouble(node -> covariance[pattern.slot(node, node)])
        .toArray();
  }
}
