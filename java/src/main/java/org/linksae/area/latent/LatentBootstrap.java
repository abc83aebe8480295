package org.linksae.area.latent;

import java.util.List;
import java.util.stream.DoubleStream;
import org.linksae.data.Settings;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.Replicates;

/**
 * The parametric bootstrap of Butar and Lahiri (2003): g1, less its bias, plus the squared change
 * in the predictor that estimating the parameters and coefficients makes. g1 is exact, so few
 * replicates suffice, and it stays conditional on a count.
 */
record LatentBootstrap(
    LatentSearch search, LatentLikelihood.Point fitted, List<Contrast> contrasts) {
  private static final double TOLERANCE = 1e-4;

  TargetErrors compute(Settings settings, Execution execution) {
    double[] leading = Conditional.at(fitted, search.smoother(), contrasts).variances();
    int count = leading.length;
    Replicates.Means means =
        new Replicates(settings.replicates(), settings.seed(), execution)
            .average(
                3 * count,
                () -> replicate(new Smoother(search.smoother().model, execution.serial())));
    double[] mse = new double[count];
    double[] mseVariance = new double[count];
    for (int target = 0; target < count; target++) {
      // At a variance of zero every refit is too high, which is no reason to lower g1.
      double shortfall = means.values()[target];
      mse[target] = leading[target] + Math.max(0, shortfall) + means.values()[count + target];
      mseVariance[target] = Math.max(0, means.values()[2 * count + target] - shortfall * shortfall);
    }
    return new TargetErrors(mse, mseVariance, means.failures());
  }

  private Replicates.Replicate replicate(Smoother smoother) {
    LatentModel model = smoother.model;
    double[] coefficients = fitted.mode().coefficients();
    return (index, random, values) -> {
      fitted.settle(smoother);
      double[] truth =
          smoother.drawEffects(
              DoubleStream.generate(random::nextGaussian).limit(model.size()).toArray());
      Vectors.addScaled(1, model.covariates.predict(coefficients), truth);
      Outcomes drawn = search.outcomes().draw(truth, random);
      LatentLikelihood.Point known =
          new LatentLikelihood.Point(
              fitted.parameters(), drawn.mode(smoother, fitted.parameters(), coefficients, truth));
      Conditional best = Conditional.at(known, smoother, contrasts);
      LatentSearch.Peak peak =
          new LatentSearch(smoother, drawn, search.restricted(), search.maxIterations())
              .from(known, TOLERANCE);
      Conditional estimated = Conditional.at(peak.point(), smoother, contrasts);
      double[] changes =
          Contrast.extend(NewVectors.difference(estimated.mean(), best.mean()), contrasts);
      for (int target = 0; target < changes.length; target++) {
        values[target] = best.variances()[target] - estimated.variances()[target];
        values[changes.length + target] = changes[target] * changes[target];
        values[2 * changes.length + target] = values[target] * values[target];
      }
      return peak.outcome().converged();
    };
  }
}
