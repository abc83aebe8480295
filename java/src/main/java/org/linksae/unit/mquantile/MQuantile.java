package org.linksae.unit.mquantile;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.linksae.LinksaeException;
import org.linksae.data.FitStatus;
import org.linksae.data.MseMethod;
import org.linksae.data.Notice;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.linkage.ExchangeableLinkage;
import org.linksae.linkage.Linkage;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.linkage.MixtureChecks;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.numeric.AbsoluteMedian;
import org.linksae.resampling.Execution;
import org.linksae.unit.robust.MQuantileRegression;
import org.linksae.unit.robust.Prediction;
import org.linksae.unit.robust.RobustResult;

/** Area means from M-quantile regression, in which each area has the line of its own order. */
public final class MQuantile {
  private MQuantile() {}

  /**
   * Fits a line for each order of the grid, and predicts every area of the population. The MSE is
   * analytic by default. There is no parametric bootstrap, since the model has no distribution.
   *
   * @throws LinksaeException if the data cannot identify the model, or no method fits the options
   */
  public static MQuantileFit fit(
      UnitData data,
      Linkage linkage,
      MQuantileOptions options,
      Settings settings,
      Execution execution) {
    Settings resolved =
        switch (settings.mse()) {
          case AUTO -> settings.withMse(MseMethod.ANALYTIC);
          case ANALYTIC, CONDITIONAL, BLOCK_BOOTSTRAP, NONE -> settings;
          default ->
              throw new LinksaeException(
                  "The M-quantile predictor has an analytic, a conditional and a block bootstrap MSE.");
        };
    LinksaeException.require(
        !(linkage instanceof ExchangeableLinkage given && given.damped()),
        "The M-quantile predictor has no area effects to damp; the EBLUPs have.");
    Sample sample = data.sample();
    RobustResult.requireIdentified(sample, execution);
    MQuantileModel model =
        new MQuantileModel(
            data,
            linkage instanceof ExchangeableLinkage errors
                ? ExchangeableDesign.of(sample, errors)
                : null,
            linkage instanceof MixtureLinkage mixture ? mixture.model(sample) : null,
            options,
            resolved,
            execution);
    Optional<MismatchEstimates> mismatch =
        Optional.ofNullable(model.mixture).map(MismatchMixture::estimates);
    RobustResult result = RobustResult.of(model, options.robust(), resolved, execution);
    Prediction prediction = model.prediction();
    List<Notice> notices = List.of();
    if (mismatch.isPresent()) {
      double[] residuals = prediction.marginalResiduals();
      double[] match = prediction.links().match();
      notices = MixtureChecks.of(residuals, match, AbsoluteMedian.scaleOf(residuals, match));
    }
    MQuantileRegression.Line[] lines = model.ensemble.lines;
    return new MQuantileFit(
        result.means(),
        result.distributions(),
        result.coefficients(),
        options.grid().clone(),
        Arrays.stream(lines)
            .map(line -> sample.basis().originalCoefficients(line.coefficients()))
            .toArray(double[][]::new),
        Arrays.stream(lines).mapToDouble(MQuantileRegression.Line::scale).toArray(),
        model.areaOrders,
        sample.toRows(
            Arrays.stream(model.unitOrders.centred()).map(order -> order + 0.5).toArray()),
        sample.toRows(prediction.fitted()),
        mismatch,
        FitStatus.of(model.converged(), model.iterations(), resolved, result.failures(), notices));
  }
}
