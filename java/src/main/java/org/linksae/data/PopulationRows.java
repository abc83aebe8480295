package org.linksae.data;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.SortOrder;

/**
 * The rows of a population, sampled units included, in runs that need not be in memory together.
 * They may come in any order, and are read up to a few times.
 */
public interface PopulationRows {
  void forEachRun(Consumer<Run> action);

  /**
   * Returns the same rows in runs of whole groups, in which the rows of each group are together,
   * and so are those of each area. This holds all rows in memory; a larger source should override
   * it.
   *
   * @param groupOfArea each area's group, or a negative one if its rows are not wanted
   */
  default PopulationRows inWholeGroups(int[] groupOfArea) {
    Run all = Run.of(this);
    LinksaeException.require(
        Arrays.stream(all.area).allMatch(code -> code < groupOfArea.length),
        "A row lies in no area of the population.");
    int[] wanted = NewVectors.which(all.area.length, row -> groupOfArea[all.area[row]] >= 0);
    double[] keys = new double[wanted.length];
    Arrays.setAll(
        keys,
        at ->
            (double) groupOfArea[all.area[wanted[at]]] * groupOfArea.length + all.area[wanted[at]]);
    boolean isSorted = IntStream.range(1, keys.length).allMatch(at -> keys[at - 1] <= keys[at]);
    return isSorted && wanted.length == all.area.length
        ? all
        : all.pick(NewVectors.pick(wanted, SortOrder.of(keys, 0, keys.length)));
  }

  /**
   * Some rows, or by itself all of them. Get one from {@link #of}.
   *
   * @param area indexes into the {@link Population}
   * @param counts the identical units that each row stands for, or empty for one
   * @param cell each row's cell of the linkage model, negative if it has none; or empty if links go
   *     wrong within whole areas
   * @param weights for indicators, the weight of each of a row's units, or empty for one
   * @param multipliers their variance multiplier, or empty for one
   * @param clusters their index among the population's clusters of the {@link Clustering}, or -1;
   *     or empty
   */
  record Run(
      Covariates covariates,
      int[] area,
      double[] counts,
      int[] cell,
      double[] weights,
      double[] multipliers,
      int[] clusters)
      implements PopulationRows {
    public Run {
      LinksaeException.require(
          covariates.rows() == area.length && Arrays.stream(area).allMatch(code -> code >= 0),
          "Give one area index for each row of the population.");
      LinksaeException.require(
          (counts.length == 0 || counts.length == area.length)
              && Arrays.stream(counts).allMatch(count -> count >= 0 && Double.isFinite(count)),
          "Give each row of the population a finite count that is not negative.");
      LinksaeException.require(
          cell.length == 0 || cell.length == area.length,
          "Give one cell index for each row of the population.");
      LinksaeException.require(
          IntStream.of(weights.length, multipliers.length, clusters.length)
              .allMatch(length -> length == 0 || length == area.length),
          "Give weights, multipliers and clusters for each row of the population, or for none.");
      covariates.requireFinite("population");
    }

    public Run(Covariates covariates, int[] area, double[] counts, int[] cell) {
      this(covariates, area, counts, cell, new double[0], new double[0], new int[0]);
    }

    /** Returns all the rows as one run. Each optional array must be in all runs or in none. */
    @Internal
    public static Run of(PopulationRows rows) {
      List<Run> runs = new ArrayList<>();
      rows.forEachRun(runs::add);
      LinksaeException.require(!runs.isEmpty(), "The population has no rows.");
      if (runs.size() == 1) {
        return runs.get(0);
      }
      double[][] columns = new double[runs.get(0).covariates.width()][];
      Arrays.setAll(columns, k -> numbers(runs, run -> run.covariates.columns()[k]));
      return new Run(
          new Covariates(columns, numbers(runs, run -> run.covariates.offset())),
          indexes(runs, Run::area),
          numbers(runs, Run::counts),
          indexes(runs, Run::cell),
          numbers(runs, Run::weights),
          numbers(runs, Run::multipliers),
          indexes(runs, Run::clusters));
    }

    private static double[] numbers(List<Run> runs, Function<Run, double[]> array) {
      return runs.stream().map(array).flatMapToDouble(Arrays::stream).toArray();
    }

    private static int[] indexes(List<Run> runs, Function<Run, int[]> array) {
      return runs.stream().map(array).flatMapToInt(Arrays::stream).toArray();
    }

    private Run pick(int[] rows) {
      UnaryOperator<double[]> numbers = all -> all.length == 0 ? all : NewVectors.pick(all, rows);
      UnaryOperator<int[]> indexes = all -> all.length == 0 ? all : NewVectors.pick(all, rows);
      return new Run(
          covariates.pick(rows),
          indexes.apply(area),
          numbers.apply(counts),
          indexes.apply(cell),
          numbers.apply(weights),
          numbers.apply(multipliers),
          indexes.apply(clusters));
    }

    public static Run of(Covariates covariates, int[] area) {
      return new Run(covariates, area, new double[0], new int[0]);
    }

    public Run withCounts(double[] counts) {
      return new Run(covariates, area, counts, cell, weights, multipliers, clusters);
    }

    public Run withCells(int[] cell) {
      return new Run(covariates, area, counts, cell, weights, multipliers, clusters);
    }

    public Run withWeights(double[] weights) {
      return new Run(covariates, area, counts, cell, weights, multipliers, clusters);
    }

    public Run withMultipliers(double[] multipliers) {
      return new Run(covariates, area, counts, cell, weights, multipliers, clusters);
    }

    public Run withClusters(int[] clusters) {
      return new Run(covariates, area, counts, cell, weights, multipliers, clusters);
    }

    @Override
    public void forEachRun(Consumer<Run> action) {
      action.accept(this);
    }
  }
}
