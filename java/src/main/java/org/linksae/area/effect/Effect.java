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
   * step's innovation. The correlation is not negative unless all gaps are whole.
   *
   * @param gaps the steps from each time to the next, at least one
   */
  public static Effect ar1(int[] areas, int[] times, double[] gaps) {
    boolean whole = Arrays.stream(gaps).allMatch(gap -> gap % 1 == 0);
    Effect series = series(areas, times, gaps, true);
    return new Effect(
        series.structure, series.members, whole ? -MOST_CORRELATION : 0, MOST_CORRELATION);
  }

  /** Returns a random walk within each area, from zero one step before the first time. */
  public static Effect randomWalk(int[] areas, int[] times, double[] gaps) {
    return series(areas, times, gaps, false);
  }

  private static Effect series(int[] areas, int[] times, double[] gaps, boolean stationary) {
    LinksaeException.require(
        areas.length == times.length
            && Arrays.stream(times).allMatch(time -> time >= 0 && time <= gaps.length)
            && Arrays.stream(gaps).allMatch(gap -> gap >= 1 && Double.isFinite(gap)),
        "Each row needs a time, and times must be at least one step apart.");
    int[] members = new int[areas.length];
    Arrays.setAll(members, row -> areas[row] * (gaps.length + 1) + times[row]);
    return new Effect(new TimeSeries(count(areas), gaps, stationary), members, 0, 0);
  }

  private static int count(int[] indexes) {
    return Arrays.stream(indexes).max().orElse(-1) + 1;
  }

  /** Returns this effect with its correlation held at a value, and not estimated. */
  public Effect withCorrelation(double correlation) {
    LinksaeException.require(
        correlation >= least && correlation <= most,
        "This effect's correlation must lie between " + least + " and " + most + ".");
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
