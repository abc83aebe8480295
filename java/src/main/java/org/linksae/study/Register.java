package org.linksae.study;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.linksae.data.Covariates;
import org.linksae.data.Domains;
import org.linksae.data.Population;
import org.linksae.linkage.CellMoments;
import org.linksae.linkage.Cells;
import org.linksae.numeric.NewVectors;

/** A whole population with its true responses, and the summaries that estimators need of it. */
public final class Register {
  final Covariates covariates;
  final double[] response;
  final int[] area;
  final Population summary;
  private final Groups areas;
  private final Map<LinkageRecipe, Cells> cells = new ConcurrentHashMap<>();
  private final Map<UnitEstimator<?>, double[]> truths = new ConcurrentHashMap<>();

  public Register(Covariates covariates, double[] response, int[] area) {
    this.covariates = covariates;
    this.response = response;
    this.area = area;
    summary = CellMoments.summarise(covariates, area);
    areas = new Groups(area);
  }

  /**
   * Returns the true value of what an estimator estimates in each area, then their mean by size.
   */
  double[] truth(UnitEstimator<?> estimator) {
    return truths.computeIfAbsent(
        estimator,
        key ->
            new Domains(summary.sizes(), new int[areas.count()])
                .extend(
                    IntStream.range(0, areas.count())
                        .mapToDouble(
                            code -> key.trueValue(NewVectors.pick(response, areas.members(code))))
                        .toArray()));
  }

  public double[] response() {
    return response;
  }

  Cells cells(LinkageRecipe recipe, int[] cell) {
    return cells.computeIfAbsent(recipe, key -> Cells.ofUnits(covariates, cell));
  }
}
