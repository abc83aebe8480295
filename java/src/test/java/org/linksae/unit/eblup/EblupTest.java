package org.linksae.unit.eblup;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import org.junit.jupiter.api.Test;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.data.Population;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.Cells;
import org.linksae.linkage.ExchangeableLinkage;
import org.linksae.linkage.Linkage;
import org.linksae.resampling.Execution;

/** The Java API on a balanced case, where REML is the analysis of variance. */
class EblupTest {
  private static final int[] AREA = {0, 1, 2, 0, 1, 2};
  private static final Covariates INTERCEPT = Covariates.of(new double[] {1, 1, 1, 1, 1, 1});
  private static final Sample SAMPLE = Sample.of(new double[] {1, 5, 9, 3, 7, 11}, INTERCEPT, AREA);

  private static UnitData data(double... sizes) {
    return UnitData.of(SAMPLE, Population.of(sizes, Covariates.of(new double[] {1, 1, 1, 1})));
  }

  private static EblupFit fit(Linkage linkage) {
    return Eblup.fit(
        data(2, 4, 4, 10), linkage, Likelihood.REML, Settings.defaults(), Execution.onAllCores());
  }

  @Test
  void matchesTheAnalysisOfVariance() {
    // Mean squares of 2 within and 32 between give s2e = 2, s2u = 15 and a weight of 15/16.
    EblupFit fit = fit(Linkage.correct());
    assertEquals(2, fit.unitVariance(), 1e-9);
    assertEquals(15, fit.areaVariance(), 1e-9);
    assertArrayEquals(new double[] {2, 6, 9.875, 6}, fit.estimates().estimate(), 1e-9);
    assertEquals(15 + 16.0 / 3 + 0.2, fit.estimates().mse()[3], 1e-9);
  }

  @Test
  void wrongLinksDoNotMatterWithoutCovariates() {
    Cells cells = Cells.ofUnits(INTERCEPT, AREA);
    EblupFit fit = fit(ExchangeableLinkage.of(cells, AREA, new int[3], new double[] {0.3}));
    assertArrayEquals(new double[] {2, 6, 9.875, 6}, fit.estimates().estimate(), 1e-9);
  }

  @Test
  void aPopulationSmallerThanItsSampleIsNamed() {
    assertArrayEquals(
        new int[] {1}, assertThrows(LinksaeException.class, () -> data(2, 1, 4, 10)).indexes());
  }
}
