package org.linksae.bridge;

import java.util.stream.IntStream;
import org.linksae.area.direct.VarianceSmoothing;
import org.linksae.data.Covariates;

/** The entry for {@code sae_smooth()} and {@code sae_smooth_proportion()}. */
final class SmoothTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    Covariates covariates = request.covariates("x");
    if (!request.has("proportions")) {
      reply.numbers(
          "variance", VarianceSmoothing.generalised(request.doubles("variances"), covariates));
      return;
    }
    double[] proportions = request.doubles("proportions");
    double[] sizes = request.doubles("sizes");
    double[] effects =
        request.has("design_effects")
            ? request.doubles("design_effects")
            : VarianceSmoothing.designEffects(
                proportions, request.doubles("variances"), sizes, request.indexes("group"));
    double[] effective =
        IntStream.range(0, sizes.length).mapToDouble(area -> sizes[area] / effects[area]).toArray();
    reply.numbers("effective_size", effective);
    reply.numbers("variance", VarianceSmoothing.ofProportions(proportions, effective, covariates));
  }
}
