package org.linksae.draws;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.DoubleUnaryOperator;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.JointError;
import org.linksae.data.Range;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Roots;
import org.linksae.resampling.Execution;

/**
 * Plausible true values of estimates. Each row keeps its own MSE and range: it is normal, lognormal
 * beside one limit, or the normal distribution function of a normal between two. The normals have
 * the correlations of the joint error. A row without an MSE is NaN. Threads may share an instance.
 */
public final class Draws {
  private static final int BATCH = 16;
  private static final int VALUES_AT_ONCE = 1 << 20;

  /** An interval that is less than this much wider than the draws' own is left at that. */
  private static final double LEAST_WIDENING = 1.01;

  private final AreaEstimates estimates;
  private final StandardScores scores;
  private final DoubleUnaryOperator[] marginals;
  private final long seed;

  private Draws(
      AreaEstimates estimates, StandardScores scores, DoubleUnaryOperator[] marginals, long seed) {
    this.estimates = estimates;
    this.scores = scores;
    this.marginals = marginals;
    this.seed = seed;
  }

  /**
   * Returns the draws of the areas. Those of any groups are their weighted means.
   *
   * @throws LinksaeException if the estimates have no joint error
   */
  public static Draws of(AreaEstimates estimates, long seed) {
    JointError joint =
        estimates
            .jointError()
            .orElseThrow(() -> new LinksaeException("Draws need estimates with an MSE."));
    DoubleUnaryOperator[] marginals = new DoubleUnaryOperator[joint.size()];
    Range range = estimates.range();
    Arrays.setAll(
        marginals,
        row ->
            Marginal.of(
                estimates.estimate()[row],
                estimates.mse()[row],
                range.least(row),
                range.most(row)));
    return new Draws(estimates, new StandardScores(joint), marginals, seed);
  }

  double[] estimates() {
    return Arrays.copyOf(estimates.estimate(), marginals.length);
  }

  /**
   * An interval is wider than its MSE says where that MSE is itself uncertain. Returns the same
   * draws, stretched until each row's interval at this level is as wide as its own; or nothing if
   * all are.
   */
  Optional<Draws> widened(double level) {
    double z = Normal.quantile(0.5 + level / 2);
    DoubleUnaryOperator[] stretched = marginals.clone();
    for (int row = 0; row < stretched.length; row++) {
      DoubleUnaryOperator marginal = marginals[row];
      DoubleUnaryOperator width =
          factor -> marginal.applyAsDouble(factor * z) - marginal.applyAsDouble(-factor * z);
      double wanted = estimates.upper()[row] - estimates.lower()[row];
      double most = wanted / width.applyAsDouble(1);
      if (most > LEAST_WIDENING && Double.isFinite(most)) {
        double factor =
            width.applyAsDouble(most) <= wanted
                ? most
                : Roots.between(at -> width.applyAsDouble(at) - wanted, 1, most, 1e-4);
        stretched[row] = score -> marginal.applyAsDouble(factor * score);
      }
    }
    return Arrays.equals(stretched, marginals)
        ? Optional.empty()
        : Optional.of(new Draws(estimates, scores, stretched, seed));
  }

  /** Passes the first so many draws to the action, in order and a few at a time. */
  public void forEachBatch(int count, Execution execution, Consumer<double[][]> action) {
    int step = BATCH * Math.max(2, VALUES_AT_ONCE / BATCH / Math.max(64, marginals.length));
    for (int done = 0; done < count; done += step) {
      int first = done;
      double[][] draws = new double[Math.min(step, count - done)][];
      execution.forEach(
          (draws.length - 1) / BATCH + 1,
          batch -> {
            int from = batch * BATCH;
            double[][] drawn =
                scores.draw(seed, first + from, Math.min(BATCH, draws.length - from));
            for (double[] values : drawn) {
              for (int row = 0; row < values.length; row++) {
                values[row] = marginals[row].applyAsDouble(values[row]);
              }
            }
            System.arraycopy(drawn, 0, draws, from, drawn.length);
          });
      action.accept(draws);
      execution.reportProgress((double) (done + draws.length) / count);
    }
  }
}
