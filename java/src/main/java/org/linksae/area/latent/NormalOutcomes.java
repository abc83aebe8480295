package org.linksae.area.latent;

import java.util.stream.DoubleStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.decomposition.TriangularSolver_DDRM;
import org.ejml.dense.row.decomposition.chol.CholeskyDecompositionInner_DDRM;
import org.jspecify.annotations.Nullable;
import org.linksae.LinksaeException;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.RandomStream;

/**
 * Direct estimates with known sampling covariances.
 *
 * @param values any finite number where a cell was not observed
 * @param errorRoots the Cholesky root of each row's sampling covariance, laid out as the weights
 *     are
 * @param logConstant the log density where every error is zero
 */
record NormalOutcomes(double[] values, CellWeights weights, double[] errorRoots, double logConstant)
    implements Outcomes {
  /** Gives the covariance of two responses of a row. */
  interface Covariances {
    /** A variance that is not finite marks a cell that was not observed. */
    double of(int row, int a, int b);
  }

  static NormalOutcomes of(double[] values, int responses, Covariances covariances) {
    int block = responses * responses;
    int rows = values.length / responses;
    double[] weights = new double[rows * block];
    double[] roots = new double[rows * block];
    double[] errorRoots = new double[rows * block];
    DMatrixRMaj root = new DMatrixRMaj(responses, responses);
    DMatrixRMaj product = new DMatrixRMaj(responses, responses);
    CholeskyDecompositionInner_DDRM cholesky = new CholeskyDecompositionInner_DDRM(true);
    double[] logConstants = new double[rows];
    for (int row = 0; row < rows; row++) {
      // A cell that was not observed stands aside with variance one, and loses its weight below.
      boolean[] observed = new boolean[responses];
      for (int a = 0; a < responses; a++) {
        observed[a] = Double.isFinite(covariances.of(row, a, a));
        for (int b = 0; b <= a; b++) {
          root.set(a, b, observed[a] && observed[b] ? covariances.of(row, a, b) : a == b ? 1 : 0);
          root.set(b, a, root.get(a, b));
        }
      }
      if (!Vectors.allFinite(root.data) || !cholesky.decompose(root)) {
        logConstants[row] = Double.NaN;
        continue;
      }
      System.arraycopy(root.data, 0, errorRoots, row * block, block);
      TriangularSolver_DDRM.invertLower(root.data, responses);
      for (int a = 0; a < responses; a++) {
        logConstants[row] += observed[a] ? Math.log(root.get(a, a)) - Normal.LOG_TWO_PI / 2 : 0;
        root.set(a, a, observed[a] ? root.get(a, a) : 0);
      }
      CommonOps_DDRM.transpose(root);
      System.arraycopy(root.data, 0, roots, row * block, block);
      System.arraycopy(
          CommonOps_DDRM.multTransB(root, root, product).data, 0, weights, row * block, block);
    }
    LinksaeException.refuse(
        rows,
        row -> Double.isNaN(logConstants[row]),
        "The sampling covariances are missing, or imply a correlation of 1 or more, in {areas}. Check that they are covariances, in the units of the estimates.");
    return new NormalOutcomes(
        values, new CellWeights(responses, weights, roots), errorRoots, Vectors.sum(logConstants));
  }

  double variance(int cell) {
    int responses = weights.responses();
    return Vectors.dot(errorRoots, errorRoots, cell * responses, (cell + 1) * responses);
  }

  /** Returns the coefficients that are best at these parameters. */
  double[] bestCoefficients(Smoother smoother, EffectParameters parameters) {
    smoother.settle(parameters, weights);
    double[] centred = NewVectors.difference(values, smoother.model.covariates.offset());
    return smoother.fixed().coefficients(weights.times(centred));
  }

  @Override
  public Mode mode(
      Smoother smoother,
      EffectParameters parameters,
      double[] coefficients,
      double @Nullable [] earlier) {
    smoother.settle(parameters, weights);
    double[] predictor = smoother.model.covariates.predict(coefficients);
    double[] residuals = NewVectors.difference(values, predictor);
    double[] latent = smoother.latent(weights.times(residuals));
    double[] effects = parameters.toCells(latent);
    Vectors.addScaled(1, effects, predictor);
    double[] pull = weights.times(NewVectors.difference(residuals, effects));
    return new Mode(
        coefficients,
        latent,
        predictor,
        pull,
        weights,
        new double[0],
        logConstant - Vectors.dot(pull, residuals) / 2);
  }

  @Override
  public NormalOutcomes asNormal() {
    return this;
  }

  @Override
  public Outcomes draw(double[] predictor, RandomStream random) {
    double[] drawn =
        weights.multiply(
            errorRoots, DoubleStream.generate(random::nextGaussian).limit(values.length).toArray());
    Vectors.addScaled(1, predictor, drawn);
    return new NormalOutcomes(drawn, weights, errorRoots, logConstant);
  }
}
