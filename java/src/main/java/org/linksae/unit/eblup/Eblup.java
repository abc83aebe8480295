package org.linksae.unit.eblup;

import org.jspecify.annotations.Nullable;
import org.linksae.LinksaeException;
import org.linksae.data.MseMethod;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.linkage.ExchangeableLinkage;
import org.linksae.linkage.Linkage;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.resampling.Execution;
import org.linksae.unit.mixed.AreaTargets;
import org.linksae.unit.mixed.MixedDesign;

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
    return fit(data, linkage, likelihood, EblupOptions.none(), settings, execution);
  }

  /**
   * As above, with further options. Audited rates together with {@link UnitTerms} have only the
   * bootstrap MSE.
   *
   * @throws LinksaeException also if there is no method for the combination
   */
  public static EblupFit fit(
      UnitData data,
      Linkage linkage,
      Likelihood likelihood,
      EblupOptions options,
      Settings settings,
      Execution execution) {
    UnitData grouped = data.withGroups(options.groupOfArea());
    ExchangeableDesign design =
        linkage instanceof ExchangeableLinkage exchangeable
            ? ExchangeableDesign.of(data.sample(), exchangeable)
            : null;
    Settings resolved =
        resolve(settings, design != null && design.audited() && !options.terms().isEmpty());
    EblupFit fit;
    if (likelihood == Likelihood.HB) {
      LinksaeException.require(
          linkage instanceof Linkage.Correct
              && options.terms().isEmpty()
              && resolved.mse() != MseMethod.BOOTSTRAP,
          "Hierarchical Bayes is for the plain nested error model, and its MSE is the posterior "
              + "variance.");
      fit = new HierarchicalBayes(grouped, execution).fit(resolved);
    } else if (!options.terms().isEmpty()) {
      fit = withTerms(grouped, linkage, design, likelihood, options, resolved, execution);
    } else if (linkage instanceof MixtureLinkage mixture) {
      fit = MixtureEblup.fit(grouped, mixture.model(data.sample()), resolved, execution);
    } else {
      fit =
          new LinearEblup(grouped, design, likelihood == Likelihood.REML, resolved, execution)
              .fit();
    }
    return FinalEstimates.of(fit, grouped, options);
  }

  private static Settings resolve(Settings settings, boolean needsBootstrap) {
    LinksaeException.require(
        !needsBootstrap || settings.mse() != MseMethod.ANALYTIC,
        "With weights, unit variances or slopes, only `mse = \"bootstrap\"` allows for an audit.");
    return switch (settings.mse()) {
      case AUTO -> settings.withMse(needsBootstrap ? MseMethod.BOOTSTRAP : MseMethod.ANALYTIC);
      case ANALYTIC, BOOTSTRAP, NONE -> settings;
      default -> throw new LinksaeException("The EBLUP has an analytic or a bootstrap MSE.");
    };
  }

  private static EblupFit withTerms(
      UnitData data,
      Linkage linkage,
      @Nullable ExchangeableDesign exchangeable,
      Likelihood likelihood,
      EblupOptions options,
      Settings settings,
      Execution execution) {
    UnitTerms terms = options.terms();
    MixedDesign design = MixedDesign.of(data.sample(), exchangeable, terms);
    AreaTargets targets =
        new AreaTargets(data, design, options.slopeMeans(), options.multipliers());
    if (linkage instanceof MixtureLinkage mixture) {
      LinksaeException.require(
          terms.weights().length + terms.multipliers().length == 0,
          "There is no method for a mixture with survey weights or unequal unit variances.");
      return new SlopeMixtureEblup(
              data, design, targets, mixture.model(data.sample()), settings, execution)
          .fit();
    }
    if (exchangeable != null) {
      LinksaeException.require(
          !exchangeable.damped(),
          "Damped area effects do not go with weights, unit variances or slopes.");
      targets.requireAreaLevel(design);
    }
    return new MixedEblup(data, design, targets, likelihood == Likelihood.REML, settings, execution)
        .fit();
  }
}
