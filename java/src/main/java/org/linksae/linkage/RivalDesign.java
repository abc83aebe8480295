package org.linksae.linkage;

import java.util.Arrays;
import org.linksae.Internal;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;

/** The {@link RivalLinks} by unit of a sample, in its basis. A unit's own link has the rank 0. */
@Internal
public final class RivalDesign {
  private final Covariates covariates;
  private final int[][] ofUnit;
  private final double[][] logShares;
  private final int most;

  /** The sample's first so many rows are linked. */
  RivalDesign(Sample sample, int linkedCount, RivalLinks links) {
    boolean isEmpty = links.covariates().rows() == 0;
    covariates = isEmpty ? links.covariates() : links.covariates().in(sample.basis());
    int[][] byRow = links.byRow(isEmpty ? 0 : linkedCount);
    ofUnit = new int[isEmpty ? 0 : sample.size()][];
    Arrays.setAll(
        ofUnit, unit -> sample.rowOf(unit) < linkedCount ? byRow[sample.rowOf(unit)] : new int[0]);
    logShares = new double[ofUnit.length][];
    Arrays.setAll(
        logShares,
        unit ->
            ofUnit[unit].length == 0
                ? new double[1]
                : Arrays.stream(links.shares(sample.rowOf(unit), ofUnit[unit]))
                    .map(Math::log)
                    .toArray());
    most = Arrays.stream(ofUnit).mapToInt(rivals -> rivals.length).max().orElse(0);
  }

  public static RivalDesign none(Sample sample) {
    return new RivalDesign(sample, 0, RivalLinks.NONE);
  }

  /** Returns the most rivals that any unit has. */
  public int most() {
    return most;
  }

  public int count(int unit) {
    return most == 0 ? 0 : ofUnit[unit].length;
  }

  /** Returns the log of a candidate's probability, given that one of the unit's is right. */
  public double logShare(int unit, int rank) {
    return most == 0 ? 0 : logShares[unit][rank];
  }

  /** Returns the row of the {@link #covariates} for a rank from 1. */
  public int row(int unit, int rank) {
    return ofUnit[unit][rank - 1];
  }

  public Covariates covariates() {
    return covariates;
  }
}
