package org.linksae.unit.ebp;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.linksae.unit.ebp.Transformation.Family;

class TransformationTest {
  private static final Transformation DUAL = new Transformation(Family.DUAL, 1, 0.5, 1);
  private static final Transformation RECIPROCAL = new Transformation(Family.BOX_COX, 1, -1, 2);

  @Test
  void theValuesAreThoseOfTheFormulas() {
    assertEquals(2 - 0.5, DUAL.forward(3), 1e-12);
    assertEquals(1 - 0.5, RECIPROCAL.forward(3), 1e-12);
  }

  @Test
  void theInverseAndTheSlopeAgreeWithTheMap() {
    for (Transformation map : List.of(DUAL, RECIPROCAL)) {
      for (double y : new double[] {-0.9, 0, 3, 500}) {
        assertEquals(y, map.inverse(map.forward(y)), 1e-9);
        double slope = (map.forward(y + 1e-5) - map.forward(y - 1e-5)) / 2e-5;
        assertEquals(Math.log(slope), map.meanLogSlope(new double[] {y}), 1e-5);
      }
    }
  }

  @Test
  void aNegativePowerMapsWhatLiesBeyondItsBoundToTheCeiling() {
    assertEquals(RECIPROCAL.ceiling(), RECIPROCAL.inverse(1.5));
    assertEquals(Double.NEGATIVE_INFINITY, RECIPROCAL.forward(-2));
  }
}
