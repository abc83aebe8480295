package org.linksae.linkage;

import java.util.Arrays;
import org.linksae.LinksaeException;

/** The check that both linkage models make of given mismatch rates. */
final class Rates {
  private Rates() {}

  static void requireValid(double[] mismatch) {
    LinksaeException.require(
        Arrays.stream(mismatch).allMatch(rate -> rate >= 0 && rate < 1),
        "A mismatch rate must be at least 0 and below 1.");
  }
}
