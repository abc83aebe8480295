package org.linksae.unit.model.mismatch;

import java.util.function.Consumer;
import org.linksae.data.Sample;

/**
 * The linked records of a prepared mixture during a start, given each area's effect and its
 * variance. Those come from the right links alone, so the wrong ones can be judged against them.
 */
record RecordTerms(InAreaMixture mixture, double[] effects, double[] variances) {
  /**
   * A record, with the probabilities that its response is its own, of its area, or foreign.
   *
   * @param error its residual as a right link
   * @param gap its residual as a wrong link in its area, which has this {@code variance}
   */
  record Link(
      int area,
      int unit,
      double weight,
      double own,
      double local,
      double foreign,
      double error,
      double gap,
      double variance) {
    double wrong() {
      return local + foreign;
    }
  }

  void forEach(Consumer<Link> action) {
    Sample sample = mixture.sample;
    double scale = mixture.scale;
    double[] terms = new double[mixture.bellCount()];
    for (int area = 0; area < sample.areaCount(); area++) {
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        if (mixture.isLinked(unit)) {
          mixture.approximate(
              unit, effects[area] / scale, variances[area] / (scale * scale), terms);
          Bell local = mixture.bell(unit, InAreaMixture.IN_AREA);
          action.accept(
              new Link(
                  area,
                  unit,
                  mixture.weights[unit],
                  terms[0],
                  terms[InAreaMixture.IN_AREA],
                  mixture.modelledForeign() > 0 ? terms[terms.length - 1] : 0,
                  mixture.residual(unit) - effects[area],
                  scale * local.residual() - effects[area],
                  scale * scale / local.precision()));
        }
      }
    }
  }
}
