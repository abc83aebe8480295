package org.linksae.unit.model.transformed;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.linksae.data.Notice;
import org.linksae.linkage.MixtureChecks;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.unit.ebp.Transformation;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.Solution;

/**
 * A model fitted to a transformed response. Its parameters are the model's, then the area variance
 * and the transformation's shift, power and scale.
 *
 * @param searchNotices what the search for the transformation has to say
 */
public record TransformedFit(
    Transformation transformation, LikelihoodFit model, List<Notice> searchNotices)
    implements Solution {
  static final int OWN_PARAMETERS = 4;

  TransformedFit(Transformation transformation, LikelihoodFit model) {
    this(transformation, model, List.of());
  }

  /**
   * Returns the variance of s2u over refits with these parameters, or zero if there are too few.
   */
  public static double areaVarianceVariance(double[][] refits) {
    double[] values =
        Arrays.stream(refits)
            .mapToDouble(refit -> refit[refit.length - OWN_PARAMETERS])
            .filter(Double::isFinite)
            .toArray();
    return values.length < 2 ? 0 : Vectors.variance(values);
  }

  @Override
  public double[] parameters() {
    return NewVectors.joined(
        model.parameters(),
        model.variances().area(),
        transformation.shift(),
        transformation.power(),
        transformation.scale());
  }

  @Override
  public FixedPoint.Outcome outcome() {
    return model.outcome();
  }

  /** Returns the notices of the model, worded for its scale, and then those of the search. */
  public List<Notice> notices() {
    String scale =
        switch (transformation.family()) {
          case NONE -> "untransformed";
          case LOG -> "log";
          case BOX_COX -> "Box-Cox";
          case LOG_SHIFT -> "shifted log";
          case DUAL -> "dual power";
        };
    String others =
        Stream.of(Transformation.Family.BOX_COX, Transformation.Family.LOG_SHIFT)
            .filter(family -> family != transformation.family())
            .map(family -> '"' + family.name().toLowerCase(Locale.ROOT) + '"')
            .collect(Collectors.joining(" or "));
    return Stream.concat(
            model.notices().stream().map(notice -> MixtureChecks.onScale(notice, scale, others)),
            searchNotices.stream())
        .toList();
  }
}
