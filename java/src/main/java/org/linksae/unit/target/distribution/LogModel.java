package org.linksae.unit.target.distribution;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.CellMoments;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.robust.MQuantileRegression;
import org.linksae.unit.model.robust.RobustFit;
import org.linksae.unit.robust.PopulationUnits;

/**
 * The log-log regression from which the block bootstrap draws on the log scale. It takes the log of
 * the response, and of each model column that is positive for every unit of the population.
 */
record LogModel(UnitData data, double[] coefficients, UnitRows units) {
  static LogModel of(RobustFit fit, PopulationUnits units, Settings settings, Execution execution) {
    Sample sample = fit.design().sample();
    LinksaeException.require(
        Arrays.stream(sample.response()).allMatch(value -> value > 0),
        "The block bootstrap on the log scale needs a positive response. Use the raw scale.");
    LinksaeException.require(
        Vectors.maxAbs(sample.covariates().offset()) == 0,
        "The block bootstrap on the log scale cannot have an offset. Use the raw scale.");
    double[][] sampled = originalColumns(sample);
    double[][] population = units.rows().columns().clone();
    for (int column = 0; column < sampled.length; column++) {
      if (!Vectors.isConstant(population[column])
          && Arrays.stream(population[column]).allMatch(value -> value > 0)
          && Arrays.stream(sampled[column]).allMatch(value -> value > 0)) {
        population[column] = logs(population[column]);
        sampled[column] = logs(sampled[column]);
      }
    }
    int[] area = new int[sample.size()];
    for (int code = 0; code < sample.areaCount(); code++) {
      Arrays.fill(area, sample.start(code), sample.end(code), code);
    }
    Covariates rows = Covariates.of(population);
    UnitData logged =
        UnitData.of(
            Sample.of(logs(sample.response()), Covariates.of(sampled), area),
            CellMoments.summarise(rows, units.area()));
    double[] weights = fit.links().match();
    MQuantileRegression.Line line =
        new MQuantileRegression(
                logged.sample(), null, weights, fit.options().k(), settings, execution)
            .central();
    LinksaeException.require(
        line.converged(), "The regression on the log scale did not converge. Use the raw scale.");
    return new LogModel(logged, line.coefficients(), new UnitRows(logged, rows, units.area()));
  }

  private static double[] logs(double[] values) {
    return Arrays.stream(values).map(Math::log).toArray();
  }

  /** Returns X = Z M^-1, by unit. */
  private static double[][] originalColumns(Sample sample) {
    DMatrixRMaj back = sample.basis().change().copy();
    CommonOps_DDRM.invert(back);
    double[][] columns = new double[back.numCols][sample.size()];
    for (int k = 0; k < columns.length; k++) {
      for (int l = 0; l < columns.length; l++) {
        Vectors.addScaled(back.get(l, k), sample.covariates().columns()[l], columns[k]);
      }
    }
    return columns;
  }
}
