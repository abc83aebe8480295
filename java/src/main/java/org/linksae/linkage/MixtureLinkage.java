package org.linksae.linkage;

import java.util.Arrays;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.data.Sample;

/**
 * The mismatch mixture (Fabrizi, Salvati and Slawski, 2024): a wrongly linked response is a draw
 * from the responses' marginal distribution, whatever its covariates. Arrays go by the sample's
 * rows.
 */
public final class MixtureLinkage implements Linkage {
  private interface ModelFactory {
    MismatchModel create(ByUnit byUnit, boolean[] safeUnits);
  }

  /**
   * Reorders values by row to units. The sample's last {@code extra} rows have none, and get zeros.
   */
  private record ByUnit(Sample sample, int extra) {
    double[] of(double[] byRow) {
      return sample.toUnits(Arrays.copyOf(byRow, byRow.length + extra));
    }

    int[] of(int[] byRow) {
      return sample.toUnits(Arrays.copyOf(byRow, byRow.length + extra));
    }
  }

  private final ModelFactory factory;
  private final int[] safeRows;

  private MixtureLinkage(ModelFactory factory, int[] safeRows) {
    this.factory = factory;
    this.safeRows = safeRows;
  }

  /** Each row's probability of a wrong link is known. */
  public static MixtureLinkage known(double[] mismatch) {
    Rates.requireValid(mismatch);
    return new MixtureLinkage(
        (byUnit, safe) -> new KnownRates(byUnit.of(mismatch), safe), new int[0]);
  }

  /** One rate is estimated for all rows. */
  public static MixtureLinkage overall() {
    return new MixtureLinkage(
        (byUnit, safe) -> new GroupRates(new int[safe.length], safe), new int[0]);
  }

  /** A rate is estimated for each block, given as a zero-based index. */
  public static MixtureLinkage byBlock(int[] block) {
    LinksaeException.require(
        Arrays.stream(block).allMatch(code -> code >= 0), "A block index is negative.");
    return new MixtureLinkage((byUnit, safe) -> new GroupRates(byUnit.of(block), safe), new int[0]);
  }

  /** The log odds of a wrong link are linear in these columns. */
  public static MixtureLinkage logistic(double[]... predictors) {
    return new MixtureLinkage(
        (byUnit, safe) ->
            new LogisticRates(
                Arrays.stream(predictors).map(byUnit::of).toArray(double[][]::new), safe),
        new int[0]);
  }

  /** Returns this model with the links of these rows known to be right. */
  public MixtureLinkage withSafeRows(int[] rows) {
    return new MixtureLinkage(factory, rows.clone());
  }

  @Internal
  public MismatchModel model(Sample sample) {
    return model(sample, 0);
  }

  /** The sample's last {@code unlinked} rows have no link, and so no part in the rates. */
  MismatchModel model(Sample sample, int unlinked) {
    boolean[] byRow = new boolean[sample.size()];
    Arrays.fill(byRow, byRow.length - unlinked, byRow.length, true);
    for (int row : safeRows) {
      LinksaeException.require(row >= 0 && row < byRow.length, "A safe row is not in the sample.");
      byRow[row] = true;
    }
    boolean[] byUnit = new boolean[byRow.length];
    for (int unit = 0; unit < byUnit.length; unit++) {
      byUnit[unit] = byRow[sample.rowOf(unit)];
    }
    return factory.create(new ByUnit(sample, unlinked), byUnit);
  }
}
