package org.linksae;

import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * Input that an estimator cannot use. The message names the cause and the remedy. Where it holds
 * {@code {areas}} or {@code {columns}}, a caller who knows the labels puts in those of {@link
 * #indexes()}.
 */
public final class LinksaeException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final int[] indexes;

  @Internal
  public LinksaeException(String message, int... indexes) {
    super(message);
    this.indexes = indexes.clone();
  }

  /** Returns the zero-based areas or model columns at fault. */
  public int[] indexes() {
    return indexes.clone();
  }

  /** Throws unless the condition holds. Phrase it so that NaN fails. */
  @Internal
  public static void require(boolean condition, String message) {
    if (!condition) {
      throw new LinksaeException(message);
    }
  }

  /** Throws if any of the first {@code count} indexes is at fault, and names those that are. */
  @Internal
  public static void refuse(int count, IntPredicate atFault, String message) {
    for (int first = 0; first < count; first++) {
      if (atFault.test(first)) {
        throw new LinksaeException(
            message, IntStream.range(first, count).filter(atFault).toArray());
      }
    }
  }
}
