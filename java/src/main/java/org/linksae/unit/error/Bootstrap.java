package org.linksae.unit.error;

import java.util.Arrays;
import java.util.function.Supplier;
import org.linksae.data.Settings;
import org.linksae.resampling.Execution;
import org.linksae.resampling.Replicates;
import org.linksae.unit.model.SampleDraw;
import org.linksae.unit.model.Solution;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.target.Target;

/**
 * The parametric bootstrap (Gonzalez-Manteiga et al., 2008) of any model and target: draw, refit
 * from the fit, and compare the prediction with the truth.
 */
public record Bootstrap<F extends Solution>(
    UnitModel<F> model, F fit, SampleDraw draw, Settings settings, Execution execution) {
  /** Returns the MSE of each value. */
  public Replicates.Means mse(Target<? super F> target) {
    return meanSquares(target.width(), () -> replicate(target), settings, execution);
  }

  /** Averages the squares of the errors that these replicates give. */
  static Replicates.Means meanSquares(
      int width, Supplier<Replicates.Replicate> errors, Settings settings, Execution execution) {
    return new Replicates(settings.replicates(), settings.seed(), execution)
        .average(width, () -> squared(errors.get()));
  }

  private static Replicates.Replicate squared(Replicates.Replicate errors) {
    return (index, random, values) -> {
      boolean succeeded = errors.run(index, random, values);
      Arrays.setAll(values, k -> values[k] * values[k]);
      return succeeded;
    };
  }

  /** Returns the errors of each replicate. */
  public Replicates.Table errors(Target<? super F> target) {
    return collect(target.width(), replicate(target));
  }

  /** Returns each replicate's parameters, which are NaN if it failed. */
  public double[][] refits() {
    int width = fit.parameters().length;
    return collect(
            width,
            replicate(new Target<>(width, (refit, drawn, random, serial) -> refit.parameters())))
        .byIndex(width);
  }

  /**
   * Returns the errors of each replicate from its {@link #refits}, so that a large target can come
   * in parts.
   */
  public Replicates.Table errors(Target<? super F> target, double[][] refits) {
    return new Replicates(refits.length, settings.seed(), execution)
        .collect(
            target.width(),
            () ->
                (index, random, values) -> {
                  if (Double.isNaN(refits[index][0])) {
                    return false;
                  }
                  SampleDraw.Drawn drawn = draw.draw(random);
                  F refit = model.at(drawn.design(), refits[index], execution.serial());
                  return copy(target.errors().of(refit, drawn, random, execution.serial()), values);
                });
  }

  private Replicates.Table collect(int width, Replicates.Replicate replicate) {
    return new Replicates(settings.replicates(), settings.seed(), execution)
        .collect(width, () -> replicate);
  }

  private Replicates.Replicate replicate(Target<? super F> target) {
    return (index, random, values) -> {
      SampleDraw.Drawn drawn = draw.draw(random);
      F refit = model.fit(drawn.design(), fit.parameters(), settings, execution.serial());
      return refit.outcome().converged()
          && copy(target.errors().of(refit, drawn, random, execution.serial()), values);
    };
  }

  static boolean copy(double[] from, double[] values) {
    System.arraycopy(from, 0, values, 0, values.length);
    return true;
  }
}
