package org.linksae.unit.outlier;

import java.util.List;
import org.linksae.LinksaeException;
import org.linksae.data.FitStatus;
import org.linksae.data.MseMethod;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.Linkage;
import org.linksae.resampling.Execution;
import org.linksae.unit.robust.RobustOptions;
import org.linksae.unit.robust.RobustResult;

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
    LinksaeException.require(
        linkage instanceof Linkage.Correct,
        "The outlier mixture needs correct links. The robust EBLUP and the M-quantile predictor "
            + "allow for wrong ones.");
    MseMethod method = settings.mse() == MseMethod.AUTO ? MseMethod.ANALYTIC : settings.mse();
    LinksaeException.require(
        List.of(MseMethod.ANALYTIC, MseMethod.BOOTSTRAP, MseMethod.NONE).contains(method),
        "The outlier mixture has an analytic or a bootstrap MSE.");
    Settings resolved = settings.withMse(method);
    Sample sample = data.sample();
    RobustResult.requireIdentified(sample, execution);
    OutlierModel model = OutlierModel.fit(data, options, resolved, execution);
    RobustResult result = RobustResult.of(model, RobustOptions.defaults(), resolved, execution);
    OutlierEm em = model.em();
    return new OutlierFit(
        result.means(),
        result.coefficients(),
        em.errors.areaVariance(),
        em.errors.unitVariance(),
        em.errors.outlierVariance(),
        em.errors.outlierShare(),
        model.shift(),
        em.effects,
        sample.toRows(model.prediction().fitted()),
        sample.toRows(em.probabilities),
        FitStatus.of(
            em.outcome.converged(),
            em.outcome.iterations(),
            resolved,
            result.failures(),
            List.of()));
  }
}
