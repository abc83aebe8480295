package org.linksae.unit.model.outcome;

import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.Notice;
import org.linksae.linkage.MismatchModel;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Vectors;

/** Whether discrete responses say enough of the mismatch rates for these to be estimated. */
final class RateEvidence {
  /** The most by which the 95% limits may lie from a rate, on average over the doubtful links. */
  private static final double LARGEST_MARGIN = 0.25;

  /** A rate is periodic in its parameter, so the way to a limit is looked at too. */
  private static final double[] STANDARD_ERRORS = {-1.96, -1, -0.5, 0.5, 1, 1.96};

  private RateEvidence() {}

  /**
   * Wrong links flatten the relation of a binary response to its covariates, just as smaller slopes
   * do. Only safe links or a predictor of the rate tell the two apart by more than the shape of the
   * link function.
   */
  static boolean hasContrast(MismatchModel rates, OutcomeLinks links) {
    return IntStream.range(0, links.isLinked.length)
        .anyMatch(unit -> links.isLinked[unit] && rates.termCount(unit) != 1);
  }

  static boolean suffices(OutcomeFit fit) {
    InAreaOutcomes units = (InAreaOutcomes) fit.units();
    DMatrixRMaj covariance = units.rateCovariance(fit.covariance());
    if (!fit.outcome().converged() || !Vectors.allFinite(covariance.data)) {
      return false;
    }
    Matrices.Spectrum spectrum = Matrices.spectrum(covariance);
    int size = units.rates.length;
    double[] squares = new double[size];
    double[] moved = new double[size];
    for (int k = 0; k < units.alpha.length; k++) {
      double[] farthest = new double[size];
      for (double errors : STANDARD_ERRORS) {
        double[] alpha = units.alpha.clone();
        double step = errors * Math.sqrt(Math.max(0, spectrum.values()[k]));
        Vectors.addScaled(step, spectrum.vectors()[k], alpha);
        units.model.rates(alpha, moved, 0, size);
        for (int unit = 0; unit < size; unit++) {
          farthest[unit] = Math.max(farthest[unit], Math.pow(moved[unit] - units.rates[unit], 2));
        }
      }
      Vectors.addScaled(1, farthest, squares);
    }
    return IntStream.range(0, size)
            .filter(unit -> units.model.termCount(unit) > 0)
            .mapToDouble(unit -> Math.sqrt(squares[unit]))
            .average()
            .orElse(0)
        <= LARGEST_MARGIN;
  }

  static Notice notice() {
    return Notice.of(
        "These data cannot tell the share of wrong links from weaker slopes, so no rate is "
            + "estimated, and every link that was found is taken to be right. To correct for wrong "
            + "links, give their rate as `mismatch`, give an audit to link_exchangeable(), or mark "
            + "enough links as `safe`. sae_sensitivity() shows how much the rate matters.");
  }
}
