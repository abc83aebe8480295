package org.linksae.data;

import java.util.Arrays;
import org.linksae.LinksaeException;

/** The size and covariate means of each area, or of each cell, sampled units included. */
public record Population(double[] sizes, Covariates means) {
  public Population {
    LinksaeException.require(sizes.length == means.rows(), "Give one size for each row of means.");
    LinksaeException.require(
        Arrays.stream(sizes).allMatch(size -> size > 0 && Double.isFinite(size)),
        "Population sizes must be positive and finite.");
    means.requireFinite("population");
  }

  public static Population of(double[] sizes, Covariates means) {
    return new Population(sizes, means);
  }
}
