package org.linksae.linkage;

import java.util.Arrays;
import org.linksae.LinksaeException;

/**
 * Exchangeable linkage errors (Salvati, Fabrizi, Ranalli and Chambers, 2021): within a cell, which
 * is an area's part of a block, a link is wrong with a given probability, and then points to any
 * other unit of the cell with equal chance.
 *
 * @param rateOfCell each cell's index into {@code mismatch}
 * @param auditSizes for each rate, the number of links checked to estimate it; empty if known
 * @param damped whether area effects take the form (19) and (30) of the paper
 */
public record ExchangeableLinkage(
    Cells cells,
    int[] cellOfRow,
    int[] rateOfCell,
    double[] mismatch,
    int[] auditSizes,
    boolean damped)
    implements Linkage {
  public ExchangeableLinkage {
    Rates.requireValid(mismatch);
    LinksaeException.require(
        rateOfCell.length == cells.count()
            && Arrays.stream(rateOfCell).allMatch(rate -> rate >= 0 && rate < mismatch.length),
        "Every cell needs a mismatch rate.");
    LinksaeException.require(
        Arrays.stream(cellOfRow).allMatch(cell -> cell >= 0 && cell < cells.count()),
        "Every row of the sample needs a cell.");
    LinksaeException.require(
        (auditSizes.length == 0 || auditSizes.length == mismatch.length)
            && Arrays.stream(auditSizes).allMatch(size -> size > 0),
        "Give one positive audit size for each mismatch rate.");
  }

  public static ExchangeableLinkage of(
      Cells cells, int[] cellOfRow, int[] rateOfCell, double[] mismatch) {
    return new ExchangeableLinkage(cells, cellOfRow, rateOfCell, mismatch, new int[0], false);
  }

  public ExchangeableLinkage withAuditSizes(int[] auditSizes) {
    return new ExchangeableLinkage(cells, cellOfRow, rateOfCell, mismatch, auditSizes, damped);
  }

  public ExchangeableLinkage withDamping(boolean damped) {
    return new ExchangeableLinkage(cells, cellOfRow, rateOfCell, mismatch, auditSizes, damped);
  }
}
