package org.linksae.unit.glmm;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.linksae.LinksaeException;
import org.linksae.data.Coefficients;
import org.linksae.data.FitStatus;
import org.linksae.data.MseMethod;
import org.linksae.data.Notice;
import org.linksae.data.PopulationRows;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.ExchangeableLinkage;
import org.linksae.linkage.InAreaDesign;
import org.linksae.linkage.Linkage;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.Choice;
import org.linksae.unit.error.Driver;
import org.linksae.unit.error.Prediction;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.outcome.OutcomeFit;
import org.linksae.unit.model.outcome.OutcomeLinks;
import org.linksae.unit.model.outcome.OutcomeModel;
import org.linksae.unit.model.outcome.OutcomeSearch;
import org.linksae.unit.target.OutcomeMeans;

/**
 * Area shares and means under a generalised linear model with a random intercept, by the empirical
 * best predictor of Jiang and Lahiri (2001). A wrongly linked response has the average distribution
 * of its area, or under exchangeable errors of its cell.
 */
public final class Glmm {
  /** An audited rate moves by this share of its standard error, to see what follows. */
  private static final double AUDIT_STEP = 0.1;

  private Glmm() {}

  /**
   * Fits the model by maximum likelihood and predicts every area of the population. The MSE is
   * analytic by default, or from the parametric bootstrap. An {@link AutoLinkage} gives its in-area
   * likelihood alone, without a blend.
   *
   * @param rows the population that {@code data} summarises
   * @throws LinksaeException if the response does not suit the family, or there is no method for
   *     the linkage model
   */
  public static GlmmFit fit(
      UnitData data,
      PopulationRows rows,
      Linkage linkage,
      GlmmOptions options,
      Settings settings,
      Execution execution) {
    UnitTerms terms = UnitTerms.none().withWeights(options.weights());
    Set<Choice> choices = Choice.GLMM.with(linkage, terms, settings);
    Choice.TRIALS.addTo(choices, options.trials().length > 0);
    // The audit's error comes from refits, which any terms allow.
    choices.remove(Choice.AUDITED_TERMS);
    Choice.requireCompatible(choices);
    Settings resolved = settings.resolved(MseMethod.ANALYTIC, MseMethod.BOOTSTRAP);
    Sample records = data.sample();
    OutcomeLinks links = null;
    boolean reportsRates = false;
    if (linkage instanceof AutoLinkage auto) {
      InAreaDesign inArea = new InAreaDesign(records, auto);
      records = inArea.sample();
      terms = inArea.terms(terms);
      links = OutcomeLinks.of(inArea, auto);
      reportsRates = !inArea.hidesRates();
    } else if (linkage instanceof ExchangeableLinkage errors) {
      links = OutcomeLinks.of(records, errors);
    }
    double[] trials =
        options.trials().length == 0 ? options.trials() : records.toUnits(options.trials());
    OutcomeChecks.requireValid(records, options.family(), trials);
    OutcomeSearch.Result found =
        new OutcomeSearch(UnitDesign.of(records, linkage, terms), rows, resolved, execution)
            .run(
                new OutcomeModel(options.family(), trials, links, false),
                data.sample().fittedParameters());
    OutcomeFit fit = found.fit();
    List<OutcomeMeans.Audited> audited =
        linkage instanceof ExchangeableLinkage errors
            ? audited(found, errors, terms, resolved, execution)
            : List.of();
    UnitData all = data.withSample(records).withGroups(options.groupOfArea());
    OutcomeFit.Moments moments = fit.moments();
    Prediction prediction =
        new Driver<>(found.model(), fit, resolved)
            .predict(new OutcomeMeans(fit, moments, all, rows, audited, execution));
    List<Notice> notices = new ArrayList<>(found.notices());
    OutcomeChecks.dispersion(fit, moments).ifPresent(notices::add);
    double[] effects = fit.originalEffects(data.areaCount())[0];
    double[] variances = new double[records.size()];
    Arrays.setAll(variances, unit -> moments.variance()[unit] / fit.trials()[unit]);
    return new GlmmFit(
        prediction.estimates(options.totals()),
        coefficients(fit, audited),
        fit.variances().area(),
        fit.dispersion(),
        effects,
        IntStream.range(0, effects.length)
            .mapToDouble(area -> Math.sqrt(fit.nodes(area).variance()))
            .toArray(),
        records.toRows(moments.own()),
        records.toRows(moments.expected()),
        records.toRows(variances),
        fit.logLikelihood(),
        reportsRates && !found.lacksRates() ? fit.mismatch() : Optional.empty(),
        FitStatus.of(
            found.converged(),
            fit.outcome().iterations(),
            resolved,
            prediction.failures(),
            notices),
        found.parameters(),
        found.state());
  }

  /** Refits with each audited rate that the sample uses a little lower. */
  private static List<OutcomeMeans.Audited> audited(
      OutcomeSearch.Result found,
      ExchangeableLinkage errors,
      UnitTerms terms,
      Settings settings,
      Execution execution) {
    List<OutcomeMeans.Audited> refits = new ArrayList<>();
    if (errors.auditSizes().length == 0) {
      return refits;
    }
    OutcomeFit fit = found.fit();
    for (int rate :
        Arrays.stream(errors.cellOfRow())
            .map(cell -> errors.rateOfCell()[cell])
            .distinct()
            .filter(used -> errors.mismatch()[used] > 0)
            .sorted()
            .toArray()) {
      double[] rates = errors.mismatch().clone();
      double error = Math.sqrt(rates[rate] * (1 - rates[rate]) / errors.auditSizes()[rate]);
      double step = AUDIT_STEP * Math.min(error, rates[rate]);
      rates[rate] -= step;
      UnitDesign design =
          UnitDesign.of(
              fit.design().sample(),
              ExchangeableLinkage.of(
                  errors.cells(), errors.cellOfRow(), errors.rateOfCell(), rates),
              terms);
      refits.add(
          new OutcomeMeans.Audited(
              found.model().fit(design, fit.parameters(), settings, execution), error / step));
    }
    return refits;
  }

  private static Coefficients coefficients(OutcomeFit fit, List<OutcomeMeans.Audited> audited) {
    DMatrixRMaj covariance = fit.coefficientCovariance();
    for (OutcomeMeans.Audited rate : audited) {
      Matrices.addOuter(
          rate.factor() * rate.factor(),
          NewVectors.difference(rate.fit().coefficients(), fit.coefficients()),
          covariance);
    }
    return Coefficients.from(fit.design().sample().basis(), fit.coefficients(), covariance);
  }
}
