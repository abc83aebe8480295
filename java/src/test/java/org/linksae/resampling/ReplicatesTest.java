package org.linksae.resampling;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.util.concurrent.CancellationException;
import org.junit.jupiter.api.Test;
import org.linksae.LinksaeException;

class ReplicatesTest {
  private static final Replicates.Replicate NOISE =
      (index, random, values) -> {
        values[0] = Math.exp(10 * random.nextGaussian());
        return true;
      };

  @Test
  void threadsChangeNoBit() {
    assertArrayEquals(
        new Replicates(5000, 1, Execution.on(1)).average(1, () -> NOISE).values(),
        new Replicates(5000, 1, Execution.on(7)).average(1, () -> NOISE).values());
  }

  @Test
  void everyKindOfFailureIsCountedAndLeftOut() {
    Replicates.Replicate flaky =
        (index, random, values) -> {
          LinksaeException.require(index != 0, "unusable");
          values[0] = index == 1 ? Double.NaN : index;
          return index != 2;
        };
    Replicates replicates = new Replicates(6, 1, Execution.on(2));
    assertEquals(3, replicates.average(1, () -> flaky).failures());
    assertEquals(4, replicates.average(1, () -> flaky).values()[0], 1e-12);
    assertArrayEquals(new int[] {3, 4, 5}, replicates.collect(1, () -> flaky).indexes());
    assertThrows(
        LinksaeException.class,
        () -> new Replicates(3, 1, Execution.on(2)).average(1, () -> flaky));
  }

  @Test
  void cancellingStopsTheLoop() {
    Execution execution = Execution.on(2);
    Replicates.Replicate cancelling =
        (index, random, values) -> {
          execution.cancel();
          return true;
        };
    assertThrows(
        CancellationException.class,
        () -> new Replicates(Integer.MAX_VALUE, 1, execution).average(1, () -> cancelling));
  }
}
