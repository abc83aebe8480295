package org.linksae.unit.eblup;

import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.DrawOrder;
import org.linksae.data.FitStatus;
import org.linksae.data.MseMethod;
import org.linksae.data.Notice;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.linkage.ExchangeableDraw;
import org.linksae.resampling.Execution;
import org.linksae.resampling.Replicates;
import org.linksae.unit.nested.ExchangeableFitter;
import org.linksae.unit.nested.NestedErrorDraw;
import org.linksae.unit.nested.NestedErrorFit;
import org.linksae.unit.nested.ParametricBootstrap;
import org.linksae.unit.nested.ProfileLikelihood;

/** The EBLUP with correct links or, given a design, with exchangeable linkage errors. */
record LinearEblup(
    UnitData data,
    @Nullable ExchangeableDesign design,
    boolean restricted,
    Settings settings,
    Execution execution) {

  EblupFit fit() {
    Sample sample = data.sample();
    NestedErrorFit fit =
        design == null
            ? ProfileLikelihood.fit(sample, sample.covariates(), restricted, execution)
            : ExchangeableFitter.fit(sample, design, restricted, settings, execution);
    LinearPredictor predictor = new LinearPredictor(data, fit, design);
    AuditUncertainty audit =
        design != null && design.audited() ? new AuditUncertainty(predictor, design) : null;
    DMatrixRMaj covariance = audit == null ? fit.covariance() : audit.coefficientCovariance();
    Replicates.Means mse = mse(predictor, audit, covariance);
    return new EblupFit(
        data.domains()
            .withIntervals(
                sample,
                data.domains().extend(predictor.estimates()),
                mse.values(),
                fit.uncertainty().areaArea(),
                settings.level()),
        Coefficients.from(sample.basis(), fit.coefficients(), covariance),
        fit.areaVariance(),
        fit.unitVariance(),
        predictor.areaEffects,
        sample.fittedByRow(fit.coefficients(), predictor.areaEffects),
        fit.logLikelihood(),
        Optional.empty(),
        FitStatus.of(
            fit.converged(), fit.iterations(), settings, mse.failures(), notices(predictor)),
        Optional.empty());
  }

  private Replicates.Means mse(
      LinearPredictor predictor, @Nullable AuditUncertainty audit, DMatrixRMaj covariance) {
    if (settings.mse() == MseMethod.BOOTSTRAP) {
      return design == null
          ? new SufficientBootstrap(data, predictor.fit, execution)
              .mse(restricted, settings, execution)
          : bootstrap(predictor.fit, design);
    }
    if (settings.mse() == MseMethod.NONE) {
      return new Replicates.Means(AreaEstimates.noMse(data.domains().count()), 0);
    }
    double[] mse = PrasadRaoMse.of(predictor);
    if (audit != null) {
      audit.addTo(mse);
    }
    double[] loading = new double[covariance.numRows];
    IntFunction<double[]> loadings =
        area -> {
          predictor.loading(area, loading);
          return loading;
        };
    return new Replicates.Means(data.domains().extendMse(mse, loadings, covariance), 0);
  }

  private Replicates.Means bootstrap(NestedErrorFit fit, ExchangeableDesign design) {
    DrawOrder order = DrawOrder.of(data, fit.coefficients());
    NestedErrorDraw draw =
        new NestedErrorDraw(
            data,
            fit.coefficients(),
            fit.areaVariance(),
            fit.unitVariance(),
            order,
            new ExchangeableDraw(data.sample(), design, fit.coefficients(), order));
    ParametricBootstrap.Refit refit =
        (drawn, random, serial) -> {
          ExchangeableDesign audited = design.afterNewAudit(random, order);
          return Optional.of(
                  ExchangeableFitter.fit(drawn.sample(), audited, restricted, settings, serial))
              .filter(NestedErrorFit::converged)
              .map(refitted -> new LinearPredictor(drawn, refitted, audited).estimates());
        };
    return ParametricBootstrap.mse(data, draw, refit, settings, execution);
  }

  private List<Notice> notices(LinearPredictor predictor) {
    if (design == null) {
      return List.of();
    }
    double total = 0;
    for (double weight : predictor.weight) {
      total += 1 / weight / predictor.weight.length;
    }
    return notices(predictor.fit.unitVariance(), total);
  }

  /** Takes the mean of the unit and linkage variances as {@code total}. */
  static List<Notice> notices(double unitVariance, double total) {
    return unitVariance > 100 * ExchangeableFitter.LEAST_UNIT_SHARE * total
        ? List.of()
        : List.of(
            Notice.of(
                "The unit variance is estimated at zero: the given mismatch rates explain all the "
                    + "scatter in the data, or more. Check that they are not too high."));
  }
}
