package org.linksae.unit.mixture;

import java.util.Arrays;
import org.linksae.data.Sample;

/** A fitted mixture. Arrays by unit are shared with the likelihood: do not change them. */
public final class MixtureFit {
  /** An area variance this small beside the variance of the whole sample's mean is zero. */
  private static final double ZERO_VARIANCE = 1e-8;

  final MixtureLikelihood.Value value;
  private final MixtureLikelihood likelihood;
  private final MixtureParameters parameters;
  private final boolean converged;
  private final int iterations;
  private final double[] areaEffects;
  private final double areaVariance;

  MixtureFit(
      MixtureLikelihood likelihood,
      MixtureParameters parameters,
      MixtureLikelihood.Value value,
      boolean converged,
      int iterations) {
    this.likelihood = likelihood;
    this.parameters = parameters;
    this.value = value;
    this.converged = converged;
    this.iterations = iterations;
    Sample sample = likelihood.sample;
    double variance = parameters.areaScale() * parameters.areaScale();
    boolean zero =
        variance < ZERO_VARIANCE * unitVariance() * sample.sampledAreas() / sample.size();
    areaVariance = zero ? 0 : variance;
    areaEffects = new double[sample.areaCount()];
    Arrays.setAll(areaEffects, area -> zero ? 0 : likelihood.areas[area].effect);
  }

  public MixtureLikelihood likelihood() {
    return likelihood;
  }

  public MixtureParameters parameters() {
    return parameters;
  }

  public double areaVariance() {
    return areaVariance;
  }

  public double unitVariance() {
    return parameters.unitScale() * parameters.unitScale();
  }

  /** Returns the posterior mean effects, for at least this many areas. */
  public double[] areaEffects(int areaCount) {
    return Arrays.copyOf(areaEffects, Math.max(areaCount, areaEffects.length));
  }

  /** Returns each unit's probability h of a wrong link. */
  public double[] rates() {
    return likelihood.rates;
  }

  public double[] matchProbability() {
    return likelihood.matchProbability;
  }

  public double logLikelihood() {
    return value.logLikelihood;
  }

  public boolean converged() {
    return converged;
  }

  public int iterations() {
    return iterations;
  }
}
