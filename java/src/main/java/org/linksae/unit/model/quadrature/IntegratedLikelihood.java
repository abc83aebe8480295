package org.linksae.unit.model.quadrature;

import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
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
      ClusterMoments[] clusters,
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

  private final double[] clusterWeights;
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
    clusterWeights = design.effectiveClusterWeights();
    guesses = new double[sample.areaCount()];
    posteriors = UnitPosteriors.of(sample.size());
  }

  Value evaluate(QuadraturePoint point) {
    units.moveTo(point.coefficients(), point.own());

    AreaMoments[] areas = new AreaMoments[sample.areaCount()];
    Arrays.fill(areas, AreaMoments.prior(point));

    ClusterMoments[] clusters = new ClusterMoments[clusterWeights.length];

    Sums sums =
        ChunkSums.of(
            sample,
            CHUNK_UNITS,
            execution,
            (first, end) -> evaluate(point, first, end, areas, clusters),
            Sums::add);
    DMatrixRMaj hessian = sums.hessian;
    double[] gradient = Arrays.copyOf(sums.values, hessian.numRows);
    double penalty = units.penalty(point.areaScale(), point.width(), gradient, hessian);
    for (int k = 0; k < hessian.numRows; k++) {
      for (int l = 0; l < k; l++) {
        hessian.set(l, k, hessian.get(k, l));
      }
    }
    return new Value(
        sums.values[gradient.length], penalty, gradient, hessian, areas, clusters, posteriors);
  }

  private Sums evaluate(
      QuadraturePoint point,
      int firstArea,
      int endArea,
      AreaMoments[] areas,
      ClusterMoments[] clusters) {
    double[] gradient = new double[point.packed().length];
    DMatrixRMaj hessian = new DMatrixRMaj(gradient.length, gradient.length);
    double total = units.prepare(sample.start(firstArea), sample.start(endArea));
    IntToDoubleFunction integral;
    IntFunction<AreaMoments> moments;
    if (point.clustered()) {
      NestedRule rule = new NestedRule(units, design.clusters(), clusterWeights, point);
      NestedDerivatives derivatives =
          new NestedDerivatives(design, units, rule, point, gradient, hessian);
      integral = area -> rule.integrate(area, guesses[area]);
      moments = area -> derivatives.add(area, posteriors, clusters);
    } else {
      EffectRule rule = EffectRule.of(units, design, point.factor());
      AreaDerivatives derivatives =
          new AreaDerivatives(design, units, point, point.order(), gradient, hessian);
      integral = area -> rule.integrate(sample.start(area), sample.end(area), guesses[area]);
      moments = area -> derivatives.add(area, rule, posteriors);
    }
    for (int area = firstArea; area < endArea; area++) {
      if (sample.count(area) > 0) {
        execution.checkpoint();
        total += integral.applyAsDouble(area);
        if (Double.isNaN(total)) {
          break;
        }
        areas[area] = moments.apply(area);
        guesses[area] = areas[area].effects()[0];
      }
    }
    return new Sums(NewVectors.joined(gradient, total), hessian);
  }
}
