package org.linksae.area.fh;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.LinksaeException;
import org.linksae.data.Settings;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Huber;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.VarianceSearch;
import org.linksae.numeric.VarianceSearch.Maximum;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/**
 * The robust ML equations of Sinha and Rao (2009) at the area level (Warnholz, 2016). With V = A +
 * D and r = (y - x'b) / sqrt(V), they are sum x psi(r) / sqrt(V) = 0 and sum (psi(r)^2 - K) / V =
 * 0, where K is the mean of psi^2 at the normal. The first is Huber's regression at a given A.
 */
record RobustFitter(Robustness robustness, int areaCount, Settings settings, Execution execution)
    implements Linking.Fitter {
  /**
   * Huber's regression at one value of A.
   *
   * @param step about the distance to the root in A, and zero within the tolerance
   * @param objective twice a log-likelihood that has the equation for its slope in A
   */
  private record Profile(
      double areaVariance,
      double[] coefficients,
      double step,
      double objective,
      FixedPoint.Outcome outcome) {}

  @Override
  public Linking fit(Observations data) {
    WeightedFit ordinary = WeightedFit.ordinary(data);
    double least = Arrays.stream(data.variance()).min().orElseThrow();
    double upper = Math.max(ordinary.squares() / (data.size() - data.width()), least);
    LinksaeException.require(
        Double.isFinite(upper), "The direct estimates are too large. Rescale them.");
    double[] latest = ordinary.regression().coefficients().clone();
    Maximum<Profile> root =
        new VarianceSearch<>(area -> profile(data, area, latest), 0)
            .maximise(profile -> merit(data, profile), Profile::step, least, upper);
    Profile profile = root.fit();
    DMatrixRMaj covariance = new WeightedFit(data, profile.areaVariance).regression().covariance();
    double slope = Huber.normalSlope(robustness.k());
    CommonOps_DDRM.scale(Huber.normalSquare(robustness.k()) / (slope * slope), covariance);
    return new Linking(
        new Regression(profile.areaVariance, profile.coefficients, covariance),
        new double[areaCount],
        profile.outcome.converged() && root.iterations() <= settings.maxIterations(),
        root.iterations());
  }

  @Override
  public Predictions predict(ModelScale scale, Linking linking) {
    Predictions predictions = Predictions.of(scale, linking);
    for (int area : scale.used().areas()) {
      double synthetic = predictions.synthetic()[area];
      double shrinkage =
          robustness.shrinkage(
              scale.response()[area] - synthetic, linking.variance(area), scale.variance()[area]);
      predictions.shrinkage()[area] = shrinkage;
      predictions.value()[area] = scale.shrink(area, synthetic, shrinkage);
    }
    return predictions;
  }

  /**
   * Chooses among several roots as the residual likelihood would. The full one has a false peak at
   * zero where one area has next to no sampling variance.
   */
  private double merit(Observations data, Profile profile) {
    WeightedFit fit = new WeightedFit(data, profile.areaVariance);
    double restriction = 2 * (fit.logLikelihood(true) - fit.logLikelihood(false));
    return profile.objective + Huber.normalSquare(robustness.k()) * restriction;
  }

  /** Starts from the coefficients, and overwrites them. */
  private Profile profile(Observations data, double areaVariance, double[] coefficients) {
    FixedPoint.Outcome outcome = regress(data, areaVariance, coefficients);
    double k = robustness.k();
    double consistency = Huber.normalSquare(k);
    double[] residuals = data.residuals(coefficients, new double[data.size()]);
    double score = 0;
    double information = 0;
    double objective = 0;
    for (int row = 0; row < residuals.length; row++) {
      double variance = areaVariance + data.variance()[row];
      double standardised = residuals[row] / Math.sqrt(variance);
      double clipped = Huber.clip(standardised, k);
      double square = clipped * clipped;
      score += (square - consistency) / variance;
      information += consistency / (variance * variance);
      objective -=
          consistency * Math.log(variance)
              + square * (1 - 2 * Math.log(Huber.weight(standardised, k)));
    }
    double step = score / information;
    boolean isRoot = Math.abs(step) <= settings.tolerance() / 10 * areaVariance;
    return new Profile(areaVariance, coefficients.clone(), isRoot ? 0 : step, objective, outcome);
  }

  /** Reweights least squares. The point is the change of b, in typical standard deviations. */
  private FixedPoint.Outcome regress(Observations data, double areaVariance, double[] start) {
    Observations centred = data.withResponse(data.residuals(start, new double[data.size()]));
    double[] deviations =
        Arrays.stream(data.variance()).map(d -> Math.sqrt(areaVariance + d)).toArray();
    double unit = data.size() / Arrays.stream(deviations).map(s -> 1 / s).sum();
    double[] working = new double[data.size()];
    WeightedFit.Workspace work = new WeightedFit.Workspace(data);
    double[] point = new double[data.width()];
    FixedPoint.Outcome outcome =
        new FixedPoint(NewVectors.filled(point.length, Double.NEGATIVE_INFINITY))
            .solve(
                (from, next) -> {
                  execution.checkpoint();
                  Arrays.setAll(next, column -> unit * from[column]);
                  centred.residuals(next, working);
                  for (int row = 0; row < working.length; row++) {
                    double deviation = deviations[row];
                    working[row] =
                        deviation * Math.max(deviation, Math.abs(working[row]) / robustness.k());
                  }
                  Regression fit =
                      new WeightedFit(centred.withVariance(working), 0, work).regression();
                  Arrays.setAll(next, column -> fit.coefficients()[column] / unit);
                  return true;
                },
                point,
                Math.max(settings.tolerance() / 100, 1e-13),
                settings.maxIterations());
    Vectors.addScaled(unit, point, start);
    return outcome;
  }
}
