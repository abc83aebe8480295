package org.linksae.unit.robust;

/** How much of the sample's outliers a robust predictor carries over to the unsampled units. */
public enum Correction {
  NONE,
  /** The mean bounded residual of the area's own sample (Chambers et al., 2014). */
  LOCAL,
  /** Bounded weighted residuals of the whole sample (Jiongo et al., 2013). REBLUP only. */
  FULL,
  /** The mean bounded residual of the whole sample. Outlier mixture only. */
  OVERALL
}
