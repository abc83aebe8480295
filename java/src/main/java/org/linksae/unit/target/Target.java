package org.linksae.unit.target;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.linksae.data.JointError;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;
import org.linksae.unit.model.MeanError;
import org.linksae.unit.model.SampleDraw;

/** What is predicted from a fitted model, with all that a measure of its error needs. */
public interface Target<F> {
  /**
   * Completes a drawn population, and returns a refit's predictions less their true values. What is
   * to be added to their squares may follow them. Threads may share an instance.
   */
  interface Errors<F> {
    double[] of(F refit, SampleDraw.Drawn drawn, RandomStream random, Execution execution);
  }

  /**
   * The values for which the population is at hand together. Additive values of groups are in no
   * part, since they follow from the areas'.
   *
   * @param weights by value, that of its area in a group
   * @param hasNoise whether something to add to their squares follows the errors
   * @param execution for its replicates
   */
  record Part<F>(
      int[] places,
      double[] weights,
      double[] estimates,
      Supplier<Errors<F>> errors,
      boolean hasNoise,
      Execution execution) {
    /**
     * Returns the only part of a layout of one kind, from the areas' values and then the extras.
     */
    public static <F> Part<F> whole(
        Layout layout, double[] estimates, Supplier<Errors<F>> errors, Execution execution) {
      int skipped = layout.ofDomains() - layout.ofAreas();
      int[] places = new int[estimates.length];
      Arrays.setAll(places, at -> at < layout.ofAreas() ? at : at + skipped);
      return new Part<>(places, layout.domains().sizes(), estimates, errors, false, execution);
    }
  }

  /** Returns the layout. Its domains' sizes are final once all parts have passed. */
  Layout layout();

  /** Predicts each part in turn. */
  void forEachPart(Consumer<Part<F>> action);

  /** Returns the source of a bootstrap's samples. */
  SampleDraw draw();

  /** Returns the variance that a value's MSE has as an estimate, once all parts have passed. */
  double mseVariance(int place, double mse);

  /** Returns the model's own formula for the error of the areas, in a layout of one kind. */
  default MeanError formula() {
    throw new IllegalStateException("this target has only a bootstrap");
  }

  /** Returns any shortcut to the bootstrap errors of the areas. Each thread gets its own. */
  default Optional<Supplier<Function<RandomStream, double[]>>> errorDraws() {
    return Optional.empty();
  }

  /** Returns any error of the areas that neither the formula nor the bootstrap has. */
  default Optional<JointError> furtherError() {
    return Optional.empty();
  }

  /** Returns the joint error of what the parts add to the areas' squared errors. */
  default JointError noise(double[] variances) {
    return JointError.of(variances);
  }
}
