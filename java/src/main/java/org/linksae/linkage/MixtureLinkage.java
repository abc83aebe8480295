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
    MismatchModel create(Sample sample, boolean[] safeUnits);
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
        (sample, safe) -> new KnownRates(sample.toUnits(mismatch), safe), new int[0]);
  }

  /** One rate is estimated for all rows. */
  public static MixtureLinkage overall() {
    return new MixtureLinkage(
        (sample, safe) -> new GroupRates(new int[sample.size()], safe), new int[0]);
  }

  /** A rate is estimated for each block, given as a zero-based index. */
  public static MixtureLinkage byBlock(int[] block) {
    LinksaeException.require(
        Arrays.stream(block).allMatch(code -> code >= 0), "A block index is negative.");
    return new MixtureLinkage(
        (sample, safe) -> new GroupRates(sample.toUnits(block), safe), new int[0]);
  }

  /** The log odds of a wrong link are linear in these columns. */
  public static MixtureLinkage logistic(double[]... predictors) {
    return new MixtureLinkage(
        (sample, safe) ->
            new LogisticRates(
                Arrays.stream(predictors).map(sample::toUnits).toArray(double[][]::new), safe),
        new int[0]);
  }

  /** Returns this model with the links of these rows known to be right. */
  public MixtureLinkage withSafeRows(int[] rows) {
    return new MixtureLinkage(factory, rows.clone());
  }

  @Internal
  public MismatchModel model(Sample sample) {
    boolean[] byRow = new boolean[sample.size()];
    for (int row : safeRows) {
      LinksaeException.require(row >= 0 && row < byRow.length, "A safe row is not in the sample.");
      byRow[row] = true;
    }
    boolean[] byUnit = new boolean[byRow.length];
    for (int unit = 0; unit < byUnit.length; unit++) {
      byUnit[unit] = byRow[sample.rowOf(unit)];
    }
    return factory.create(sample, byUnit);
  }
}
