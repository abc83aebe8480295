package org.linksae.bridge;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.linksae.data.Covariates;
import org.linksae.unit.robust.PopulationUnits;

class RobustInputsTest {
  @Test
  void runsOfUnitsJoinInTheirOrder() {
    Covariates first = Covariates.of(new double[] {1, 2}, new double[] {4, 5});
    Covariates second = Covariates.of(new double[] {3}, new double[] {6});
    PopulationUnits units =
        RobustInputs.joined(
            List.of(
                PopulationUnits.of(first.withOffset(new double[] {7, 8}), new int[] {1, 0}),
                PopulationUnits.of(second.withOffset(new double[] {9}), new int[] {2})));
    assertArrayEquals(new double[][] {{1, 2, 3}, {4, 5, 6}}, units.rows().columns());
    assertArrayEquals(new double[] {7, 8, 9}, units.rows().offset());
    assertArrayEquals(new int[] {1, 0, 2}, units.area());
  }
}
