package org.linksae.study;

/**
 * What a linker compares, by column.
 *
 * @param categories codes from zero, on which a partner should agree; the first counts most
 * @param numbers values in which a partner should be near
 */
public record LinkingKeys(int[][] categories, double[][] numbers) {
  /** Without keys, all units are equally alike. */
  public static final LinkingKeys NONE = new LinkingKeys(new int[0][], new double[0][]);

  public boolean isEmpty() {
    return categories.length + numbers.length == 0;
  }
}
