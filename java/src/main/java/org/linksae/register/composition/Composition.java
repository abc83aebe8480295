package org.linksae.register.composition;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.FitStatus;
import org.linksae.data.JointError;
import org.linksae.data.MseMethod;
import org.linksae.data.Notice;
import org.linksae.data.Range;
import org.linksae.data.Settings;
import org.linksae.numeric.Vectors;
import org.linksae.register.UnsmoothedEstimates;
import org.linksae.register.support.GammaLimits;
import org.linksae.register.support.Results;
import org.linksae.resampling.Execution;
import org.linksae.resampling.Replicates;

/**
 * Structure preserving estimation of an area-by-category table (Zhang and Giusti, 2016, 4.3.2).
 * With a survey, the MSE is a parametric bootstrap that redraws the population, its margins and the
 * survey. In an exception, {@code {columns}} counts the totals of all margins and then the
 * categories.
 */
public final class Composition {
  /** A larger table keeps no joint error, whose replicates would not fit in a heap of 512 MB. */
  private static final int MOST_JOINT_CELLS = 300_000;

  private record Bootstrap(double[] mse, Optional<JointError> joint, int failures) {}

  private final CompositionData data;
  private final CompositionMethod method;
  private final Settings settings;
  private final Execution execution;
  private final List<Notice> notices = new ArrayList<>();

  private Composition(
      CompositionData data, CompositionMethod method, Settings settings, Execution execution) {
    this.data = data;
    this.method = method;
    this.settings = settings;
    this.execution = execution;
  }

  public static CompositionFit fit(
      CompositionData data, CompositionMethod method, Settings settings, Execution execution) {
    return new Composition(data, method, settings, execution).fit();
  }

  private CompositionFit fit() {
    check();
    TableEstimate estimate = TableEstimate.of(data, method, settings, execution);
    double[] table = estimate.table();
    double[] totals = CompositionData.rowSums(table, data.categories());
    if (method == CompositionMethod.ADDITIVE) {
      double rounding = 1e-12 * Vectors.maxAbs(totals);
      Results.notice(
          notices,
          "The additive adjustment gave negative counts in {areas}. SPREE never does.",
          areasWith(cell -> table[cell] < -rounding));
    }
    Optional<MultinomialPopulation> model =
        data.hasSurvey()
            ? Optional.of(MultinomialPopulation.of(data, method, estimate, settings, execution))
            : Optional.empty();
    double departure = model.map(drawn -> drawn.departure().rho()).orElse(Double.NaN);
    Optional<Bootstrap> mse =
        model.filter(drawn -> canBootstrap(drawn, totals)).map(this::bootstrap);
    return new CompositionFit(
        mse.map(errors -> withIntervals(table, errors, totals, model.orElseThrow()))
            .orElseGet(() -> Results.withoutMse(table)),
        totals,
        model.map(unused -> direct(totals)),
        estimate
            .logit()
            .filter(logit -> logit.slopes() > 0)
            .map(logit -> logit.coefficients(departure > 0 ? departure : 0)),
        departure,
        FitStatus.of(
            estimate.converged(),
            estimate.iterations(),
            settings.withMse(mse.isPresent() ? MseMethod.BOOTSTRAP : MseMethod.NONE),
            mse.map(Bootstrap::failures).orElse(0),
            notices));
  }

  private void check() {
    MseMethod mse = settings.mse();
    LinksaeException.require(
        mse == MseMethod.AUTO
            || mse == MseMethod.NONE
            || (mse == MseMethod.BOOTSTRAP && data.hasSurvey()),
        "The only MSE of a table is the bootstrap, and it needs a survey.");
    boolean stratified = method == CompositionMethod.POSTSTRATIFIED;
    boolean optional = method == CompositionMethod.SPREE || method == CompositionMethod.ADDITIVE;
    double[] proxy = data.proxy();
    LinksaeException.require(
        data.hasSurvey()
            ? data.survey().length == (long) proxy.length * (stratified ? data.categories() : 1)
            : optional,
        "This method needs a survey with a count for each cell.");
    if (method == CompositionMethod.MULTIVARIATE) {
      double[] listed = CompositionData.rowSums(proxy, data.categories());
      int[] areas = areasWith(cell -> proxy[cell] == 0 && listed[cell / data.categories()] > 0);
      if (areas.length > 0) {
        throw new LinksaeException(
            "The multivariate form needs the log of every proxy count, but there are zeros in "
                + "{areas}. Put a small count such as 0.5 in them, or merge categories.",
            areas);
      }
    }
    if (data.hasSurvey() && !stratified && method != CompositionMethod.ADDITIVE) {
      Results.notice(
          notices,
          "The survey has units in cells that are zero in the proxy, in {areas}. Those cells stay "
              + "zero and the units are ignored; to free them, put a small count in the proxy.",
          areasWith(cell -> proxy[cell] == 0 && data.survey()[cell] > 0));
    }
  }

  private int[] areasWith(IntPredicate cells) {
    return Results.areasWith(data.areas(), data.categories(), cells);
  }

  private boolean canBootstrap(MultinomialPopulation model, double[] totals) {
    if (settings.mse() == MseMethod.NONE) {
      return false;
    }
    double[] sampled = data.sampleSizes();
    String remedy = " The MSE needs the survey's counts of sampled units, not weighted totals.";
    LinksaeException.refuse(
        totals.length,
        area -> sampled[area] > totals[area] * (1 + 1e-6) + 1e-6,
        "The total of {areas} is smaller than its sample." + remedy);
    if (Vectors.sum(sampled) > 0.5 * Vectors.sum(totals)) {
      notices.add(Notice.of("The survey holds more than half of the population." + remedy));
    }
    if (Double.isNaN(model.departure().rho())) {
      notices.add(
          Notice.of(
              "There is no MSE: too few areas have two or more sampled units to show how far the "
                  + "areas depart from the model."));
    }
    if (model.departure().rho() == 0) {
      notices.add(
          Notice.of(
              "The survey shows no departure from the model, so the MSE allows for none. If the "
                  + "survey is small, the MSE may be far too small; rely on the intervals."));
    }
    return !Double.isNaN(model.departure().rho());
  }

  private Bootstrap bootstrap(MultinomialPopulation model) {
    int cells = data.proxy().length;
    boolean joint = cells <= MOST_JOINT_CELLS;
    Replicates.Replicate replicate =
        (index, random, errors) -> {
          double[] survey = model.draw(random, errors);
          List<Margin> margins =
              data.margins().stream().map(margin -> margin.takenFrom(errors)).toList();
          CompositionData drawn =
              new CompositionData(data.proxy(), data.categories(), margins, survey);
          TableEstimate estimate = TableEstimate.of(drawn, method, settings, execution.serial());
          for (int cell = 0; cell < errors.length; cell++) {
            double error = estimate.table()[cell] - errors[cell];
            errors[cell] = joint ? error : error * error;
          }
          return estimate.converged();
        };
    Replicates replicates = new Replicates(settings.replicates(), settings.seed(), execution);
    if (joint) {
      Replicates.Errors errors = replicates.errors(cells, () -> replicate);
      return new Bootstrap(errors.mse(), Optional.of(errors.joint()), errors.failures());
    }
    Replicates.Means means = replicates.average(cells, () -> replicate);
    return new Bootstrap(means.values(), Optional.empty(), means.failures());
  }

  /** Gamma intervals, for the cell or the rest of its area, whichever is nearer to zero. */
  private AreaEstimates withIntervals(
      double[] table, Bootstrap errors, double[] totals, MultinomialPopulation model) {
    int drawn = settings.replicates() - errors.failures();
    double[] mse = errors.mse();
    EmptyCells empty = new EmptyCells(table, data, model.departure().rho());
    empty.addTo(mse);
    double[] widened = model.intervalVariances(mse, drawn, settings.level());
    AreaEstimates estimates = AreaEstimates.withNormalIntervals(table, widened, settings.level());
    GammaLimits limits = new GammaLimits(settings.level());
    for (int cell = 0; cell < table.length; cell++) {
      double total = totals[cell / data.categories()];
      double rest = total - table[cell];
      if (table[cell] > 0 && table[cell] <= rest) {
        estimates.lower()[cell] = limits.lower(table[cell], widened[cell]);
        estimates.upper()[cell] = Math.min(total, limits.upper(table[cell], widened[cell]));
      } else if (table[cell] > 0 && rest > 0) {
        estimates.lower()[cell] = Math.max(0, total - limits.upper(rest, widened[cell]));
        estimates.upper()[cell] = total - limits.lower(rest, widened[cell]);
      } else if (table[cell] == 0 || rest == 0) {
        double reach =
            Math.min(total > 0 ? total : Double.MAX_VALUE, limits.upper(0, widened[cell]));
        estimates.lower()[cell] = Math.max(0, table[cell] - reach);
        estimates.upper()[cell] = table[cell] == 0 ? reach : total;
      }
    }
    // The widened variances are done with, and a table may be too large for a further array.
    double[] most = widened;
    Arrays.setAll(most, cell -> totals[cell / data.categories()]);
    Arrays.setAll(most, cell -> most[cell] > 0 ? most[cell] : Double.POSITIVE_INFINITY);
    return new AreaEstimates(
        table,
        mse,
        estimates.lower(),
        estimates.upper(),
        errors.joint().map(empty::addTo),
        new Range(new double[] {0}, most));
  }

  private UnsmoothedEstimates direct(double[] totals) {
    int categories = data.categories();
    double[] sampled = data.sampleSizes();
    UnsmoothedEstimates direct = UnsmoothedEstimates.blank(data.proxy().length);
    for (int cell = 0; cell < data.proxy().length; cell++) {
      int area = cell / categories;
      direct.setShare(cell, data.sampled(area, cell % categories), sampled[area]);
      direct.estimate()[cell] *= totals[area];
      double unsampled = totals[area] - sampled[area];
      boolean enumerated = sampled[area] > 0 && unsampled <= 1e-6 * totals[area];
      direct.variance()[cell] = enumerated ? 0 : direct.variance()[cell] * totals[area] * unsampled;
    }
    return direct;
  }
}
