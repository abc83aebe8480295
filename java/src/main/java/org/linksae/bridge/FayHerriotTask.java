package org.linksae.bridge;

import java.util.Arrays;
import org.linksae.area.fh.AreaData;
import org.linksae.area.fh.CovariateErrors;
import org.linksae.area.fh.FayHerriot;
import org.linksae.area.fh.FayHerriotFit;
import org.linksae.area.fh.FayHerriotModel;
import org.linksae.area.fh.IntervalMethod;
import org.linksae.area.fh.Robustness;
import org.linksae.area.fh.Transform;
import org.linksae.area.fh.VarianceMethod;

/** The entry for {@code sae_fh()}. */
final class FayHerriotTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    AreaData data = AreaInputs.data(request, "");
    FayHerriotModel model =
        FayHerriotModel.of(request.choice("method", VarianceMethod.class))
            .withTransform(request.choice("transform", Transform.class))
            .withInterval(request.choice("interval", IntervalMethod.class));
    if (request.has("noisy")) {
      model =
          model.withErrors(
              new CovariateErrors(
                  request.flag("structural"),
                  request.indexes("noisy"),
                  request.columns("error_variances")));
    }
    if (request.has("k")) {
      Robustness robustness = Robustness.of(request.number("k"));
      model =
          model.withRobustness(
              request.flag("limited")
                  ? robustness.withTranslationLimit(request.number("k_correction"))
                  : robustness);
    }
    FayHerriotFit fit = FayHerriot.fit(data, model, request.settings(), request.execution());
    FayHerriotFit.Used used = fit.used();
    reply.estimates(fit.estimates());
    reply.coefficients(fit.coefficients());
    reply.numbers("area_variance", fit.areaVariance());
    reply.indexes("used", used.areas());
    reply.numbers("response", used.response());
    reply.numbers("sampling_variance", used.variance());
    reply.numbers("fitted", used.fitted());
    reply.numbers("area_effects", used.effects());
    reply.numbers("shrinkage", used.shrinkage());
    reply.numbers("shrinkage_variance", used.shrinkageVariance());
    double[] variances = data.variances();
    Arrays.stream(fit.falseZeros()).forEach(area -> variances[area] = Double.NaN);
    reply.numbers("direct_variance", variances);
    reply.flag("explains_missing_mse", fit.falseZeros().length > 0);
    AreaInputs.range(fit.estimates().range(), reply);
    reply.numbers("log_likelihood", fit.logLikelihood());
    reply.numbers("ml_log_likelihood", fit.fullLogLikelihood());
    model.robustness().ifPresent(robust -> reply.numbers("weights", robust.weights(fit)));
    reply.status(fit.status());
  }
}
