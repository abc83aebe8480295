package org.linksae.unit.error.robust;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.FitStatus;
import org.linksae.data.MseMethod;
import org.linksae.data.Notice;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.Linkage;
import org.linksae.resampling.Execution;
import org.linksae.resampling.Replicates;
import org.linksae.unit.error.Bootstrap;
import org.linksae.unit.error.Intervals;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.normal.intercept.InterceptModel;
import org.linksae.unit.model.robust.RobustFit;
import org.linksae.unit.robust.AreaDistributions;
import org.linksae.unit.robust.RobustOptions;

/** The estimates of a robust fit, with the MSE and intervals that were asked for. */
public record RobustEstimates<F extends RobustFit>(
    F fit,
    AreaEstimates means,
    AreaDistributions distributions,
    Coefficients coefficients,
    FitStatus status) {
  /** Fits the model. Takes settings whose MSE method is resolved. */
  public static <F extends RobustFit> RobustEstimates<F> of(
      UnitModel<F> model, UnitData data, Linkage linkage, Settings settings, Execution execution) {
    InterceptModel.requireIdentified(data.sample(), execution);
    F fit = model.fit(UnitDesign.of(data.sample(), linkage, UnitTerms.none()), settings, execution);
    RobustOptions options = fit.options();
    LinksaeException.require(
        !options.logBootstrap() || settings.mse() == MseMethod.BLOCK_BOOTSTRAP,
        "Only the block bootstrap has a log scale.");
    PopulationMeans population = new PopulationMeans(data, fit.design());
    Linearisation linearisation = new Linearisation(fit, population);
    RobustTargets targets = new RobustTargets(fit, population);
    double[] estimates = targets.estimate(execution);
    int areas = data.areaCount();
    AreaEstimates all;
    int failures = 0;
    if (settings.mse() == MseMethod.BLOCK_BOOTSTRAP) {
      RobustTargets.Drawing drawing = targets.fromBlocks(settings, execution);
      Replicates.Table table =
          new Bootstrap<>(model, fit, drawing.draw(), settings, execution).errors(drawing.target());
      all = Intervals.ofPercentiles(estimates, table.rows(), settings.level());
      failures = table.failures();
    } else {
      double[] mse = AreaEstimates.noMse(estimates.length);
      if (settings.mse() == MseMethod.BOOTSTRAP) {
        RobustTargets.Drawing drawing = targets.fromModel();
        Replicates.Means means =
            new Bootstrap<>(model, fit, drawing.draw(), settings, execution).mse(drawing.target());
        mse = means.values();
        failures = means.failures();
      } else if (settings.mse() != MseMethod.NONE) {
        System.arraycopy(
            settings.mse() == MseMethod.ANALYTIC
                ? linearisation.mse()
                : linearisation.conditionalMse(),
            0,
            mse,
            0,
            areas);
      }
      double[] found = mse;
      all =
          Intervals.of(
              estimates,
              mse,
              index -> index < areas ? linearisation.mseVariance(index, found[index]) : 0,
              settings.level());
    }
    int split = areas * (1 + options.probabilities().length);
    AreaEstimates shares =
        LeastErrors.ofShares(
            part(all, split, estimates.length).within(0, 1), data, settings.level());
    List<Notice> notices = new ArrayList<>(fit.notices());
    if (settings.mse() == MseMethod.BOOTSTRAP || settings.mse() == MseMethod.BLOCK_BOOTSTRAP) {
      notices.addAll(LeastErrors.ofMeans(all, linearisation.sampledBias(), data));
    }
    return new RobustEstimates<>(
        fit,
        part(all, 0, areas),
        new AreaDistributions(part(all, areas, split), shares),
        Coefficients.from(
            data.sample().basis(), fit.coefficients(), linearisation.coefficientCovariance()),
        FitStatus.of(fit.outcome(), settings, failures, notices));
  }

  private static AreaEstimates part(AreaEstimates all, int from, int to) {
    return all.pick(IntStream.range(from, to).toArray());
  }
}
