package org.linksae.bridge;

import org.linksae.unit.outlier.OutlierFit;
import org.linksae.unit.outlier.OutlierMixture;
import org.linksae.unit.outlier.OutlierOptions;
import org.linksae.unit.robust.Correction;

/** The entry for {@code sae_outlier()}. */
final class OutlierMixtureTask implements Task {
  static OutlierOptions options(Request request) {
    return new OutlierOptions(
        request.choice("correction", Correction.class), request.number("k_correction"));
  }

  @Override
  public void run(Request request, Reply reply) {
    OutlierFit fit =
        OutlierMixture.fit(
            UnitInputs.data(request),
            UnitInputs.linkage(request),
            options(request),
            request.settings(),
            request.execution());
    reply.estimates(fit.estimates());
    reply.coefficients(fit.coefficients());
    reply.numbers("variance", fit.areaVariance(), fit.unitVariance(), fit.outlierVariance());
    reply.numbers("outlier_share", fit.outlierShare());
    reply.numbers("outlier_probability", fit.outlierProbability());
    reply.numbers("shift", fit.shift());
    reply.numbers("area_effects", fit.areaEffects());
    reply.numbers("fitted", fit.fitted());
    reply.status(fit.status());
  }
}
