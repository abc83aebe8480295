package org.linksae.unit.robust;

import org.linksae.Internal;
import org.linksae.resampling.RandomStream;

/** Normal area effects, and unit errors of which a share is normal with a wider variance. */
@Internal
public record NormalErrors(
    double areaVariance, double unitVariance, double outlierVariance, double outlierShare)
    implements ErrorModel, ErrorModel.UnitErrors {
  @Override
  public double areaEffect(RandomStream random) {
    return Math.sqrt(areaVariance) * random.nextGaussian();
  }

  @Override
  public UnitErrors unitErrors(RandomStream random) {
    return this;
  }

  @Override
  public double one(RandomStream random) {
    boolean outlier = random.nextDouble() < outlierShare;
    return Math.sqrt(outlier ? outlierVariance : unitVariance) * random.nextGaussian();
  }

  @Override
  public double sum(RandomStream random, double count) {
    int whole = (int) count;
    double outliers = (count - whole) * outlierShare;
    outliers += outlierShare > 0 ? random.nextBinomial(whole, outlierShare) : 0;
    double variance = outliers * outlierVariance + (count - outliers) * unitVariance;
    return Math.sqrt(variance) * random.nextGaussian();
  }
}
