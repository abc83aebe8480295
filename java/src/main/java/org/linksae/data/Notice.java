package org.linksae.data;

import org.linksae.Internal;

/**
 * Something the user should know before relying on a result. Where the text holds {@code {areas}},
 * a caller who knows the labels puts in those of {@code indexes}.
 */
public record Notice(String text, int[] indexes) {
  @Internal
  public static Notice of(String text, int... indexes) {
    return new Notice(text, indexes);
  }
}
