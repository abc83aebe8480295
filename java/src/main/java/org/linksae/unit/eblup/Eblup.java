package org.linksae.unit.eblup;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.linksae.LinksaeException;
import org.linksae.data.FitStatus;
import org.linksae.data.MseMethod;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.Linkage;
import org.linksae.resampling.Execution;
import org.linksae.unit.Choice;
import org.linksae.unit.LikelihoodModels;
import org.linksae.unit.error.Blending;
import org.linksae.unit.error.Driver;
import org.linksae.unit.error.Prediction;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.blend.BlendedFit;
import org.linksae.unit.model.blend.BlendedModel;
import org.linksae.unit.model.blend.Candidate;
import org.linksae.unit.model.blend.LeftOut;
import org.linksae.unit.model.normal.intercept.BayesFit;
import org.linksae.unit.target.AreaMeans;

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
    if (linkage instanceof AutoLinkage auto) {
      return blended(
          BlendedModel.of(model, data.sample(), auto, terms, BlendedModel.Scale.AS_GIVEN),
          design,
          grouped,
          options,
          resolved,
          execution);
    }
    LikelihoodFit fit = model.fit(design, resolved, execution);
    PopulationMeans population =
        new PopulationMeans(grouped, design, options.slopeMeans(), options.multipliers());
    Prediction prediction =
        new Driver<>(model, fit, resolved)
            .predict(new AreaMeans(fit, population, options.unknownCounts(), execution));
    return EblupFit.of(
        fit,
        !terms.isEmpty(),
        data.areaCount(),
        prediction.estimates(options.totals()),
        FitStatus.of(fit.outcome(), resolved, prediction.failures(), fit.notices()),
        fit.parameters(),
        model.state(design, fit.parameters()));
  }

  private static EblupFit blended(
      BlendedModel<LikelihoodFit> model,
      UnitDesign linked,
      UnitData data,
      EblupOptions options,
      Settings settings,
      Execution execution) {
    Sample records = model.all().sample();
    UnitData all = data.withSample(records);
    BlendedFit<LikelihoodFit> found = model.fit(linked, settings, execution);
    BlendedFit<LikelihoodFit> fit =
        found.weighed(
            1,
            kind ->
                new LeftOut(found, records.response(), model.all().weightsOrOnes(), execution)
                    .ofMeans());
    List<Prediction> candidates = new ArrayList<>();
    for (Candidate<LikelihoodFit> one : fit.candidates()) {
      // New samples are drawn with an even scale, so the tilted candidate keeps its analytic MSE.
      boolean isAnalytic = one.kind() == Candidate.Kind.IN_AREA_SCALED && settings.draws();
      PopulationMeans population =
          new PopulationMeans(
              one.kind() == Candidate.Kind.UNCORRECTED ? data : all, one.fit().design());
      candidates.add(
          new Driver<>(
                  one.model(),
                  one.fit(),
                  isAnalytic ? settings.withMse(MseMethod.ANALYTIC) : settings)
              .predict(new AreaMeans(one.fit(), population, new double[0], execution)));
    }
    double[] observed = new double[data.areaCount()];
    Arrays.setAll(observed, area -> records.sum(area, records.response()) / records.count(area));
    Prediction prediction = Blending.of(fit, candidates, all, observed, settings.level());
    return EblupFit.of(
        fit,
        fit.blends().get(0),
        settings.level(),
        data.areaCount(),
        prediction.estimates(options.totals()),
        FitStatus.of(fit.outcome(), settings, prediction.failures(), fit.notices()),
        model.state(linked, fit.parameters()));
  }
}
