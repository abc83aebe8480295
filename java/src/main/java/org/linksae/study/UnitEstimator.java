package org.linksae.study;

import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.Linkage;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.UnitFit;

/** A unit-level estimator with its options, ready for any data. */
public interface UnitEstimator<F extends UnitFit> {
  F fit(UnitData data, Linkage linkage, Settings settings, Execution execution);

  /** Returns the estimator for a population with these units, if it needs more than their means. */
  default UnitEstimator<F> over(Covariates rows, int[] area) {
    return this;
  }

  /** Returns the estimator for a sample whose rows have these survey weights. */
  default UnitEstimator<F> weighted(double[] weights) {
    throw new LinksaeException("This estimator takes no survey weights.");
  }

  /** Returns what it estimates, for an area whose units have these responses. */
  default double trueValue(double[] responses) {
    return Vectors.mean(responses);
  }
}
