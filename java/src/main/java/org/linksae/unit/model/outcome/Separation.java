package org.linksae.unit.model.outcome;

import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.Covariates;
import org.linksae.data.Notice;
import org.linksae.data.Settings;
import org.linksae.numeric.Basis;
import org.linksae.numeric.CrossProducts;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/**
 * Covariates that predict some responses perfectly, so that the likelihood rises without end along
 * some coefficients.
 */
final class Separation {
  /** A search that ran off leaves some unit with less variance than this. */
  private static final double TINY_VARIANCE = 1e-5;

  /** At a true maximum, searching on moves no x'b by this much. */
  private static final double MOVE = 0.01;

  /** A coefficient ran off if the penalty divides its variance by this. */
  private static final double VARIANCE_RATIO = 100;

  private Separation() {}

  /** Takes whether the fit had stopped moving with its donors. */
  static boolean isIn(
      OutcomeFit fit,
      boolean isSettled,
      OutcomeModel model,
      Settings settings,
      Execution execution) {
    OutcomeLikelihood units = fit.units();
    Covariates covariates = units.sample.covariates();
    if (IntStream.range(0, units.etas.length)
        .mapToDouble(unit -> units.density.mean(units.etas[unit], units.exps[unit]))
        .noneMatch(mean -> units.density.variance(mean) < TINY_VARIANCE)) {
      return false;
    }
    if (!isSettled || !fit.outcome().converged() || !Vectors.allFinite(fit.covariance().data)) {
      return true;
    }
    OutcomeFit further = model.search(fit.design(), fit.parameters(), settings, execution);
    return Vectors.maxAbs(
            NewVectors.difference(covariates.predict(further.coefficients()), units.etas))
        > MOVE;
  }

  /**
   * Returns the sum of (h / 2) log(p (1 - p)) and adds its derivatives. Here h is a unit's leverage
   * and p the logistic function of its x'b less the link of the overall mean, on the scale of log
   * odds. As in Firth (1993), a level of a factor without cases gains half a case.
   */
  static double penalty(OutcomeLikelihood units, double[] gradient, DMatrixRMaj hessian) {
    Covariates covariates = units.sample.covariates();
    double[][] columns = covariates.columns();
    double scale = units.family.isBinomial() ? Math.PI / Math.sqrt(3) / units.density.scale() : 1;
    double centre = units.density.link(units.overallMean()) - Vectors.mean(covariates.offset());
    double[] slopes = new double[covariates.rows()];
    double[] bends = new double[slopes.length];
    double sum = 0;
    for (int unit = 0; unit < slopes.length; unit++) {
      double leverage = 0;
      for (double[] column : columns) {
        leverage += column[unit] * column[unit] / slopes.length;
      }
      double d = scale * (units.etas[unit] - covariates.offset()[unit] - centre);
      double p = 1 / (1 + Math.exp(-d));
      sum -= leverage * (Math.abs(d) / 2 + Math.log1p(Math.exp(-Math.abs(d))));
      slopes[unit] = leverage * scale * (0.5 - p);
      bends[unit] = leverage * scale * scale * p * (1 - p);
    }
    DMatrixRMaj information = CrossProducts.weighted(columns, bends);
    for (int k = 0; k < columns.length; k++) {
      gradient[k] += Vectors.dot(columns[k], slopes);
      for (int l = 0; l <= k; l++) {
        hessian.add(k, l, -information.get(k, l));
      }
    }
    return sum;
  }

  /** Returns the model columns whose coefficients ran off. */
  static int[] columns(OutcomeFit free, OutcomeFit penalised) {
    Basis basis = free.design().sample().basis();
    double[] before = basis.originalCovariance(free.coefficientCovariance());
    double[] after = basis.originalCovariance(penalised.coefficientCovariance());
    int width = free.coefficients().length;
    int[] columns =
        IntStream.range(0, width)
            .filter(k -> !(before[k * width + k] < VARIANCE_RATIO * after[k * width + k]))
            .toArray();
    return columns.length > 0 ? columns : IntStream.range(0, width).toArray();
  }

  /** For coefficients that are finite if all links are right. */
  static Notice noticeOfLinks(int[] columns) {
    return Notice.of(
        "With so many wrong links, this sample sets no clear limit to the size of {columns}: wrong links "
            + "could account for nearly all responses that go against the covariates. A penalty of "
            + "about half a case for each coefficient keeps them finite, and they depend on it. "
            + "Check the rate with sae_sensitivity(), and merge any levels with few cases.",
        columns);
  }

  static Notice notice(int[] columns) {
    return Notice.of(
        "There is separation: the covariates predict some responses perfectly, as when a level "
            + "has no cases, so the likelihood has no maximum in {columns}. A penalty of about half "
            + "a case for each coefficient keeps them finite, and they depend on it. Merge such "
            + "levels, or remove the covariate.",
        columns);
  }
}
