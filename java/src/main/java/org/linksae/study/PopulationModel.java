package org.linksae.study;

import java.util.Arrays;
import org.linksae.data.Covariates;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.RandomStream;

/**
 * The model of Fabrizi, Salvati and Slawski (2024, section 5.1): y = intercept + slope x + u + e,
 * with log x ~ N(1, 0.5^2). A share of the errors are outliers, with a mean and variance of their
 * own.
 */
public record PopulationModel(
    int[] area,
    double intercept,
    double slope,
    double[] areaVariances,
    double unitVariance,
    double outlierShare,
    double outlierMean,
    double outlierVariance) {

  /** Returns the x of a population that was drawn here. */
  public static double[] covariate(Register register) {
    return register.covariates.columns()[1];
  }

  public Register draw(RandomStream random) {
    double[] effects = new double[areaVariances.length];
    Arrays.setAll(effects, code -> Math.sqrt(areaVariances[code]) * random.nextGaussian());
    double[] ones = NewVectors.filled(area.length, 1);
    double[] x = new double[area.length];
    double[] y = new double[area.length];
    for (int unit = 0; unit < area.length; unit++) {
      x[unit] = Math.exp(1 + 0.5 * random.nextGaussian());
      double error =
          random.nextDouble() < outlierShare
              ? outlierMean + Math.sqrt(outlierVariance) * random.nextGaussian()
              : Math.sqrt(unitVariance) * random.nextGaussian();
      y[unit] = intercept + slope * x[unit] + effects[area[unit]] + error;
    }
    return new Register(Covariates.of(ones, x), y, area);
  }
}
