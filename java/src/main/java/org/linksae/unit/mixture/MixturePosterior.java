package org.linksae.unit.mixture;

import java.util.Arrays;
import org.linksae.data.Sample;
import org.linksae.linkage.MismatchModel;
import org.linksae.resampling.Execution;

/** The posterior of each area's effect and links at given parameters. One for each thread. */
public final class MixturePosterior {
  /** The values that an area's effect can take, and their probabilities. */
  public record Nodes(double[] effects, double[] probabilities) {}

  private final MixtureLikelihood likelihood;
  private final MixtureParameters parameters;
  private final AreaPosterior posterior;

  public MixturePosterior(
      Sample sample, MismatchModel model, MixtureParameters parameters, Execution execution) {
    this.parameters = parameters;
    likelihood = new MixtureLikelihood(sample, model, execution);
    likelihood.prepare(parameters, 0, sample.size());
    posterior = likelihood.newPosterior();
  }

  /** Returns a sampled area's nodes, and writes its units' probabilities of a right link. */
  public Nodes of(int area, double[] matchProbability) {
    likelihood.integrate(parameters, area, posterior);
    double[] probabilities = Arrays.copyOf(posterior.weights(), posterior.count());
    double[] effects = new double[probabilities.length];
    Arrays.setAll(effects, node -> parameters.areaScale() * posterior.nodes()[node]);
    for (int unit = likelihood.sample.start(area); unit < likelihood.sample.end(area); unit++) {
      double odds = likelihood.odds[unit];
      double wrong = 0;
      for (int node = 0; node < effects.length && odds > 0; node++) {
        double error = likelihood.residuals[unit] - effects[node] / parameters.unitScale();
        wrong += probabilities[node] * odds / (odds + Math.exp(-0.5 * error * error));
      }
      matchProbability[unit] = Math.max(0, 1 - wrong);
    }
    return new Nodes(effects, probabilities);
  }
}
