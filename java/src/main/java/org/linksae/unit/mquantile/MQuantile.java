package org.linksae.unit.mquantile;

import java.util.Set;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.data.MseMethod;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.Linkage;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.resampling.Execution;
import org.linksae.unit.Choice;
import org.linksae.unit.RobustEntry;
import org.linksae.unit.model.robust.MQuantileRegression;
import org.linksae.unit.model.robust.mquantile.AreaLinesFit;
import org.linksae.unit.model.robust.mquantile.AreaLinesModel;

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
    Set<Choice> choices = Choice.MQ.with(linkage, UnitTerms.none(), settings);
    Choice.WEIGHTED_SCALE.addTo(choices, options.weightedScale());
    Choice.requireCompatible(choices);
    LinksaeException.require(
        !options.mixtureAtEachOrder() || linkage instanceof MixtureLinkage,
        "A mixture at each order needs a MixtureLinkage.");
    Settings resolved =
        settings.resolved(MseMethod.ANALYTIC, MseMethod.CONDITIONAL, MseMethod.BLOCK_BOOTSTRAP);
    Sample sample = data.sample();

    AreaLinesModel model =
        new AreaLinesModel(
            options.grid(),
            linkage instanceof MixtureLinkage mixture ? mixture.model(sample) : null,
            options.robust(),
            options.weightedScale(),
            options.mixtureAtEachOrder());
    RobustEntry<AreaLinesFit> result = RobustEntry.of(model, data, linkage, resolved, execution);
    AreaLinesFit fit = result.fit();
    return new MQuantileFit(
        result.means(),
        result.distributions(),
        result.coefficients(),
        options.grid().clone(),
        fit.lines().stream()
            .map(line -> sample.basis().originalCoefficients(line.coefficients()))
            .toArray(double[][]::new),
        fit.lines().stream().mapToDouble(MQuantileRegression.Line::scale).toArray(),
        IntStream.range(0, Math.max(sample.areaCount(), data.areaCount()))
            .mapToDouble(fit::areaOrder)
            .toArray(),
        sample.toRows(fit.unitOrders()),
        sample.toRows(fit.fitted()),
        fit.mismatch(),
        result.status(),
        fit.parameters(),
        result.state());
  }
}
