package org.linksae.unit.target.census;

import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.data.Domains;
import org.linksae.data.JointError;
import org.linksae.data.PopulationRows;
import org.linksae.data.Range;
import org.linksae.data.Settings;
import org.linksae.data.SparseError;
import org.linksae.data.UnitData;
import org.linksae.numeric.Lazy;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.ebp.Census;
import org.linksae.unit.ebp.Indicator;
import org.linksae.unit.model.SampleDraw;
import org.linksae.unit.model.Variances;
import org.linksae.unit.model.transformed.TransformedFit;
import org.linksae.unit.target.Layout;
import org.linksae.unit.target.Target;

/**
 * The indicators of a census, which passes in runs of whole areas. A group's Gini coefficient is no
 * sum over its areas, so for such indicators the census passes once more for each level of groups.
 */
public final class CensusTarget implements Target<TransformedFit> {
  /** The relative variance of an MSE with the least degrees of freedom that an interval takes. */
  private static final double MOST_DOUBT = 0.5;

  /**
   * What is to be predicted.
   *
   * @param areas in the order of the results
   * @param groupOfArea as for {@link Domains}, by place among those areas
   */
  public record Scope(PopulationRows census, int[] areas, int[] groupOfArea) {}

  private final UnitData data;
  private final IndicatorSet wanted;
  private final TransformedFit fit;
  private final SampleDraw draw;
  private final Scope scope;
  private final double areaVarianceVariance;
  private final Settings settings;
  private final Execution execution;
  private final int[] placeOfArea;

  /** By predicted area, once it has passed: its total weight, and its MSEs' relative variance. */
  private final double[] weights;

  private final double[] doubts;
  private final Supplier<double[]> domainDoubts;

  /** By predicted area: the root of the correlations of its additive indicators' noise. */
  private final double[][][] noiseRoots;

  /** Takes the variance of the area variance over the bootstrap's refits. */
  public CensusTarget(
      UnitData data,
      IndicatorSet wanted,
      TransformedFit fit,
      SampleDraw draw,
      Scope scope,
      double areaVarianceVariance,
      Settings settings,
      Execution execution) {
    this.data = data;
    this.wanted = wanted;
    this.fit = fit;
    this.draw = draw;
    this.scope = scope;
    this.areaVarianceVariance = areaVarianceVariance;
    this.settings = settings;
    this.execution = execution;
    placeOfArea = new int[data.areaCount()];
    Arrays.fill(placeOfArea, -1);
    for (int place = 0; place < scope.areas.length; place++) {
      int area = scope.areas[place];
      LinksaeException.require(
          area >= 0 && area < placeOfArea.length && placeOfArea[area] < 0,
          "The areas to predict must be areas of the population, each named once.");
      placeOfArea[area] = place;
    }
    weights = new double[scope.areas.length];
    doubts = new double[weights.length];
    domainDoubts = new Lazy<>(() -> layout().domains().extend(doubts));
    noiseRoots = new double[weights.length][0][];
  }

  @Override
  public Layout layout() {
    Domains domains = new Domains(weights, scope.groupOfArea);
    List<Indicator> all = wanted.all();
    boolean[] additive = new boolean[all.size()];
    double[] least = new double[domains.count() * all.size()];
    double[] most = new double[least.length];
    for (int kind = 0; kind < additive.length; kind++) {
      additive[kind] = all.get(kind).isAdditive();
      Range range = all.get(kind).range(fit.transformation().floor());
      for (int place = kind; place < least.length; place += additive.length) {
        least[place] = range.least(0);
        most[place] = range.most(0);
      }
    }
    return new Layout(domains, additive, 0, new Range(least, most), false);
  }

  @Override
  public SampleDraw draw() {
    return draw;
  }

  @Override
  public void forEachPart(Consumer<Part<TransformedFit>> action) {
    Domains domains = new Domains(weights, scope.groupOfArea);
    int levels = wanted.simulated().isEmpty() ? 0 : domains.levels();
    Progress progress = new Progress((1.0 + levels) * weights.length);
    scope
        .census
        .inWholeGroups(placeOfArea)
        .forEachRun(
            run -> {
              CensusIndicators part = indicators(run, wanted, new int[0]);
              keep(part);
              action.accept(part(part, wanted, area -> placeOfArea[area], progress));
            });
    for (int level = 0; level < levels; level++) {
      int own = level;
      int[] groups =
          Arrays.stream(placeOfArea).map(at -> at < 0 ? -1 : domains.group(own, at)).toArray();
      IndicatorSet simulated = wanted.onlySimulated();
      scope
          .census
          .inWholeGroups(groups)
          .forEachRun(
              run ->
                  action.accept(
                      part(
                          indicators(run, simulated, groups),
                          simulated,
                          area -> weights.length + groups[area],
                          progress)));
    }
  }

  private CensusIndicators indicators(PopulationRows.Run run, IndicatorSet set, int[] groups) {
    return new CensusIndicators(data, set, fit, draw, Census.of(run), groups, execution);
  }

  /**
   * A bootstrap MSE is as uncertain as the area variance s2u that it was drawn with. That is judged
   * by an area's mean on the model's scale. Its variance is v + s2e / N, and v, that of the effect,
   * has the derivative (v / s2u)^2.
   */
  private void keep(CensusIndicators part) {
    Variances variances = fit.model().variances();
    int[] areas = part.areas();
    double[] totals = part.weights();
    double[] effects = part.effectVariances();
    for (int k = 0; k < areas.length; k++) {
      int place = placeOfArea[areas[k]];
      double left = effects[k] < variances.area() ? effects[k] / variances.area() : 1;
      double mse = effects[k] + variances.unit() / data.size(areas[k]);
      weights[place] = totals[k];
      doubts[place] = Math.min(MOST_DOUBT, Math.pow(left, 4) * areaVarianceVariance / (mse * mse));
    }
    if (settings.draws() && wanted.additive().size() > 1) {
      execution.forEach(areas.length, k -> noiseRoots[placeOfArea[areas[k]]] = part.noiseRoot(k));
    }
  }

  /** Counts the areas that have passed. */
  private static final class Progress {
    private final double total;
    private int done;

    Progress(double total) {
      this.total = total;
    }

    Execution stage(int areas, boolean shared, Execution execution) {
      done += areas;
      return execution.stage((done - areas) / total, done / total, shared);
    }
  }

  private Part<TransformedFit> part(
      CensusIndicators part, IndicatorSet set, IntUnaryOperator domainOfArea, Progress progress) {
    int width = wanted.all().size();
    int[] kinds =
        NewVectors.which(
            width, kind -> set.all().size() == width || !wanted.all().get(kind).isAdditive());
    int[] domains = Arrays.stream(part.firstAreas()).map(domainOfArea).toArray();
    int[] places = new int[domains.length * kinds.length];
    Arrays.setAll(places, at -> domains[at / kinds.length] * width + kinds[at % kinds.length]);
    boolean simulates = !set.simulated().isEmpty();
    // Closed forms take less time than a run's way to a worker, and only this process can call R.
    boolean shared = simulates && set.all().stream().allMatch(one -> one.function().isEmpty());
    return new Part<>(
        places,
        Arrays.stream(places)
            .mapToDouble(place -> place / width < weights.length ? weights[place / width] : 0)
            .toArray(),
        part.estimates(simulates ? settings.seed() : 0, execution),
        () -> part::errors,
        true,
        progress.stage(part.areas().length, shared, execution));
  }

  /** Throws unless the census had every area that was to be predicted. */
  public void requireComplete() {
    LinksaeException.refuse(
        placeOfArea.length,
        area -> placeOfArea[area] >= 0 && weights[placeOfArea[area]] == 0,
        "The census has no rows of {areas}.");
  }

  /** Returns the variance of the MSEs of a predicted area or a group, over their square. */
  public double doubt(int domain) {
    return domainDoubts.get()[domain];
  }

  /** A measure of inequality owes little of its error to the area variance. */
  @Override
  public double mseVariance(int place, double mse) {
    int width = wanted.all().size();
    return wanted.all().get(place % width).isInequality() ? 0 : mse * mse * doubt(place / width);
  }

  /** The same unsampled units make the noise of all an area's additive indicators. */
  @Override
  public JointError noise(double[] variances) {
    int width = wanted.all().size();
    int[] additive = NewVectors.which(width, kind -> wanted.all().get(kind).isAdditive());
    if (additive.length < 2) {
      return JointError.of(variances);
    }
    double[] own = variances.clone();
    int[][] nodes = new int[own.length][0];
    double[][] loadings = new double[own.length][0];
    for (int area = 0; area < weights.length; area++) {
      double[][] root = noiseRoots[area];
      for (int k = 0; k < additive.length; k++) {
        int place = area * width + additive[k];
        int column = k;
        double scale = Math.sqrt(variances[place]);
        double[] row = Arrays.stream(root).mapToDouble(vector -> scale * vector[column]).toArray();
        if (root.length > 0 && Vectors.allFinite(row)) {
          nodes[place] =
              IntStream.range(area * additive.length, area * additive.length + root.length)
                  .toArray();
          loadings[place] = row;
          own[place] = 0;
        }
      }
    }
    return new JointError(own, new double[0][], List.of(SparseError.of(nodes, loadings)));
  }
}
