package org.linksae.study;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.linksae.data.Covariates;
import org.linksae.data.Population;
import org.linksae.linkage.CellMoments;
import org.linksae.linkage.Cells;

/** A whole population with its true responses, and the summaries that estimators need of it. */
public final class Register {
  final Covariates covariates;
  final double[] response;
  final int[] area;
  final Population summary;
  final double[] trueMeans;
  private final Map<LinkageRecipe, Cells> cells = new ConcurrentHashMap<>();

  public Register(Covariates covariates, double[] response, int[] area) {
    this.covariates = covariates;
    this.response = response;
    this.area = area;
    summary = CellMoments.summarise(covariates, area);
    trueMeans = CellMoments.summarise(Covariates.of(response), area).means().columns()[0];
  }

  Cells cells(LinkageRecipe recipe, int[] cell) {
    return cells.computeIfAbsent(recipe, key -> Cells.ofUnits(covariates, cell));
  }
}
