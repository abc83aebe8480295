package org.linksae.unit.mixed;

/** The fitted parameters of a {@link MixedDesign}, in its bases and without survey weights. */
public record MixedFit(
    double[] coefficients,
    Variances variances,
    double logLikelihood,
    boolean converged,
    int iterations) {}
