package org.linksae.area.latent;

import java.util.Arrays;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.LinksaeException;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;

/**
 * The likelihood of the parameters: exact for normal outcomes, and by Laplace's method for counts.
 * Its argument is the search's coordinates. For counts these are followed by the coefficients, less
 * their starting values; for normal outcomes the best coefficients have a closed form.
 */
final class LatentLikelihood {
  /** The parameters, and the mode there. */
  record Point(EffectParameters parameters, Outcomes.Mode mode) {
    void settle(Smoother smoother) {
      smoother.settle(parameters, mode.weights());
    }

    /**
     * Returns t = -c w' / 2, where c is a cell's variance: the derivative of -log |H| / 2 in eta.
     * It also pulls the mean of the effects away from their mode.
     */
    double[] skew(double[] variances) {
      double[] skew = new double[mode.predictor().length];
      for (int cell = 0; cell < mode.weightSlopes().length; cell++) {
        skew[cell] = -variances[cell] * mode.weightSlopes()[cell] / 2;
      }
      return skew;
    }
  }

  final Smoother smoother;
  private final LatentModel model;
  private final Outcomes outcomes;
  private final boolean restricted;

  /** The coefficients from which the search counts; none for normal outcomes. */
  private final double[] origin;

  private Point point;
  private double[] position;
  private double[] lastGradient = new double[0];

  /** Starts at a point, whose coefficients matter only to counts. */
  LatentLikelihood(Smoother smoother, Outcomes outcomes, boolean restricted, Point start) {
    this.smoother = smoother;
    this.outcomes = outcomes;
    this.restricted = restricted;
    model = smoother.model;
    origin = outcomes instanceof NormalOutcomes ? new double[0] : start.mode().coefficients();
    position = coordinates(start.parameters());
    point = pointAt(start.parameters(), origin, start.mode().predictor());
  }

  /** Returns a point from which to start. */
  static Point first(Smoother smoother, Outcomes outcomes, EffectParameters parameters) {
    double[] coefficients = outcomes.asNormal().bestCoefficients(smoother, parameters);
    return new Point(parameters, outcomes.mode(smoother, parameters, coefficients, null));
  }

  /** Returns those of the parameters with the starting coefficients. */
  double[] coordinates(EffectParameters parameters) {
    return Arrays.copyOf(parameters.search(), model.free.size() + origin.length);
  }

  private Point pointAt(EffectParameters parameters, double[] searched, double[] earlier) {
    double[] coefficients =
        outcomes instanceof NormalOutcomes normal
            ? normal.bestCoefficients(smoother, parameters)
            : searched;
    return new Point(parameters, outcomes.mode(smoother, parameters, coefficients, earlier));
  }

  /** Returns the point at x, and leaves the smoother there. */
  Point moveTo(double[] x) {
    if (!Arrays.equals(x, position)) {
      double[] searched = Arrays.copyOfRange(x, model.free.size(), x.length);
      Vectors.addScaled(1, origin, searched);
      point = pointAt(EffectParameters.ofSearch(model, x), searched, point.mode().predictor());
      position = x.clone();
    }
    point.settle(smoother);
    return point;
  }

  /** Returns NaN where the model cannot be computed. */
  double value(double[] x) {
    try {
      double value = moveTo(x).mode().logDensity() - smoother.logDeterminantRatio() / 2;
      return restricted
          ? value
              + (model.covariates.width() * Normal.LOG_TWO_PI - smoother.fixed().logDeterminant) / 2
          : value;
    } catch (LinksaeException outOfReach) {
      return Double.NaN;
    }
  }

  double valueAndGradient(double[] x, double[] gradient) {
    double value = value(x);
    if (Double.isNaN(value)) {
      Arrays.fill(gradient, Double.NaN);
      return value;
    }
    Outcomes.Mode mode = point.mode();
    Score score = new Score(smoother);
    score.addForm(0.5, mode.pull(), mode.latent(), mode.pull(), mode.latent());
    score.addTrace();
    if (restricted) {
      score.addRestriction();
    }
    if (origin.length > 0) {
      // The weights follow the mode, which moves by what smoothing leaves of dV r or of X.
      double[] skew = point.skew(smoother.variances(List.of()));
      double[] latent = smoother.latent(skew);
      double[] pull =
          NewVectors.difference(skew, mode.weights().times(point.parameters().toCells(latent)));
      score.addForm(1, mode.pull(), mode.latent(), pull, latent);
      Vectors.addScaled(1, mode.pull(), pull);
      for (int k = 0; k < origin.length; k++) {
        gradient[model.free.size() + k] = Vectors.dot(model.covariates.columns()[k], pull);
      }
    }
    score.write(x, gradient);
    lastGradient = gradient.clone();
    return value;
  }

  /** Approximates minus the Hessian at x, where the gradient was last taken. */
  DMatrixRMaj information(double[] x) {
    int count = model.free.size();
    DMatrixRMaj natural = Sensitivity.leastInformation(model);
    Sensitivity.of(smoother, moveTo(x).mode().pull()).addInformation(smoother.weights(), natural);
    DMatrixRMaj information = new DMatrixRMaj(x.length, x.length);
    CommonOps_DDRM.insert(Matrices.sandwich(jacobian(x), natural), information, 0, 0);
    // At a bound the natural parameter stands still, and the bend of the coordinates is all there
    // is.
    for (int j = 0; j < count; j++) {
      LatentModel.Free free = model.free.get(j);
      int diagonal = j + free.a() - free.b();
      double bend =
          free.isCorrelation()
              ? lastGradient[j] * Math.tan(x[j])
              : -lastGradient[diagonal] / x[diagonal];
      information.add(j, j, bend > 0 && Double.isFinite(bend) ? bend : 0);
    }
    if (origin.length > 0) {
      CommonOps_DDRM.insert(smoother.fixed().information, information, count, count);
    }
    return information;
  }

  /** Row j has the derivatives of the natural parameters in coordinate j. */
  private DMatrixRMaj jacobian(double[] x) {
    double step = 1e-5;
    double[][] rows = new double[model.free.size()][];
    for (int j = 0; j < rows.length; j++) {
      double[] moved = x.clone();
      moved[j] = x[j] + step;
      rows[j] = EffectParameters.ofSearch(model, moved).natural();
      moved[j] = x[j] - step;
      Vectors.addScaled(-1, EffectParameters.ofSearch(model, moved).natural(), rows[j]);
      Vectors.scale(1 / (2 * step), rows[j]);
    }
    return new DMatrixRMaj(rows);
  }
}
