package org.linksae.unit.outlier;

import org.linksae.LinksaeException;
import org.linksae.data.MseMethod;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.Linkage;
import org.linksae.resampling.Execution;
import org.linksae.unit.Choice;
import org.linksae.unit.RobustEntry;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.robust.outlier.OutlierErrorsFit;
import org.linksae.unit.robust.RobustOptions;

/** Area means under the model N2 of Gershunskaya and Lahiri (2018), which discounts outliers. */
public final class OutlierMixture {
  private OutlierMixture() {}

  /**
   * Fits the model, which needs correct links, and predicts every area of the population. The MSE
   * is analytic by default, or from the parametric bootstrap, which draws outliers too.
   *
   * @throws LinksaeException if the data cannot identify the model, or no method fits the options
   */
  public static OutlierFit fit(
      UnitData data,
      Linkage linkage,
      OutlierOptions options,
      Settings settings,
      Execution execution) {
    Choice.requireCompatible(Choice.OUTLIER.with(linkage, UnitTerms.none(), settings));
    Settings resolved = settings.resolved(MseMethod.ANALYTIC, MseMethod.BOOTSTRAP);
    Sample sample = data.sample();

    UnitModel<OutlierErrorsFit> model =
        OutlierErrorsFit.model(
            RobustOptions.defaults()
                .withCorrection(options.correction(), options.correctionK())
                .withGroups(options.groupOfArea())
                .withTotals(options.totals()));
    RobustEntry<OutlierErrorsFit> result =
        RobustEntry.of(model, data, linkage, resolved, execution);
    OutlierErrorsFit fit = result.fit();
    return new OutlierFit(
        result.means(),
        result.coefficients(),
        fit.variances().area(),
        fit.variances().unit(),
        fit.outlierVariance(),
        fit.outlierShare(),
        fit.overallShift(),
        fit.originalEffects(data.areaCount())[0],
        sample.toRows(fit.fitted()),
        sample.toRows(fit.probabilities()),
        result.status(),
        fit.parameters(),
        result.state());
  }
}
