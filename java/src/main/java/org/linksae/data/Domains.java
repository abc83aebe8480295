package org.linksae.data;

import java.util.Arrays;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.numeric.Vectors;

/**
 * What gets an estimate: the areas, then any groups of them. A group's mean is its areas' means
 * weighted by size.
 */
@Internal
public final class Domains {
  private final int areaCount;
  private final int[] groupOfArea;

  /** The sizes of the areas, then of the groups. */
  private final double[] sizes;

  /**
   * Takes each area's group at each level of geography in turn, or an empty array for no groups.
   * The groups of all levels are numbered together.
   */
  public Domains(double[] areaSizes, int[] groupOfArea) {
    areaCount = areaSizes.length;
    this.groupOfArea = groupOfArea;
    LinksaeException.require(
        (groupOfArea.length == 0 || groupOfArea.length % areaCount == 0)
            && Arrays.stream(groupOfArea).allMatch(group -> group >= 0),
        "Give one group index for each area.");
    sizes = Arrays.copyOf(areaSizes, areaCount + Arrays.stream(groupOfArea).max().orElse(-1) + 1);
    for (int member = 0; member < groupOfArea.length; member++) {
      sizes[place(member)] += areaSizes[member % areaCount];
    }
  }

  public int count() {
    return sizes.length;
  }

  public int areaCount() {
    return areaCount;
  }

  public int levels() {
    return groupOfArea.length / areaCount;
  }

  /** Returns an area's group at a level, counted from the first group. */
  public int group(int level, int area) {
    return groupOfArea[level * areaCount + area];
  }

  public double[] sizes() {
    return sizes;
  }

  /** A member is an area at one level. */
  private int place(int member) {
    return areaCount + groupOfArea[member];
  }

  private double share(int member) {
    return sizes[member % areaCount] / sizes[place(member)];
  }

  /** Returns the areas' means or errors, followed by the groups'. */
  public double[] extend(double[] byArea) {
    double[] values = Arrays.copyOf(byArea, count());
    for (int member = 0; member < groupOfArea.length; member++) {
      values[place(member)] += share(member) * byArea[member % areaCount];
    }
    return values;
  }

  /**
   * Returns the variances of the areas and then the groups, from a joint error without sparse
   * parts.
   */
  public double[] variances(JointError error) {
    double[] values = Arrays.copyOf(error.own(), count());
    for (int member = 0; member < groupOfArea.length; member++) {
      values[place(member)] += share(member) * share(member) * error.own()[member % areaCount];
    }
    for (double[] factor : error.shared()) {
      Vectors.addSquares(1, extend(factor), values);
    }
    for (double[] factor : error.negative()) {
      Vectors.addSquares(-1, extend(factor), values);
    }
    return values;
  }
}
