package org.linksae.area.benchmark;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.linksae.Internal;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Notice;
import org.linksae.numeric.NewVectors;

/** The signs in a benchmark's result that its target is wrong. */
@Internal
public record Surprises(
    AreaEstimates given, List<Benchmark.Targets> margins, Benchmark.Result result) {
  /** An estimate that moves by fewer root MSEs than this raises no doubt. */
  private static final double LARGE_SHIFT = 3;

  /** Takes whether estimates that all lie between 0 and 1 may be taken for shares. */
  public List<Notice> notices(boolean mayBeShares) {
    int[] rows = Benchmark.targetedRows(margins);
    return Stream.concat(leftRange(rows, mayBeShares).stream(), farTarget(rows).stream()).toList();
  }

  /** Estimates without a known range may still look as if they had one. */
  private Optional<Notice> leftRange(int[] rows, boolean mayBeShares) {
    double[] before = NewVectors.pick(given.estimate(), rows);
    boolean hasLeast = Arrays.stream(before).allMatch(value -> value >= 0);
    boolean hasMost = mayBeShares && Arrays.stream(before).allMatch(value -> value <= 1);
    double[] after = result.estimates().estimate();
    int[] outside =
        Arrays.stream(rows)
            .filter(row -> (hasLeast && after[row] < 0) || (hasMost && after[row] > 1))
            .toArray();
    String text =
        "Benchmarking moved {areas} outside the range "
            + (hasLeast ? "0" : "-Inf")
            + (hasMost ? " to 1" : " to Inf")
            + ". Check the target, or try another method.";
    return outside.length == 0 ? Optional.empty() : Optional.of(Notice.of(text, outside));
  }

  /** A target is far if it is off by half, unless the MSEs allow for that. */
  private Optional<Notice> farTarget(int[] rows) {
    double[] changes = Adjustment.changes(given.estimate(), result.estimates().estimate());
    double shift =
        Arrays.stream(rows)
            .mapToDouble(row -> Math.abs(changes[row]) / Math.sqrt(given.mse()[row]))
            .filter(value -> !Double.isNaN(value))
            .max()
            .orElse(LARGE_SHIFT);
    double[] targets =
        margins.stream().flatMapToDouble(margin -> Arrays.stream(margin.values())).toArray();
    double[] before = result.before();
    for (int k = 0; k < targets.length && shift >= LARGE_SHIFT; k++) {
      if (Math.abs(targets[k] - before[k]) > Math.abs(before[k]) / 2) {
        return Optional.of(
            Notice.of(
                "The target "
                    + GroupSums.shown(targets[k], 6)
                    + " is far from the estimates' "
                    + (margins.get(0).sums() ? "total of " : "mean of ")
                    + GroupSums.shown(before[k], 6)
                    + ". Check its units, and `type`."));
      }
    }
    return Optional.empty();
  }
}
