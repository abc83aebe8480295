package org.linksae.unit.model.robust.mquantile;

import java.util.Arrays;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.linkage.MismatchModel;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.robust.MQuantileRegression;
import org.linksae.unit.robust.RobustOptions;

/**
 * M-quantile lines for a grid of orders, under a mixture of right and wrong links if there is one.
 */
public record AreaLinesModel(double[] grid, @Nullable MismatchModel mismatch, RobustOptions options)
    implements UnitModel<AreaLinesFit> {
  /** A refit needs its lines no closer than this share of the scale. */
  private static final double REFIT_TOLERANCE = 1e-4;

  @Override
  public AreaLinesFit fit(
      UnitDesign design, double[] start, Settings settings, Execution execution) {
    Sample sample = design.sample();
    double least = start.length > 0 && mismatch == null ? REFIT_TOLERANCE : 0;
    Settings wanted =
        settings.withConvergence(Math.max(least, settings.tolerance()), settings.maxIterations());
    MismatchMixture mixture = mixture(design, start, wanted, execution);
    double[] weights =
        mixture == null ? NewVectors.filled(sample.size(), 1) : mixture.links.match();
    Supplier<MQuantileRegression> regressions =
        () ->
            new MQuantileRegression(
                sample, design.linkage(), weights, options.k(), wanted, execution);
    double[] central = Arrays.copyOf(start, Math.min(start.length, design.expected().width()));
    return new AreaLinesFit(
        design,
        mixture,
        new Ensemble(grid, central, regressions, sample.size(), execution),
        options,
        execution);
  }

  @Override
  public AreaLinesFit at(UnitDesign design, double[] parameters, Execution execution) {
    return new AreaLinesFit(
        design,
        mixture(design, parameters, null, execution),
        new Ensemble(grid, parameters, design.expected().width()),
        options,
        execution);
  }

  private @Nullable MismatchMixture mixture(
      UnitDesign design, double[] parameters, @Nullable Settings settings, Execution execution) {
    int first = Math.min(parameters.length, grid.length * (design.expected().width() + 1));
    return mismatch == null
        ? null
        : new MismatchMixture(
            design.sample(),
            mismatch,
            options.k(),
            Arrays.copyOfRange(parameters, first, parameters.length),
            settings,
            execution);
  }
}
