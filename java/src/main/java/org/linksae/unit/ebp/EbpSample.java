package org.linksae.unit.ebp;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Covariates;
import org.linksae.data.MseMethod;
import org.linksae.data.Population;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.error.Driver;
import org.linksae.unit.error.Prediction;
import org.linksae.unit.model.ResidualErrors;
import org.linksae.unit.model.SampleDraw;
import org.linksae.unit.model.SelectionBias;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.transformed.TransformedFit;
import org.linksae.unit.target.census.CensusTarget;
import org.linksae.unit.target.census.DirectIndicators;
import org.linksae.unit.target.census.IndicatorSet;

/** A sample, with the indicators that are wanted of it and of its census. */
final class EbpSample {
  final UnitDesign design;
  final UnitData data;
  final IndicatorSet wanted;

  /** By unit: its weight in an indicator times its survey weight. */
  final double[] directWeights;

  private final EbpOptions options;
  private final Settings settings;

  /** The settings' MSE method is still {@link MseMethod#AUTO} if the residuals are to choose it. */
  EbpSample(UnitDesign design, double[] sizes, EbpOptions options, Settings settings) {
    this.design = design;
    this.options = options;
    this.settings = settings;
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

  Settings settingsFor(TransformedFit fit) {
    return settings.mse() == MseMethod.AUTO && ResidualErrors.areNeeded(fit.model())
        ? settings.withMse(MseMethod.WILD)
        : settings.resolved(MseMethod.BOOTSTRAP, MseMethod.WILD);
  }

  /** Returns the driver of a fit to this sample, with the bootstrap's refits. */
  Driver<TransformedFit> driver(
      UnitModel<TransformedFit> model, TransformedFit fit, Execution execution) {
    Settings used = settingsFor(fit);
    return new Driver<>(model, fit, used).withRefits(() -> draw(fit, used), execution);
  }

  private SampleDraw draw(TransformedFit fit, Settings used) {
    return SampleDraw.of(
        fit.model(),
        data,
        SelectionBias.of(fit.model(), data).ofUnsampledUnits(data),
        used.mse() == MseMethod.WILD
            ? Optional.of(new ResidualErrors(fit.model()))
            : Optional.empty());
  }

  CensusTarget target(
      Driver<TransformedFit> driver, CensusTarget.Scope scope, Execution execution) {
    return new CensusTarget(
        data,
        wanted,
        driver.fit(),
        draw(driver.fit(), driver.settings()),
        scope,
        TransformedFit.areaVarianceVariance(driver.refits()),
        driver.settings(),
        execution);
  }

  /** Returns a prediction of these areas as the caller gets it. */
  AreaEstimates reported(Prediction prediction, int[] areas) {
    return new FalseCertainty(data, areas, options)
        .ofPredictions(prediction.estimates(options.totals()));
  }

  /**
   * Returns the indicators of these areas' samples. A caller's own has a variance beside an MSE.
   */
  AreaEstimates direct(int[] areas) {
    return DirectIndicators.of(
        data,
        design.clusters(),
        wanted,
        directWeights,
        areas,
        one -> one.function().isEmpty() || settings.mse() != MseMethod.NONE,
        settings.level());
  }

  /** Returns the indicators of the areas that are fully observed, by area and indicator. */
  double[] observed() {
    int[] whole = NewVectors.which(data.areaCount(), area -> data.unsampledShare(area) == 0);
    double[] values =
        DirectIndicators.of(
                data,
                design.clusters(),
                wanted,
                wanted.unitWeights(),
                whole,
                any -> false,
                settings.level())
            .estimate();
    int width = wanted.all().size();
    double[] observed = AreaEstimates.noMse(data.areaCount() * width);
    for (int at = 0; at < whole.length; at++) {
      System.arraycopy(values, at * width, observed, whole[at] * width, width);
    }
    return observed;
  }
}
