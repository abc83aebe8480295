package org.linksae.unit.model.transformed;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import org.linksae.data.FittedState;
import org.linksae.data.Settings;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.ebp.Transformation;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.UnitModel;

/**
 * Fits a model to a transformation of the response, which it estimates where the family has a
 * parameter.
 *
 * @param applied the transformation that the responses arrive in
 * @param lostDegrees p under REML, which is the likelihood of n - p contrasts; else zero
 * @param negativePowers whether a Box-Cox power may be negative
 */
public record TransformedModel(
    UnitModel<LikelihoodFit> model,
    Transformation family,
    Transformation applied,
    int lostDegrees,
    boolean searches,
    boolean negativePowers)
    implements UnitModel<TransformedFit> {
  private static final double SEARCH_TOLERANCE = 1e-5;
  private static final double REPLICATE_TOLERANCE = 2e-3;
  private static final double[] COLD = {};

  /** Returns the model for responses as they were observed. */
  public static TransformedModel of(
      UnitModel<LikelihoodFit> model, Transformation family, int lostDegrees) {
    return new TransformedModel(
        model,
        family,
        Transformation.of(Transformation.Family.NONE, 0),
        lostDegrees,
        family.isEstimated(),
        false);
  }

  public TransformedModel withNegativePowers(boolean allowed) {
    return new TransformedModel(model, family, applied, lostDegrees, searches, allowed);
  }

  /** Returns the model with a transformation that is already estimated. */
  public TransformedModel holding(Transformation given) {
    return new TransformedModel(model, given, applied, lostDegrees, false, negativePowers);
  }

  /** Samples that are drawn from a fit are on its scale. */
  @Override
  public TransformedModel forDrawsOf(TransformedFit fit) {
    return new TransformedModel(
        model, family, fit.transformation(), lostDegrees, searches, negativePowers);
  }

  /** Parameters on one scale are no start for another, so a search fits each scale afresh. */
  @Override
  public TransformedFit fit(
      UnitDesign design, double[] start, Settings settings, Execution execution) {
    if (!searches) {
      double[] ofModel = start.length == 0 ? start : ofModel(start);
      return new TransformedFit(
          family, model.fit(transformed(design, family), ofModel, settings, execution));
    }
    double[] responses = applied.inverse(design.sample().response());
    Function<Transformation, TransformedFit> under =
        trial ->
            new TransformedFit(
                trial,
                model.fit(
                    design.withResponse(trial.forward(responses)), COLD, settings, execution));
    ToDoubleFunction<Transformation> likelihood =
        trial -> logLikelihood(under.apply(trial), responses);
    boolean isRefit = start.length > 0;
    TransformationSearch search = new TransformationSearch(responses, negativePowers);
    Transformation best =
        search.best(family, likelihood, isRefit ? REPLICATE_TOLERANCE : SEARCH_TOLERANCE);
    return new TransformedFit(
        best, under.apply(best).model(), isRefit ? List.of() : search.notices(best, likelihood));
  }

  @Override
  public TransformedFit at(UnitDesign design, double[] parameters, Execution execution) {
    Transformation given = transformation(parameters);
    return new TransformedFit(
        given, model.at(transformed(design, given), ofModel(parameters), execution));
  }

  @Override
  public FittedState state(UnitDesign design, double[] parameters) {
    int first = parameters.length - TransformedFit.OWN_PARAMETERS;
    return model
        .state(design, ofModel(parameters))
        .with("area_variance", parameters[first])
        .with("transformation", Arrays.copyOfRange(parameters, first + 1, parameters.length));
  }

  @Override
  public double[] parameters(UnitDesign design, FittedState state) {
    return NewVectors.joined(
        model.parameters(design, state),
        NewVectors.joined(state.get("area_variance"), state.get("transformation")));
  }

  /** Returns the log-likelihood of the untransformed responses. */
  public double logLikelihood(TransformedFit fit, double[] responses) {
    return fit.model().logLikelihood()
        + (responses.length - lostDegrees) * fit.transformation().meanLogSlope(responses);
  }

  private Transformation transformation(double[] parameters) {
    int end = parameters.length;
    return new Transformation(
        family.family(), parameters[end - 3], parameters[end - 2], parameters[end - 1]);
  }

  private static double[] ofModel(double[] parameters) {
    return Arrays.copyOf(parameters, parameters.length - TransformedFit.OWN_PARAMETERS);
  }

  private UnitDesign transformed(UnitDesign design, Transformation wanted) {
    return wanted.equals(applied)
        ? design
        : design.withResponse(wanted.forward(applied.inverse(design.sample().response())));
  }
}
