package org.linksae.unit.outlier;

import org.linksae.LinksaeException;
import org.linksae.unit.robust.Correction;

/**
 * The options of the outlier mixture. Start from {@link #defaults()}.
 *
 * @param correctionK Huber's constant in the overall correction
 * @param groupOfArea each area's group, or empty; the groups' estimates follow the areas'
 * @param totals whether to estimate totals in place of means
 */
public record OutlierOptions(
    Correction correction, double correctionK, int[] groupOfArea, boolean totals) {
  public OutlierOptions {
    LinksaeException.require(
        correction == Correction.NONE || correction == Correction.OVERALL,
        "The outlier mixture has no correction or the overall one.");
    LinksaeException.require(
        correctionK > 0 && Double.isFinite(correctionK),
        "Huber's constant must be positive and finite.");
  }

  public OutlierOptions(Correction correction, double correctionK) {
    this(correction, correctionK, new int[0], false);
  }

  public static OutlierOptions defaults() {
    return new OutlierOptions(Correction.NONE, 5);
  }

  public OutlierOptions withCorrection(Correction correction, double correctionK) {
    return new OutlierOptions(correction, correctionK, groupOfArea, totals);
  }

  public OutlierOptions withGroups(int[] groupOfArea) {
    return new OutlierOptions(correction, correctionK, groupOfArea, totals);
  }

  public OutlierOptions withTotals(boolean totals) {
    return new OutlierOptions(correction, correctionK, groupOfArea, totals);
  }
}
