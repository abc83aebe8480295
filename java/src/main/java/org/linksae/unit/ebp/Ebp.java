package org.linksae.unit.ebp;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Covariates;
import org.linksae.data.FitStatus;
import org.linksae.data.MseMethod;
import org.linksae.data.Population;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.ExchangeableLinkage;
import org.linksae.linkage.Linkage;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.resampling.Execution;
import org.linksae.unit.Choice;
import org.linksae.unit.LikelihoodModels;
import org.linksae.unit.eblup.EblupFit;
import org.linksae.unit.error.Bootstrap;
import org.linksae.unit.error.IndicatorErrors;
import org.linksae.unit.error.SelectionBias;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.ResidualErrors;
import org.linksae.unit.model.SampleDraw;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.transformed.TransformedFit;
import org.linksae.unit.model.transformed.TransformedModel;
import org.linksae.unit.target.census.CensusIndicators;
import org.linksae.unit.target.census.DirectIndicators;
import org.linksae.unit.target.census.IndicatorSet;

/**
 * The empirical best predictor of Molina and Rao (2010), allowing for wrong links. {@link #fit}
 * needs only the sample, and makes the bootstrap's refits too; {@link #predict} then takes the
 * census a few areas at a time, and how it is split changes no result. {@link MseMethod#AUTO} is
 * the parametric bootstrap, or the wild one if all links are right and the residuals are not
 * normal.
 */
public final class Ebp {
  final UnitData data;
  final UnitDesign design;
  final TransformedModel model;
  private final EbpOptions options;
  private final Settings settings;
  private final boolean choosesBootstrap;
  final IndicatorSet wanted;

  /** By unit: its weight in an indicator times its survey weight. */
  final double[] directWeights;

  /** Takes the number of units in each area of the census. */
  public static Ebp of(
      Sample sample, double[] sizes, Linkage linkage, EbpOptions options, Settings settings) {
    LinksaeException.require(
        !(linkage instanceof AutoLinkage),
        "An AutoLinkage needs the whole census before it can blend, so it has no Ebp by parts.");
    Choice.requireCompatible(Choice.EBP.with(linkage, options.terms(), settings));
    UnitModel<LikelihoodFit> model = LikelihoodModels.of(sample, linkage, options.terms(), true);
    int lostDegrees = linkage instanceof MixtureLinkage ? 0 : sample.covariates().width();
    // Under wrong links the residuals are not normal even if the errors are.
    boolean linked = linkage instanceof MixtureLinkage || linkage instanceof ExchangeableLinkage;
    return new Ebp(
        UnitDesign.of(sample, linkage, options.terms()),
        TransformedModel.of(model, options.transformation(), lostDegrees),
        sizes,
        options,
        linked ? settings.resolved(MseMethod.BOOTSTRAP, MseMethod.WILD) : settings);
  }

  Ebp(
      UnitDesign design,
      TransformedModel model,
      double[] sizes,
      EbpOptions options,
      Settings settings) {
    this.design = design;
    this.model = model.withNegativePowers(options.allowsNegativePowers());
    this.options = options;
    this.settings = settings.resolved(MseMethod.BOOTSTRAP, MseMethod.WILD);
    choosesBootstrap = settings.mse() == MseMethod.AUTO;
    Sample sample = design.sample();
    Covariates noMeans = Covariates.of(new double[sample.covariates().width()][sizes.length]);
    data = UnitData.of(sample, Population.of(sizes, noMeans));
    double[] unitWeights = new double[sample.size()];
    directWeights = new double[sample.size()];
    for (int unit = 0; unit < sample.size(); unit++) {
      unitWeights[unit] = Census.at(options.unitWeights(), sample.rowOf(unit));
      directWeights[unit] = unitWeights[unit] * Census.at(design.weights(), unit);
    }
    double threshold =
        IndicatorSet.threshold(
            options.threshold(), options.indicators(), sample.response(), directWeights);
    wanted = new IndicatorSet(options.indicators(), threshold, options.draws(), unitWeights);
  }

  public double threshold() {
    return wanted.threshold();
  }

  /**
   * Fits the model to the sample and to each bootstrap sample, the transformation included.
   *
   * @throws LinksaeException if the transformation cannot take a response
   */
  public EbpFit fit(Execution execution) {
    double[] responses = data.sample().response();
    requireTransformable();
    TransformedFit fit = model.fit(design, settings, execution);
    Settings used = settingsFor(fit);
    double[][] replicates =
        used.mse() == MseMethod.NONE ? new double[0][] : bootstrap(fit, used, execution).refits();
    int failures = (int) Arrays.stream(replicates).filter(row -> Double.isNaN(row[0])).count();
    FitStatus status = FitStatus.of(fit.outcome(), used, failures, fit.notices());

    return new EbpFit(
        EblupFit.of(
            fit.model(),
            !options.terms().isEmpty(),
            data.areaCount(),
            AreaEstimates.blank(data.areaCount()),
            status),
        fit.transformation(),
        data.sample().toRows(fit.model().design().sample().response()),
        model.logLikelihood(fit, responses),
        status,
        Stream.concat(Stream.of(fit.parameters()), Arrays.stream(replicates))
            .toArray(double[][]::new));
  }

  private Settings settingsFor(TransformedFit fit) {
    return choosesBootstrap && ResidualErrors.areNeeded(fit.model())
        ? settings.withMse(MseMethod.WILD)
        : settings;
  }

  private Bootstrap<TransformedFit> bootstrap(
      TransformedFit fit, Settings used, Execution execution) {
    Optional<ResidualErrors> residuals =
        used.mse() == MseMethod.WILD
            ? Optional.of(new ResidualErrors(fit.model()))
            : Optional.empty();
    SampleDraw.Selection selection = SelectionBias.of(fit.model(), data).ofUnsampledUnits(data);
    return new Bootstrap<>(
        model.forDrawsOf(fit),
        fit,
        SampleDraw.of(fit.model(), data, selection, residuals),
        used,
        execution);
  }

  void requireTransformable() {
    Transformation given = options.transformation();
    double least = Arrays.stream(data.sample().response()).min().orElseThrow();
    boolean shifted =
        given.family() != Transformation.Family.NONE
            && given.family() != Transformation.Family.LOG_SHIFT;
    LinksaeException.require(
        !shifted || least + given.shift() > 0,
        String.format(
            Locale.ROOT,
            "The transformation needs positive values, but the least response is %.6g. Give a "
                + "`shift` above %.6g, or estimate one with `transform = \"log_shift\"`.",
            least,
            0 - least));
  }

  /** Predicts the areas of a part of the census, given {@link EbpFit#refits()}. */
  public EbpPrediction predict(double[][] refits, Census census, Execution execution) {
    Predicted part = predict(refits, census, wanted, new int[0], execution);
    int[] areas = part.target().areas();
    return new EbpPrediction(
        areas,
        part.target().weights(),
        part.estimates(),
        DirectIndicators.of(
            data,
            design.clusters(),
            wanted,
            directWeights,
            areas,
            one -> one.function().isEmpty() || settings.mse() != MseMethod.NONE,
            settings.level()),
        part.errors().errors(),
        part.errors().noise(),
        part.quantiles());
  }

  /**
   * Predicts the indicators that are not additive for groups of areas, by group in the order of the
   * census and then by indicator. They need all the units of a group at once, so this part of the
   * census must hold whole groups, each with its rows together. {@link EbpGroups} has the others.
   */
  @Internal
  public AreaEstimates predictGroups(
      double[][] refits, Census census, int[] groupOfArea, Execution execution) {
    return predict(refits, census, wanted.onlySimulated(), groupOfArea, execution).estimates();
  }

  /** The quantiles of the intervals go by area. */
  private record Predicted(
      CensusIndicators target,
      AreaEstimates estimates,
      IndicatorErrors errors,
      double[] quantiles) {}

  private Predicted predict(
      double[][] refits,
      Census census,
      IndicatorSet indicators,
      int[] groupOfArea,
      Execution execution) {
    TransformedFit fit = model.at(design, refits[0], execution);
    Bootstrap<TransformedFit> bootstrap = bootstrap(fit, settingsFor(fit), execution);
    CensusIndicators target =
        new CensusIndicators(
            data, indicators, fit, bootstrap.draw(), census, groupOfArea, execution);
    boolean simulates = !indicators.simulated().isEmpty();
    double[] estimates = target.estimates(simulates ? settings.seed() : 0, execution);
    double[][] replicates = Arrays.copyOfRange(refits, 1, refits.length);
    IndicatorErrors errors =
        replicates.length == 0
            ? IndicatorErrors.none(estimates.length)
            : IndicatorErrors.of(bootstrap.errors(target.target(), replicates));
    int[] areas = target.areas();
    double uncertainty = TransformedFit.areaVarianceVariance(replicates);
    double[] quantiles = target.effectVariances();
    Arrays.setAll(
        quantiles,
        k ->
            IndicatorErrors.quantile(
                fit.model().variances(),
                quantiles[k],
                data.size(areas[k]),
                uncertainty,
                settings.level()));
    AreaEstimates withIntervals =
        IndicatorErrors.intervals(
            indicators.all(),
            estimates,
            errors.mse(),
            target.domainMeans(quantiles),
            settings.level());
    return new Predicted(target, withIntervals, errors, quantiles);
  }
}
