package org.linksae.area.fh;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.linksae.Internal;
import org.linksae.data.AreaEstimates;
import org.linksae.data.MseMethod;
import org.linksae.data.Notice;
import org.linksae.data.Settings;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;

/** Mends the estimates of areas to which the model's own error does not apply. */
@Internal
public final class SpecialAreas {
  private final AreaData data;
  private final Transform transform;
  private final Settings settings;
  private final AreaEstimates estimates;
  private final List<Notice> notices;

  /** The estimates are overwritten, and the notices added to. */
  public SpecialAreas(
      AreaData data,
      Transform transform,
      Settings settings,
      AreaEstimates estimates,
      List<Notice> notices) {
    this.data = data;
    this.transform = transform;
    this.settings = settings;
    this.estimates = estimates;
    this.notices = notices;
  }

  /** Gives these areas their direct estimates, without error. */
  public void keepDirect(int[] areas) {
    for (int area : areas) {
      double direct = data.direct()[area];
      estimates.estimate()[area] = direct;
      estimates.mse()[area] = settings.mse() == MseMethod.NONE ? Double.NaN : 0;
      estimates.lower()[area] = Double.isNaN(estimates.lower()[area]) ? Double.NaN : direct;
      estimates.upper()[area] = estimates.lower()[area];
    }
  }

  /** Does the same, with a notice, for the areas whose sampling variance is zero. */
  public void keepExact(int[] areas) {
    keepDirect(areas);
    if (areas.length > 0) {
      notices.add(
          Notice.of(
              "The sampling variance is zero in {areas}. They keep their direct estimates and are left out of the fit. Unless they were fully enumerated, their error is unknown: smooth the variances first, with sae_smooth().",
              areas));
    }
  }

  /** Takes away the MSEs and intervals of these areas. */
  public void blank(int[] areas) {
    for (int area : areas) {
      estimates.mse()[area] = Double.NaN;
      estimates.lower()[area] = Double.NaN;
      estimates.upper()[area] = Double.NaN;
    }
  }

  /** Blanks and returns the areas outside the fit whose MSE is zero, though they are no census. */
  int[] blankFalseZeros(ModelScale scale) {
    int[] areas =
        NewVectors.which(
            scale.size(),
            area ->
                estimates.mse()[area] == 0 && !scale.isUsed(area) && !data.mayBeEnumerated(area));
    blank(areas);
    return areas;
  }

  /**
   * A prediction beyond the end of a proportion's range is wrong by at least its overshoot, which
   * joins its error. The interval then holds the direct estimate's too.
   *
   * @param predicted by area, on the model's scale
   * @param error by area, the squared error of that prediction if the model were right
   */
  public void keepInRange(ModelScale scale, double[] predicted, IntToDoubleFunction error) {
    boolean untransformed = transform == Transform.NONE && data.effectiveSizes();
    if (!untransformed && transform != Transform.ARCSINE) {
      return;
    }
    double top = transform.apply(1);
    int[] outside =
        IntStream.range(0, predicted.length)
            .filter(area -> predicted[area] < 0 || predicted[area] > top)
            .filter(area -> Arrays.binarySearch(scale.exact(), area) < 0)
            .toArray();
    for (double[] values : List.of(estimates.estimate(), estimates.lower(), estimates.upper())) {
      Arrays.setAll(values, area -> Math.max(0, Math.min(1, values[area])));
    }
    for (int area : outside) {
      double end = predicted[area] < 0 ? 0 : top;
      double overshoot = predicted[area] - end;
      widen(area, transform, end, error.applyAsDouble(area) + overshoot * overshoot);
      if (scale.isUsed(area)) {
        double variance = untransformed ? 0.25 / data.precision()[area] : scale.variance()[area];
        widen(area, Transform.ARCSINE, Transform.ARCSINE.apply(data.direct()[area]), variance);
      }
    }
    if (outside.length > 0) {
      notices.add(
          Notice.of(
              "The linear model predicts a proportion outside 0 to 1 for {areas}, so it does not hold there. Their estimates are near that limit, and their errors were widened to allow for it. Check their covariates, or use "
                  + (untransformed ? "method HB." : "the logit transformation."),
              outside));
    }
  }

  /** Makes an area's MSE and interval at least those under this normal distribution. */
  private void widen(int area, Transform scale, double mean, double variance) {
    double reach = Normal.quantile(0.5 + settings.level() / 2) * Math.sqrt(variance);
    double mse = ValueMoments.of(scale, mean, variance).squaredErrorOf(estimates.estimate()[area]);
    estimates.mse()[area] = Math.max(estimates.mse()[area], mse);
    estimates.lower()[area] =
        Math.min(estimates.lower()[area], Math.max(0, scale.invert(mean - reach)));
    estimates.upper()[area] =
        Math.max(estimates.upper()[area], Math.min(1, scale.invert(mean + reach)));
  }
}
