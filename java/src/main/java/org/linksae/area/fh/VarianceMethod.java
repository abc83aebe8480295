package org.linksae.area.fh;

/** How to estimate the variance A of the area effects. */
public enum VarianceMethod {
  REML,
  ML,
  /** The weighted moment equation of Fay and Herriot (1979). */
  MOMENTS,
  /** The unweighted moment estimator of Prasad and Rao (1990). */
  ANOVA,
  /** The residual likelihood times A (Li and Lahiri, 2010). */
  LI_LAHIRI,
  /** The residual likelihood times atan(sum(1 - B))^(1/m) (Yoshimori and Lahiri, 2014). */
  YOSHIMORI_LAHIRI,
  /** Hierarchical Bayes, with flat priors on A and the coefficients. */
  HB,
  /** Its approximation by adjustment for density maximisation (Morris and Tang, 2011). */
  ADM;

  boolean isBayesian() {
    return this == HB || this == ADM;
  }
}
