package org.linksae.unit.model.quadrature;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.LinksaeException;
import org.linksae.data.Sample;
import org.linksae.numeric.DesignMatrix;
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

  /** The covariates. They stay sparse only for a likelihood that takes runs of units. */
  final DesignMatrix rows;

  /** Each area's random intercept at the last point, where the next search for its nodes begins. */
  final double[] guesses;

  /** Overwritten by each evaluation. */
  private final UnitPosteriors posteriors;

  private final double[] clusterWeights;
  private final boolean takesRuns;
  private final int longestRun;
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
    longestRun =
        Math.min(
            RunDerivatives.LONGEST,
            IntStream.range(0, sample.areaCount()).map(sample::count).max().orElse(0));
    takesRuns = design.z().length == 1 && design.clusters().isEmpty() && units.runs(0).isPresent();
    rows =
        takesRuns ? sample.covariates().matrix() : DesignMatrix.of(sample.covariates().columns());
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
    DMatrixRMaj hessian = rows.fromStored(mirrored(sums.hessian));
    double[] gradient = rows.fromStored(Arrays.copyOf(sums.values, hessian.numRows));
    double penalty = units.penalty(point.areaScale(), point.width(), gradient, hessian);
    return new Value(
        sums.values[gradient.length],
        penalty,
        gradient,
        mirrored(hessian),
        areas,
        clusters,
        posteriors);
  }

  /** Copies the lower triangle to the upper. */
  private static DMatrixRMaj mirrored(DMatrixRMaj matrix) {
    for (int k = 0; k < matrix.numRows; k++) {
      for (int l = 0; l < k; l++) {
        matrix.unsafe_set(l, k, matrix.unsafe_get(k, l));
      }
    }
    return matrix;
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
          new AreaDerivatives(
              design, units, rows.stored(), point, point.order(), gradient, hessian);
      Optional<RunDerivatives> runs =
          (takesRuns ? units.runs(longestRun) : Optional.<RunDerivatives.Source>empty())
              .map(
                  source ->
                      new RunDerivatives(
                          derivatives, rows.stored(), point, hessian, source, posteriors));
      integral = area -> rule.integrate(sample.start(area), sample.end(area), guesses[area]);
      moments = area -> derivatives.add(area, rule, posteriors, runs);
    }
    for (int area = firstArea; area < endArea; area++) {
      if (sample.count(area) > 0) {
        execution.checkpoint();
        total += integral.applyAsDouble(area);
        if (Double.isNaN(total)) {
          break;
        }
        areas[area] = moments.apply(area);
        areas[area].slopes()[0] = rows.fromStored(areas[area].slopes()[0]);
        guesses[area] = areas[area].effects()[0];
      }
    }
    if (takesRuns) {
      rows.stored()
          .addProducts(posteriors.bend(), sample.start(firstArea), sample.start(endArea), hessian);
    }
    return new Sums(NewVectors.joined(gradient, total), hessian);
  }
}
