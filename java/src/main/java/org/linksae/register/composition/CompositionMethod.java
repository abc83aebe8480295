package org.linksae.register.composition;

/** How a proxy table becomes an estimate. Equations are those of Zhang and Giusti (2016). */
public enum CompositionMethod {
  /** Keeps the proxy's log-linear interactions (Purcell and Kish, 1980). */
  SPREE,
  /** Keeps the proxy's linear interactions: (4.5). */
  ADDITIVE,
  /** Multiplies the log-linear interactions by one coefficient: (4.6). */
  GENERALISED,
  /** Multiplies each area's log-linear interactions by a matrix: (4.7). */
  MULTIVARIATE,
  /** Divides each proxy count as the survey divides that proxy category over all areas. */
  POSTSTRATIFIED
}
