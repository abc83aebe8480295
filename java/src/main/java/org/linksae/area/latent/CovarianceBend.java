package org.linksae.area.latent;

import java.util.ArrayList;
import java.util.List;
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
  private final List<Prior> priors = new ArrayList<>();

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
      priors.add(side == 0 ? smoother.prior(effect) : model.priors.get(effect).get());
      priors.get(side + 1).moveTo(moved.correlations[effect]);
    }
  }

  /** Adds a probe's part of g4, for the cells and then the contrasts. */
  void addProbe(double[] white, List<Contrast> contrasts, double[] sums) {
    for (int k = 0; k < parameters.size(); k++) {
      double[] latent = new double[smoother.model.size()];
      smoother.model.colour(effect, priors.get(k), white, latent);
      double[] errors =
          Contrast.extend(smoother.remainder(parameters.get(k).toCells(latent)), contrasts);
      double weight = (k == 1 ? -1 : 0.5) / (STEP * STEP);
      for (int target = 0; target < sums.length; target++) {
        sums[target] += weight * errors[target] * errors[target];
      }
    }
  }
}
