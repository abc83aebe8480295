package org.linksae.bridge;

import java.util.List;
import java.util.stream.IntStream;
import org.linksae.area.effect.Effect;
import org.linksae.area.fh.AreaData;
import org.linksae.area.fh.FayHerriotModel;
import org.linksae.area.fh.Transform;
import org.linksae.area.fh.VarianceMethod;
import org.linksae.area.latent.DirectEstimates;
import org.linksae.area.latent.LatentFit;
import org.linksae.area.latent.StructuredFayHerriot;

/** The entry for {@code sae_fh()} with effects, groups or several responses. */
final class StructuredTask implements Task {
  @Override
  public void run(Request request, Reply reply) {

    List<AreaData> responses =
        IntStream.rangeClosed(1, request.integer("responses"))
            .mapToObj(k -> AreaInputs.data(request, "response" + k + "."))
            .toList();
    double[][] covariances =
        responses.size() > 1 ? request.columns("covariances") : new double[0][];
    FayHerriotModel model =
        FayHerriotModel.of(request.choice("method", VarianceMethod.class))
            .withTransform(request.choice("transform", Transform.class));
    DirectEstimates data = DirectEstimates.of(responses, covariances);
    List<Effect> effects = LatentInputs.effects(request);
    StructuredFayHerriot structured = StructuredFayHerriot.of(data, model);
    LatentFit fit =
        structured.run(
            effects, LatentInputs.contrasts(request), request.settings(), request.execution());
    LatentInputs.reply(fit, reply);
    StructuredFayHerriot.Observed observed = structured.observed();
    reply.flag("explains_missing_mse", true);
    reply.numbers("response", observed.values());
    reply.numbers("sampling_variance", observed.variances());
    reply.numbers("direct_variance", observed.directVariances());
  }
}
