package org.linksae.linkage;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;

/**
 * Wrong links of an unknown kind, corrected as far as the sample bears the correction out. Get one
 * from {@link #of}.
 *
 * @param rates how the probability of a wrong link is given or estimated
 * @param cells the areas of the population that was linked
 * @param cellOfRow by row of the sample; an area's rows share one cell
 */
public record AutoLinkage(
    MixtureLinkage rates, Cells cells, int[] cellOfRow, UnlinkedRecords unlinked, RivalLinks rivals)
    implements Linkage {
  public AutoLinkage {
    LinksaeException.require(
        IntStream.concat(Arrays.stream(cellOfRow), Arrays.stream(unlinked.cell()))
            .allMatch(cell -> cell >= 0 && cell < cells.count()),
        "Every record needs a cell.");
  }

  public AutoLinkage(MixtureLinkage rates, Cells cells, int[] cellOfRow, UnlinkedRecords unlinked) {
    this(rates, cells, cellOfRow, unlinked, RivalLinks.NONE);
  }

  public static AutoLinkage of(MixtureLinkage rates, Cells cells, int[] cellOfRow) {
    return new AutoLinkage(
        rates, cells, cellOfRow, UnlinkedRecords.of(new double[0], new int[0], new int[0]));
  }

  /** Adds the records that found no link. In results by row, they follow the sample's rows. */
  public AutoLinkage withUnlinked(UnlinkedRecords records) {
    return new AutoLinkage(rates, cells, cellOfRow, records, rivals);
  }

  /** Adds further candidates for some rows. A wrong link is then one to none of its candidates. */
  public AutoLinkage withRivals(RivalLinks links) {
    return new AutoLinkage(rates, cells, cellOfRow, unlinked, links);
  }
}
