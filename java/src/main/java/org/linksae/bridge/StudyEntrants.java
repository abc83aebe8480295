package org.linksae.bridge;

import org.linksae.study.Entrant;
import org.linksae.study.LinkageRecipe;
import org.linksae.study.UnitEstimator;

/** Unpacks the estimators of a study. */
final class StudyEntrants {
  private StudyEntrants() {}

  static Entrant read(Request request) {
    UnitEstimator<?> estimator =
        ((UnitTask<?>) Task.named(request.text("task"))).estimator(request);
    return new Entrant(
        estimator,
        linkage(request),
        request.settings(),
        request.flag("correct_links"),
        request.has("weighted") && request.flag("weighted"));
  }

  private static LinkageRecipe linkage(Request request) {
    return switch (request.text("linkage")) {
      case "exchangeable" ->
          LinkageRecipe.exchangeable(
              request.indexes("cell"),
              request.indexes("cell_rate"),
              rates(request),
              request.flag("damped"));
      case "mixture" -> mixture(request);
      case "auto" -> mixture(request).blended(request.flag("uses_unlinked"));
      default -> LinkageRecipe.correct();
    };
  }

  private static LinkageRecipe mixture(Request request) {
    LinkageRecipe recipe = mixtureRates(request);
    return request.has("safe_rows") ? recipe.withSafeUnits(request.indexes("safe_rows")) : recipe;
  }

  private static LinkageRecipe mixtureRates(Request request) {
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
