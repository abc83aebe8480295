package org.linksae.unit.eblup;

/** Which likelihood estimates the variance components. A mixture always uses {@link #ML}. */
public enum Likelihood {
  REML,
  ML
}
