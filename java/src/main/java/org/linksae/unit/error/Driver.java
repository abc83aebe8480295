package org.linksae.unit.error;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.linksae.data.AreaEstimates;
import org.linksae.data.JointError;
import org.linksae.data.MseMethod;
import org.linksae.data.Settings;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;
import org.linksae.resampling.Replicates;
import org.linksae.unit.model.SampleDraw;
import org.linksae.unit.model.Solution;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.target.Layout;
import org.linksae.unit.target.Target;

/**
 * Predicts any target from any fitted model, and measures the error: by the model's formula, or by
 * the bootstrap (Gonzalez-Manteiga et al., 2008), which draws a sample, refits from the fit, and
 * compares the prediction with the truth.
 *
 * @param settings whose MSE method is resolved
 * @param refits for a target in parts, each replicate's parameters, which are NaN if it failed;
 *     else empty
 */
public record Driver<F extends Solution>(
    UnitModel<F> model, F fit, Settings settings, double[][] refits) {
  public Driver(UnitModel<F> model, F fit, Settings settings) {
    this(model, fit, settings, new double[0][]);
  }

  /** Makes the bootstrap's refits ahead, so that each part of a target need only draw again. */
  public Driver<F> withRefits(Supplier<SampleDraw> draws, Execution execution) {
    if (!settings.draws()) {
      return this;
    }
    int width = fit.parameters().length;
    Replicates.Replicate replicate =
        replicate(draws.get(), (refit, drawn, random, serial) -> refit.parameters(), execution);
    Replicates.Table table =
        new Replicates(settings.replicates(), settings.seed(), execution)
            .collect(width, () -> replicate);
    return new Driver<>(model, fit, settings, table.byIndex(width));
  }

  public int failedRefits() {
    return (int) Arrays.stream(refits).filter(row -> Double.isNaN(row[0])).count();
  }

  public Prediction predict(Target<? super F> target) {
    return predict(target, (replicate, errors) -> {});
  }

  /** Also shows the observer what each part gives in each replicate that succeeds. */
  public Prediction predict(Target<? super F> target, BiConsumer<Integer, double[]> observer) {
    boolean byPercentiles = settings.mse() == MseMethod.BLOCK_BOOTSTRAP;
    double[] estimate = AreaEstimates.noMse(target.layout().size());
    ErrorSums sums =
        settings.draws() ? new ErrorSums(target.layout(), replicates(), byPercentiles) : null;
    int[] failures = {0};
    target.forEachPart(
        part -> {
          for (int at = 0; at < part.places().length; at++) {
            estimate[part.places()[at]] = part.estimates()[at];
          }
          if (sums != null) {
            int failed =
                bootstrap(target, part, sums.of(part, refits.length == 0).andThen(observer));
            failures[0] = Math.max(failures[0], failed);
          }
        });
    Layout layout = target.layout();
    layout.completeGroups(estimate);
    if (settings.mse() == MseMethod.NONE) {
      double[] none = AreaEstimates.noMse(estimate.length);
      return new Prediction(layout, estimate, none, Optional.empty(), none, none, 0);
    }
    return complete(
        target,
        estimate,
        sums == null
            ? MeasuredError.of(target.formula(), layout)
            : sums.error(target, byPercentiles, failures[0]));
  }

  private int replicates() {
    return refits.length > 0 ? refits.length : settings.replicates();
  }

  /** Adds any further error, and finds how far the intervals reach. */
  private Prediction complete(Target<?> target, double[] estimate, MeasuredError error) {
    Optional<JointError> further = target.furtherError();
    double[] mse = error.mse().clone();
    further.ifPresent(
        added -> Vectors.addScaled(1, target.layout().domains().variances(added), mse));
    double tail = (1 - settings.level()) / 2;
    double[] above =
        error
            .quantiles()
            .map(quantiles -> inRootMses(1, quantiles.apply(1 - tail), error.mse()))
            .orElseGet(() -> Intervals.reach(target, mse, settings.level()));
    double[] below =
        error
            .quantiles()
            .map(quantiles -> inRootMses(-1, quantiles.apply(tail), error.mse()))
            .orElse(above);
    JointError joint = further.map(error.joint()::plus).orElse(error.joint());
    return new Prediction(
        target.layout(), estimate, mse, Optional.of(joint), below, above, error.failures());
  }

  private static double[] inRootMses(double sign, double[] distances, double[] mse) {
    Arrays.setAll(distances, at -> mse[at] > 0 ? sign * distances[at] / Math.sqrt(mse[at]) : 0);
    return distances;
  }

  /** Returns the failures. */
  private int bootstrap(
      Target<? super F> target, Target.Part<? super F> part, BiConsumer<Integer, double[]> sink) {
    Supplier<Replicates.Replicate> replicates =
        target
            .errorDraws()
            .map(Driver::ofShortcut)
            .orElseGet(
                () -> {
                  Replicates.Replicate shared =
                      replicate(target.draw(), part.errors().get(), part.execution());
                  return () -> shared;
                });
    return new Replicates(replicates(), settings.seed(), part.execution())
        .forEach(part.places().length * (part.hasNoise() ? 2 : 1), replicates, sink);
  }

  private static Supplier<Replicates.Replicate> ofShortcut(
      Supplier<Function<RandomStream, double[]>> shortcut) {
    return () -> {
      Function<RandomStream, double[]> errors = shortcut.get();
      return (index, random, values) -> copy(errors.apply(random), values);
    };
  }

  private Replicates.Replicate replicate(
      SampleDraw draw, Target.Errors<? super F> errors, Execution execution) {
    UnitModel<F> refitting = model.forDrawsOf(fit);
    boolean isKnown = refits.length > 0;
    return (index, random, values) -> {
      if (isKnown && Double.isNaN(refits[index][0])) {
        return false;
      }
      SampleDraw.Drawn drawn = draw.draw(random);
      F refit =
          isKnown
              ? refitting.at(drawn.design(), refits[index], execution.serial())
              : refitting.fit(drawn.design(), fit.parameters(), settings, execution.serial());
      return (isKnown || refit.outcome().converged())
          && copy(errors.of(refit, drawn, random, execution.serial()), values);
    };
  }

  private static boolean copy(double[] from, double[] values) {
    System.arraycopy(from, 0, values, 0, values.length);
    return true;
  }
}
