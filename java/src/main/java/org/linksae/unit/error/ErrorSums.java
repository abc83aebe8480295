package org.linksae.unit.error;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Domains;
import org.linksae.data.JointError;
import org.linksae.numeric.KernelDensity;
import org.linksae.numeric.NewVectors;
import org.linksae.unit.target.Layout;
import org.linksae.unit.target.Target;

/**
 * Gathers a bootstrap's errors, part by part and replicate by replicate. A group's errors are
 * summed within each replicate, so its MSE allows for all that its areas share.
 */
final class ErrorSums {
  private final Layout layout;
  private final double[] squares;
  private final double[] noise;
  private final int[] successes;

  /** By replicate: the errors of the first few, NaN where it failed. */
  private final double[][] kept;

  private final int keptPlaces;

  /** By group and kind: the total weight of the areas so far. */
  private final double[] groupWeights;

  private final int[] additiveGroups;

  /** By replicate: the groups' weighted sums of errors, and then the number of parts in them. */
  private final Map<Integer, double[]> groupSums = new TreeMap<>();

  private int parts;

  /** With {@code keepsAll}, every error is kept, as percentiles need. */
  ErrorSums(Layout layout, int replicates, boolean keepsAll) {
    this.layout = layout;
    squares = new double[layout.size()];
    noise = new double[layout.size()];
    successes = new int[layout.size()];
    keptPlaces = keepsAll ? layout.size() : layout.ofAreas();
    kept =
        new double
            [keepsAll ? replicates : Math.min(replicates, JointError.mostReplicates(keptPlaces))][];
    groupWeights = new double[layout.ofDomains() - layout.ofAreas()];
    additiveGroups =
        NewVectors.which(groupWeights.length, at -> layout.additive()[at % layout.kinds()]);
  }

  /** Returns what takes the part's values of each replicate. A whole part leaves no sum open. */
  BiConsumer<Integer, double[]> of(Target.Part<?> part, boolean isWhole) {
    int[] places = part.places();
    boolean hasGroups = additiveGroups.length > 0 && places[0] < layout.ofAreas();
    if (hasGroups) {
      parts++;
      addToGroups(places, part.weights(), NewVectors.filled(places.length, 1), groupWeights);
    }
    return (replicate, values) -> {
      for (int at = 0; at < places.length; at++) {
        add(replicate, places[at], values[at], part.hasNoise() ? values[places.length + at] : 0);
      }
      if (hasGroups) {
        double[] sums =
            groupSums.computeIfAbsent(replicate, unused -> new double[groupWeights.length + 1]);
        addToGroups(places, part.weights(), values, sums);
        sums[groupWeights.length]++;
        if (isWhole) {
          closeGroups();
        }
      }
    };
  }

  private void addToGroups(int[] places, double[] weights, double[] values, double[] sums) {
    Domains domains = layout.domains();
    for (int at = 0; at < places.length && places[at] < layout.ofAreas(); at++) {
      for (int level = 0; level < domains.levels(); level++) {
        int group = domains.group(level, places[at] / layout.kinds());
        sums[group * layout.kinds() + places[at] % layout.kinds()] += weights[at] * values[at];
      }
    }
  }

  private void add(int replicate, int place, double error, double added) {
    squares[place] += error * error;
    noise[place] += added;
    successes[place]++;
    if (replicate < kept.length && place < keptPlaces) {
      if (kept[replicate] == null) {
        kept[replicate] = AreaEstimates.noMse(keptPlaces);
      }
      kept[replicate][place] = error;
    }
  }

  /** A replicate that failed in any part has no error for groups. */
  private void closeGroups() {
    groupSums.forEach(
        (replicate, sums) -> {
          for (int at : sums[groupWeights.length] == parts ? additiveGroups : new int[0]) {
            add(replicate, layout.ofAreas() + at, sums[at] / groupWeights[at], 0);
          }
        });
    groupSums.clear();
  }

  /** Returns the error once all parts of the target have passed. It uses up the kept errors. */
  MeasuredError error(Target<?> target, boolean byPercentiles, int failures) {
    closeGroups();
    double[] added = meanNoise(target.layout().domains());
    double[] mse = new double[squares.length];
    for (int place = 0; place < mse.length; place++) {
      double square = squares[place] / successes[place];
      // With very few replicates, the correction for their few draws could overshoot.
      mse[place] = Math.max(square + added[place], square / 2);
    }
    JointError joint = target.noise(Arrays.copyOf(added, layout.ofAreas()));
    List<double[]> rows = byPercentiles ? copiesOfAreas() : rows().toList();
    return new MeasuredError(
        mse,
        rows.isEmpty() ? joint : joint.plus(JointError.ofReplicates(rows)),
        byPercentiles ? Optional.of(this::quantiles) : Optional.empty(),
        failures);
  }

  /** The areas' noise is independent, so a group's counts by their squared weights. */
  private double[] meanNoise(Domains domains) {
    double[] means = new double[noise.length];
    Arrays.setAll(means, place -> successes[place] == 0 ? 0 : noise[place] / successes[place]);
    for (int kind : NewVectors.which(layout.kinds(), at -> layout.additive()[at])) {
      int[] places = layout.places(kind);
      double[] all =
          domains.variances(
              JointError.of(NewVectors.pick(means, Arrays.copyOf(places, domains.areaCount()))));
      for (int domain = domains.areaCount(); domain < places.length; domain++) {
        means[places[domain]] = all[domain];
      }
    }
    return means;
  }

  private Stream<double[]> rows() {
    return Arrays.stream(kept).filter(Objects::nonNull);
  }

  private List<double[]> copiesOfAreas() {
    return rows()
        .limit(JointError.mostReplicates(layout.ofAreas()))
        .map(row -> Arrays.copyOf(row, layout.ofAreas()))
        .toList();
  }

  /** Interpolates at rank (B + 1) p, below which a new draw falls with probability p. */
  private double[] quantiles(double probability) {
    double[] quantiles = new double[squares.length];
    for (int place = 0; place < quantiles.length; place++) {
      int column = place;
      double[] ascending = rows().mapToDouble(row -> -row[column]).sorted().toArray();
      double rank = ((ascending.length + 1) * probability - 1) / (ascending.length - 1);
      quantiles[place] = KernelDensity.quantile(ascending, Math.max(0, Math.min(1, rank)));
    }
    return quantiles;
  }
}
