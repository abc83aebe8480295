package org.linksae.study;

import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.Linkage;
import org.linksae.resampling.Execution;
import org.linksae.unit.eblup.Eblup;
import org.linksae.unit.eblup.EblupFit;
import org.linksae.unit.eblup.EblupOptions;
import org.linksae.unit.eblup.Likelihood;

/** The EBLUP with its options. */
public record EblupEstimator(Likelihood likelihood, EblupOptions options)
    implements UnitEstimator<EblupFit> {
  @Override
  public EblupFit fit(UnitData data, Linkage linkage, Settings settings, Execution execution) {
    return Eblup.fit(data, linkage, likelihood, options, settings, execution);
  }

  @Override
  public EblupEstimator weighted(double[] weights) {
    return new EblupEstimator(likelihood, options.withTerms(options.terms().withWeights(weights)));
  }
}
