package org.linksae.area.fh;

/** How to build the intervals, on the model's scale. */
public enum IntervalMethod {
  /** Allows for the error in the area variance; under hierarchical Bayes, posterior quantiles. */
  AUTO,
  NORMAL,
  /** The second-order efficient interval of Yoshimori and Lahiri (2014). */
  EFFICIENT,
  /** The parametric bootstrap interval of Chatterjee, Lahiri and Li (2008). */
  BOOTSTRAP
}
