package org.linksae.unit.ebp;

import java.util.List;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.data.UnitTerms;

/**
 * What to predict, and by which model. Start from {@link #of}.
 *
 * @param threshold the poverty line, or NaN for 60% of the sample's median
 * @param draws the Monte Carlo draws for indicators without a closed form
 * @param terms survey weights and unit variances
 * @param unitWeights by row of the sample, what {@link Census#weights} is in the census; or empty
 * @param groupOfArea each area's group, or empty. This and the next two are for {@link
 *     Ebp#estimate}.
 * @param totals whether to estimate totals in place of means
 * @param areas the areas to predict, or empty for all
 */
public record EbpOptions(
    List<Indicator> indicators,
    Transformation transformation,
    double threshold,
    int draws,
    UnitTerms terms,
    double[] unitWeights,
    int[] groupOfArea,
    boolean totals,
    int[] areas) {
  public EbpOptions {
    indicators = List.copyOf(indicators);
    LinksaeException.require(!indicators.isEmpty(), "Name at least one indicator.");
    LinksaeException.require(draws > 0, "The number of draws must be positive.");
  }

  public EbpOptions(
      List<Indicator> indicators,
      Transformation transformation,
      double threshold,
      int draws,
      UnitTerms terms,
      double[] unitWeights) {
    this(
        indicators,
        transformation,
        threshold,
        draws,
        terms,
        unitWeights,
        new int[0],
        false,
        new int[0]);
  }

  public static EbpOptions of(List<Indicator> indicators, Transformation transformation) {
    return new EbpOptions(
        indicators, transformation, Double.NaN, 200, UnitTerms.none(), new double[0]);
  }

  /** A negative Box-Cox power gives the responses no finite mean, which few indicators survive. */
  @Internal
  public boolean allowsNegativePowers() {
    return indicators.stream().allMatch(Indicator::ignoresUpperTail);
  }

  public EbpOptions withGroups(int[] groupOfArea) {
    return new EbpOptions(
        indicators,
        transformation,
        threshold,
        draws,
        terms,
        unitWeights,
        groupOfArea,
        totals,
        areas);
  }

  public EbpOptions withTotals(boolean totals) {
    return new EbpOptions(
        indicators,
        transformation,
        threshold,
        draws,
        terms,
        unitWeights,
        groupOfArea,
        totals,
        areas);
  }

  public EbpOptions withAreas(int[] areas) {
    return new EbpOptions(
        indicators,
        transformation,
        threshold,
        draws,
        terms,
        unitWeights,
        groupOfArea,
        totals,
        areas);
  }

  public EbpOptions withThreshold(double threshold) {
    return new EbpOptions(
        indicators,
        transformation,
        threshold,
        draws,
        terms,
        unitWeights,
        groupOfArea,
        totals,
        areas);
  }

  public EbpOptions withDraws(int draws) {
    return new EbpOptions(
        indicators,
        transformation,
        threshold,
        draws,
        terms,
        unitWeights,
        groupOfArea,
        totals,
        areas);
  }

  public EbpOptions withTerms(UnitTerms terms) {
    return new EbpOptions(
        indicators,
        transformation,
        threshold,
        draws,
        terms,
        unitWeights,
        groupOfArea,
        totals,
        areas);
  }

  public EbpOptions withUnitWeights(double[] unitWeights) {
    return new EbpOptions(
        indicators,
        transformation,
        threshold,
        draws,
        terms,
        unitWeights,
        groupOfArea,
        totals,
        areas);
  }
}
