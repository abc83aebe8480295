package org.linksae.unit.ebp;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.FitStatus;
import org.linksae.data.MseMethod;
import org.linksae.data.Notice;
import org.linksae.data.PopulationRows;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.ExchangeableLinkage;
import org.linksae.linkage.Linkage;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.Choice;
import org.linksae.unit.LikelihoodModels;
import org.linksae.unit.eblup.EblupFit;
import org.linksae.unit.error.Blending;
import org.linksae.unit.error.Driver;
import org.linksae.unit.error.Prediction;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.blend.BlendedFit;
import org.linksae.unit.model.blend.BlendedModel;
import org.linksae.unit.model.blend.LeftOut;
import org.linksae.unit.model.transformed.TransformedFit;
import org.linksae.unit.model.transformed.TransformedModel;
import org.linksae.unit.target.census.CensusTarget;

/**
 * The empirical best predictor of Molina and Rao (2010), allowing for wrong links. {@link
 * #estimate} does all of it. A caller who would rather hand over the census a few areas at a time
 * has {@link #fit} and {@link #predict}; how it is split changes no result. {@link MseMethod#AUTO}
 * is the parametric bootstrap, or the wild one if all links are right and the residuals are not
 * normal.
 */
public final class Ebp {
  private final EbpSample sample;
  private final TransformedModel model;
  private final boolean hasTerms;
  private final Settings settings;

  private Ebp(EbpSample sample, TransformedModel model, boolean hasTerms, Settings settings) {
    this.sample = sample;
    this.model = model;
    this.hasTerms = hasTerms;
    this.settings = settings;
  }

  /**
   * Fits the model and predicts the census, with any groups.
   *
   * @param sizes the number of units in each area of the census
   * @param census read once for each candidate of an {@link AutoLinkage}, and for each again at
   *     every level of groups if some indicator is no mean over units
   * @throws LinksaeException if the transformation cannot take a response, or the census lacks an
   *     area
   */
  public static EbpResult estimate(
      Sample sample,
      double[] sizes,
      PopulationRows census,
      Linkage linkage,
      EbpOptions options,
      Settings settings,
      Execution execution) {
    LinksaeException.require(
        !options.totals() || options.indicators().stream().allMatch(Indicator::isAdditive),
        "Totals exist only for the mean and the poverty indicators.");
    boolean isWhole = options.areas().length == 0;
    LinksaeException.require(
        isWhole || !(linkage instanceof AutoLinkage || options.groupOfArea().length > 0),
        "Groups and an AutoLinkage need every area to be predicted.");
    CensusTarget.Scope scope =
        new CensusTarget.Scope(
            census,
            isWhole ? IntStream.range(0, sizes.length).toArray() : options.areas(),
            options.groupOfArea());
    if (linkage instanceof AutoLinkage auto) {
      return blended(sample, sizes, scope, auto, options, settings, execution);
    }
    Ebp ebp = of(sample, sizes, linkage, options, settings);
    Driver<TransformedFit> driver = ebp.driver(execution);
    CensusTarget target = ebp.sample.target(driver, scope, execution);
    Prediction prediction = driver.predict(target);
    target.requireComplete();
    AreaEstimates estimates = ebp.sample.reported(prediction, scope.areas());
    EbpFit fit = ebp.report(driver, estimates, prediction.failures());
    return result(fit, ebp.sample, scope, prediction, options, new double[0][]);
  }

  private static EbpResult result(
      EbpFit fit,
      EbpSample records,
      CensusTarget.Scope scope,
      Prediction prediction,
      EbpOptions options,
      double[][] blendWeights) {
    AreaEstimates direct =
        new FalseCertainty(records.data, scope.areas(), options)
            .ofDirect(records.direct(scope.areas()));
    return new EbpResult(
        fit.model().estimates(),
        fit,
        records.wanted.threshold(),
        prediction.layout().domains().sizes(),
        options.totals() ? direct.times(prediction.layout().sizes()) : direct,
        blendWeights);
  }

  private static EbpResult blended(
      Sample sample,
      double[] sizes,
      CensusTarget.Scope scope,
      AutoLinkage linkage,
      EbpOptions options,
      Settings settings,
      Execution execution) {
    UnitTerms terms = options.terms();
    Choice.requireCompatible(Choice.EBP.with(linkage, terms, settings));
    Settings resolved = settings.resolved(MseMethod.BOOTSTRAP, MseMethod.WILD);
    EbpBlend scale = new EbpBlend(options, sample);
    BlendedModel<TransformedFit> model =
        BlendedModel.of(
            LikelihoodModels.of(sample, linkage, terms, true), sample, linkage, terms, scale);
    EbpSample records = new EbpSample(model.all(), sizes, options, resolved);
    records.requireTransformable();
    EbpSample linked =
        new EbpSample(
            UnitDesign.of(sample, linkage, terms),
            sizes,
            options.withThreshold(records.wanted.threshold()),
            resolved);
    BlendedFit<TransformedFit> fit = model.fit(linked.design, resolved, execution);

    List<Driver<TransformedFit>> drivers = new ArrayList<>();
    drivers.add(linked.driver(fit.uncorrected().model(), fit.uncorrected().fit(), execution));
    try {
      drivers.addAll(
          fit.corrected().stream()
              .map(one -> records.driver(one.model(), one.fit(), execution))
              .toList());
    } catch (LinksaeException refitsFailed) {
      fit = fit.withoutCorrections();
    }
    List<CensusTarget> targets = new ArrayList<>();
    List<Prediction> candidates = new ArrayList<>();
    for (Driver<TransformedFit> driver : drivers) {
      targets.add((targets.isEmpty() ? linked : records).target(driver, scope, execution));
      candidates.add(driver.predict(targets.get(candidates.size())));
    }
    targets.forEach(CensusTarget::requireComplete);

    Transformation transformation = fit.uncorrected().fit().transformation();
    double[] values = transformation.forward(records.data.sample().response());
    LeftOut leftOut = new LeftOut(fit, values, records.directWeights, execution);
    fit =
        fit.weighed(
            options.indicators().size(), kind -> scale.weigh(kind, records, candidates, leftOut));
    Prediction prediction =
        Blending.of(fit, candidates, records.data, records.observed(), resolved.level());
    List<Notice> notices =
        Stream.concat(
                drivers.stream().flatMap(one -> one.fit().notices().stream()),
                fit.notices().stream())
            .toList();
    FitStatus status = FitStatus.of(fit.outcome(), resolved, prediction.failures(), notices);
    EblupFit report =
        EblupFit.of(
            fit,
            leftOut.ofMeans(),
            resolved.level(),
            sizes.length,
            records.reported(prediction, scope.areas()),
            status,
            model.state(linked.design, fit.parameters()));
    return result(
        new EbpFit(
            report,
            transformation,
            records.data.sample().toRows(values),
            Double.NaN,
            status,
            new double[0][]),
        records,
        scope,
        prediction,
        options,
        fit.blends().stream().map(fit::weightsByKind).toArray(double[][]::new));
  }

  /** Takes the number of units in each area of the census. */
  public static Ebp of(
      Sample sample, double[] sizes, Linkage linkage, EbpOptions options, Settings settings) {
    LinksaeException.require(
        !(linkage instanceof AutoLinkage),
        "An AutoLinkage needs the whole census before it can blend. Use Ebp.estimate.");
    Choice.requireCompatible(Choice.EBP.with(linkage, options.terms(), settings));
    Settings resolved = settings.resolved(MseMethod.BOOTSTRAP, MseMethod.WILD);
    UnitModel<LikelihoodFit> model = LikelihoodModels.of(sample, linkage, options.terms(), true);
    int lostDegrees = linkage instanceof MixtureLinkage ? 0 : sample.covariates().width();
    // Under wrong links the residuals are not normal even if the errors are.
    boolean linked = linkage instanceof MixtureLinkage || linkage instanceof ExchangeableLinkage;
    return new Ebp(
        new EbpSample(
            UnitDesign.of(sample, linkage, options.terms()),
            sizes,
            options,
            linked ? resolved : settings),
        TransformedModel.of(model, options.transformation(), lostDegrees)
            .withNegativePowers(options.allowsNegativePowers()),
        !options.terms().isEmpty(),
        resolved);
  }

  public double threshold() {
    return sample.wanted.threshold();
  }

  /**
   * Fits the model to the sample and to each bootstrap sample, the transformation included.
   *
   * @throws LinksaeException if the transformation cannot take a response
   */
  public EbpFit fit(Execution execution) {
    Driver<TransformedFit> driver = driver(execution);
    return report(driver, AreaEstimates.blank(sample.data.areaCount()), driver.failedRefits());
  }

  private Driver<TransformedFit> driver(Execution execution) {
    sample.requireTransformable();
    return sample.driver(model, model.fit(sample.design, settings, execution), execution);
  }

  private EbpFit report(Driver<TransformedFit> driver, AreaEstimates estimates, int failures) {
    TransformedFit fit = driver.fit();
    Sample observed = sample.data.sample();
    FitStatus status = FitStatus.of(fit.outcome(), driver.settings(), failures, fit.notices());
    return new EbpFit(
        EblupFit.of(
            fit.model(),
            hasTerms,
            sample.data.areaCount(),
            estimates,
            status,
            fit.parameters(),
            model.state(sample.design, fit.parameters())),
        fit.transformation(),
        observed.toRows(fit.model().design().sample().response()),
        model.logLikelihood(fit, observed.response()),
        status,
        Stream.concat(Stream.of(fit.parameters()), Arrays.stream(driver.refits()))
            .toArray(double[][]::new));
  }

  /** Predicts the means of the areas in a part of the census, given {@link EbpFit#refits()}. */
  public EbpPrediction predict(double[][] refits, Census census, Execution execution) {
    TransformedFit fit = model.at(sample.design, refits[0], execution);
    Settings used = refits.length == 1 ? settings.withMse(MseMethod.NONE) : sample.settingsFor(fit);
    Driver<TransformedFit> driver =
        new Driver<>(model, fit, used, Arrays.copyOfRange(refits, 1, refits.length));
    int[] areas = Arrays.stream(census.area()).distinct().toArray();
    CensusTarget target =
        sample.target(driver, new CensusTarget.Scope(census.rows(), areas, new int[0]), execution);
    int count = areas.length * sample.wanted.all().size();
    double[][] errors = new double[refits.length - 1][];
    Arrays.fill(errors, AreaEstimates.noMse(count));
    double[] noise = new double[count];
    Prediction prediction =
        driver.predict(
            target,
            (replicate, values) -> {
              errors[replicate] = Arrays.copyOf(values, count);
              Vectors.addScaled(1, Arrays.copyOfRange(values, count, 2 * count), noise);
            });
    Vectors.scale(1.0 / Math.max(1, errors.length - prediction.failures()), noise);
    double[] quantiles = new double[areas.length];
    Arrays.setAll(
        quantiles, area -> Normal.satterthwaiteQuantile(used.level(), 1, target.doubt(area)));
    return new EbpPrediction(
        areas,
        prediction.layout().domains().sizes(),
        prediction.estimates(false),
        sample.direct(areas),
        errors,
        noise,
        quantiles);
  }
}
