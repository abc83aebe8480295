package org.linksae.unit.robust;

import java.util.Arrays;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.data.Population;

/**
 * A population with a row for each unit, the sampled ones included.
 *
 * @param area each row's area, as an index into the {@link Population}
 */
public record PopulationUnits(Covariates rows, int[] area) {
  public PopulationUnits {
    LinksaeException.require(
        rows.rows() == area.length && Arrays.stream(area).allMatch(code -> code >= 0),
        "Give one area index for each unit of the population.");
    rows.requireFinite("population");
  }

  public static PopulationUnits of(Covariates rows, int[] area) {
    return new PopulationUnits(rows, area);
  }
}
