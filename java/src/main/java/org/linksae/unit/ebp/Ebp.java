package org.linksae.unit.ebp;

import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Stream;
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
 * census a few areas at a time, and how it is split changes no result.
 */
public final class Ebp {
  private static final double MEDIAN_SHARE = 0.6;

  final UnitData data;
  final UnitDesign design;
  final TransformedModel model;
  private final EbpOptions options;
  private final Settings settings;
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
    return new Ebp(
        UnitDesign.of(sample, linkage, options.terms()),
        TransformedModel.of(model, options.transformation(), lostDegrees),
        sizes,
        options,
        settings);
  }

  Ebp(
      UnitDesign design,
      TransformedModel model,
      double[] sizes,
      EbpOptions options,
      Settings settings) {
    this.design = design;
    this.model = model;
    this.options = options;
    this.settings = settings.resolved(MseMethod.BOOTSTRAP);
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
        Double.isNaN(options.threshold())
            ? MEDIAN_SHARE
                * Indicator.quantile(0.5).valueOf(sample.response(), directWeights, Double.NaN)
            : options.threshold();
    wanted = new IndicatorSet(options.indicators(), threshold, options.draws(), unitWeights);
    LinksaeException.require(
        threshold > 0 || options.indicators().stream().allMatch(one -> one.povertyOrder() < 1),
        "The poverty gap and severity need a positive `threshold`.");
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
    double[][] replicates =
        settings.mse() == MseMethod.NONE ? new double[0][] : bootstrap(fit, execution).refits();
    int failures = (int) Arrays.stream(replicates).filter(row -> Double.isNaN(row[0])).count();
    FitStatus status = FitStatus.of(fit.outcome(), settings, failures, fit.notices());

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

  private Bootstrap<TransformedFit> bootstrap(TransformedFit fit, Execution execution) {
    SampleDraw.Selection selection = SelectionBias.of(fit.model(), data).ofUnsampledUnits(data);
    return new Bootstrap<>(
        model.forDrawsOf(fit),
        fit,
        SampleDraw.of(fit.model(), data, selection),
        settings,
        execution);
  }

  void requireTransformable() {
    Transformation given = options.transformation();
    double least = Arrays.stream(data.sample().response()).min().orElseThrow();
    boolean shifted =
        given.family() == Transformation.Family.LOG
            || given.family() == Transformation.Family.BOX_COX;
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
    TransformedFit fit = model.at(design, refits[0], execution);
    Bootstrap<TransformedFit> bootstrap = bootstrap(fit, execution);
    CensusIndicators target =
        new CensusIndicators(data, wanted, fit, bootstrap.draw(), census, execution);
    boolean simulates = !wanted.all().stream().allMatch(Indicator::isAdditive);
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
    return new EbpPrediction(
        areas,
        target.weights(),
        IndicatorErrors.intervals(
            wanted.all(), estimates, errors.mse(), quantiles, settings.level()),
        DirectIndicators.of(data, wanted, directWeights, areas, settings.level()),
        errors.errors(),
        errors.noise(),
        quantiles);
  }
}
