package org.linksae.area.fh;

import java.util.Arrays;
import org.linksae.LinksaeException;
import org.linksae.numeric.Huber;

/**
 * The choices of an outlier-robust Fay-Herriot fit. Start from {@link #of}.
 *
 * @param k Huber's constant
 * @param translationLimit the most standard errors by which a prediction may differ from its direct
 *     estimate; infinite without that correction
 */
public record Robustness(double k, double translationLimit) {
  public Robustness {
    LinksaeException.require(k > 0 && Double.isFinite(k), "`k` must be positive and finite.");
    LinksaeException.require(translationLimit > 0, "`k_correction` must be positive.");
  }

  public static Robustness of(double k) {
    return new Robustness(k, Double.POSITIVE_INFINITY);
  }

  /** Adds the limited translation of Efron and Morris (1972), as a correction for bias. */
  public Robustness withTranslationLimit(double standardErrors) {
    return new Robustness(k, standardErrors);
  }

  /** Returns the weight psi(r) / r of each area that a fit with these choices used. */
  public double[] weights(FayHerriotFit fit) {
    FayHerriotFit.Used used = fit.used();
    double[] weights = new double[used.areas().length];
    Arrays.setAll(
        weights,
        row ->
            Huber.weight(
                used.response()[row] - used.fitted()[row] + used.effects()[row],
                k * Math.sqrt(fit.areaVariance() + used.variance()[row])));
    return weights;
  }

  /**
   * Returns the share B of a residual e that the prediction leaves out. The effect u = (1 - B) e
   * solves psi((e - u) / sqrt(D)) / sqrt(D) = psi(u / sqrt(A)) / sqrt(A), after Fellner (1986).
   * Only the side with the larger variance is ever clipped, and it takes all the excess.
   */
  double shrinkage(double residual, double areaVariance, double samplingVariance) {
    double total = areaVariance + samplingVariance;
    double weight =
        Huber.weight(residual, k * total / Math.sqrt(Math.max(areaVariance, samplingVariance)));
    double share =
        areaVariance >= samplingVariance
            ? weight * samplingVariance / total
            : 1 - weight * areaVariance / total;
    return share * Huber.weight(share * residual, translationLimit * Math.sqrt(samplingVariance));
  }
}
