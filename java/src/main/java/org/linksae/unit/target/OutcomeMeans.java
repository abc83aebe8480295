package org.linksae.unit.target;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.LinksaeException;
import org.linksae.data.DrawOrder;
import org.linksae.data.JointError;
import org.linksae.data.PopulationRows;
import org.linksae.data.Range;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.numeric.Lazy;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.EffectPosterior;
import org.linksae.unit.model.MeanError;
import org.linksae.unit.model.SampleDraw;
import org.linksae.unit.model.ScoredPosterior;
import org.linksae.unit.model.outcome.OutcomeDensity;
import org.linksae.unit.model.outcome.OutcomeFit;
import org.linksae.unit.model.outcome.RowDigest;

/**
 * The empirical best predictor of the means of a discrete response. Wrong links stay in their area,
 * so its sampled responses are its own, and are kept. Given u, its other units have the expected
 * total R(u): that of the population less that of the units to which those responses belong. The
 * predictor takes the posterior mean of R.
 *
 * <p>Under survey weights a sampled unit counts r = n w / sum w times in both parts.
 */
public final class OutcomeMeans implements Target<OutcomeFit> {
  /** A refit at a changed rate, whose change times this factor is one standard error's. */
  public record Audited(OutcomeFit fit, double factor) {}

  /** The sampled part of each area, if a unit counts so many times. */
  private record Sampled(double[] counts, List<List<RowDigest.Rows>> owners) {}

  /**
   * By node, R and its derivative by u; and the posterior means of its derivative by b and of the
   * variance of the units about it.
   */
  private static final class Rest {
    final double[] totals;
    final double[] slopes;
    final double[] gradient;
    double variance;

    Rest(int nodes, int width) {
      totals = new double[nodes];
      slopes = new double[nodes];
      gradient = new double[width];
    }
  }

  private final OutcomeFit fit;
  private final UnitData data;
  private final Sample sample;
  private final OutcomeFit.Moments moments;
  private final RowDigest.Rows[] population;
  private final Sampled weighted;
  private final List<Audited> audited;
  private final Execution execution;
  private final Layout layout;
  private final Supplier<double[]> means;
  private final Supplier<SampleDraw> draw;
  private final Supplier<double[]> mseVariances;

  /**
   * Takes the fit, its moments, the data with all its records, and a refit for each audited rate.
   */
  public OutcomeMeans(
      OutcomeFit fit,
      OutcomeFit.Moments moments,
      UnitData data,
      PopulationRows rows,
      List<Audited> audited,
      Execution execution) {
    this.fit = fit;
    this.audited = audited;
    this.execution = execution;
    this.moments = moments;
    this.data = data;
    sample = data.sample();
    RowDigest digest = RowDigest.fine(data.areaCount(), fit.coefficients());
    rows.forEachRun(
        run -> digest.add(run.covariates().in(sample.basis()), run.area(), run.counts()));
    population = new RowDigest.Rows[data.areaCount()];
    Arrays.setAll(population, digest::take);
    LinksaeException.refuse(
        population.length,
        area -> Math.abs(Vectors.sum(population[area].counts()) / data.size(area) - 1) > 1e-6,
        "The population's rows do not add up to its size in {areas}.");
    LinksaeException.refuse(
        population.length,
        area -> unsampled(area) < 0,
        "The population is smaller than the sample's trials in {areas}.");
    double[] counts = fit.trials().clone();
    double[] weights = fit.design().weights();
    for (int area = 0; area < population.length && weights.length > 0; area++) {
      double factor = sample.count(area) / sample.sum(area, weights);
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        counts[unit] = unsampled(area) == 0 ? 1 : factor * weights[unit];
      }
    }
    weighted = new Sampled(counts, fit.owners(counts, population.length));
    // The sample bounds each mean.
    Range range =
        new Range(
            data.domains().extend(means(area -> cases(sample, area))),
            data.domains().extend(means(area -> mostTotal(sample, area))));
    layout = new Layout(data.domains(), new boolean[] {true}, 0, range, true);
    means = new Lazy<>(() -> of(fit, execution));
    draw = new Lazy<>(() -> SampleDraw.of(fit, data));
    mseVariances = new Lazy<>(this::findMseVariances);
  }

  @Override
  public Layout layout() {
    return layout;
  }

  @Override
  public void forEachPart(Consumer<Part<OutcomeFit>> action) {
    action.accept(Part.whole(layout, means.get(), () -> drawn(draw().order()), execution));
  }

  @Override
  public SampleDraw draw() {
    return draw.get();
  }

  @Override
  public double mseVariance(int place, double mse) {
    return mseVariances.get()[place];
  }

  private double unsampled(int area) {
    return data.size(area) - sample.sum(area, fit.trials());
  }

  private double cases(Sample observed, int area) {
    return Math.rint(observed.dot(area, fit.trials(), observed.response()));
  }

  private double mostTotal(Sample observed, int area) {
    return fit.family().isBinomial() || unsampled(area) == 0
        ? cases(observed, area) + unsampled(area)
        : Double.POSITIVE_INFINITY;
  }

  private double[] means(IntToDoubleFunction total) {
    double[] means = new double[population.length];
    Arrays.setAll(means, area -> total.applyAsDouble(area) / data.size(area));
    return means;
  }

  /** Returns the predictions of this fit, or of one nearby to another response. */
  private double[] of(OutcomeFit model, Execution execution) {
    Sample observed = model.design().sample();
    double[] totals = new double[population.length];
    double level = model.level();
    execution.forEach(
        totals.length,
        area -> {
          EffectPosterior nodes = model.nodes(area);
          Rest rest = rest(model, weighted, area, nodes, level);
          double total =
              observed.dot(area, weighted.counts, observed.response())
                  + Vectors.dot(nodes.probabilities(), rest.totals);
          totals[area] =
              Math.max(cases(observed, area), Math.min(mostTotal(observed, area), total));
        });
    return means(area -> totals[area]);
  }

  /** Records without a link belong to a random part of what the linked ones leave. */
  private Rest rest(
      OutcomeFit model, Sampled sampled, int area, EffectPosterior nodes, double level) {
    Rest rest = new Rest(nodes.means().length, model.coefficients().length);
    if (unsampled(area) > 0) {
      double linked =
          IntStream.range(sample.start(area), sample.end(area))
              .filter(fit::isLinked)
              .mapToDouble(unit -> sampled.counts[unit])
              .sum();
      double share = unsampled(area) / (data.size(area) - linked);
      add(model, population[area], share, nodes, level, rest);
      for (RowDigest.Rows owners : sampled.owners.get(area)) {
        add(model, owners, -share, nodes, level, rest);
      }
    }
    return rest;
  }

  private static void add(
      OutcomeFit model,
      RowDigest.Rows rows,
      double factor,
      EffectPosterior nodes,
      double level,
      Rest rest) {
    OutcomeDensity density = model.density();
    double[] effects = nodes.means();
    double[] probabilities = nodes.probabilities();
    double[] growths = Arrays.stream(effects).map(OutcomeDensity::exp).toArray();
    double[] etas = rows.covariates().predict(model.coefficients());
    double[] pulls = new double[etas.length];
    for (int row = 0; row < etas.length; row++) {
      double count = factor * rows.counts()[row];
      double exp = OutcomeDensity.exp(etas[row] + level);
      for (int node = 0; node < effects.length; node++) {
        double eta = etas[row] + level + effects[node];
        double mean = density.mean(eta, exp * growths[node]);
        double slope = count * density.slope(eta, mean);
        rest.totals[node] += count * mean;
        rest.slopes[node] += slope;
        pulls[row] += probabilities[node] * slope;
        rest.variance += probabilities[node] * count * density.variance(mean);
      }
    }
    for (int k = 0; k < rest.gradient.length; k++) {
      rest.gradient[k] += Vectors.dot(rows.covariates().columns()[k], pulls);
    }
  }

  /**
   * Returns the error of the areas' means: the posterior variance, the allowance for its own bias,
   * and the derivatives of the prediction by all parameters, the last of which is the level. Each
   * audited rate adds an error that the areas share.
   */
  @Override
  public MeanError formula() {
    int size = fit.covariance().numRows;
    DMatrixRMaj covariance = new DMatrixRMaj(size + 1, size + 1);
    CommonOps_DDRM.insert(fit.covariance(), covariance, 0, 0);
    covariance.set(size, size, fit.levelVariance());
    double[] own = new double[population.length];
    double[][] loadings = new double[own.length][size + 1];
    execution.forEach(
        own.length,
        area -> {
          if (unsampled(area) > 0) {
            own[area] = totalError(area, loadings[area]) / Math.pow(data.size(area), 2);
            Vectors.scale(1 / data.size(area), loadings[area]);
          }
        });
    double[][] rates = new double[audited.size()][];
    for (int k = 0; k < rates.length; k++) {
      rates[k] = NewVectors.difference(of(audited.get(k).fit, execution), means.get());
      Vectors.scale(audited.get(k).factor, rates[k]);
    }
    return new MeanError.Linear(
        possible(
            JointError.linear(own, area -> loadings[area], covariance)
                .plus(JointError.of(new double[own.length], rates))));
  }

  /** A linear error has no bound, but a share cannot be out by more than its unsampled part. */
  private JointError possible(JointError error) {
    if (!fit.family().isBinomial()) {
      return error;
    }
    double[] factors = error.variances();
    double[] doubts = unlinkedDoubts();
    for (int area = 0; area < factors.length; area++) {
      double most = Math.pow(unsampled(area) / data.size(area), 2) - doubts[area] * doubts[area];
      factors[area] = factors[area] > most ? Math.sqrt(Math.max(0, most) / factors[area]) : 1;
    }
    return error.times(factors);
  }

  /** Not knowing why some records found no link moves all areas together. */
  @Override
  public Optional<JointError> furtherError() {
    return fit.unlinkedDoubt() > 0
        ? Optional.of(JointError.of(new double[population.length], unlinkedDoubts()))
        : Optional.empty();
  }

  private double[] unlinkedDoubts() {
    double doubt = fit.unlinkedDoubt();
    return means(area -> doubt > 0 ? doubt * slope(area, fit.level()) : 0);
  }

  /** Returns the posterior mean of the derivative of R by u. */
  private double slope(int area, double level) {
    EffectPosterior nodes = fit.nodes(area);
    return Vectors.dot(nodes.probabilities(), rest(fit, weighted, area, nodes, level).slopes);
  }

  /** Writes the derivatives of an area's predicted total, and returns the rest of its MSE. */
  private double totalError(int area, double[] loading) {
    ScoredPosterior posterior = fit.scoredNodes(area);
    double[] probabilities = posterior.nodes().probabilities();
    Rest rest = rest(fit, weighted, area, posterior.nodes(), fit.level());
    double mean = Vectors.dot(probabilities, rest.totals);
    double slope = Vectors.dot(probabilities, rest.slopes);
    System.arraycopy(rest.gradient, 0, loading, 0, rest.gradient.length);
    loading[loading.length - 1] = slope;
    double variance = 0;
    for (int node = 0; node < probabilities.length; node++) {
      double gap = rest.totals[node] - mean;
      double standard = posterior.nodes().means()[node] / posterior.scale();
      variance += probabilities[node] * gap * gap;
      loading[rest.gradient.length] += probabilities[node] * rest.slopes[node] * standard;
      for (int k = 0; k < posterior.scores().length; k++) {
        loading[k] += probabilities[node] * gap * posterior.scores()[k][node];
      }
    }
    double gain = 1 - posterior.shrinkage();
    return variance
        + slope * slope * posterior.allowance() * (sample.count(area) == 0 ? 1 : evidence())
        + Math.max(0, rest.variance)
        + swapVariance(area, gain)
        + weightVariance(area, gain);
  }

  /**
   * A sampled area's allowance assumes that the estimated area variance errs both ways. Near zero
   * it cannot, so the allowance counts by s2u^2 / (s2u^2 + Var(s2u)).
   */
  private double evidence() {
    double square = Math.pow(fit.variances().area(), 2);
    return square / (square + fit.areaVarianceVariance());
  }

  /** Returns the sampling variance that each area's MSE has from the estimated area variance. */
  private double[] findMseVariances() {
    double[] variances = new double[data.domains().count()];
    double areaVariance = fit.variances().area();
    double uncertainty = fit.areaVarianceVariance();
    double level = fit.level();
    execution.forEach(
        population.length,
        area -> {
          EffectPosterior nodes = fit.nodes(area);
          double slope = slope(area, level) / data.size(area);
          double shrinkage = areaVariance > 0 ? Math.min(1, nodes.variance() / areaVariance) : 1;
          variances[area] = Math.pow(slope * shrinkage, 4) * uncertainty;
        });
    return variances;
  }

  /**
   * The means of the responses' owners are unknown. Their sum has the variance S (1 - f), with f =
   * n / N, as swaps cancel over the whole area. As far as they pass for errors, they also move the
   * predicted effect the same way.
   */
  private double swapVariance(int area, double gain) {
    double swapped = sample.dot(area, fit.trials(), moments.swapped());
    if (swapped == 0) {
      return 0;
    }
    double hidden = 1 - swapped / sample.dot(area, fit.trials(), moments.variance());
    double reach = gain * gain * hidden * unsampled(area) / sample.sum(area, fit.trials());
    return swapped * unsampled(area) / data.size(area) * (1 + reach);
  }

  /** Unequal r add the error sum (r - 1) e, which moves the predicted effect too. */
  private double weightVariance(int area, double gain) {
    double sum = 0;
    for (int unit = sample.start(area); unit < sample.end(area); unit++) {
      sum += Math.pow(weighted.counts[unit] - fit.trials()[unit], 2) * moments.variance()[unit];
    }
    return sum == 0 ? 0 : sum * (1 + 2 * gain * unsampled(area) / sample.count(area));
  }

  /**
   * Returns the errors in populations drawn from the fit. The unsampled units enter through a
   * normal total with their mean and variance, which is all that an MSE depends on.
   */
  private Errors<OutcomeFit> drawn(DrawOrder order) {
    Sampled plain = new Sampled(fit.trials(), fit.owners(fit.trials(), population.length));
    double[] swaps = new double[population.length];
    double areaVariance = fit.variances().area();
    for (int area = 0; area < swaps.length; area++) {
      double gain = areaVariance > 0 ? 1 - fit.nodes(area).variance() / areaVariance : 0;
      swaps[area] = swapVariance(area, Math.max(0, gain));
    }
    return (refit, drawn, random, serial) -> {
      double[] totals = new double[population.length];
      for (int area : order.areas()) {
        if (area < totals.length) {
          EffectPosterior effect = EffectPosterior.normal(drawn.effects()[area][0], 0);
          Rest rest = rest(fit, plain, area, effect, 0);
          totals[area] =
              cases(drawn.design().sample(), area)
                  + rest.totals[0]
                  + Math.sqrt(Math.max(0, rest.variance) + swaps[area]) * random.nextGaussian();
        }
      }
      return NewVectors.difference(of(refit, serial), means(area -> totals[area]));
    };
  }
}
