package org.linksae.unit.model;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.linksae.numeric.Matrices;
import org.linksae.resampling.RandomStream;

/** Normal area effects, and unit errors of which a share is normal with a wider variance. */
public final class NormalErrors implements ErrorModel, ErrorModel.UnitErrors {
  private final DMatrixRMaj root;
  private final double unitScale;
  private final double outlierScale;
  private final double outlierShare;

  public NormalErrors(Variances variances, double outlierVariance, double outlierShare) {
    this.outlierShare = outlierShare;
    unitScale = Math.sqrt(variances.unit());
    outlierScale = Math.sqrt(outlierVariance);
    root = variances.effects().createLike();
    Matrices.Spectrum spectrum = Matrices.spectrum(variances.effects());
    for (int k = 0; k < root.numRows; k++) {
      Matrices.addOuter(Math.sqrt(Math.max(0, spectrum.values()[k])), spectrum.vectors()[k], root);
    }
  }

  @Override
  public double[] areaEffects(RandomStream random) {
    double[] normals = new double[root.numRows];
    Arrays.setAll(normals, k -> random.nextGaussian());
    double[] effects = new double[normals.length];
    Matrices.multiply(root, normals, effects);
    return effects;
  }

  @Override
  public UnitErrors unitErrors(RandomStream random) {
    return this;
  }

  @Override
  public double one(RandomStream random) {
    boolean outlier = outlierShare > 0 && random.nextDouble() < outlierShare;
    return (outlier ? outlierScale : unitScale) * random.nextGaussian();
  }

  @Override
  public double sum(RandomStream random, double count) {
    int whole = (int) count;
    double outliers = (count - whole) * outlierShare;
    outliers += outlierShare > 0 ? random.nextBinomial(whole, outlierShare) : 0;
    double variance =
        outliers * outlierScale * outlierScale + (count - outliers) * unitScale * unitScale;
    return Math.sqrt(variance) * random.nextGaussian();
  }
}
