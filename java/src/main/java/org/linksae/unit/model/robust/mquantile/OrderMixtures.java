package org.linksae.unit.model.robust.mquantile;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.linkage.MismatchModel;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.robust.LinkWeights;
import org.linksae.unit.model.robust.MQuantileRegression;

/**
 * The mixture as Fabrizi, Salvati and Slawski (2024) have it: each order of the grid has its own
 * EM, with its own rates and GALI densities. Only the parameters of each are kept.
 *
 * @param parameters by order, those of its {@link MismatchMixture}
 */
record OrderMixtures(
    Sample sample,
    MismatchModel model,
    double[] grid,
    double k,
    double[][] parameters,
    Execution execution) {
  private static final double FIRST_RATE = 0.1;

  /** Starts each order from its line without a mixture, as the paper does. */
  static double[][] starts(Ensemble plain, MismatchModel model) {
    return Arrays.stream(plain.lines)
        .map(
            line ->
                NewVectors.joined(
                    NewVectors.joined(line.coefficients(), line.scale()), model.start(FIRST_RATE)))
        .toArray(double[][]::new);
  }

  /**
   * Moves the parameters to the solution at each order, and returns the lines. The likelihood is
   * unbounded, and an order at which it runs off takes the fit of its neighbour toward 1/2.
   */
  Ensemble fit(Settings settings) {
    MQuantileRegression.Line[] lines = new MQuantileRegression.Line[grid.length];
    int middle = Arrays.binarySearch(grid, 0.5);
    boolean[] collapsed = new boolean[grid.length];
    execution.forEach(
        grid.length,
        at -> {
          MismatchMixture mixture = mixture(at, settings);
          collapsed[at] = (at == middle ? mixture.checked() : mixture).collapsed();
          parameters[at] = mixture.parameters;
          lines[at] = mixture.line();
        });
    for (int at = 0; at < grid.length; at++) {
      int inner = at;
      while (collapsed[inner]) {
        inner += Integer.signum(middle - at);
      }
      parameters[at] = parameters[inner];
      lines[at] = lines[inner];
    }
    return new Ensemble(grid, lines);
  }

  /** Returns the mixture at a place of the grid. */
  MismatchMixture at(int at) {
    return mixture(at, null);
  }

  private MismatchMixture mixture(int at, @Nullable Settings settings) {
    WrongLinkDensity wrong = WrongLinkDensity.gali(sample.response(), grid[at], k);
    return new MismatchMixture(sample, model, wrong, k, parameters[at], settings, execution);
  }

  double[] packed() {
    return Arrays.stream(parameters).flatMapToDouble(Arrays::stream).toArray();
  }

  /**
   * Returns each unit's match probability at its own order, interpolated on the grid. Where an
   * area's add up to less than one they are scaled up, so that its order is their weighted mean.
   */
  LinkWeights atOwnOrders(Ensemble ensemble, UnitOrders orders) {
    LinkWeights own = new LinkWeights(new double[sample.size()], new double[sample.size()], false);
    int[] intervals =
        Arrays.stream(orders.centred()).mapToInt(order -> ensemble.interval(order + 0.5)).toArray();
    for (int at = 0; at < grid.length; at++) {
      LinkWeights links = at(at).links;
      for (int unit = 0; unit < intervals.length; unit++) {
        int below = intervals[unit];
        if (at == below || at == below + 1) {
          double other = grid[at == below ? below + 1 : below];
          double rise = 1 / (grid[at] - other);
          double part = rise * (orders.centred()[unit] + 0.5 - other);
          own.match()[unit] += part * links.match()[unit];
          own.slope()[unit] +=
              part * links.slope()[unit] + rise * orders.slopes()[unit] * links.match()[unit];
        }
      }
    }
    for (int area = 0; area < sample.areaCount(); area++) {
      double total = sample.sum(area, own.match());
      if (total > 0 && total < 1) {
        Vectors.scale(1 / total, own.match(), sample.start(area), sample.end(area));
        Vectors.scale(1 / total, own.slope(), sample.start(area), sample.end(area));
      }
    }
    return own;
  }
}
