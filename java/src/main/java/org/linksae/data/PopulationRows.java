package org.linksae.data;

import java.util.Arrays;
import java.util.function.Consumer;
import org.linksae.LinksaeException;

/**
 * The rows of a population, sampled units included, in runs that need not be in memory together.
 * They may come in any order, and are read up to a few times.
 */
public interface PopulationRows {
  void forEachRun(Consumer<Run> action);

  /**
   * Some rows, or by itself all of them. Get one from {@link #of}.
   *
   * @param area indexes into the {@link Population}
   * @param counts the identical units that each row stands for, or empty for one
   * @param cell each row's cell of the linkage model, negative if it has none; or empty if links go
   *     wrong within whole areas
   */
  record Run(Covariates covariates, int[] area, double[] counts, int[] cell)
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
      covariates.requireFinite("population");
    }

    public static Run of(Covariates covariates, int[] area) {
      return new Run(covariates, area, new double[0], new int[0]);
    }

    public Run withCounts(double[] counts) {
      return new Run(covariates, area, counts, cell);
    }

    public Run withCells(int[] cell) {
      return new Run(covariates, area, counts, cell);
    }

    @Override
    public void forEachRun(Consumer<Run> action) {
      action.accept(this);
    }
  }
}
