package org.linksae.bridge;

import org.linksae.study.UnitEstimator;
import org.linksae.unit.outlier.OutlierFit;
import org.linksae.unit.outlier.OutlierMixture;
import org.linksae.unit.outlier.OutlierOptions;
import org.linksae.unit.robust.Correction;

/** The entry for {@code sae_outlier()}. */
final class OutlierMixtureTask implements UnitTask<OutlierFit> {
  @Override
  public UnitEstimator<OutlierFit> estimator(Request request) {
    OutlierOptions options =
        new OutlierOptions(
            request.choice("correction", Correction.class),
            request.number("k_correction"),
            UnitInputs.groups(request),
            UnitInputs.totals(request));
    return (data, linkage, settings, execution) ->
        OutlierMixture.fit(data, linkage, options, settings, execution);
  }

  @Override
  public void replyOwn(Reply reply, OutlierFit fit) {
    reply.numbers("outlier_variance", fit.outlierVariance());
    reply.numbers("outlier_share", fit.outlierShare());
    reply.numbers("outlier_probability", fit.outlierProbability());
    reply.numbers("shift", fit.shift());
    reply.numbers("area_effects", fit.areaEffects());
  }
}
