package org.linksae.unit.model;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.Linkage;
import org.linksae.resampling.Execution;
import org.linksae.unit.Survey;
import org.linksae.unit.model.normal.general.GeneralModel;

class SelectionBiasTest {
  private final Survey survey = new Survey(400, false, 0, false);

  private SelectionBias under(double[] weights) {
    UnitData data = survey.data();
    UnitDesign design =
        UnitDesign.of(data.sample(), Linkage.correct(), UnitTerms.none().withWeights(weights));
    return SelectionBias.of(
        new GeneralModel(true).fit(design, Settings.defaults(), Execution.on(1)), data);
  }

  @Test
  void findsNoneUnderRandomWeights() {
    assertEquals(0, under(survey.weights).biases().length);
  }

  /** Weights exp(-t (u + e)) shift a normal error's mean by -t s2e. */
  @Test
  void findsTheShiftOfExponentialWeights() {
    double[] weights = new double[survey.y.length];
    Arrays.setAll(weights, row -> Math.exp(-0.3 * (survey.y[row] - 3 * survey.x[row])));
    SelectionBias bias = under(weights);
    assertEquals(-0.3 * 2, bias.gap(), 0.06);
    assertTrue(Arrays.stream(bias.biases()).allMatch(area -> Math.abs(area) <= -bias.gap()));
  }
}
