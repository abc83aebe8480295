package org.linksae.area.latent;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.ejml.data.DMatrixRMaj;
import org.linksae.area.effect.Prior;

/**
 * The term g4 of Singh, Shukla and Kundu (2005) for one effect: the bias of g1 + g2 that comes of
 * the covariance's not being linear in the correlation. It is half the second derivative of the
 * fixed predictor's MSE in the true parameters, along their error's regression on the
 * correlation's.
 */
final class CovarianceBend {
  /** The step of the second difference, in standard errors. */
  private static final double STEP = 0.01;

  private final Smoother smoother;
  private final int effect;
  private final List<EffectParameters> parameters = new ArrayList<>();

  /** Takes the place of the correlation among the parameters, and their covariance. */
  CovarianceBend(Smoother smoother, int correlation, DMatrixRMaj covariance) {
    this.smoother = smoother;
    LatentModel model = smoother.model;
    effect = model.free.get(correlation).effect();
    double unit = STEP / Math.sqrt(covariance.get(correlation, correlation));
    for (int side = -1; side <= 1; side++) {
      double[] natural = smoother.parameters().natural();
      for (int j = 0; j < natural.length; j++) {
        natural[j] +=
            model.free.get(j).effect() == effect ? side * unit * covariance.get(j, correlation) : 0;
      }
      EffectParameters moved = EffectParameters.ofNatural(model, natural);
      // No expansion holds at a bound.
      if (moved.correlations[effect] != natural[correlation]
          || !(moved.covariance(effect, 0, 0) > 0)) {
        parameters.clear();
        return;
      }
      parameters.add(moved);
    }
  }

  /**
   * Adds g4 for the cells and then the contrasts. The smoother's own prior is moved for it, and put
   * back, since another would take as much memory again.
   */
  void addTo(double[] sums, List<Contrast> contrasts, Consumer<Consumer<double[]>> probes) {
    Prior prior = smoother.prior(effect);
    for (int k = 0; k < parameters.size(); k++) {
      EffectParameters moved = parameters.get(k);
      double weight = (k == 1 ? -1 : 0.5) / (STEP * STEP);
      prior.moveTo(moved.correlations[effect]);
      probes.accept(
          white -> {
            double[] latent = new double[smoother.model.size()];
            smoother.model.colour(effect, prior, white, latent);
            double[] errors = Contrast.extend(smoother.remainder(moved.toCells(latent)), contrasts);
            Arrays.setAll(sums, target -> sums[target] + weight * errors[target] * errors[target]);
          });
    }
    prior.moveTo(smoother.parameters().correlations[effect]);
  }
}
