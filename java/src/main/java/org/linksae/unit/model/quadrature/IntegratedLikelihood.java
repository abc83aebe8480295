package org.linksae.unit.model.quadrature;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.LinksaeException;
import org.linksae.data.Sample;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.ChunkSums;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.UnitDesign;

/**
 * Given its effects an area's units are independent, so it contributes the integral over u of the
 * product of their densities.
 */
final class IntegratedLikelihood {
  private static final int CHUNK_UNITS = 512;

  /**
   * The likelihood at one point. The derivatives are those of the log-likelihood plus the penalty.
   */
  record Value(
      double logLikelihood,
      double penalty,
      double[] gradient,
      DMatrixRMaj hessian,
      AreaMoments[] areas,
      UnitPosteriors units) {
    double objective() {
      return logLikelihood + penalty;
    }
  }

  /**
   * Sums over some areas. The log-likelihood follows the gradient, and the Hessian is its lower
   * triangle.
   */
  private record Sums(double[] values, DMatrixRMaj hessian) {
    void add(Sums other) {
      Vectors.addScaled(1, other.values, values);
      CommonOps_DDRM.addEquals(hessian, other.hessian);
    }
  }

  final UnitDesign design;
  final UnitLikelihood units;

  /** Each area's random intercept at the last point, where the next search for its nodes begins. */
  final double[] guesses;

  /** Overwritten by each evaluation. */
  private final UnitPosteriors posteriors;

  private final Sample sample;
  private final Execution execution;

  IntegratedLikelihood(UnitDesign design, UnitLikelihood units, Execution execution) {
    LinksaeException.require(
        design.z().length <= LatticeRule.MOST_DIMENSIONS,
        "A mixture can have at most two random slopes. Remove the others from `slopes`.");
    this.design = design;
    this.units = units;
    this.execution = execution;
    sample = design.sample();
    guesses = new double[sample.areaCount()];
    posteriors = UnitPosteriors.of(sample.size());
  }

  Value evaluate(QuadraturePoint point) {
    units.moveTo(point.coefficients(), point.own());

    AreaMoments[] areas = new AreaMoments[sample.areaCount()];
    Arrays.fill(areas, AreaMoments.prior(point));

    Sums sums =
        ChunkSums.of(
            sample,
            CHUNK_UNITS,
            execution,
            (first, end) -> evaluate(point, first, end, areas),
            Sums::add);
    DMatrixRMaj hessian = sums.hessian;
    double[] gradient = Arrays.copyOf(sums.values, hessian.numRows);
    double penalty = units.penalty(point.areaScale(), point.width(), gradient, hessian);
    for (int k = 0; k < hessian.numRows; k++) {
      for (int l = 0; l < k; l++) {
        hessian.set(l, k, hessian.get(k, l));
      }
    }
    return new Value(sums.values[gradient.length], penalty, gradient, hessian, areas, posteriors);
  }

  private Sums evaluate(QuadraturePoint point, int firstArea, int endArea, AreaMoments[] areas) {
    double[] gradient = new double[point.packed().length];
    DMatrixRMaj hessian = new DMatrixRMaj(gradient.length, gradient.length);
    double total = units.prepare(sample.start(firstArea), sample.start(endArea));
    EffectRule rule = EffectRule.of(units, design, point.factor());
    AreaDerivatives derivatives = new AreaDerivatives(design, units, point, gradient, hessian);
    for (int area = firstArea; area < endArea; area++) {
      if (sample.count(area) > 0) {
        execution.checkpoint();
        total += rule.integrate(sample.start(area), sample.end(area), guesses[area]);
        if (Double.isNaN(total)) {
          break;
        }
        areas[area] = derivatives.add(area, rule, posteriors);
        guesses[area] = areas[area].effects()[0];
      }
    }
    return new Sums(NewVectors.joined(gradient, total), hessian);
  }
}
