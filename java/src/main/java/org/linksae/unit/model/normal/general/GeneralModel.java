package org.linksae.unit.model.normal.general;

import java.util.Arrays;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.Settings;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.ParameterBlock;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.Variances;
import org.linksae.unit.model.normal.intercept.InterceptEstimates;
import org.linksae.unit.model.normal.intercept.InterceptModel;

/**
 * The normal model with a design's further terms, by REML or ML. Its parameters are b, the {@link
 * Variances} with s2v if there are clusters, and b without the survey weights, which play no part
 * in the variances.
 */
public record GeneralModel(boolean restricted) implements UnitModel<LikelihoodFit> {
  record Estimates(
      double[] coefficients,
      Variances variances,
      double logLikelihood,
      FixedPoint.Outcome outcome) {}

  @Override
  public LikelihoodFit fit(
      UnitDesign design, double[] start, Settings settings, Execution execution) {
    Estimates found = estimate(design, start, settings, execution);
    double[] weighted =
        SurveyWeighting.coefficients(design, found.coefficients(), found.variances());
    double[] variances = found.variances().packed();
    if (!design.clusters().isEmpty()) {
      variances = NewVectors.joined(variances, found.variances().cluster());
    }
    double[] parameters =
        NewVectors.joined(NewVectors.joined(weighted, variances), found.coefficients());
    return new GeneralFit(design, parameters, found.logLikelihood(), found.outcome(), restricted);
  }

  @Override
  public LikelihoodFit at(UnitDesign design, double[] parameters, Execution execution) {
    return new GeneralFit(design, parameters, Double.NaN, FixedPoint.Outcome.GIVEN, restricted);
  }

  @Override
  public List<ParameterBlock> blocks(UnitDesign design) {
    int width = design.expected().width();
    return List.of(
        new ParameterBlock("coefficients", width),
        new ParameterBlock("effect_covariance", design.z().length * design.z().length),
        new ParameterBlock("unit_variance", 1),
        new ParameterBlock("variance_power", 1),
        new ParameterBlock("cluster_variance", design.clusters().isEmpty() ? 0 : 1),
        new ParameterBlock("unweighted_coefficients", width));
  }

  static Variances variances(UnitDesign design, double[] parameters) {
    int width = design.expected().width();
    return Variances.unpack(parameters, width, design.z().length)
        .withCluster(design.clusters().isEmpty() ? 0 : parameters[parameters.length - width - 1]);
  }

  private Estimates estimate(
      UnitDesign design, double[] start, Settings settings, Execution execution) {
    InterceptModel simpler = new InterceptModel(restricted);
    int width = design.expected().width();
    boolean even = design.z().length == 1 && design.logMultipliers().length == 0;
    if (even && design.clusters().isEmpty()) {
      return widened(
          simpler.estimate(
              design, Arrays.copyOf(start, Math.min(start.length, width + 2)), settings, execution),
          1);
    }
    Estimates first =
        start.length == 0
            ? widened(simpler.plain(design, execution), 0)
            : new Estimates(
                Arrays.copyOf(start, width),
                variances(design, start),
                Double.NaN,
                FixedPoint.Outcome.GIVEN);
    boolean profiled = even && design.linkage() == null;
    if (!design.clusters().isEmpty() && (profiled || start.length == 0)) {
      TwoFoldProfile profile =
          new TwoFoldProfile(design, first.coefficients(), restricted, execution);
      first =
          profile.maximise(
              start.length == 0 ? profile.split(first.variances()) : first.variances(), settings);
    }
    return profiled
        ? first
        : new GeneralFitter(design, restricted, first, execution)
            .maximise(first.variances(), settings);
  }

  private static Estimates widened(InterceptEstimates fit, double power) {
    DMatrixRMaj effects = CommonOps_DDRM.diag(fit.areaVariance());
    return new Estimates(
        fit.coefficients(),
        new Variances(effects, fit.unitVariance(), power),
        fit.logLikelihood(),
        fit.outcome());
  }
}
