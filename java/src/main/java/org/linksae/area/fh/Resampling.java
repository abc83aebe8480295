package org.linksae.area.fh;

import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.stat.descriptive.rank.Percentile;
import org.linksae.LinksaeException;
import org.linksae.data.Notice;
import org.linksae.data.Settings;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.Replicates;

/** The jackknife and the parametric bootstrap of a fitted model, on the model's scale. */
final class Resampling {
  private final ModelScale scale;
  private final Linking.Fitter fitter;
  private final Linking linking;
  private final Predictions predictions;
  private final Execution execution;

  Resampling(ModelScale scale, Linking.Fitter fitter, Linking linking, Execution execution) {
    this.scale = scale;
    this.fitter = fitter;
    this.linking = linking;
    this.execution = execution;
    predictions = fitter.predict(scale, linking);
  }

  /** After Jiang, Lahiri and Wan (2002): g1 less its bias, plus the variance of the predictor. */
  Replicates.Means jackknifeMse() {
    int size = scale.size();
    int count = scale.used().size();
    Replicates.Means means =
        new Replicates(count, 0, execution)
            .average(
                2 * size,
                () ->
                    (row, random, values) -> {
                      Linking refit = fitter.fit(scale.used().without(row));
                      Predictions other = fitter.predict(scale, refit);
                      for (int area = 0; area < size; area++) {
                        double change = other.value()[area] - predictions.value()[area];
                        values[area] = other.conditional()[area] - predictions.conditional()[area];
                        values[size + area] = change * change;
                      }
                      return refit.converged();
                    });
    double[] mse = new double[size];
    Arrays.setAll(
        mse,
        area ->
            Math.max(0, predictions.conditional()[area] - (count - 1) * means.values()[area])
                + (count - 1) * means.values()[size + area]);
    return new Replicates.Means(mse, means.failures());
  }

  Replicates.Means bootstrapMse(Settings settings) {
    Replicates.Replicate replicate = errors(false);
    return new Replicates(settings.replicates(), settings.seed(), execution)
        .average(scale.size(), () -> replicate);
  }

  /**
   * After Chatterjee, Lahiri and Li (2008): equal tails of the pivot (true - predicted) / sqrt(g1).
   * The fitter must keep the area variance positive.
   */
  Limits bootstrapLimits(Settings settings, List<Notice> notices) {
    double tail = (1 - settings.level()) / 2;
    long least = (long) Math.ceil(1 / tail - 1 - 1e-9);
    LinksaeException.require(
        settings.replicates() >= least,
        "A bootstrap interval at this level needs at least " + least + " replicates. Raise B.");
    Replicates.Replicate replicate = errors(true);
    Replicates.Table table =
        new Replicates(settings.replicates(), settings.seed(), execution)
            .collect(scale.size(), () -> replicate);
    if (table.failures() > 0) {
      notices.add(
          Notice.of(
              table.failures()
                  + " of "
                  + settings.replicates()
                  + " replicates failed and were left out of the intervals."));
    }
    Limits limits = Limits.missing(scale.size());
    double[] pivots = new double[table.rows().length];
    Percentile percentile = new Percentile();
    for (int area = 0; area < scale.size(); area++) {
      execution.checkpoint();
      for (int row = 0; row < pivots.length; row++) {
        pivots[row] = table.rows()[row][area];
      }
      double deviation = Math.sqrt(predictions.conditional()[area]);
      limits.lower()[area] =
          predictions.value()[area] + deviation * percentile.evaluate(pivots, 100 * tail);
      limits.upper()[area] =
          predictions.value()[area] + deviation * percentile.evaluate(pivots, 100 * (1 - tail));
    }
    return limits;
  }

  /** Returns the replicate that draws, refits, and gives each area's pivot or squared error. */
  private Replicates.Replicate errors(boolean pivots) {
    int[] order = scale.drawOrder(predictions.synthetic());
    return (index, random, values) -> {
      double[] truth = new double[scale.size()];
      double[] response = new double[scale.size()];
      for (int area : order) {
        truth[area] =
            predictions.synthetic()[area]
                + Math.sqrt(linking.variance(area)) * random.nextGaussian();
        if (scale.isUsed(area)) {
          response[area] = truth[area] + Math.sqrt(scale.variance()[area]) * random.nextGaussian();
        }
      }
      ModelScale drawn = scale.withResponse(NewVectors.pick(response, scale.used().areas()));
      Linking refit = fitter.fit(drawn.used());
      Predictions other = fitter.predict(drawn, refit);
      for (int area = 0; area < truth.length; area++) {
        double error = truth[area] - other.value()[area];
        values[area] = pivots ? error / Math.sqrt(other.conditional()[area]) : error * error;
      }
      return refit.converged();
    };
  }
}
