package org.linksae.unit.mixture;

import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.LinksaeException;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.linkage.MismatchModel;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.QuasiNewton;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.mixed.AreaTargets;
import org.linksae.unit.mixed.MixedDesign;
import org.linksae.unit.mixed.Variances;

/** The mixture with random slopes, fitted by ML from the fit with a random intercept alone. */
public final class SlopeMixture {
  private static final double FIRST_SCALE = 0.4;
  private static final double DIFFERENCE = 1e-3;

  /** The quadrature's error leaves no shorter step that can be trusted. */
  private static final double LEAST_TOLERANCE = 1e-8;

  private final UnitData data;
  private final AreaTargets targets;
  private final SlopeLikelihood likelihood;
  private final QuasiNewton search;
  private final double[] point;
  private final double[] gradient;
  private final double startScale;
  private final FixedPoint.Outcome outcome;
  private final double logLikelihood;

  /** Standard errors from the observed information, and the MSE of every domain. */
  public record Uncertainty(
      DMatrixRMaj coefficientCovariance,
      double areaVarianceVariance,
      MismatchEstimates mismatch,
      double[] mse) {}

  public SlopeMixture(
      UnitData data,
      MixedDesign design,
      AreaTargets targets,
      MismatchModel model,
      Settings settings,
      Execution execution) {
    LinksaeException.require(
        design.z().length <= SlopeGrid.MOST_DIMENSIONS,
        "A mixture can have at most two random slopes. Remove the others from `slopes`.");
    this.data = data;
    this.targets = targets;
    MixtureLikelihood base = new MixtureLikelihood(data.sample(), model, execution);
    MixtureParameters start = MixtureStart.of(base);
    startScale = start.unitScale();
    likelihood = new SlopeLikelihood(data, design, targets, base, start);
    point = new double[likelihood.unitIndex + 1 + start.alpha().length];
    for (int k = 0; k < likelihood.order; k++) {
      point[likelihood.width + Variances.triangle(k) + k] =
          Math.max(FIRST_SCALE, k == 0 ? start.areaScale() / startScale : 0);
    }
    System.arraycopy(start.alpha(), 0, point, likelihood.unitIndex + 1, start.alpha().length);
    search = new QuasiNewton(likelihood::at, DIFFERENCE, 1e-6 * data.sample().sampledAreas());
    outcome =
        search.maximise(
            point, Math.max(LEAST_TOLERANCE, settings.tolerance()), settings.maxIterations());
    gradient = new double[point.length];
    logLikelihood = likelihood.at(point, gradient);
    LinksaeException.require(
        Double.isFinite(logLikelihood),
        "The random slopes vary too much, beside the unit variance, for a mixture to be fitted. "
            + "Use fewer `slopes`.");
  }

  public FixedPoint.Outcome outcome() {
    return outcome;
  }

  public double logLikelihood() {
    return logLikelihood;
  }

  public double[] coefficients() {
    return likelihood.parameters(point).coefficients();
  }

  public Variances variances() {
    double scale = likelihood.parameters(point).unitScale();
    return new Variances(Variances.square(likelihood.factor(point)), scale * scale, 1);
  }

  /** Returns the effects of each area up to the last sampled one, in the basis of z. */
  public double[][] effects() {
    return likelihood.effects;
  }

  public double[] rates() {
    return likelihood.base.rates;
  }

  public double[] matchProbability() {
    return likelihood.base.matchProbability;
  }

  /** Returns xbar'b + zbar'E(u | y). */
  public double[] estimates() {
    return estimates(point);
  }

  private double[] estimates(double[] evaluated) {
    double[] estimates = data.means().predict(likelihood.parameters(evaluated).coefficients());
    for (int area = 0; area < Math.min(estimates.length, effects().length); area++) {
      estimates[area] += Vectors.dot(targets.zMean(area), effects()[area]);
    }
    return estimates;
  }

  /**
   * The MSE is the posterior expected squared error plus twice the delta-method variance from all
   * parameters. The second time stands for what ML's variances take from the first term: g3 as in
   * Prasad and Rao (1990), and about g2 for the degrees of freedom that the coefficients use.
   */
  public Uncertainty uncertainty() {
    DMatrixRMaj covariance = search.inverseInformation(point, gradient);
    double[][] loadings = loadings();
    Sample sample = data.sample();
    Variances variances = variances();
    double[] mse = new double[data.areaCount()];
    for (int area = 0; area < mse.length; area++) {
      double[] zMean = targets.zMean(area);
      mse[area] =
          2 * Matrices.form(loadings[area], covariance, loadings[area])
              + (sample.count(area) > 0
                  ? likelihood.posteriorErrors[area]
                  : Matrices.form(zMean, variances.effects(), zMean)
                      + variances.unit() / data.size(area));
    }
    int width = likelihood.width;
    DMatrixRMaj ofCoefficients = Matrices.leading(covariance, width);
    CommonOps_DDRM.scale(startScale * startScale, ofCoefficients);
    double slope = 2 * startScale * startScale * point[width];
    return new Uncertainty(
        ofCoefficients,
        slope * slope * covariance.get(width, width),
        likelihood.base.mismatch(likelihood.parameters(point).alpha(), covariance),
        data.domains().extendMse(mse, area -> loadings[area], covariance));
  }

  /** Returns each estimate's derivative by the parameters, and leaves the state at the maximum. */
  private double[][] loadings() {
    double[][] moved = new double[point.length][];
    for (int k = 0; k < point.length; k++) {
      double[] trial = point.clone();
      trial[k] += DIFFERENCE;
      likelihood.at(trial, new double[point.length]);
      moved[k] = estimates(trial);
    }
    likelihood.at(point, gradient);
    double[] estimates = estimates();
    double[][] loadings = new double[estimates.length][point.length];
    for (int area = 0; area < loadings.length; area++) {
      for (int k = 0; k < point.length; k++) {
        loadings[area][k] = (moved[k][area] - estimates[area]) / DIFFERENCE;
      }
    }
    return loadings;
  }
}
