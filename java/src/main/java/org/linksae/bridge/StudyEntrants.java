package org.linksae.bridge;

import java.util.Optional;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.numeric.Vectors;
import org.linksae.study.Entrant;
import org.linksae.study.LinkageRecipe;
import org.linksae.unit.eblup.Eblup;
import org.linksae.unit.eblup.EblupFit;
import org.linksae.unit.eblup.Likelihood;
import org.linksae.unit.mquantile.MQuantile;
import org.linksae.unit.mquantile.MQuantileFit;
import org.linksae.unit.mquantile.MQuantileOptions;
import org.linksae.unit.outlier.OutlierFit;
import org.linksae.unit.outlier.OutlierMixture;
import org.linksae.unit.outlier.OutlierOptions;
import org.linksae.unit.reblup.Reblup;
import org.linksae.unit.reblup.ReblupFit;
import org.linksae.unit.robust.RobustOptions;

/** Unpacks the estimators of a study. */
final class StudyEntrants {
  private StudyEntrants() {}

  static Entrant read(Request request) {
    Entrant.Estimator estimator =
        switch (request.text("estimator")) {
          case "reblup" -> reblup(RobustInputs.options(request));
          case "mq" -> mQuantile(MQuantileTask.options(request));
          case "outlier" -> outlier(OutlierMixtureTask.options(request));
          default -> eblup(request.choice("method", Likelihood.class));
        };
    return new Entrant(
        estimator, linkage(request), request.settings(), request.flag("correct_links"));
  }

  private static Entrant.Estimator eblup(Likelihood likelihood) {
    return (data, linkage, settings, execution) -> {
      EblupFit fit = Eblup.fit(data, linkage, likelihood, settings, execution);
      return new Entrant.Outcome(
          fit.estimates(),
          fit.coefficients().values(),
          fit.areaVariance(),
          fit.unitVariance(),
          meanRate(fit.mismatch()),
          fit.status());
    };
  }

  private static Entrant.Estimator reblup(RobustOptions options) {
    return (data, linkage, settings, execution) -> {
      ReblupFit fit = Reblup.fit(data, linkage, options, settings, execution);
      return new Entrant.Outcome(
          fit.estimates(),
          fit.coefficients().values(),
          fit.areaVariance(),
          fit.unitVariance(),
          Double.NaN,
          fit.status());
    };
  }

  private static Entrant.Estimator mQuantile(MQuantileOptions options) {
    return (data, linkage, settings, execution) -> {
      MQuantileFit fit = MQuantile.fit(data, linkage, options, settings, execution);
      return new Entrant.Outcome(
          fit.estimates(),
          fit.coefficients().values(),
          Double.NaN,
          Double.NaN,
          meanRate(fit.mismatch()),
          fit.status());
    };
  }

  private static Entrant.Estimator outlier(OutlierOptions options) {
    return (data, linkage, settings, execution) -> {
      OutlierFit fit = OutlierMixture.fit(data, linkage, options, settings, execution);
      return new Entrant.Outcome(
          fit.estimates(),
          fit.coefficients().values(),
          fit.areaVariance(),
          fit.unitVariance(),
          Double.NaN,
          fit.status());
    };
  }

  private static double meanRate(Optional<MismatchEstimates> mismatch) {
    return mismatch
        .filter(rates -> rates.parameters().values().length > 0)
        .map(rates -> Vectors.mean(rates.mismatch()))
        .orElse(Double.NaN);
  }

  private static LinkageRecipe linkage(Request request) {
    return switch (request.text("linkage")) {
      case "exchangeable" ->
          LinkageRecipe.exchangeable(
              request.indexes("cell"),
              request.indexes("cell_rate"),
              rates(request),
              request.flag("damped"));
      case "mixture" ->
          request.has("safe_rows")
              ? mixture(request).withSafeUnits(request.indexes("safe_rows"))
              : mixture(request);
      default -> LinkageRecipe.correct();
    };
  }

  private static LinkageRecipe mixture(Request request) {
    if (request.has("mismatch")) {
      return LinkageRecipe.knownMixture(request.indexes("unit_rate"), rates(request));
    }
    return request.has("predictors")
        ? LinkageRecipe.logisticMixture(request.columns("predictors"))
        : LinkageRecipe.mixtureByBlock(request.indexes("block"));
  }

  private static LinkageRecipe.Rates rates(Request request) {
    return new LinkageRecipe.Rates(
        request.doubles("mismatch"),
        request.has("audit_size") ? request.integers("audit_size") : new int[0]);
  }
}
