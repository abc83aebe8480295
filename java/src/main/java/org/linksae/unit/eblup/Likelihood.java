package org.linksae.unit.eblup;

/** How the variance components are dealt with. A mixture always uses {@link #ML}. */
public enum Likelihood {
  REML,
  ML,
  /** Hierarchical Bayes: the restricted likelihood is integrated in place of being maximised. */
  HB
}
