package org.linksae.register.composition;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.numeric.Vectors;
import org.linksae.register.support.Results;

/**
 * Known totals of an area-by-category table: one for each group of categories, overall or in each
 * area. A multi-way table has a category for each combination of its classifications, so that any
 * of its margins is such a grouping.
 *
 * @param totals by area if {@code byArea}, and within that by group
 */
public record Margin(boolean byArea, int[] groupOfCategory, int groups, double[] totals) {
  public static Margin of(boolean byArea, int[] groupOfCategory, double[] totals) {
    Results.requireCounts(totals, "margins");
    LinksaeException.require(
        Arrays.stream(groupOfCategory).min().orElse(-1) == 0, "Number the groups from zero.");
    int groups = Arrays.stream(groupOfCategory).max().orElseThrow() + 1;
    return new Margin(byArea, groupOfCategory, groups, totals);
  }

  public static Margin ofAreas(double[] totals, int categories) {
    return of(true, new int[categories], totals);
  }

  public static Margin ofCategories(double[] totals) {
    return of(false, IntStream.range(0, totals.length).toArray(), totals);
  }

  /** Returns the index of the area's first total. */
  int first(int area) {
    return byArea ? area * groups : 0;
  }

  /** Returns the total to which a cell belongs. */
  double totalOf(int area, int category) {
    return totals[first(area) + groupOfCategory[category]];
  }

  boolean separatesCategories() {
    return groups == groupOfCategory.length;
  }

  /** Returns the same margin of another table. */
  Margin takenFrom(double[] table) {
    return new Margin(byArea, groupOfCategory, groups, sums(table));
  }

  double[] sums(double[] table) {
    double[] sums = new double[totals.length];
    for (int area = 0; area < table.length / groupOfCategory.length; area++) {
      addRow(table, area, sums);
    }
    return sums;
  }

  /** Multiplies each cell by the factor of its total, and returns the sums of another margin. */
  double[] scale(double[] factors, double[] table, Margin next) {
    double[] sums = new double[next.totals.length];
    for (int area = 0; area < table.length / groupOfCategory.length; area++) {
      scaleRow(factors, table, area);
      next.addRow(table, area, sums);
    }
    return sums;
  }

  private void addRow(double[] table, int area, double[] sums) {
    int row = area * groupOfCategory.length;
    int first = first(area);
    if (groups == 1) {
      sums[first] += Vectors.sum(table, row, row + groupOfCategory.length);
      return;
    }
    for (int category = 0; category < groupOfCategory.length; category++) {
      sums[first + groupOfCategory[category]] += table[row + category];
    }
  }

  private void scaleRow(double[] factors, double[] table, int area) {
    int row = area * groupOfCategory.length;
    int first = first(area);
    if (groups == 1) {
      Vectors.scale(factors[first], table, row, row + groupOfCategory.length);
      return;
    }
    for (int category = 0; category < groupOfCategory.length; category++) {
      table[row + category] *= factors[first + groupOfCategory[category]];
    }
  }

  /** Adds to each cell the term of its total. */
  void add(double[] terms, double[] table) {
    int categories = groupOfCategory.length;
    for (int area = 0, row = 0; row < table.length; area++, row += categories) {
      int first = first(area);
      for (int category = 0; category < categories; category++) {
        table[row + category] += terms[first + groupOfCategory[category]];
      }
    }
  }
}
