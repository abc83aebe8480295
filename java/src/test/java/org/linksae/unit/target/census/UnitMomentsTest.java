package org.linksae.unit.target.census;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.linksae.numeric.Normal;
import org.linksae.unit.ebp.Indicator;
import org.linksae.unit.ebp.Indicator.Kind;
import org.linksae.unit.ebp.Transformation;
import org.linksae.unit.ebp.Transformation.Family;

class UnitMomentsTest {
  @Test
  void momentsOfEveryTransformationMatchAFineSum() {
    List<Indicator> indicators =
        Stream.of(Kind.MEAN, Kind.POVERTY_GAP, Kind.POVERTY_SEVERITY).map(Indicator::of).toList();
    for (Transformation transformation :
        List.of(
            Transformation.of(Family.NONE, 0),
            Transformation.of(Family.LOG, 3),
            new Transformation(Family.DUAL, 1, 0.4, 1),
            new Transformation(Family.BOX_COX, 1, 0.3, 5))) {
      double centre = transformation.forward(4.5);
      UnitMoments moments = new UnitMoments(transformation, 4, indicators, true);
      moments.moveTo(centre, 0.6);
      for (Indicator indicator : indicators) {
        double first = 0;
        double second = 0;
        for (int node = -9000; node <= 9000; node++) {
          double term = indicator.term(transformation.inverse(centre + 0.6e-3 * node), 4);
          first += 1e-3 * Normal.density(1e-3 * node) * term;
          second += 1e-3 * Normal.density(1e-3 * node) * term * term;
        }
        assertEquals(first, moments.mean(indicator), 1e-6);
        assertEquals(second - first * first, moments.variance(indicator), 1e-6);
      }
    }
  }
}
