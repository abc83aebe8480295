package org.linksae.study;

import org.linksae.data.Covariates;
import org.linksae.data.PopulationRows;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.Linkage;
import org.linksae.resampling.Execution;
import org.linksae.unit.glmm.Glmm;
import org.linksae.unit.glmm.GlmmFit;
import org.linksae.unit.glmm.GlmmOptions;

/**
 * The predictor of a discrete response, with its options and its population.
 *
 * @param cell by unit of a study's population, its cell of the linkage model; or empty
 */
public record GlmmEstimator(GlmmOptions options, PopulationRows rows, int[] cell)
    implements UnitEstimator<GlmmFit> {
  @Override
  public GlmmFit fit(UnitData data, Linkage linkage, Settings settings, Execution execution) {
    return Glmm.fit(data, rows, linkage, options, settings, execution);
  }

  @Override
  public GlmmEstimator over(Covariates units, int[] area) {
    return new GlmmEstimator(options, PopulationRows.Run.of(units, area).withCells(cell), cell);
  }

  @Override
  public GlmmEstimator weighted(double[] weights) {
    return new GlmmEstimator(options.withWeights(weights), rows, cell);
  }
}
