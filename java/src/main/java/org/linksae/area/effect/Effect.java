package org.linksae.area.effect;

import java.util.Arrays;
import org.linksae.Internal;
import org.linksae.LinksaeException;

/**
 * A random effect with a variance, and perhaps a correlation. Each row of the data takes one of its
 * values. A model is a list of effects, whose values add up. Areas, groups and times are zero-based
 * indexes by row, and the arrays are shared, not copied.
 */
public final class Effect {
  /** Correlations stay this far inside -1 and 1, where the variances become infinite. */
  public static final double MOST_CORRELATION = 0.999;

  private final Structure structure;
  private final int[] members;
  private final double least;
  private final double most;

  private Effect(Structure structure, int[] members, double least, double most) {
    LinksaeException.require(
        Arrays.stream(members).allMatch(member -> member >= 0 && member < structure.size()),
        "A row's area, group or time is not among those of its effect.");
    this.structure = structure;
    this.members = members;
    this.least = least;
    this.most = most;
  }

  /** Returns an independent effect of each area or group. */
  public static Effect independent(int[] members) {
    return new Effect(new Independent(count(members)), members, 0, 0);
  }

  /** Returns the simultaneous autoregression of Pratesi and Salvati (2008). */
  public static Effect sar(int[] areas, Neighbours neighbours) {
    return new Effect(new Sar(neighbours), areas, -MOST_CORRELATION, MOST_CORRELATION);
  }

  /**
   * Returns the scaled intrinsic autoregression, which ignores the links' weights. With an
   * independent effect of the same areas it makes BYM2.
   */
  public static Effect icar(int[] areas, Neighbours neighbours) {
    return new Effect(Icar.of(neighbours), areas, 0, 0);
  }

  /**
   * Returns a stationary AR(1) within each area (Rao and Yu, 1994). Its variance is that of one
   * step's innovation. The correlation is positive unless all gaps are whole.
   *
   * @param gaps the steps from each time to the next; a usual gap should be about one
   */
  public static Effect ar1(int[] areas, int[] times, double[] gaps) {
    boolean whole = Arrays.stream(gaps).allMatch(gap -> gap % 1 == 0);
    Effect series = series(areas, times, gaps, true, 0);
    return new Effect(
        series.structure,
        series.members,
        whole ? -MOST_CORRELATION : 1 - MOST_CORRELATION,
        MOST_CORRELATION);
  }

  /**
   * Returns a random walk within each area.
   *
   * @param origin the time at which it has the variance of one step, usually the first with data
   */
  public static Effect randomWalk(int[] areas, int[] times, double[] gaps, int origin) {
    return series(areas, times, gaps, false, origin);
  }

  private static Effect series(
      int[] areas, int[] times, double[] gaps, boolean stationary, int origin) {
    LinksaeException.require(
        areas.length == times.length
            && origin >= 0
            && origin <= gaps.length
            && Arrays.stream(times).allMatch(time -> time >= 0 && time <= gaps.length)
            && Arrays.stream(gaps).allMatch(gap -> gap > 0 && Double.isFinite(gap)),
        "Each row needs a time, and the gaps between times must be positive.");
    int[] members = new int[areas.length];
    Arrays.setAll(members, row -> areas[row] * (gaps.length + 1) + times[row]);
    return new Effect(new TimeSeries(count(areas), gaps, stationary, origin), members, 0, 0);
  }

  private static int count(int[] indexes) {
    return Arrays.stream(indexes).max().orElse(-1) + 1;
  }

  /** Returns this effect with its correlation held at a value, and not estimated. */
  public Effect withCorrelation(double correlation) {
    LinksaeException.require(
        (correlation >= least && correlation <= most) || correlation == 0,
        least == most
            ? "This effect has no correlation."
            : least > 0
                ? "With times that are not whole steps apart, the correlation cannot be negative."
                : "A correlation must lie between -0.999 and 0.999.");
    return new Effect(structure, members, correlation, correlation);
  }

  @Internal
  public Structure structure() {
    return structure;
  }

  /** Returns which of the structure's values each row takes. */
  @Internal
  public int[] members() {
    return members;
  }

  @Internal
  public double leastCorrelation() {
    return least;
  }

  @Internal
  public double mostCorrelation() {
    return most;
  }

  @Internal
  public boolean estimatesCorrelation() {
    return least < most;
  }
}
