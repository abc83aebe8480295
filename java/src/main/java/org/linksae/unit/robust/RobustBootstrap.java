package org.linksae.unit.robust;

import java.util.Arrays;
import java.util.Optional;
import org.linksae.data.DrawOrder;
import org.linksae.data.MseMethod;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.Replicates;

/** The parametric and the bounded block bootstrap of a robust estimator. */
record RobustBootstrap(
    RobustModel model,
    WorkingModel moments,
    DistributionTargets targets,
    RobustOptions options,
    Settings settings,
    Execution execution) {
  /** The MSE of each target and, from the block bootstrap, its errors in ascending order. */
  record Result(double[] mse, double[][] errors, int failures) {}

  Result run() {
    Prediction prediction = model.prediction();
    DrawOrder order = DrawOrder.of(prediction.data(), prediction.lines().central());
    PopulationDraw draw = draw(order);
    boolean block = settings.mse() == MseMethod.BLOCK_BOOTSTRAP;
    Replicates.Replicate replicate =
        (index, random, errors) -> {
          UnitData drawn = draw.draw(random, errors);
          ExchangeableDesign design = prediction.design();
          Execution serial = execution.serial();
          Optional<Prediction> refitted =
              model.refit(
                  drawn, design == null ? null : design.afterNewAudit(random, order), serial);
          if (refitted.isPresent()) {
            double[] estimates = targets.estimate(refitted.get(), serial);
            for (int target = 0; target < errors.length; target++) {
              double error = estimates[target] - errors[target];
              errors[target] = block ? error : error * error;
            }
          }
          return refitted.isPresent();
        };
    Replicates replicates = new Replicates(settings.replicates(), settings.seed(), execution);
    if (!block) {
      Replicates.Means means = replicates.average(targets.width(), () -> replicate);
      return new Result(means.values(), new double[0][], means.failures());
    }
    Replicates.Table table = replicates.collect(targets.width(), () -> replicate);
    double[][] errors = new double[targets.width()][];
    Arrays.setAll(
        errors,
        target -> Arrays.stream(table.rows()).mapToDouble(row -> row[target]).sorted().toArray());
    double[] mse =
        Arrays.stream(errors).mapToDouble(each -> Vectors.dot(each, each) / each.length).toArray();
    return new Result(mse, errors, table.failures());
  }

  private PopulationDraw draw(DrawOrder order) {
    Prediction prediction = model.prediction();
    UnitData data = prediction.data();
    PopulationDraw.Regression regression =
        options.logBootstrap()
            ? LogModel.of(
                prediction, options.units().orElseThrow(), options.k(), settings, execution)
            : new PopulationDraw.Regression(
                data, prediction.lines().central(), targets.register(), false);
    ErrorModel errors =
        settings.mse() == MseMethod.BOOTSTRAP
            ? model.normalErrors(moments)
            : blocks(regression, order);
    return new PopulationDraw(data, regression, errors, order, model.linkageDraw(order), targets);
  }

  private ErrorModel blocks(PopulationDraw.Regression regression, DrawOrder order) {
    Sample sample = regression.data().sample();
    double[] residuals = regression.residuals();
    LinkWeights links = model.prediction().links();
    WorkingModel variances =
        regression.logarithmic() ? WorkingModel.of(sample, residuals, links, options.k()) : moments;
    return new BoundedBlocks(sample, residuals, links, variances, options.correctionK(), order);
  }
}
