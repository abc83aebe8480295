package org.linksae.resampling;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.data.JointError;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * The one replicate loop. Replicate i draws from the stream of the seed and i, and results are
 * combined in index order, so the number of threads or processes changes nothing. A replicate that
 * fails is counted and left out, never redrawn.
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

  /** The MSEs from all replicates that succeeded, and the joint error from the first of them. */
  public record Errors(double[] mse, JointError joint, int failures) {}

  /** The values of each replicate that succeeded, in index order, and the index of each. */
  public record Table(double[][] rows, int[] indexes, int failures) {
    /** Returns the first {@code width} values of every replicate, which are NaN if it failed. */
    public double[][] byIndex(int width) {
      double[][] all = new double[rows.length + failures][];
      Arrays.fill(all, NewVectors.filled(width, Double.NaN));
      for (int row = 0; row < rows.length; row++) {
        all[indexes[row]] = Arrays.copyOf(rows[row], width);
      }
      return all;
    }
  }

  /** Sums are taken block by block, so that processes can share out the blocks. */
  private static final int MOST_BLOCKS = 100;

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
    int blockSize = (count - 1) / MOST_BLOCKS + 1;
    int failures =
        run(width, blockSize, replicates, (block, values) -> Vectors.addScaled(1, values, sums));
    Vectors.scale(1.0 / (count - failures), sums);
    return new Means(sums, failures);
  }

  /** Takes replicates that each give {@code width} errors. */
  public Errors errors(int width, Supplier<Replicate> replicates) {
    double[] mse = new double[width];
    List<double[]> kept = new ArrayList<>();
    int failures =
        forEach(
            width,
            replicates,
            (index, errors) -> {
              Vectors.addSquares(1, errors, mse);
              if (kept.size() < JointError.mostReplicates(width)) {
                kept.add(errors);
              }
            });
    Vectors.scale(1.0 / (count - failures), mse);
    return new Errors(mse, JointError.ofReplicates(kept), failures);
  }

  /** Passes on the index and values of each success, in order, and returns the failures. */
  public int forEach(
      int width, Supplier<Replicate> replicates, BiConsumer<Integer, double[]> sink) {
    return run(width, 1, replicates, sink);
  }

  /** Keeps {@code width} values from each replicate. */
  public Table collect(int width, Supplier<Replicate> replicates) {
    List<double[]> rows = new ArrayList<>();
    int[] indexes = new int[count];
    int failures =
        forEach(
            width,
            replicates,
            (index, values) -> {
              indexes[rows.size()] = index;
              rows.add(values);
            });
    return new Table(rows.toArray(double[][]::new), Arrays.copyOf(indexes, rows.size()), failures);
  }

  /** Passes the sum of each block that has a success to the sink, and returns the failures. */
  private int run(
      int width,
      int blockSize,
      Supplier<Replicate> replicates,
      BiConsumer<Integer, double[]> sink) {
    int blocks = (count - 1) / blockSize + 1;
    int[] successes = {0};
    BlockSums.Sink counting =
        (block, succeeded, sums) -> {
          successes[0] += succeeded;
          if (succeeded > 0) {
            sink.accept(block, sums);
          }
        };
    Delegation.Shares shares = (part, parts) -> runShare(part, parts, width, blockSize, replicates);
    execution
        .delegation()
        .flatMap(delegation -> delegation.records(blocks, shares))
        .ifPresentOrElse(
            records -> replay(records, blocks, width, counting),
            () -> runRange(0, count, width, blockSize, replicates, counting));
    int failures = count - successes[0];
    LinksaeException.require(
        successes[0] >= Math.min(count, 2),
        failures
            + " of "
            + count
            + " replicates failed, so they give no result. The model is too unstable on these "
            + "data: simplify it, or choose another MSE method.");
    return failures;
  }

  /** Runs a share's blocks. A block's record is its number of successes and then its sums. */
  private double[] runShare(
      int part, int parts, int width, int blockSize, Supplier<Replicate> replicates) {
    int blocks = (count - 1) / blockSize + 1;
    int first = (int) Math.min(blocks, (long) blocks * part / parts);
    int end = (int) Math.min(blocks, blocks * (part + 1L) / parts);
    double[] records = new double[Math.multiplyExact(end - first, width + 1)];
    BlockSums.Sink recording =
        (block, succeeded, sums) -> {
          int at = (block - first) * (width + 1);
          records[at] = succeeded;
          System.arraycopy(sums, 0, records, at + 1, width);
        };
    if (end > first) {
      int to = (int) Math.min(count, (long) end * blockSize);
      runRange(first * blockSize, to, width, blockSize, replicates, recording);
    }
    return records;
  }

  private static void replay(double[] records, int blocks, int width, BlockSums.Sink sink) {
    LinksaeException.require(
        records.length == blocks * (width + 1L),
        "The workers' results are incomplete. Check that they run the same version of linksae.");
    for (int block = 0; block < blocks; block++) {
      int at = block * (width + 1);
      sink.accept(block, (int) records[at], Arrays.copyOfRange(records, at + 1, at + 1 + width));
    }
  }

  private void runRange(
      int from,
      int to,
      int width,
      int blockSize,
      Supplier<Replicate> replicates,
      BlockSums.Sink sink) {
    BlockSums sums = new BlockSums(from, to, width, blockSize, sink);
    execution.forEachWithWorkspace(
        to - from,
        () -> {
          Replicate replicate = replicates.get();
          return offset ->
              execution.reportProgress(
                  sums.add(from + offset, attempt(replicate, from + offset, width)));
        });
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
}
