package org.linksae.resampling;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.numeric.Vectors;

/**
 * The one replicate loop. Replicate i draws from the stream of the seed and i, and results are
 * combined in index order, so the number of threads changes nothing. A replicate that fails is
 * counted and left out, never redrawn.
 */
@Internal
public final class Replicates {
  /** One thread's way to run replicates. It may keep a workspace, but no state between runs. */
  public interface Replicate {
    /**
     * Fills {@code values}, which arrives zeroed. A replicate fails by returning false, leaving a
     * value that is not finite, or throwing a {@link LinksaeException}.
     */
    boolean run(int index, RandomStream random, double[] values);
  }

  /** The mean of each value over the replicates that succeeded. */
  public record Means(double[] values, int failures) {}

  /** The values of each replicate that succeeded, in index order, and the index of each. */
  public record Table(double[][] rows, int[] indexes, int failures) {}

  private final int count;
  private final long seed;
  private final Execution execution;

  public Replicates(int count, long seed, Execution execution) {
    this.count = count;
    this.seed = seed;
    this.execution = execution;
  }

  /** Averages {@code width} values over the replicates, without keeping them. */
  public Means average(int width, Supplier<Replicate> replicates) {
    double[] sums = new double[width];
    int failures = run(width, replicates, (index, values) -> Vectors.addScaled(1, values, sums));
    Vectors.scale(1.0 / (count - failures), sums);
    return new Means(sums, failures);
  }

  /** Keeps {@code width} values from each replicate. */
  public Table collect(int width, Supplier<Replicate> replicates) {
    List<double[]> rows = new ArrayList<>();
    int[] indexes = new int[count];
    int failures =
        run(
            width,
            replicates,
            (index, values) -> {
              indexes[rows.size()] = index;
              rows.add(values);
            });
    return new Table(rows.toArray(double[][]::new), Arrays.copyOf(indexes, rows.size()), failures);
  }

  private int run(int width, Supplier<Replicate> replicates, BiConsumer<Integer, double[]> sink) {
    InOrder results = new InOrder(sink);
    execution.forEachWithWorkspace(
        count,
        () -> {
          Replicate replicate = replicates.get();
          return index -> results.add(index, attempt(replicate, index, width));
        });
    LinksaeException.require(
        count - results.failures >= Math.min(count, 2),
        results.failures
            + " of "
            + count
            + " replicates failed, so they give no result. The model is too unstable on these "
            + "data: simplify it, or choose another MSE method.");
    return results.failures;
  }

  /** Returns the replicate's values, or an empty array if it failed. */
  private double[] attempt(Replicate replicate, int index, int width) {
    double[] values = new double[width];
    try {
      boolean succeeded = replicate.run(index, new RandomStream(seed, index), values);
      return succeeded && Vectors.allFinite(values) ? values : new double[0];
    } catch (LinksaeException unusableDraw) {
      return new double[0];
    }
  }

  /** Holds back results that arrive early, and passes all on in index order. */
  private final class InOrder {
    private final BiConsumer<Integer, double[]> sink;
    private final Map<Integer, double[]> early = new HashMap<>();
    private int next;
    private int failures;

    InOrder(BiConsumer<Integer, double[]> sink) {
      this.sink = sink;
    }

    synchronized void add(int index, double[] values) {
      early.put(index, values);
      for (double[] due = early.remove(next); due != null; due = early.remove(++next)) {
        if (due.length == 0) {
          failures++;
        } else {
          sink.accept(next, due);
        }
      }
      execution.reportProgress((double) (next + early.size()) / count);
    }
  }
}
