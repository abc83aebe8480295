package org.linksae.unit.model.transformed;

import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.function.DoubleUnaryOperator;
import java.util.function.ToDoubleFunction;
import org.apache.commons.math3.optim.MaxEval;
import org.apache.commons.math3.optim.nonlinear.scalar.GoalType;
import org.apache.commons.math3.optim.univariate.BrentOptimizer;
import org.apache.commons.math3.optim.univariate.SearchInterval;
import org.apache.commons.math3.optim.univariate.UnivariateObjectiveFunction;
import org.linksae.data.Notice;
import org.linksae.numeric.Vectors;
import org.linksae.unit.ebp.Transformation;
import org.linksae.unit.ebp.Transformation.Family;

/** Finds the parameter of a transformation at which the model's likelihood is highest. */
public final class TransformationSearch {
  /** The end of its range at which a parameter lies. */
  public enum Limit {
    NONE,
    LOWER,
    UPPER
  }

  private static final double HIGHEST_POWER = 2;

  /** The least shifted response lies between e^-7 and e^5 times its distance from the mean. */
  private static final double LEAST_LOG_GAP = -7;

  private static final double MOST_LOG_GAP = 5;

  private static final double AT_LIMIT = 1e-3;

  /** Of the one-sided test that the likelihood peaks beyond a limit, at 1%. */
  private static final double CRITICAL_Z = 2.33;

  private final double[] responses;
  private final double lowestPower;

  /** Box-Cox powers start at 0 unless negative ones are allowed, which give no finite mean. */
  public TransformationSearch(double[] responses, boolean negativePowers) {
    this.responses = responses;
    lowestPower = negativePowers ? -HIGHEST_POWER : 0;
  }

  /** Takes the log-likelihood of the responses under a transformation, Jacobian included. */
  Transformation best(
      Transformation given, ToDoubleFunction<Transformation> likelihood, double tolerance) {
    double least = Arrays.stream(responses).min().orElseThrow();
    if (given.family() == Family.LOG_SHIFT) {
      double spread = Vectors.mean(responses) - least;
      DoubleFunction<Transformation> family =
          gap -> Transformation.of(Family.LOG_SHIFT, spread * Math.exp(gap) - least);
      return family.apply(search(family, likelihood, LEAST_LOG_GAP, MOST_LOG_GAP, tolerance));
    }
    double shift = given.shift();
    if (given.family() == Family.DUAL) {
      DoubleFunction<Transformation> duals =
          power -> new Transformation(Family.DUAL, shift, power, 1);
      Transformation best = duals.apply(search(duals, likelihood, 0, HIGHEST_POWER, tolerance));
      // The likelihood is flat at 0, so the search stops short of it.
      return likelihood.applyAsDouble(best) > likelihood.applyAsDouble(duals.apply(0))
          ? best
          : duals.apply(0);
    }
    DoubleFunction<Transformation> family = powers(shift);
    double power = search(family, likelihood, 0, HIGHEST_POWER, tolerance);
    if (power >= 4 * tolerance || least + shift <= 0) {
      return family.apply(power);
    }
    double negative = lowestPower < 0 ? search(family, likelihood, lowestPower, 0, tolerance) : 0;
    return family.apply(negative > -4 * tolerance ? 0 : negative);
  }

  /** Takes a transformation that was fitted to these responses. */
  public Limit limit(Transformation fitted) {
    return switch (fitted.family()) {
      case NONE, LOG -> Limit.NONE;
      case BOX_COX -> limit(fitted.power(), lowestPower, HIGHEST_POWER);
      case DUAL -> limit(fitted.power(), 0, HIGHEST_POWER);
      case LOG_SHIFT -> {
        double least = Arrays.stream(responses).min().orElseThrow();
        double gap = (least + fitted.shift()) / (Vectors.mean(responses) - least);
        yield limit(Math.log(gap), LEAST_LOG_GAP, MOST_LOG_GAP);
      }
    };
  }

  private static Limit limit(double value, double lower, double upper) {
    return value < lower + AT_LIMIT
        ? Limit.LOWER
        : value > upper - AT_LIMIT ? Limit.UPPER : Limit.NONE;
  }

  /**
   * Warns of a limit that keeps the model from fitting. Log-normal responses stop at a power of 0,
   * and normal ones at the largest shift, in half of all samples; so those two limits are worth a
   * warning only if the likelihood rises significantly beyond them.
   */
  List<Notice> notices(Transformation best, ToDoubleFunction<Transformation> likelihood) {
    Limit limit = limit(best);
    if (limit == Limit.NONE) {
      return List.of();
    }
    boolean isPower = best.family() != Family.LOG_SHIFT;
    String power = best.family() == Family.DUAL ? "The dual power" : "The Box-Cox power";
    if (isPower && Math.abs(best.power()) > 1) {
      return notice(
          power
              + " is at its "
              + (limit == Limit.UPPER ? "upper limit of 2" : "lower limit of -2")
              + ", so the model may fit badly. Check `shift` and the residuals.");
    }
    if (!isPower && limit == Limit.LOWER) {
      return notice(
          "The estimated shift is at its lower limit, just enough to make the least response "
              + "positive, so the model may fit badly. Many responses at that least value do this. "
              + "Check the residuals, and compare with `transform = \"box_cox\"`.");
    }
    // A power above 1 bends the other way than any shifted logarithm does.
    DoubleFunction<Transformation> powers = powers(best.shift());
    double step = isPower ? -0.1 : 0.1 * Math.exp(MOST_LOG_GAP);
    if (!risesBeyond(steps -> likelihood.applyAsDouble(powers.apply(steps * step)))) {
      return List.of();
    }
    return notice(
        isPower
            ? power
                + " stopped at its lower limit of 0, but the data ask for a negative Box-Cox "
                + "power: the logarithm leaves the errors skewed, and the estimates may be biased. "
                + "Try `transform = \"log_shift\"`, and check the residuals. With only poverty "
                + "indicators and percentiles, which stay finite, \"box_cox\" may go below 0."
            : "The estimated shift stopped at its upper limit, where the response is as good as "
                + "untransformed: no logarithm suits errors that are skewed to the left. Try "
                + "`transform = \"box_cox\"`, and check the residuals.");
  }

  private static List<Notice> notice(String text) {
    return List.of(Notice.of(text));
  }

  /** The score test at 0, from central differences of a log-likelihood. */
  private static boolean risesBeyond(DoubleUnaryOperator likelihood) {
    double inside = likelihood.applyAsDouble(-1);
    double beyond = likelihood.applyAsDouble(1);
    double information = 2 * likelihood.applyAsDouble(0) - inside - beyond;
    return (beyond - inside) / 2 > CRITICAL_Z * Math.sqrt(Math.max(0, information));
  }

  /** The Box-Cox family, scaled by the geometric mean of the shifted responses. */
  private DoubleFunction<Transformation> powers(double shift) {
    double scale = Math.exp(-Transformation.of(Family.LOG, shift).meanLogSlope(responses));
    return power -> new Transformation(Family.BOX_COX, shift, power, scale);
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
