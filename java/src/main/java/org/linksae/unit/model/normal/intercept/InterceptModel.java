package org.linksae.unit.model.normal.intercept;

import java.util.function.Consumer;
import java.util.function.Supplier;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Lazy;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.UnitModel;

/** The nested error model by REML or ML, with correct links or exchangeable linkage errors. */
public record InterceptModel(boolean restricted) implements UnitModel<LikelihoodFit> {
  @Override
  public LikelihoodFit fit(
      UnitDesign design, double[] start, Settings settings, Execution execution) {
    ExchangeableDesign linkage = design.linkage();
    if (linkage == null) {
      InterceptEstimates found = estimate(design, start, settings, execution);
      return new InterceptFit(
          design, found.parameters(), found.outcome(), () -> found, restricted, execution);
    }
    // A bootstrap asks for the parameters alone, which spares it the last pass.
    ExchangeableFitter fitter = fitter(design, linkage, start, execution);
    FixedPoint.Outcome outcome = fitter.solve(settings);
    Supplier<InterceptEstimates> estimates = new Lazy<>(() -> fitter.result(outcome));
    double[] parameters =
        start.length > 0 && outcome.converged()
            ? fitter.parameters()
            : estimates.get().parameters();
    return new InterceptFit(design, parameters, outcome, estimates, restricted, execution);
  }

  @Override
  public LikelihoodFit at(UnitDesign design, double[] parameters, Execution execution) {
    Supplier<InterceptEstimates> estimates =
        new Lazy<>(() -> evaluate(design, parameters, execution));
    return new InterceptFit(
        design, parameters, FixedPoint.Outcome.GIVEN, estimates, restricted, execution);
  }

  /** Takes b, s2u and s2e to start from, or nothing. The design's other terms play no part. */
  public InterceptEstimates estimate(
      UnitDesign design, double[] start, Settings settings, Execution execution) {
    ExchangeableDesign linkage = design.linkage();
    if (linkage == null) {
      return start.length == 0
          ? plain(design, execution)
          : profile(design, profile -> profile.maximiseFrom(ratio(start)), execution);
    }
    ExchangeableFitter fitter = fitter(design, linkage, start, execution);
    return fitter.result(fitter.solve(settings));
  }

  private ExchangeableFitter fitter(
      UnitDesign design, ExchangeableDesign linkage, double[] start, Execution execution) {
    double[] first = start.length == 0 ? plain(design, execution).parameters() : start;
    return new ExchangeableFitter(
        design.sample(), linkage, restricted, first, start.length == 0, execution);
  }

  private InterceptEstimates evaluate(UnitDesign design, double[] parameters, Execution execution) {
    ExchangeableDesign linkage = design.linkage();
    return linkage == null
        ? profile(design, profile -> profile.solve(ratio(parameters)), execution)
        : new ExchangeableFitter(design.sample(), linkage, restricted, parameters, false, execution)
            .result(FixedPoint.Outcome.GIVEN);
  }

  /** Checks that the model is identified, and fits it with X* but without the linkage variances. */
  public InterceptEstimates plain(UnitDesign design, Execution execution) {
    return profile(design, ProfileLikelihood::maximise, execution);
  }

  private InterceptEstimates profile(
      UnitDesign design, Consumer<ProfileLikelihood> move, Execution execution) {
    ProfileLikelihood profile =
        new ProfileLikelihood(identified(design, execution), restricted, execution);
    move.accept(profile);
    return profile.result(design.sample().basis().logDeterminantShift());
  }

  private static double ratio(double[] parameters) {
    return parameters[parameters.length - 2] / parameters[parameters.length - 1];
  }

  /** Throws unless the sample can tell area effects from unit errors. */
  public static void requireIdentified(Sample sample, Execution execution) {
    identified(sample, sample.covariates(), execution);
  }

  private static AreaStatistics identified(UnitDesign design, Execution execution) {
    return identified(design.sample(), design.expected(), execution);
  }

  static AreaStatistics identified(Sample sample, Covariates covariates, Execution execution) {
    AreaStatistics statistics = AreaStatistics.of(sample, covariates, execution);
    WithinSpace.requireIdentified(statistics);
    return statistics;
  }
}
