package org.linksae.unit.model;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.linksae.data.Covariates;
import org.linksae.data.DrawOrder;
import org.linksae.data.Notice;
import org.linksae.data.Sample;
import org.linksae.linkage.LinkageDraw;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;

/** A fitted model y = x'b + z'u + e, in the bases of its design. Threads may share an instance. */
public abstract class FittedModel implements Solution {
  protected final UnitDesign design;
  protected final Sample sample;
  protected final double[] coefficients;
  private final double[] parameters;
  private final FixedPoint.Outcome outcome;

  /** The parameters start with b. */
  protected FittedModel(UnitDesign design, double[] parameters, FixedPoint.Outcome outcome) {
    this.design = design;
    this.parameters = parameters;
    this.outcome = outcome;
    sample = design.sample();
    coefficients = Arrays.copyOf(parameters, design.expected().width());
  }

  public final UnitDesign design() {
    return design;
  }

  @Override
  public final double[] parameters() {
    return parameters;
  }

  @Override
  public final FixedPoint.Outcome outcome() {
    return outcome;
  }

  public final double[] coefficients() {
    return coefficients;
  }

  /** Returns an area's own coefficients, where they differ between areas. */
  public double[] coefficients(int area) {
    return coefficients();
  }

  /** Returns the predicted u of any area, which is zero without sample. */
  public abstract double[] effects(int area);

  /** Returns the predicted effect of each of the design's clusters. */
  public double[] clusterEffects() {
    return new double[0];
  }

  /** Returns the variances of the normal model from which new samples are drawn. */
  public abstract Variances variances();

  /**
   * Returns whether an area's sampled responses are its own, so that only its other units are
   * predicted.
   */
  public boolean keepsResponses() {
    return true;
  }

  /** Returns what survey weights add to every prediction, beyond x'b + z'u. */
  public double level() {
    return 0;
  }

  /** Adds to each area's mean whatever the model's predictor has beyond x'b + z'u. */
  public void correct(double[] means, PopulationMeans population, Execution execution) {}

  public ErrorModel errors() {
    return new NormalErrors(variances(), 0, 0);
  }

  /** Returns the draw of the linkage errors that the model allows for. */
  public LinkageDraw linkageDraw(DrawOrder order) {
    return design.linkageDraw(coefficients(), order);
  }

  /** Returns what a mixture says about the links. */
  public Optional<MismatchEstimates> mismatch() {
    return Optional.empty();
  }

  public List<Notice> notices() {
    return List.of();
  }

  /** Returns x'b + z'u + v for each sampled unit, from its own covariates. */
  public double[] fitted() {
    return fitted(sample.covariates());
  }

  public double[] fitted(Covariates covariates) {

    double[] fitted = new double[sample.size()];
    for (int area = 0; area < sample.areaCount(); area++) {
      covariates.predict(coefficients(area), fitted, sample.start(area), sample.end(area));
      design.addEffects(area, 1, effects(area), fitted);
    }
    design.clusters().addTo(fitted, 1, clusterEffects());
    return fitted;
  }

  /** Returns the response less {@link #fitted()}. */
  public double[] residuals() {
    return NewVectors.difference(sample.response(), fitted());
  }

  /**
   * Returns, for the intercept and each slope as the caller gave it, its effect in at least so many
   * areas.
   */
  public double[][] originalEffects(int areaCount) {
    double[][] effects = new double[design.z().length][Math.max(areaCount, sample.areaCount())];
    for (int area = 0; area < sample.areaCount(); area++) {
      double[] original = design.zBasis().originalCoefficients(effects(area));
      for (int k = 0; k < effects.length; k++) {
        effects[k][area] = original[k];
      }
    }
    return effects;
  }

  /** Returns a random intercept from those of the sampled areas. */
  protected static double[] intercept(double[] byArea, int area) {
    return new double[] {area < byArea.length ? byArea[area] : 0};
  }
}
