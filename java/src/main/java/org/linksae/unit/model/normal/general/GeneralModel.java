package org.linksae.unit.model.normal.general;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.Settings;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.Variances;
import org.linksae.unit.model.normal.intercept.InterceptEstimates;
import org.linksae.unit.model.normal.intercept.InterceptModel;

/**
 * The normal model with a design's further terms, by REML or ML. Its parameters are b, the {@link
 * Variances}, and b without the survey weights, which play no part in the variances.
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
    double[] parameters =
        NewVectors.joined(
            NewVectors.joined(weighted, found.variances().packed()), found.coefficients());
    return new GeneralFit(design, parameters, found.logLikelihood(), found.outcome(), restricted);
  }

  @Override
  public LikelihoodFit at(UnitDesign design, double[] parameters, Execution execution) {
    return new GeneralFit(design, parameters, Double.NaN, FixedPoint.Outcome.GIVEN, restricted);
  }

  private Estimates estimate(
      UnitDesign design, double[] start, Settings settings, Execution execution) {
    InterceptModel simpler = new InterceptModel(restricted);
    int width = design.expected().width();
    if (design.z().length == 1 && design.logMultipliers().length == 0) {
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
                Variances.unpack(start, width, design.z().length),
                Double.NaN,
                FixedPoint.Outcome.GIVEN);
    return new GeneralFitter(design, restricted, first, execution)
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
