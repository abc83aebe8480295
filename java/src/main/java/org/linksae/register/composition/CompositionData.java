package org.linksae.register.composition;

import java.util.List;
import org.linksae.LinksaeException;
import org.linksae.numeric.Vectors;
import org.linksae.register.support.Results;

/**
 * A proxy table, the margins to meet, and a survey. Tables are flat: an area's categories lie
 * together.
 *
 * @param survey sample counts, or empty. For {@link CompositionMethod#POSTSTRATIFIED} they are by
 *     area, proxy category and true category; otherwise they have the proxy's shape.
 */
public record CompositionData(
    double[] proxy, int categories, List<Margin> margins, double[] survey) {
  public static CompositionData of(double[] proxy, int categories, List<Margin> margins) {
    LinksaeException.require(
        categories >= 2 && proxy.length > 0 && proxy.length % categories == 0,
        "The proxy needs the same categories, at least 2, in each area.");
    Results.requireCounts(proxy, "proxy counts");
    for (Margin margin : margins) {
      int areas = margin.byArea() ? proxy.length / categories : 1;
      LinksaeException.require(
          margin.groupOfCategory().length == categories
              && margin.totals().length == areas * margin.groups(),
          "A margin does not have the shape of the proxy.");
      double total = Vectors.sum(margin.totals());
      LinksaeException.require(
          Math.abs(total - Vectors.sum(margins.get(0).totals())) <= 1e-8 * total,
          "The margins add up to different totals.");
    }
    return new CompositionData(proxy, categories, List.copyOf(margins), new double[0]);
  }

  public CompositionData withSurvey(double[] survey) {
    Results.requireCounts(survey, "survey counts");
    LinksaeException.require(Vectors.sum(survey) > 0, "The survey has no units.");
    return new CompositionData(proxy, categories, margins, survey);
  }

  int areas() {
    return proxy.length / categories;
  }

  boolean hasSurvey() {
    return survey.length > 0;
  }

  /** Returns the size of each area's sample. */
  double[] sampleSizes() {
    return rowSums(survey, survey.length / areas());
  }

  /** Returns the area's sampled units that are in this category. */
  double sampled(int area, int category) {
    int width = survey.length / areas();
    double count = 0;
    for (int k = category; k < width; k += categories) {
      count += survey[area * width + k];
    }
    return count;
  }

  /** Returns whether the margins give the total of every category. */
  boolean fixesCategories() {
    return margins.stream().anyMatch(Margin::separatesCategories);
  }

  /** Returns the sum of each run of {@code width} cells. */
  static double[] rowSums(double[] table, int width) {
    return Margin.ofAreas(new double[table.length / width], width).sums(table);
  }
}
