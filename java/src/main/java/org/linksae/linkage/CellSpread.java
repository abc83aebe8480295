package org.linksae.linkage;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.numeric.Matrices;

/**
 * The variance of x'b among the units of each cell. It comes from the register where that has a row
 * for each unit, and otherwise from the block's whole sample about the cells' known means: a cell's
 * own one or two sampled units would understate it badly.
 */
final class CellSpread {
  private final DMatrixRMaj[] covariances;
  private final int[] covarianceOfCell;

  CellSpread(Sample sample, Cells cells, int[] cellOfUnit, Covariates cellMeans) {
    int width = cellMeans.width() + 1;
    if (cells.products().length > 0) {
      DMatrixRMaj toBasis = CommonOps_DDRM.identity(width);
      CommonOps_DDRM.insert(CommonOps_DDRM.transpose(sample.basis().change(), null), toBasis, 0, 0);
      double[] sizes = cells.summary().sizes();
      covariances = new DMatrixRMaj[cells.count()];
      Arrays.setAll(
          covariances,
          cell ->
              Matrices.sandwich(
                  toBasis, CellMoments.covariance(cells.products(), cell, sizes[cell], width)));
      covarianceOfCell = new int[cells.count()];
      Arrays.setAll(covarianceOfCell, cell -> cell);
      return;
    }
    covarianceOfCell = cells.block();
    int[] counts = new int[Arrays.stream(covarianceOfCell).max().orElse(0) + 1];
    int[] blockOfUnit = new int[cellOfUnit.length];
    for (int unit = 0; unit < cellOfUnit.length; unit++) {
      blockOfUnit[unit] = covarianceOfCell[cellOfUnit[unit]];
      counts[blockOfUnit[unit]]++;
    }
    double[][] products =
        CellMoments.sumProducts(
            sample.covariates(), cellOfUnit, cellMeans, blockOfUnit, counts.length);
    covariances = new DMatrixRMaj[counts.length];
    Arrays.setAll(
        covariances,
        block -> CellMoments.covariance(products, block, Math.max(1, counts[block]), width));
  }

  double[] at(double[] coefficients) {
    return at(coefficients, 1);
  }

  double[] at(double[] coefficients, double ofOffset) {
    double[] withOffset = Arrays.copyOf(coefficients, coefficients.length + 1);
    withOffset[coefficients.length] = ofOffset;
    double[] distinct = new double[covariances.length];
    Arrays.setAll(
        distinct, k -> Math.max(0, Matrices.form(withOffset, covariances[k], withOffset)));
    double[] spread = new double[covarianceOfCell.length];
    Arrays.setAll(spread, cell -> distinct[covarianceOfCell[cell]]);
    return spread;
  }
}
