package org.linksae.area.fh;

import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.data.Range;

/**
 * A direct estimate, its precision and the covariates of each area. An estimate of NaN marks an
 * area without sample. The arrays are shared, not copied.
 *
 * @param precision the sampling variances or, if {@code effectiveSizes}, the sample sizes of
 *     proportions divided by their design effects
 * @param sizes which show whether a sampling variance of zero is that of a census
 */
public record AreaData(
    double[] direct,
    double[] precision,
    boolean effectiveSizes,
    Covariates covariates,
    Optional<Sizes> sizes) {
  /** Each area's sample size and population size, NaN where it is not known. */
  public record Sizes(double[] sample, double[] population) {}

  public AreaData {
    LinksaeException.require(
        direct.length == precision.length && direct.length == covariates.rows(),
        "The estimates, their variances and the covariates differ in length.");
    LinksaeException.require(
        sizes.stream()
            .allMatch(
                given ->
                    given.sample().length == direct.length
                        && given.population().length == direct.length),
        "The estimates and the sizes differ in length.");
    covariates.requireFinite("areas");
    refuse(
        direct,
        area -> Double.isInfinite(direct[area]),
        "The direct estimate is infinite in {areas}. Correct it, or mark it as missing.");
    if (effectiveSizes) {
      refuse(
          direct,
          area -> !(precision[area] > 0 && Double.isFinite(precision[area])),
          "The effective sample size is missing or not positive in {areas} with a direct estimate. Fill it in, or set the estimate to NA.");
      refuse(
          direct,
          area -> direct[area] < 0 || direct[area] > 1,
          "Effective sample sizes are for proportions, but the direct estimate lies outside 0 to 1 in {areas}. Divide percentages by 100.");
    } else {
      refuse(
          direct,
          area -> precision[area] < 0 || Double.isInfinite(precision[area]),
          "The sampling variance is negative or infinite in {areas}. Correct it.");
      refuse(
          direct,
          area -> Double.isNaN(precision[area]),
          "The sampling variance is missing in {areas} with a direct estimate. Fill it in, for instance with sae_smooth(), or set the estimate to NA to treat the area as unsampled.");
    }
  }

  public AreaData(
      double[] direct, double[] precision, boolean effectiveSizes, Covariates covariates) {
    this(direct, precision, effectiveSizes, covariates, Optional.empty());
  }

  public static AreaData of(double[] direct, double[] variances, Covariates covariates) {
    return new AreaData(direct, variances, false, covariates);
  }

  public static AreaData ofProportions(
      double[] direct, double[] effectiveSizes, Covariates covariates) {
    return new AreaData(direct, effectiveSizes, true, covariates);
  }

  /** Adds each area's sample size and population size, NaN where it is not known. */
  public AreaData withSizes(double[] sample, double[] population) {
    return new AreaData(
        direct, precision, effectiveSizes, covariates, Optional.of(new Sizes(sample, population)));
  }

  /** Returns whether the sizes show that an area was fully enumerated. */
  @Internal
  public boolean isEnumerated(int area) {
    return sizes.isPresent() && sizes.get().sample()[area] >= sizes.get().population()[area];
  }

  /** Without a sample size, only an estimate of no cases or only cases speaks against a census. */
  boolean mayBeEnumerated(int area) {
    boolean hasSize = sizes.isPresent() && !Double.isNaN(sizes.get().sample()[area]);
    return (hasSize || Double.isNaN(direct[area]))
        ? isEnumerated(area)
        : direct[area] != 0 && direct[area] != 1;
  }

  /** Returns the limits of the true values under a model on this scale. */
  @Internal
  public Range range(Transform transform) {
    return effectiveSizes && transform == Transform.NONE ? Range.of(0, 1) : transform.range();
  }

  /** Returns the sampling variance of an area's direct estimate. */
  public double variance(int area) {
    return effectiveSizes ? direct[area] * (1 - direct[area]) / precision[area] : precision[area];
  }

  /** Returns the sampling variance of each area's direct estimate. */
  @Internal
  public double[] variances() {
    return effectiveSizes
        ? IntStream.range(0, direct.length).mapToDouble(this::variance).toArray()
        : precision.clone();
  }

  /** Throws, naming the sampled areas that are at fault. */
  static void refuse(double[] direct, IntPredicate atFault, String message) {
    LinksaeException.refuse(
        direct.length, area -> !Double.isNaN(direct[area]) && atFault.test(area), message);
  }
}
