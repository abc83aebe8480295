package org.linksae.unit.model.robust.mquantile;

import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.linkage.MismatchModel;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.ParameterBlock;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.robust.MQuantileRegression;
import org.linksae.unit.robust.RobustOptions;

/**
 * M-quantile lines for a grid of orders, under a mixture of right and wrong links if there is one.
 *
 * @param weightedScale see {@link MQuantileRegression#withWeightedScale}
 * @param eachOrder whether a mixture is that of {@link OrderMixtures}
 */
public record AreaLinesModel(
    double[] grid,
    @Nullable MismatchModel mismatch,
    RobustOptions options,
    boolean weightedScale,
    boolean eachOrder)
    implements UnitModel<AreaLinesFit> {
  /** A refit needs its lines no closer than this share of the scale. */
  private static final double REFIT_TOLERANCE = 1e-4;

  @Override
  public AreaLinesFit fit(
      UnitDesign design, double[] start, Settings settings, Execution execution) {
    double least = start.length > 0 && (mismatch == null || eachOrder) ? REFIT_TOLERANCE : 0;
    Settings wanted =
        settings.withConvergence(Math.max(least, settings.tolerance()), settings.maxIterations());
    if (eachOrder && mismatch != null) {
      double[][] starts =
          start.length > 0
              ? byOrder(design, start)
              : OrderMixtures.starts(lines(design, null, start, wanted, execution), mismatch);
      OrderMixtures mixtures =
          new OrderMixtures(design.sample(), mismatch, grid, options.k(), starts, execution);
      return AreaLinesFit.of(design, mixtures, mixtures.fit(wanted), options);
    }
    MismatchMixture mixture = mixture(design, start, wanted, execution);
    Ensemble ensemble = lines(design, mixture, start, wanted, execution);
    return new AreaLinesFit(design, mixture, null, ensemble, options, execution);
  }

  @Override
  public AreaLinesFit at(UnitDesign design, double[] parameters, Execution execution) {
    Ensemble ensemble = new Ensemble(grid, parameters, design.expected().width());
    if (eachOrder && mismatch != null) {
      OrderMixtures mixtures =
          new OrderMixtures(
              design.sample(), mismatch, grid, options.k(), byOrder(design, parameters), execution);
      return AreaLinesFit.of(design, mixtures, ensemble, options);
    }
    MismatchMixture mixture = mixture(design, parameters, null, execution);
    return new AreaLinesFit(design, mixture, null, ensemble, options, execution);
  }

  @Override
  public List<ParameterBlock> blocks(UnitDesign design) {
    return List.of(
        new ParameterBlock("lines", grid.length * (design.expected().width() + 1)),
        new ParameterBlock("mixtures", ParameterBlock.REST));
  }

  private Ensemble lines(
      UnitDesign design,
      @Nullable MismatchMixture mixture,
      double[] start,
      Settings settings,
      Execution execution) {
    Sample sample = design.sample();
    double[] weights =
        mixture == null ? NewVectors.filled(sample.size(), 1) : mixture.links.match();
    Supplier<MQuantileRegression> regressions =
        () ->
            new MQuantileRegression(
                    sample, design.linkage(), weights, options.k(), settings, execution)
                .withWeightedScale(weightedScale);
    double[] central = Arrays.copyOf(start, Math.min(start.length, design.expected().width()));
    return new Ensemble(grid, central, regressions, sample.size(), execution);
  }

  /** Returns the parameters that follow the lines. */
  private double[] ofMixtures(UnitDesign design, double[] parameters) {
    int first = Math.min(parameters.length, grid.length * (design.expected().width() + 1));
    return Arrays.copyOfRange(parameters, first, parameters.length);
  }

  private double[][] byOrder(UnitDesign design, double[] parameters) {
    double[] all = ofMixtures(design, parameters);
    int length = all.length / grid.length;
    double[][] parts = new double[grid.length][];
    Arrays.setAll(parts, at -> Arrays.copyOfRange(all, at * length, (at + 1) * length));
    return parts;
  }

  private @Nullable MismatchMixture mixture(
      UnitDesign design, double[] parameters, @Nullable Settings settings, Execution execution) {
    return mismatch == null
        ? null
        : new MismatchMixture(
                design.sample(),
                mismatch,
                WrongLinkDensity.kernel(design.sample().response(), options.k()),
                options.k(),
                ofMixtures(design, parameters),
                settings,
                execution)
            .checked();
  }
}
