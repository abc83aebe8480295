package org.linksae.resampling;

import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.BiConsumer;
import org.linksae.Internal;
import org.linksae.data.AreaChunks;
import org.linksae.data.Sample;

/** Sums over runs of areas, taken in parallel and added in their order. */
@Internal
public final class ChunkSums {
  private ChunkSums() {}

  /** The sum over the areas {@code [firstArea, endArea)}. */
  public interface Part<T> {
    T of(int firstArea, int endArea);
  }

  /**
   * {@code add} adds its second argument to its first. See {@link AreaChunks} for {@code
   * leastUnits}.
   */
  public static <T> T of(
      Sample sample, int leastUnits, Execution execution, Part<T> part, BiConsumer<T, T> add) {
    AreaChunks chunks = new AreaChunks(sample, leastUnits);
    AtomicReferenceArray<T> parts = new AtomicReferenceArray<>(chunks.count());
    execution.forEach(
        chunks.count(),
        chunk -> parts.set(chunk, part.of(chunks.firstArea(chunk), chunks.endArea(chunk))));
    for (int chunk = 1; chunk < chunks.count(); chunk++) {
      add.accept(parts.get(0), parts.get(chunk));
    }
    return parts.get(0);
  }
}
