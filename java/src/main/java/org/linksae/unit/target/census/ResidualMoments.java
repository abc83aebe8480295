package org.linksae.unit.target.census;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.linksae.unit.ebp.Indicator;
import org.linksae.unit.model.EffectPosterior;
import org.linksae.unit.model.ResidualErrors;

/**
 * The moments of the additive indicators' terms where the errors are residuals. All replicates draw
 * from the same fit, so the moments are worked out once on a grid, and interpolated. Threads may
 * share an instance, each with its own {@link #reader}.
 */
final class ResidualMoments {
  /** The grid's steps in a unit's standard deviation, and in the logarithm of that. */
  private static final int STEPS = 32;

  private static final double PART_WIDTH = 0.25;

  private record Node(long centre, long spread, int band) {}

  private final Scenario scenario;
  private final double unitScale;
  private final double threshold;
  private final List<Indicator> indicators;
  private final EffectPosterior[] mixtures;

  /** The means and the variances of the indicators, by their poverty order plus one. */
  private final Map<Node, double[][]> table = new ConcurrentHashMap<>();

  ResidualMoments(
      ResidualErrors errors, Scenario scenario, double threshold, List<Indicator> indicators) {
    this.scenario = scenario;
    this.threshold = threshold;
    this.indicators = indicators.stream().distinct().toList();
    unitScale = Math.sqrt(scenario.variances().unit());
    mixtures = errors.mixtures(PART_WIDTH);
  }

  private double spread(long level) {
    return level == 0 ? unitScale : unitScale * Math.exp((double) level / STEPS);
  }

  private double[][] moments(Node node) {
    UnitMoments normal = new UnitMoments(scenario.transformation(), threshold, indicators, true);
    EffectPosterior errors = mixtures[node.band()];
    double spread = spread(node.spread());
    double[][] moments = new double[2][4];
    for (int part = 0; part < errors.means().length; part++) {
      normal.moveTo(
          spread * ((double) node.centre() / STEPS + errors.means()[part]),
          spread * Math.max(Math.sqrt(errors.variances()[part]), 0.25 / STEPS));
      for (Indicator indicator : indicators) {
        double mean = normal.mean(indicator);
        double[] terms = {mean, normal.variance(indicator) + mean * mean};
        for (int order = 0; order < terms.length; order++) {
          moments[order][place(indicator)] += errors.probabilities()[part] * terms[order];
        }
      }
    }
    for (int place = 0; place < moments[0].length; place++) {
      moments[1][place] = Math.max(0, moments[1][place] - moments[0][place] * moments[0][place]);
    }
    return moments;
  }

  private static int place(Indicator indicator) {
    return indicator.povertyOrder() + 1;
  }

  TermMoments reader() {
    return new Reader();
  }

  private final class Reader implements TermMoments {
    private double[][] below = {};
    private double[][] above = {};
    private double fraction;

    @Override
    public void moveTo(double centre, double spread, int band) {
      long level = Math.round(STEPS * Math.log(spread / unitScale));
      double position = STEPS * centre / spread(level);
      long step = (long) Math.floor(position);
      fraction = position - (double) step;
      below = table.computeIfAbsent(new Node(step, level, band), ResidualMoments.this::moments);
      above = table.computeIfAbsent(new Node(step + 1, level, band), ResidualMoments.this::moments);
    }

    @Override
    public double mean(Indicator indicator) {
      return interpolated(0, place(indicator));
    }

    @Override
    public double variance(Indicator indicator) {
      return interpolated(1, place(indicator));
    }

    private double interpolated(int moment, int place) {
      return below[moment][place] + fraction * (above[moment][place] - below[moment][place]);
    }
  }
}
