package org.linksae.bridge;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.linksae.area.effect.Effect;
import org.linksae.area.effect.Neighbours;
import org.linksae.area.latent.Contrast;
import org.linksae.area.latent.LatentFit;
import org.linksae.data.AreaEstimates;

/** What the tasks of the latent Gaussian models share. */
final class LatentInputs {
  private LatentInputs() {}

  private enum EffectKind {
    INDEPENDENT,
    SAR,
    ICAR,
    AR1,
    RANDOM_WALK
  }

  static List<Effect> effects(Request request) {
    return IntStream.rangeClosed(1, request.integer("effects"))
        .mapToObj(k -> effect(request.part("effect" + k)))
        .toList();
  }

  private static Effect effect(Request part) {
    int[] members = part.indexes("members");
    Effect effect =
        switch (part.choice("kind", EffectKind.class)) {
          case INDEPENDENT -> Effect.independent(members);
          case SAR -> Effect.sar(members, neighbours(part));
          case ICAR -> Effect.icar(members, neighbours(part));
          case AR1 -> Effect.ar1(members, part.indexes("times"), part.doubles("gaps"));
          case RANDOM_WALK ->
              Effect.randomWalk(
                  members, part.indexes("times"), part.doubles("gaps"), part.integer("origin") - 1);
        };
    return part.has("correlation") ? effect.withCorrelation(part.number("correlation")) : effect;
  }

  static Neighbours neighbours(Request part) {
    return Neighbours.of(
        part.integer("areas"), part.indexes("from"), part.indexes("to"), part.doubles("weights"));
  }

  /** The contrasts' rows and weights arrive end to end, with the length of each. */
  static List<Contrast> contrasts(Request request) {
    int[] rows = request.indexes("contrast_rows");
    double[] weights = request.doubles("contrast_weights");
    List<Contrast> contrasts = new ArrayList<>();
    int from = 0;
    for (int length : request.integers("contrast_lengths")) {
      contrasts.add(
          Contrast.of(
              Arrays.copyOfRange(rows, from, from + length),
              Arrays.copyOfRange(weights, from, from + length)));
      from += length;
    }
    return contrasts;
  }

  static void reply(LatentFit fit, Reply reply) {
    reply.estimates(fit.estimates());
    AreaInputs.range(fit.estimates().range(), reply);
    AreaEstimates contrasts = fit.contrasts();
    reply.columns(
        "contrasts",
        new double[][] {
          contrasts.estimate(), contrasts.mse(), contrasts.lower(), contrasts.upper()
        });
    reply.coefficients(fit.coefficients());
    List<LatentFit.FittedEffect> effects = fit.effects();
    reply.columns(
        "covariances",
        effects.stream().map(LatentFit.FittedEffect::covariance).toArray(double[][]::new));
    reply.numbers(
        "correlations",
        effects.stream().mapToDouble(LatentFit.FittedEffect::correlation).toArray());
    reply.columns(
        "effect_values",
        effects.stream().map(LatentFit.FittedEffect::values).toArray(double[][]::new));
    reply.numbers("fitted", fit.fitted());
    reply.numbers("standardised", fit.residuals());
    reply.numbers("log_likelihood", fit.logLikelihood());
    reply.numbers("ml_log_likelihood", fit.fullLogLikelihood());
    reply.status(fit.status());
  }
}
