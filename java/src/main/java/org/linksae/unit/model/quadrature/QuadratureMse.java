package org.linksae.unit.model.quadrature;

import java.util.Arrays;
import java.util.function.Supplier;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.numeric.Information;
import org.linksae.numeric.Lazy;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.ClusterShares;
import org.linksae.unit.model.EffectPosterior;
import org.linksae.unit.model.FittedModel;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.MeanError;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.ScoredPosterior;

/**
 * Standard errors and the analytic MSE from the observed information. The MSE of xbar'b + zbar'E(u
 * | y) is its posterior expected squared error, plus the delta-method variance from all parameters,
 * plus the bias of the first term as an estimate. With a random intercept alone, that is the
 * variance components' term once more, as in Prasad and Rao (1990), and the effect of ML's low area
 * variance, as in Datta and Lahiri (2000). Where responses stay in their area, all of it shrinks by
 * the share of the area that is unseen. With slopes the bias is the whole delta-method variance
 * once more.
 */
final class QuadratureMse {
  /** Foreign responses that pass for right ones hide part of their share. */
  private static final double FOREIGN_CAUTION = 1.5;

  private final IntegratedLikelihood likelihood;
  private final UnitPosteriors posteriors;
  private final Supplier<Double> areaVarianceBias = new Lazy<>(this::areaVarianceBias);
  private final Sample sample;
  private final QuadraturePoint point;
  private final boolean staysInArea;
  private final double foreignShare;
  private final int width;
  private final double areaScale;
  private final AreaMoments[] areas;
  private final ClusterMoments[] clusters;
  private final DMatrixRMaj covariance;

  QuadratureMse(
      IntegratedLikelihood likelihood,
      UnitLikelihood units,
      QuadraturePoint point,
      Supplier<IntegratedLikelihood.Value> atPoint) {
    this.likelihood = likelihood;
    this.point = point;
    sample = likelihood.design.sample();
    staysInArea = units.staysInArea();
    foreignShare = Math.min(1, FOREIGN_CAUTION * units.foreignShare());
    width = point.width();
    boolean atZero = point.order() == 1 && point.areaScale() == 0;
    // At s_u = 0 the derivatives by s_u vanish; just above it they give those by the variance.
    double nearZero =
        1e-3
            * units.unitScale(point.own())
            * Math.sqrt((double) sample.sampledAreas() / sample.size());
    areaScale = atZero ? nearZero : point.areaScale();
    IntegratedLikelihood.Value value =
        atZero ? likelihood.evaluate(point.withAreaScale(areaScale)) : atPoint.get();
    areas = value.areas();
    clusters = value.clusters();
    posteriors = value.units();
    DMatrixRMaj information = value.hessian().copy();
    CommonOps_DDRM.changeSign(information);
    if (atZero) {
      useExpectedAreaInformation(information);
    }
    covariance =
        point.order() == 1
            ? Information.inverseAtMaximum(information)
            : Information.positiveInverse(information);
  }

  /** Returns the share of the prior variance of an area's effect that its sample leaves. */
  private double shrinkage(int area) {
    return sample.count(area) == 0
        ? 1
        : Math.min(1, areas[area].covariance().get(0) / (areaScale * areaScale));
  }

  /** On the boundary the observed information says nothing of the area variance's precision. */
  private void useExpectedAreaInformation(DMatrixRMaj information) {
    for (int k = 0; k < information.numRows; k++) {
      information.set(k, width, 0);
      information.set(width, k, 0);
    }
    for (int area = 0; area < sample.areaCount(); area++) {
      information.add(width, width, 2 * Math.pow((1 - shrinkage(area)) / areaScale, 2));
    }
  }

  LikelihoodFit.Uncertainty uncertainty() {
    return new LikelihoodFit.Uncertainty(
        Matrices.leading(covariance, width),
        4 * areaScale * areaScale * covariance.get(width, width),
        0);
  }

  DMatrixRMaj covariance() {
    return covariance;
  }

  ScoredPosterior scoredNodes(int area) {
    int size = covariance.numRows;
    double allowance = -areaVarianceBias.get() * shrinkage(area) * shrinkage(area);
    if (sample.count(area) == 0) {
      EffectPosterior prior = ScoredPosterior.priorNodes(areaScale);
      return new ScoredPosterior(
          prior, areaScale, new double[size][prior.means().length], 1, allowance);
    }
    QuadraturePoint inside = point.withAreaScale(areaScale);
    EffectRule rule = EffectRule.of(likelihood.units, likelihood.design, inside.factor());
    rule.integrate(sample.start(area), sample.end(area), likelihood.guesses[area]);
    AreaDerivatives derivatives =
        new AreaDerivatives(
            likelihood.design,
            likelihood.units,
            likelihood.rows.stored(),
            inside,
            1,
            new double[size],
            covariance.createLike());
    double slope = areas[area].slopes()[0][width];
    return new ScoredPosterior(
        rule.intercept(),
        areaScale,
        derivatives.scoresByNode(area, rule, posteriors),
        shrinkage(area),
        allowance + slope * slope * covariance.get(width, width));
  }

  DMatrixRMaj ownCovariance() {
    if (point.firstOwn() == covariance.numRows) {
      return new DMatrixRMaj(0, 0);
    }
    return CommonOps_DDRM.extract(
        covariance, point.firstOwn(), covariance.numRows, point.firstOwn(), covariance.numRows);
  }

  /**
   * Takes the variance of the level that all areas share, which counts as a last parameter, and
   * what responses that stay in an area add to its errors.
   */
  MeanError ofMeans(
      FittedModel fit, PopulationMeans population, double levelVariance, double[] swapVariances) {
    UnitData data = population.data();
    double unitVariance = fit.variances().unit();
    double[] own = new double[data.areaCount()];
    double[][] loadings = new double[own.length][covariance.numRows];
    for (int area = 0; area < own.length; area++) {
      AreaMoments moments = sample.count(area) > 0 ? areas[area] : AreaMoments.prior(point);
      double size = data.size(area);
      double[] z = population.predictedZ(fit, area);
      double[] loading = loadings[area];
      for (int k = 0; k < z.length; k++) {
        Vectors.addScaled(z[k], moments.slopes()[k], loading);
      }
      for (int k = 0; k < width; k++) {
        loading[k] += data.means().columns()[k][area];
      }
      // The error is z'(E(u) - u) less the mean unit error, whose rightly linked part is S / N.
      double errors =
          staysInArea
              ? unitVariance / size
              : 2 * Vectors.dot(z, moments.withErrors()) / size
                  + (moments.errorSquare() + (size - moments.matches()) * unitVariance)
                      / (size * size);
      double posterior =
          errors
              + (point.clustered()
                  ? nestedVariance(fit, population, area, moments, loading)
                  : Matrices.form(z, moments.covariance(), z));
      own[area] =
          posterior
              + (z.length > 1
                  ? Matrices.form(loading, covariance, loading)
                  : varianceComponentTerm(loading)
                      - areaVarianceBias.get() * shrinkage(area) * shrinkage(area));
      double foreign = foreignShare * (sample.count(area) - moments.matches()) / size;
      double left = staysInArea ? data.unsampledShare(area) + foreign : 1;
      own[area] = left * own[area] + swapVariances[area];
      loadings[area] = NewVectors.joined(loading, 1);
      Vectors.scale(Math.sqrt(left), loadings[area]);
    }
    DMatrixRMaj shared = new DMatrixRMaj(covariance.numRows + 1, covariance.numRows + 1);
    CommonOps_DDRM.insert(covariance, shared, 0, 0);
    shared.set(covariance.numRows, covariance.numRows, levelVariance);
    return new MeanError.Linear(own, area -> loadings[area], shared);
  }

  /**
   * Returns the mean squared error of u plus the clusters' shares of their effects, and adds those
   * effects to the loading. Where responses stay in the area, this is for its unsampled units, and
   * the result is over 1 - f.
   */
  private double nestedVariance(
      FittedModel fit,
      PopulationMeans population,
      int area,
      AreaMoments moments,
      double[] loading) {
    ClusterShares shares = population.clusterShares();
    double size = population.data().size(area);
    double whole = staysInArea ? population.data().unsampledShare(area) : 1;
    if (whole == 0) {
      return 0;
    }
    double ofArea = whole;
    double bias = 0;
    double variance = fit.variances().cluster() * shares.unseenSquares(area);
    for (int at = fit.design().clusters().start(area);
        at < fit.design().clusters().end(area);
        at++) {
      ClusterMoments cluster = clusters[at];
      double share = shares.open(at) + (staysInArea ? 0 : shares.sampled(at));
      double reweighed =
          shares.predicted(at) - shares.open(at) + shares.represented(at) - shares.sampled(at);
      double withErrors = cluster.withErrors() + cluster.slope() * moments.withErrors()[0];
      ofArea += share * cluster.slope();
      bias += reweighed * cluster.effect();
      variance += share * (share * cluster.variance() + (staysInArea ? 0 : 2 * withErrors / size));
      Vectors.addScaled((share + reweighed) / whole, cluster.derivatives(), loading);
    }
    return (variance + bias * bias + ofArea * ofArea * moments.covariance().get(0)) / whole;
  }

  private double varianceComponentTerm(double[] slope) {
    double sum = 0;
    for (int k = width; k <= point.firstOwn(); k++) {
      for (int l = width; l <= point.firstOwn(); l++) {
        sum += slope[k] * covariance.get(k, l) * slope[l];
      }
    }
    return sum;
  }

  /** Returns -Var(s2u) / 2 times the sum over areas of Var(E(u | y)) / s2u^2 due to b. */
  private double areaVarianceBias() {
    double sum = 0;
    for (AreaMoments moments : areas) {
      double[] slope = Arrays.copyOf(moments.slopes()[0], width);
      sum += Matrices.form(slope, covariance, slope);
    }
    return -2 * covariance.get(width, width) * sum / (areaScale * areaScale);
  }
}
