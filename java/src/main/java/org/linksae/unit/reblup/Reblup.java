package org.linksae.unit.reblup;

import java.util.Set;
import org.linksae.LinksaeException;
import org.linksae.data.MseMethod;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.Linkage;
import org.linksae.resampling.Execution;
import org.linksae.unit.Choice;
import org.linksae.unit.RobustEntry;
import org.linksae.unit.model.robust.reblup.RobustEffectsFit;
import org.linksae.unit.robust.Correction;
import org.linksae.unit.robust.RobustOptions;

/** Area means under the nested error model, fitted so that outliers have bounded influence. */
public final class Reblup {
  private Reblup() {}

  /**
   * Fits the model with correct links or exchangeable linkage errors, and predicts every area of
   * the population. The MSE is analytic by default. The full correction, which costs n p for each
   * area, has only the bootstraps.
   *
   * @throws LinksaeException if the data cannot identify the model, or no method fits the options
   */
  public static ReblupFit fit(
      UnitData data,
      Linkage linkage,
      RobustOptions options,
      Settings settings,
      Execution execution) {
    LinksaeException.require(
        options.correction() != Correction.OVERALL,
        "The robust EBLUP has a local and a full correction.");
    boolean full = options.correction() == Correction.FULL;
    Set<Choice> choices = Choice.REBLUP.with(linkage, UnitTerms.none(), settings);
    Choice.FULL.addTo(choices, full);
    Choice.requireCompatible(choices);
    Settings resolved =
        full
            ? settings.resolved(MseMethod.BOOTSTRAP, MseMethod.BLOCK_BOOTSTRAP)
            : settings.resolved(
                MseMethod.ANALYTIC,
                MseMethod.CONDITIONAL,
                MseMethod.BOOTSTRAP,
                MseMethod.BLOCK_BOOTSTRAP);
    RobustEntry<RobustEffectsFit> result =
        RobustEntry.of(RobustEffectsFit.model(options), data, linkage, resolved, execution);
    RobustEffectsFit fit = result.fit();
    return new ReblupFit(
        result.means(),
        result.distributions(),
        result.coefficients(),
        fit.robustVariances().area(),
        fit.robustVariances().unit(),
        fit.originalEffects(data.areaCount())[0],
        data.sample().toRows(fit.fitted()),
        result.status(),
        fit.parameters(),
        result.state());
  }
}
