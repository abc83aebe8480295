package org.linksae.linkage;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.linksae.Internal;
import org.linksae.data.Notice;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/** Signs that a mixture has taken something else for wrong links. */
@Internal
public final class MixtureChecks {
  private static final double CRITICAL_Z = 2;

  /** A mean residual below this share of the unit scale does no harm, however significant. */
  private static final double HARMLESS_SHIFT = 0.05;

  private static final double IMPLAUSIBLE_RATE = 0.8;

  private static final String SKEWNESS = "The mixture seems to take skewness for wrong links";
  private static final String SIZE_AND_REMEDY =
      " by about that much. Transform the response, or use link_auto().";

  private MixtureChecks() {}

  /**
   * Rewords a notice for a model on another scale than its estimates, where the mean residual is
   * not their bias. Takes the names of that scale and of the transformations left to try.
   */
  public static Notice onScale(Notice notice, String scale, String others) {
    String text =
        notice
            .text()
            .replace(SKEWNESS, SKEWNESS + " on the " + scale + " scale")
            .replace("the estimates are", "area means are")
            .replace(
                SIZE_AND_REMEDY,
                ", and other indicators biased too. Try `transform` "
                    + others
                    + ", or use link_auto().");
    return notice.text().startsWith(SKEWNESS) ? Notice.of(text) : notice;
  }

  /**
   * Mislinking leaves the mean of y alone, so the residuals of all units, right or wrong, should
   * average zero. They do not when the mixture has discarded the long tail of a skewed response.
   */
  public static List<Notice> of(double[] residuals, double[] matchProbability, double unitScale) {
    return of(residuals, NewVectors.filled(residuals.length, 1), matchProbability, unitScale);
  }

  /** As above, with each unit's survey weight. */
  public static List<Notice> of(
      double[] residuals, double[] weights, double[] matchProbability, double unitScale) {
    List<Notice> notices = new ArrayList<>();
    double[] shares = weights.clone();
    Vectors.scale(1 / Vectors.sum(weights), shares);
    double mean = Vectors.dot(shares, residuals);
    double squares = Vectors.varianceOfMean(residuals, shares, mean);
    double z = mean / Math.sqrt(squares * weights.length / (weights.length - 1));
    if (Math.abs(z) > CRITICAL_Z && Math.abs(mean) > HARMLESS_SHIFT * unitScale) {
      notices.add(
          Notice.of(
              String.format(
                  Locale.ROOT,
                  SKEWNESS
                      + ": the residuals average %.3g (z = %.1f), so the estimates are likely too %s"
                      + SIZE_AND_REMEDY,
                  mean,
                  z,
                  mean > 0 ? "low" : "high")));
    }
    double wrong = 1 - Vectors.mean(matchProbability);
    if (wrong > IMPLAUSIBLE_RATE) {
      notices.add(
          Notice.of(
              String.format(
                  Locale.ROOT,
                  "The mixture takes %.0f%% of the links for wrong, so the fit rests on very few. "
                      + "Weak covariates cannot tell right links from wrong ones: give the "
                      + "mismatch rate, or mark safe links.",
                  100 * wrong)));
    }
    return notices;
  }
}
