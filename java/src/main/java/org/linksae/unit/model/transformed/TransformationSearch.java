package org.linksae.unit.model.transformed;

import java.util.Arrays;
import java.util.function.DoubleFunction;
import java.util.function.ToDoubleFunction;
import org.apache.commons.math3.optim.MaxEval;
import org.apache.commons.math3.optim.nonlinear.scalar.GoalType;
import org.apache.commons.math3.optim.univariate.BrentOptimizer;
import org.apache.commons.math3.optim.univariate.SearchInterval;
import org.apache.commons.math3.optim.univariate.UnivariateObjectiveFunction;
import org.linksae.numeric.Vectors;
import org.linksae.unit.ebp.Transformation;
import org.linksae.unit.ebp.Transformation.Family;

/** Finds the parameter of a transformation at which the model's likelihood is highest. */
final class TransformationSearch {
  /** Powers start at 0, because a negative one gives the responses no finite mean. */
  static final double HIGHEST_POWER = 2;

  /** The least shifted response lies between e^-7 and e^5 times its distance from the mean. */
  private static final double LEAST_LOG_GAP = -7;

  private static final double MOST_LOG_GAP = 5;

  private TransformationSearch() {}

  /** Takes the log-likelihood of the responses under a transformation, Jacobian included. */
  static Transformation best(
      Transformation given,
      double[] responses,
      ToDoubleFunction<Transformation> likelihood,
      double tolerance) {
    double least = Arrays.stream(responses).min().orElseThrow();
    if (given.family() == Family.LOG_SHIFT) {
      double spread = Vectors.mean(responses) - least;
      DoubleFunction<Transformation> family =
          gap -> Transformation.of(Family.LOG_SHIFT, spread * Math.exp(gap) - least);
      return family.apply(search(family, likelihood, LEAST_LOG_GAP, MOST_LOG_GAP, tolerance));
    }
    double shift = given.shift();
    double scale = Math.exp(-Transformation.of(Family.LOG, shift).meanLogSlope(responses));
    DoubleFunction<Transformation> family =
        power -> new Transformation(Family.BOX_COX, shift, power, scale);
    double power = search(family, likelihood, 0, HIGHEST_POWER, tolerance);
    return family.apply(power < 4 * tolerance && least + shift > 0 ? 0 : power);
  }

  private static double search(
      DoubleFunction<Transformation> family,
      ToDoubleFunction<Transformation> likelihood,
      double lower,
      double upper,
      double tolerance) {
    return new BrentOptimizer(1e-12, tolerance)
        .optimize(
            MaxEval.unlimited(),
            new UnivariateObjectiveFunction(at -> likelihood.applyAsDouble(family.apply(at))),
            GoalType.MAXIMIZE,
            new SearchInterval(lower, upper))
        .getPoint();
  }
}
