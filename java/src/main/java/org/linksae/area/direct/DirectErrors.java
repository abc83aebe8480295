package org.linksae.area.direct;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.linksae.Internal;
import org.linksae.data.AreaEstimates;
import org.linksae.data.JointError;
import org.linksae.data.Range;
import org.linksae.numeric.NewVectors;

/** Which variances of direct estimates can be believed, and what stands in for the others. */
@Internal
public final class DirectErrors {
  /** A standard error below this share of the area's values is the rounding error of a zero. */
  private static final double ROUNDING = 1e-12;

  /** A joint error whose standard errors are off by more is not the design's own. */
  private static final double AGREEMENT = 1e-4;

  /** What became of a row's variance. Only the first two, and a flat proportion, have an MSE. */
  public enum Verdict {
    MEASURED,
    EXACT,
    ONE_UNIT,
    ONE_CLUSTER,
    TOO_SMALL,
    FAILED,
    FLAT
  }

  /**
   * What a design says of the sample.
   *
   * @param variances by row, as is the joint error; the other arrays go by area
   * @param degrees of freedom, which only proportions need
   */
  public record Design(
      double[] variances,
      JointError joint,
      double[] degrees,
      boolean[] oneCluster,
      boolean[] enumerated) {
    /**
     * Returns the design that draws units with replacement within these strata. An area has no
     * variance if one of its units is alone in its stratum.
     */
    public static Design ofStrata(DirectSample sample, int[] stratum) {
      Stage stage = Stage.ofUnits(stratum);
      JointError joint = DesignError.ofStages(sample, List.of(stage));
      double[] variances = joint.variances();
      double[] degrees = sample.counts.clone();
      int[] lastStratum = new int[sample.areas];
      Arrays.fill(lastStratum, -1);
      for (int unit : Stage.sorted(stage.cluster(), stratum)) {
        int area = sample.area[unit];
        degrees[area] -= lastStratum[area] == stratum[unit] ? 0 : 1;
        lastStratum[area] = stratum[unit];
        if (stage.drawn()[unit] == 1) {
          Arrays.fill(variances, sample.row(area, 0), sample.row(area + 1, 0), Double.NaN);
        }
      }
      return new Design(
          variances, joint, degrees, new boolean[sample.areas], new boolean[sample.areas]);
    }
  }

  /** The estimates, each row's verdict, and whether the joint error is only near the design's. */
  public record Result(AreaEstimates estimates, List<Verdict> verdicts, boolean approximate) {}

  private DirectErrors() {}

  /** Takes each row's estimate. That of an indicator need not be the mean of its values. */
  public static Result of(DirectSample sample, double[] estimates, Design design, double level) {
    int rows = estimates.length;
    List<Verdict> verdicts =
        IntStream.range(0, rows).mapToObj(row -> verdict(sample, design, row)).toList();
    double[] mse = AreaEstimates.noMse(rows);
    double[] measured = new double[rows];
    for (int row : NewVectors.which(rows, at -> !Double.isNaN(estimates[at]))) {
      Verdict verdict = verdicts.get(row);
      if (verdict == Verdict.MEASURED) {
        mse[row] = design.variances()[row];
        measured[row] = 1;
      } else if (verdict == Verdict.EXACT) {
        mse[row] = 0;
      }
    }
    AreaEstimates result = AreaEstimates.withNormalIntervals(estimates, mse, level);
    for (int k = 0; k < sample.kinds.size(); k++) {
      int quantity = k;
      int[] own =
          IntStream.range(0, sample.areas).map(area -> sample.row(area, quantity)).toArray();
      DirectSample.Kind kind = sample.kinds.get(k);
      if (kind == DirectSample.Kind.PROPORTION) {
        result.put(
            own,
            proportions(sample, result.pick(own), row -> verdicts.get(own[row]), design, level));
      } else if (kind == DirectSample.Kind.SHARE || kind == DirectSample.Kind.NOT_NEGATIVE) {
        for (int row : own) {
          result.lower()[row] = Math.max(result.lower()[row], Math.min(0, estimates[row]));
        }
      }
    }
    double[] variances = design.joint().variances();
    boolean approximate =
        IntStream.range(0, rows)
            .anyMatch(
                row ->
                    measured[row] > 0
                        && !(Math.abs(Math.sqrt(variances[row] / mse[row]) - 1) < AGREEMENT));
    return new Result(
        result
            .withJointError(design.joint().times(measured).scaledTo(mse))
            .withRange(range(sample)),
        verdicts,
        approximate);
  }

  private static Verdict verdict(DirectSample sample, Design design, int row) {
    int area = row / sample.kinds.size();
    double variance = design.variances()[row];
    boolean flat = Math.sqrt(Math.abs(variance)) <= ROUNDING * sample.magnitudes[row];
    if (flat && design.enumerated()[area]) {
      return Verdict.EXACT;
    } else if (sample.counts[area] <= 1) {
      return Verdict.ONE_UNIT;
    } else if (design.oneCluster()[area]) {
      return Verdict.ONE_CLUSTER;
    } else if (sample.tooSmall[row]) {
      return Verdict.TOO_SMALL;
    } else if (flat) {
      return Verdict.FLAT;
    }
    return variance > 0 && Double.isFinite(variance) ? Verdict.MEASURED : Verdict.FAILED;
  }

  /** Takes one quantity's estimates, and gives them the intervals of proportions unless exact. */
  private static AreaEstimates proportions(
      DirectSample sample,
      AreaEstimates normal,
      IntFunction<Verdict> verdicts,
      Design design,
      double level) {
    double[] variances = new double[sample.areas];
    Arrays.setAll(variances, area -> verdicts.apply(area) == Verdict.FLAT ? 0 : normal.mse()[area]);
    AreaEstimates result =
        ProportionIntervals.of(
            normal.estimate(),
            variances,
            new ProportionIntervals.Samples(sample.counts, sample.kishSizes(), design.degrees()),
            level);
    int[] exact = NewVectors.which(sample.areas, area -> verdicts.apply(area) == Verdict.EXACT);
    result.put(exact, normal.pick(exact));
    return result;
  }

  private static Range range(DirectSample sample) {
    int width = sample.kinds.size();
    int count = width == 1 ? 1 : sample.estimates.length;
    Range range = new Range(new double[count], new double[count]);
    Arrays.setAll(range.least(), row -> sample.kinds.get(row % width).range.least(0));
    Arrays.setAll(range.most(), row -> sample.kinds.get(row % width).range.most(0));
    return range;
  }
}
