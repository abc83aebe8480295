package org.linksae.study;

import org.linksae.data.Covariates;
import org.linksae.data.PopulationRows;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.Linkage;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.eblup.EblupFit;
import org.linksae.unit.ebp.Ebp;
import org.linksae.unit.ebp.EbpOptions;

/** The empirical best predictor of one indicator, with its census. */
public record EbpEstimator(EbpOptions options, PopulationRows census)
    implements UnitEstimator<EblupFit> {
  @Override
  public EbpEstimator over(Covariates rows, int[] area) {
    return new EbpEstimator(options, PopulationRows.Run.of(rows, area));
  }

  @Override
  public EblupFit fit(UnitData data, Linkage linkage, Settings settings, Execution execution) {
    return Ebp.estimate(
            data.sample(), data.domains().sizes(), census, linkage, options, settings, execution)
        .fit()
        .model();
  }

  @Override
  public EbpEstimator weighted(double[] weights) {
    return new EbpEstimator(options.withTerms(options.terms().withWeights(weights)), census);
  }

  @Override
  public double trueValue(double[] responses) {
    return options
        .indicators()
        .get(0)
        .valueOf(responses, NewVectors.filled(responses.length, 1), options.threshold());
  }
}
