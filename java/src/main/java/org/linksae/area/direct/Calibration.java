package org.linksae.area.direct;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.linksae.Internal;
import org.linksae.numeric.Vectors;

/**
 * What one adjustment of the weights does to the units' scores x: it leaves x - U V' x, the
 * residuals of a regression (Deville and Sarndal, 1992). The arrays go by unit.
 */
@Internal
public interface Calibration {
  /** Raking's residuals are found by fitting its margins in turn, so many times over. */
  int RAKING_SWEEPS = 10;

  /** Overwrites the scores with their residuals, or applies the transpose of that map. */
  void apply(double[] scores, boolean transposed);

  /** Takes an orthonormal basis of the covariates on the scale of the scores over these weights. */
  static Calibration regression(double[][] basis, double[] weights) {
    double[] inverse = Arrays.stream(weights).map(weight -> weight == 0 ? 0 : 1 / weight).toArray();
    return (scores, transposed) -> {
      double[] before = transposed ? weights : inverse;
      double[] after = transposed ? inverse : weights;
      for (int unit = 0; unit < scores.length; unit++) {
        scores[unit] *= before[unit];
      }
      for (double[] column : basis) {
        Vectors.addScaled(-Vectors.dot(column, scores), column, scores);
      }
      for (int unit = 0; unit < scores.length; unit++) {
        scores[unit] *= after[unit];
      }
    };
  }

  /** Takes zero-based groups, the weights after, and those by which a group's mean is taken. */
  static Calibration postStrata(int[] group, double[] weights, double[] oldWeights) {
    double[] sizes = new double[Arrays.stream(group).max().orElse(-1) + 1];
    for (int unit = 0; unit < group.length; unit++) {
      sizes[group[unit]] += oldWeights[unit];
    }
    double[] shares = new double[group.length];
    Arrays.setAll(
        shares,
        unit -> weights[unit] == 0 ? 0 : oldWeights[unit] / weights[unit] / sizes[group[unit]]);
    return (scores, transposed) -> {
      double[] before = transposed ? weights : shares;
      double[] after = transposed ? shares : weights;
      double[] means = new double[sizes.length];
      for (int unit = 0; unit < scores.length; unit++) {
        means[group[unit]] += before[unit] * scores[unit];
      }
      for (int unit = 0; unit < scores.length; unit++) {
        scores[unit] -= after[unit] * means[group[unit]];
      }
    };
  }

  static Calibration raking(List<Calibration> margins) {
    return inTurn(Collections.nCopies(margins.size() > 1 ? RAKING_SWEEPS : 1, inTurn(margins)));
  }

  static Calibration inTurn(List<Calibration> steps) {
    return (scores, transposed) -> {
      for (int k = 0; k < steps.size(); k++) {
        steps.get(transposed ? steps.size() - 1 - k : k).apply(scores, transposed);
      }
    };
  }
}
