package org.linksae.unit.eblup;

import org.linksae.LinksaeException;
import org.linksae.data.MseMethod;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.linkage.ExchangeableLinkage;
import org.linksae.linkage.Linkage;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.resampling.Execution;

/** Area means under the nested error model y = x'b + u + e, allowing for wrong links. */
public final class Eblup {
  private Eblup() {}

  /**
   * Fits the model and predicts the mean of every area of the population. The MSE is analytic by
   * default, or from the parametric bootstrap, which redraws the linkage errors too.
   *
   * @throws LinksaeException if the data cannot identify the model
   */
  public static EblupFit fit(
      UnitData data,
      Linkage linkage,
      Likelihood likelihood,
      Settings settings,
      Execution execution) {
    Settings resolved =
        switch (settings.mse()) {
          case AUTO -> settings.withMse(MseMethod.ANALYTIC);
          case ANALYTIC, BOOTSTRAP, NONE -> settings;
          default -> throw new LinksaeException("The EBLUP has an analytic or a bootstrap MSE.");
        };
    if (linkage instanceof MixtureLinkage mixture) {
      return MixtureEblup.fit(data, mixture.model(data.sample()), resolved, execution);
    }
    ExchangeableDesign design =
        linkage instanceof ExchangeableLinkage exchangeable
            ? ExchangeableDesign.of(data.sample(), exchangeable)
            : null;
    return new LinearEblup(data, design, likelihood == Likelihood.REML, resolved, execution).fit();
  }
}
