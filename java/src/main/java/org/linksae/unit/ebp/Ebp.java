package org.linksae.unit.ebp;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.data.FitStatus;
import org.linksae.data.MseMethod;
import org.linksae.data.Notice;
import org.linksae.data.Population;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.linkage.ExchangeableLinkage;
import org.linksae.linkage.Linkage;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.SortOrder;
import org.linksae.resampling.Execution;
import org.linksae.resampling.Replicates;
import org.linksae.unit.eblup.Eblup;
import org.linksae.unit.eblup.EblupFit;
import org.linksae.unit.eblup.EblupOptions;
import org.linksae.unit.eblup.Likelihood;
import org.linksae.unit.mixed.MixedDesign;

/**
 * The empirical best predictor of Molina and Rao (2010), allowing for wrong links. {@link #fit}
 * needs only the sample, and makes the bootstrap's refits too; {@link #predict} then takes the
 * census a few areas at a time, and how it is split changes no result.
 */
public final class Ebp {
  private static final double MEDIAN_SHARE = 0.6;
  private static final double SEARCH_TOLERANCE = 1e-5;
  private static final double REPLICATE_TOLERANCE = 2e-3;

  final UnitData data;
  final WorkingModel model;
  final EbpOptions options;
  final Settings settings;

  /** By unit: its weight in an indicator, and that times its survey weight. */
  final double[] unitWeights;

  final double[] directWeights;

  private final Linkage linkage;
  private final double threshold;

  /** Takes the number of units in each area of the census. */
  public static Ebp of(
      Sample sample, double[] sizes, Linkage linkage, EbpOptions options, Settings settings) {
    return new Ebp(sample, sizes, linkage, options, settings);
  }

  private Ebp(
      Sample sample, double[] sizes, Linkage linkage, EbpOptions options, Settings settings) {
    LinksaeException.require(
        options.terms().isEmpty() || linkage instanceof Linkage.Correct,
        "The empirical best predictor takes survey weights or unit variances only with correct "
            + "links.");
    this.linkage = linkage;
    this.options = options;
    this.settings =
        switch (settings.mse()) {
          case AUTO, BOOTSTRAP -> settings.withMse(MseMethod.BOOTSTRAP);
          case NONE -> settings;
          default ->
              throw new LinksaeException("The empirical best predictor has a bootstrap MSE.");
        };
    Covariates noMeans = Covariates.of(new double[sample.covariates().width()][sizes.length]);
    data = UnitData.of(sample, Population.of(sizes, noMeans));
    ExchangeableDesign design =
        linkage instanceof ExchangeableLinkage exchangeable
            ? ExchangeableDesign.of(sample, exchangeable)
            : null;
    model =
        new WorkingModel(
            MixedDesign.of(sample, design, options.terms()),
            linkage instanceof MixtureLinkage mixture ? mixture.model(sample) : null);
    unitWeights = new double[sample.size()];
    directWeights = new double[sample.size()];
    for (int unit = 0; unit < sample.size(); unit++) {
      unitWeights[unit] = Census.at(options.unitWeights(), sample.rowOf(unit));
      directWeights[unit] = unitWeights[unit] * Census.at(model.design().weights(), unit);
    }
    threshold = Double.isNaN(options.threshold()) ? MEDIAN_SHARE * median() : options.threshold();
    LinksaeException.require(
        threshold > 0 || options.indicators().stream().allMatch(one -> one.povertyOrder() < 1),
        "The poverty gap and severity need a positive `threshold`.");
  }

  private double median() {
    double[] responses = data.sample().response();
    return Indicator.quantile(0.5)
        .ofSorted(responses, directWeights, SortOrder.of(responses, 0, responses.length));
  }

  public double threshold() {
    return threshold;
  }

  /**
   * Fits the model to the sample and to each bootstrap sample, the transformation included.
   *
   * @throws LinksaeException if the transformation cannot take a response
   */
  public EbpFit fit(Execution execution) {
    double[] responses = data.sample().response();
    requireTransformable(responses);
    Transformation transformation =
        model.choose(options.transformation(), responses, SEARCH_TOLERANCE, settings, execution);
    double[] values = transformation.forward(responses);
    EblupFit report =
        Eblup.fit(
            data.withResponse(values),
            linkage,
            Likelihood.REML,
            EblupOptions.none().withTerms(options.terms()),
            settings.withMse(MseMethod.NONE),
            execution);
    Parameters parameters = model.fit(transformation, values, settings, execution).parameters();
    double[][] refits = refits(parameters, execution);
    int failures = (int) Arrays.stream(refits).filter(row -> Double.isNaN(row[0])).count();
    FitStatus status = report.status();
    List<Notice> notices = new ArrayList<>(status.notices());
    if (transformation.power() > TransformationSearch.HIGHEST_POWER - 1e-3) {
      notices.add(
          Notice.of(
              "The Box-Cox power is at its upper limit of 2, so the model may fit badly. Check "
                  + "`shift` and the residuals."));
    }
    return new EbpFit(
        report,
        transformation,
        data.sample().toRows(values),
        report.logLikelihood() + model.logJacobian(transformation, responses),
        FitStatus.of(status.converged(), status.iterations(), settings, failures, notices),
        refits);
  }

  private void requireTransformable(double[] responses) {
    Transformation given = options.transformation();
    double least = Arrays.stream(responses).min().orElseThrow();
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

  private double[][] refits(Parameters parameters, Execution execution) {
    double[] packed = parameters.packed();
    if (settings.mse() == MseMethod.NONE) {
      return new double[][] {packed};
    }
    SampleDraw draw = new SampleDraw(data, model, parameters);
    Replicates.Replicate replicate =
        (index, random, values) -> {
          WorkingModel.Fit fit =
              refit(parameters.transformation(), draw.draw(random), execution.serial());
          System.arraycopy(fit.parameters().packed(), 0, values, 0, values.length);
          return fit.converged();
        };
    Replicates.Table table =
        new Replicates(settings.replicates(), settings.seed(), execution)
            .collect(packed.length, () -> replicate);
    double[] failed = NewVectors.filled(packed.length, Double.NaN);
    double[][] refits = new double[settings.replicates() + 1][];
    Arrays.fill(refits, failed);
    refits[0] = packed;
    for (int row = 0; row < table.rows().length; row++) {
      refits[table.indexes()[row] + 1] = table.rows()[row];
    }
    return refits;
  }

  private WorkingModel.Fit refit(
      Transformation fitted, SampleDraw.Drawn drawn, Execution execution) {
    if (!fitted.isEstimated()) {
      return drawn.model().fit(fitted, drawn.linked(), settings, execution);
    }
    double[] responses = fitted.inverse(drawn.linked());
    Transformation chosen =
        drawn.model().choose(fitted, responses, REPLICATE_TOLERANCE, settings, execution);
    return drawn.model().fit(chosen, chosen.forward(responses), settings, execution);
  }

  /** Predicts the areas of a part of the census, given {@link EbpFit#refits()}. */
  public EbpPrediction predict(double[][] refits, Census census, Execution execution) {
    return new CensusPass(this, refits, census, execution).run();
  }
}
