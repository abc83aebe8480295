package org.linksae.unit.eblup;

import java.util.Set;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.FitStatus;
import org.linksae.data.MseMethod;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.Linkage;
import org.linksae.resampling.Execution;
import org.linksae.unit.Choice;
import org.linksae.unit.LikelihoodModels;
import org.linksae.unit.error.Intervals;
import org.linksae.unit.error.MeanEstimates;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.normal.intercept.BayesFit;
import org.linksae.unit.target.Totals;
import org.linksae.unit.target.UnknownCovariates;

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
    UnitTerms terms = options.terms();
    Set<Choice> choices = Choice.EBLUP.with(linkage, terms, settings);
    Choice.HB.addTo(choices, likelihood == Likelihood.HB);
    Choice.SYNTHETIC.addTo(choices, options.unknownCounts().length > 0);
    Choice.requireCompatible(choices);
    Settings resolved =
        choices.contains(Choice.AUDITED_TERMS)
            ? settings.resolved(MseMethod.BOOTSTRAP)
            : settings.resolved(MseMethod.ANALYTIC, MseMethod.BOOTSTRAP);
    UnitData grouped = data.withGroups(options.groupOfArea());
    UnitDesign design = UnitDesign.of(data.sample(), linkage, terms);
    UnitModel<LikelihoodFit> model =
        likelihood == Likelihood.HB
            ? BayesFit.MODEL
            : LikelihoodModels.of(data.sample(), linkage, terms, likelihood == Likelihood.REML);
    EblupFit fit;
    if (linkage instanceof AutoLinkage auto) {
      fit = BlendedEblup.fit(model, design, auto, terms, grouped, resolved, execution);
    } else {
      LikelihoodFit fitted = model.fit(design, resolved, execution);
      MeanEstimates means =
          MeanEstimates.of(
              model,
              fitted,
              new PopulationMeans(grouped, design, options.slopeMeans(), options.multipliers()),
              resolved,
              execution);
      AreaEstimates estimates =
          options.unknownCounts().length == 0
              ? means.estimates()
              : Intervals.widened(
                  means.estimates(),
                  UnknownCovariates.variances(fitted, grouped, options.unknownCounts()));
      fit =
          EblupFit.of(
              fitted,
              !terms.isEmpty(),
              data.areaCount(),
              estimates,
              FitStatus.of(fitted.outcome(), resolved, means.failures(), fitted.notices()));
    }
    return options.totals()
        ? fit.completed(Totals.of(fit.estimates(), grouped.domains().sizes()), fit.parameters())
        : fit;
  }
}
