package org.linksae.area.latent;

import java.util.List;
import org.linksae.data.JointError;
import org.linksae.data.SparseError;
import org.linksae.numeric.CovarianceRoot;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;

/**
 * The joint error of the cells at known parameters, g1 + g2. The effects give A H^-1 A', which is
 * kept as the sparse H, and the coefficients give R Var(b) R'.
 */
final class LeadingError {
  private LeadingError() {}

  /** Takes the smoother at the estimates, and each cell's g1. */
  static JointError of(Smoother smoother, double[] conditional) {
    LatentModel model = smoother.model;
    FixedPart fixed = smoother.fixed();
    return new JointError(
        new double[model.cells()],
        Matrices.combine(CovarianceRoot.of(fixed.covariance).vectors(), fixed.remainders),
        List.of(
            loadings(smoother)
                .withPrecision(model.size(), precision(smoother), conditional.clone())));
  }

  /** Returns the rows of A. */
  private static SparseError loadings(Smoother smoother) {
    LatentModel model = smoother.model;
    int[][] nodes = new int[model.cells()][model.fields];
    double[][] weights = new double[model.cells()][];
    for (int cell = 0; cell < nodes.length; cell++) {
      weights[cell] = smoother.parameters().loadings[cell % model.responses];
      for (int field = 0; field < model.fields; field++) {
        nodes[cell][field] = model.nodes[field][cell / model.responses];
      }
    }
    return SparseError.of(nodes, weights);
  }

  private static SparseError.Precision precision(Smoother smoother) {
    double[] values = smoother.precision(smoother.parameters(), smoother.weights());
    int[] first = new int[values.length];
    int[] second = new int[values.length];
    int[] slot = {0};
    smoother.model.pattern.forEachSlot(
        (one, other) -> {
          first[slot[0]] = one;
          second[slot[0]++] = other;
        });
    int[] filled = NewVectors.which(values.length, at -> values[at] != 0);
    return new SparseError.Precision(
        NewVectors.pick(first, filled),
        NewVectors.pick(second, filled),
        NewVectors.pick(values, filled),
        List.copyOf(smoother.model.conditions));
  }
}
