package org.linksae.unit.target.census;

import java.util.List;
import java.util.function.DoubleToIntFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.RandomStream;
import org.linksae.unit.ebp.Indicator;
import org.linksae.unit.model.EffectPosterior;
import org.linksae.unit.model.Variances;
import org.linksae.unit.target.census.AreaSimulation.Source;

/**
 * One area's additive indicators, and their errors in a bootstrap replicate. Threads may share one.
 */
final class AreaPredictor {
  /** The widths of cells and of the posterior's parts, in unit scales. */
  static final double FINE = 1.0 / 256;

  static final double COARSE = 1.0 / 6;

  /** What a replicate was drawn from, with each unit's own response. */
  record Truth(Source source, double[][] effects, Supplier<TermMoments> moments, boolean linked) {}

  final AreaRows rows;
  final double totalWeight;
  private final double threshold;
  private final AreaCells coarse;
  private final List<Indicator> additive;

  AreaPredictor(
      IndicatorSet wanted, AreaRows rows, Variances variances, DoubleToIntFunction bands) {
    this.rows = rows;
    threshold = wanted.threshold();
    totalWeight = rows.totalWeight();
    coarse = new AreaCells(rows, variances, COARSE, bands);
    additive = wanted.additive();
  }

  /** The evidence is the sample as the predictor sees it, with its linked responses. */
  double[] estimates(Source evidence, EffectPosterior effect) {
    double[] totals = new double[additive.size()];
    if (totals.length > 0) {
      AreaCells fine = new AreaCells(rows, evidence.scenario().variances(), FINE, fit -> 0);
      addPrediction(fine, evidence, effect, totals);
      addSampled(1, evidence, totals);
      Vectors.scale(1 / totalWeight, totals);
    }
    return totals;
  }

  /**
   * Returns each indicator's error, and what is to be added to its square. The unsampled units need
   * no draws: the error is its mean given the effects of the area and its clusters, and their
   * variance is added.
   */
  double[][] errors(Source evidence, EffectPosterior effect, Truth truth, RandomStream random) {
    double[] errors = new double[additive.size()];
    double[] noise = new double[errors.length];
    if (errors.length > 0) {
      addPrediction(coarse, evidence, effect, errors);
      coarse.subtractTruth(
          truth.source().scenario(),
          rows.clusters.draw(truth.source().scenario(), truth.effects()[rows.area][0], random),
          truth.moments().get(),
          additive,
          errors,
          noise);
      if (truth.linked()) {
        addSampled(1, evidence, errors);
        addSampled(-1, truth.source(), errors);
      }
      Vectors.scale(1 / totalWeight, errors);
      Vectors.scale(1 / (totalWeight * totalWeight), noise);
    }
    return new double[][] {errors, noise};
  }

  /** Returns the covariance of the unsampled units' totals, given the area's effect. */
  DMatrixRMaj noiseCovariance(Scenario scenario, double effect) {
    // The products of the mean with a head count need the gap.
    List<Indicator> needed =
        Stream.concat(additive.stream(), Stream.of(Indicator.of(Indicator.Kind.POVERTY_GAP)))
            .toList();
    UnitMoments moments = new UnitMoments(scenario.transformation(), threshold, needed, true);
    return coarse.covariance(scenario, effect, moments, additive);
  }

  private void addPrediction(
      AreaCells cells, Source evidence, EffectPosterior effect, double[] totals) {
    Scenario scenario = evidence.scenario();
    UnitMoments moments = new UnitMoments(scenario.transformation(), threshold, additive, false);
    cells.addPrediction(scenario, effect, evidence.trust(), moments, additive, totals);
  }

  private void addSampled(double sign, Source source, double[] totals) {
    for (int index = 0; index < rows.units.length; index++) {
      int unit = rows.units[index];
      double weight = sign * source.trust()[unit] * rows.weightOfUnit(index);
      for (int k = 0; k < totals.length; k++) {
        totals[k] += weight * additive.get(k).term(source.responses()[unit], threshold);
      }
    }
  }
}
