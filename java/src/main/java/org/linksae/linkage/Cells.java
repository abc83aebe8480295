package org.linksae.linkage;

import java.util.Arrays;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.data.Population;

/**
 * What the register tells about the cells within which links can be exchanged.
 *
 * @param block each cell's block, used only where {@code products} is empty
 * @param products the {@link CellMoments#sumProducts} of the register; if empty, the spread of the
 *     covariates is pooled over each block's sample
 */
public record Cells(Population summary, int[] block, double[][] products) {
  public Cells {
    LinksaeException.require(
        block.length == summary.sizes().length && Arrays.stream(block).allMatch(code -> code >= 0),
        "Give one block index for each cell.");
  }

  /** Returns cells of which only the sizes and covariate means are known. */
  public static Cells ofSummary(Population summary, int[] block) {
    return new Cells(summary, block, new double[0][]);
  }

  /** Summarises a register with a row for each unit. Every cell index must occur. */
  public static Cells ofUnits(Covariates register, int[] cell) {
    Population summary = CellMoments.summarise(register, cell);
    double[][] products = CellMoments.sumProducts(register, cell, summary.means());
    return new Cells(summary, new int[summary.sizes().length], products);
  }

  public int count() {
    return block.length;
  }
}
