package org.linksae.area.fh;

import java.util.Comparator;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.descriptive.rank.Percentile;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.numeric.Basis;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * All areas on the model's scale.
 *
 * @param response zero where the area is not used
 * @param variance infinite where the area is not used, which makes its shrinkage factor 1
 * @param covariates in the basis
 * @param exact the areas whose sampling variance is zero
 */
@Internal
public record ModelScale(
    double[] response,
    double[] variance,
    Covariates covariates,
    Basis basis,
    Observations used,
    int[] exact) {
  /** A variance this small beside the median is the rounding error of a zero. */
  private static final double NEGLIGIBLE = 1e-12;

  public static ModelScale of(AreaData data, Covariates covariates, Transform transform) {
    double[] direct = data.direct();
    checkRange(data, transform);
    double[] response = new double[direct.length];
    double[] variance = new double[direct.length];
    for (int area = 0; area < direct.length; area++) {
      variance[area] =
          Double.isNaN(direct[area])
              ? Double.POSITIVE_INFINITY
              : modelVariance(data, transform, area);
    }
    double floor = negligibleVariance(variance);
    int[] exact = NewVectors.which(direct.length, area -> variance[area] <= floor);
    for (int area : exact) {
      variance[area] = Double.POSITIVE_INFINITY;
    }
    int[] areas = NewVectors.which(direct.length, area -> Double.isFinite(variance[area]));
    for (int area : areas) {
      response[area] = transform.apply(direct[area]);
    }
    double[][] columns = NewVectors.pick(covariates.columns(), areas);
    Basis basis = basisOf(columns);
    double[] centred = NewVectors.pick(response, areas);
    LinksaeException.require(
        !Vectors.isConstant(centred),
        "The direct estimate is constant over the sampled areas, so there is nothing to model.");
    Vectors.addScaled(-1, NewVectors.pick(covariates.offset(), areas), centred);
    Observations used = new Observations(areas, centred, NewVectors.pick(variance, areas), columns);
    return new ModelScale(response, variance, covariates.in(basis), basis, used, exact);
  }

  private static double negligibleVariance(double[] variance) {
    double[] positive = new double[variance.length];
    int count = 0;
    double least = Double.POSITIVE_INFINITY;
    double most = 0;
    for (double value : variance) {
      if (value > 0 && Double.isFinite(value)) {
        positive[count++] = value;
        least = value < least ? value : least;
        most = value > most ? value : most;
      }
    }
    LinksaeException.require(
        count > 1,
        "The model needs several areas with a direct estimate and a positive sampling variance, and there are "
            + count
            + ".");
    // Where none is negligible beside the largest, the median is not needed.
    return least > NEGLIGIBLE * most
        ? 0
        : NEGLIGIBLE * new Percentile().evaluate(positive, 0, count, 50);
  }

  private static Basis basisOf(double[][] columns) {
    try {
      return Basis.orthonormalise(columns);
    } catch (LinksaeException unusable) {
      throw new LinksaeException(
          unusable.getMessage()
              + " Only areas with a direct estimate and a positive variance count, and every factor level needs one.",
          unusable.indexes());
    }
  }

  private static void checkRange(AreaData data, Transform transform) {
    double[] direct = data.direct();
    if (transform == Transform.LOGIT || transform == Transform.ARCSINE) {
      AreaData.refuse(
          direct,
          area -> direct[area] < 0 || direct[area] > 1,
          "This transformation is for proportions, but the direct estimate lies outside 0 to 1 in {areas}. Divide percentages by 100.");
    }
    if (transform == Transform.LOG) {
      AreaData.refuse(
          direct,
          area -> direct[area] < 0,
          "The direct estimate is negative in {areas}, so it has no logarithm. Leave out the transformation.");
    }
    if (transform != Transform.NONE) {
      AreaData.refuse(
          direct,
          area ->
              data.precision()[area] > 0 && !Double.isFinite(modelVariance(data, transform, area)),
          "The direct estimate is at the end of the transformation's range in {areas}. For proportions of 0 or 1, give effective sample sizes, with the arcsine or no transformation; otherwise set those estimates to NA.");
    }
  }

  /** By the delta method. Untransformed proportions get a starting value. */
  private static double modelVariance(AreaData data, Transform transform, int area) {
    double direct = data.direct()[area];
    double variance = data.variance(area);
    if (data.effectiveSizes()) {
      if (transform == Transform.NONE || transform == Transform.ARCSINE) {
        return 0.25 / data.precision()[area];
      }
      if (variance == 0) {
        return Double.NaN;
      }
    }
    if (Math.sqrt(variance) <= 16 * Math.ulp(direct)) {
      return 0;
    }
    double slope = transform.derivative(direct);
    return variance * slope * slope;
  }

  public int size() {
    return response.length;
  }

  public boolean isUsed(int area) {
    return Double.isFinite(variance[area]);
  }

  /** Returns B = D / (D + A). */
  double shrinkage(int area, double areaVariance) {
    return 1 / (1 + areaVariance / variance[area]);
  }

  /** Returns the best predictor of an area, from its regression prediction and shrinkage factor. */
  double shrink(int area, double synthetic, double shrinkage) {
    return synthetic + (1 - shrinkage) * (response[area] - synthetic);
  }

  /** Takes new sampling variances for the used areas. */
  ModelScale withVariance(double[] values) {
    return new ModelScale(
        response, spread(values, variance), covariates, basis, used.withVariance(values), exact);
  }

  /** Takes new responses for the used areas. */
  ModelScale withResponse(double[] values) {
    double[] centred = values.clone();
    Vectors.addScaled(-1, NewVectors.pick(covariates.offset(), used.areas()), centred);
    return new ModelScale(
        spread(values, response), variance, covariates, basis, used.withResponse(centred), exact);
  }

  private double[] spread(double[] values, double[] byArea) {
    double[] result = byArea.clone();
    for (int row = 0; row < values.length; row++) {
      result[used.areas()[row]] = values[row];
    }
    return result;
  }

  /** Orders the areas by their data, so that random draws do not depend on labels or row order. */
  int[] drawOrder(double[] synthetic) {
    return IntStream.range(0, size())
        .boxed()
        .sorted(
            Comparator.<Integer, Boolean>comparing(this::isUsed)
                .thenComparingDouble(area -> response[area])
                .thenComparingDouble(area -> synthetic[area])
                .thenComparingDouble(area -> variance[area]))
        .mapToInt(area -> area)
        .toArray();
  }
}
