package org.linksae.unit.target.census;

import java.util.List;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;
import org.linksae.unit.ebp.Indicator;
import org.linksae.unit.model.EffectPosterior;
import org.linksae.unit.model.Variances;

/** One area's indicators, and their errors in a bootstrap replicate. Threads may share one. */
final class AreaPredictor {
  /** The widths of cells and of the posterior's parts, in unit scales. */
  static final double FINE = 1.0 / 256;

  static final double COARSE = 1.0 / 6;

  /** A replicate makes few draws, and takes what they add to its squared error out again. */
  private static final int REPLICATE_DRAWS = 8;

  /**
   * A sample as the predictor sees it.
   *
   * @param responses the linked responses by unit, untransformed
   * @param trust each unit's probability that its response is its own
   */
  record Evidence(Scenario scenario, double[] responses, double[] trust) {}

  /** What a replicate was drawn from, with each unit's own response. */
  record Truth(
      Scenario scenario,
      double[][] effects,
      double[] responses,
      double[] certainty,
      boolean linked) {}

  final AreaRows rows;
  final double totalWeight;
  private final IndicatorSet wanted;
  private final AreaCells coarse;
  private final List<Indicator> additive;
  private final List<Indicator> simulated;
  private final Execution execution;

  AreaPredictor(IndicatorSet wanted, AreaRows rows, Variances variances, Execution execution) {
    this.wanted = wanted;
    this.rows = rows;
    this.execution = execution;
    totalWeight = rows.totalWeight();
    coarse = new AreaCells(rows, variances, COARSE);
    additive = wanted.all().stream().filter(Indicator::isAdditive).toList();
    simulated = wanted.all().stream().filter(one -> !one.isAdditive()).toList();
  }

  double[] estimates(Evidence evidence, EffectPosterior effect, RandomStream random) {
    double[] trust = evidence.trust();
    double[] totals = new double[additive.size()];
    if (totals.length > 0) {
      AreaCells fine = new AreaCells(rows, evidence.scenario().variances(), FINE);
      fine.addPrediction(
          evidence.scenario(),
          effect,
          trust,
          moments(evidence.scenario(), false),
          additive,
          totals);
      addSampled(1, evidence.responses(), trust, totals);
      Vectors.scale(1 / totalWeight, totals);
    }
    return merged(totals, simulate(evidence, effect, wanted.draws(), random).means());
  }

  /**
   * Returns each indicator's error, and what is to be added to its square. For an additive one the
   * unsampled units need no draws: the error is its mean given the area's effect, and their
   * variance is added.
   */
  double[][] errors(Evidence evidence, EffectPosterior effect, Truth truth, RandomStream random) {

    double[] trust = evidence.trust();
    double trueEffect = truth.effects()[rows.area][0];
    double[] errors = new double[additive.size()];
    double[] noise = new double[errors.length];
    if (errors.length > 0) {
      coarse.addPrediction(
          evidence.scenario(),
          effect,
          trust,
          moments(evidence.scenario(), false),
          additive,
          errors);
      coarse.subtractTruth(
          truth.scenario(), trueEffect, moments(truth.scenario(), true), additive, errors, noise);
      if (truth.linked()) {
        addSampled(1, evidence.responses(), trust, errors);
        addSampled(-1, truth.responses(), truth.certainty(), errors);
      }
      Vectors.scale(1 / totalWeight, errors);
      Vectors.scale(1 / (totalWeight * totalWeight), noise);
    }
    AreaSimulation.Summary drawn = simulate(evidence, effect, REPLICATE_DRAWS, random);
    if (!simulated.isEmpty()) {
      AreaSimulation.Summary actual =
          new AreaSimulation(rows, truth.scenario(), simulated, execution)
              .run(
                  1,
                  EffectPosterior.normal(trueEffect, 0),
                  truth.responses(),
                  truth.certainty(),
                  random);
      Vectors.addScaled(-1, actual.means(), drawn.means());
      Vectors.scale(1.0 / wanted.draws() - 1.0 / REPLICATE_DRAWS, drawn.variances());
    }
    return new double[][] {merged(errors, drawn.means()), merged(noise, drawn.variances())};
  }

  private AreaSimulation.Summary simulate(
      Evidence evidence, EffectPosterior effect, int draws, RandomStream random) {
    return simulated.isEmpty()
        ? new AreaSimulation.Summary(new double[0], new double[0])
        : new AreaSimulation(rows, evidence.scenario(), simulated, execution)
            .run(draws, effect, evidence.responses(), evidence.trust(), random);
  }

  private UnitMoments moments(Scenario scenario, boolean withVariances) {
    return new UnitMoments(scenario.transformation(), wanted.threshold(), additive, withVariances);
  }

  private void addSampled(double sign, double[] responses, double[] trust, double[] totals) {
    for (int index = 0; index < rows.units.length; index++) {
      int unit = rows.units[index];
      double weight = sign * trust[unit] * rows.weightOfUnit(index);
      for (int k = 0; k < totals.length; k++) {
        totals[k] += weight * additive.get(k).term(responses[unit], wanted.threshold());
      }
    }
  }

  /** Puts values of the two kinds of indicator back in the caller's order. */
  private double[] merged(double[] ofAdditive, double[] ofSimulated) {
    List<Indicator> indicators = wanted.all();
    double[] values = new double[indicators.size()];
    int used = 0;
    for (int k = 0; k < values.length; k++) {
      values[k] = indicators.get(k).isAdditive() ? ofAdditive[used++] : ofSimulated[k - used];
    }
    return values;
  }
}
