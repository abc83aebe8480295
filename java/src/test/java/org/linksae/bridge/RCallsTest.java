package org.linksae.bridge;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.util.Arrays;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.linksae.resampling.Execution;

class RCallsTest {
  private static final int LONG_TURN = 60_000;

  private final Execution execution = Execution.on(4);
  private final RCalls calls = new RCalls(execution);

  private CompletableFuture<?> start(Runnable work) {
    return Execution.start(work).whenComplete((result, fault) -> calls.wake());
  }

  @Test
  void aQuestionIsPackedWithItsTopicAndLengths() throws InterruptedException {
    CompletableFuture<?> work =
        start(() -> calls.ask(new double[] {7, 8}, new double[0], new double[] {9}));
    double[] packed = calls.exchange(new double[0], LONG_TURN);
    assertArrayEquals(new double[] {1, 3, 2, 0, 1, 7, 8, 9}, Arrays.copyOf(packed, 8));
    assertEquals(0, calls.exchange(new double[] {1}, LONG_TURN).length);
    work.join();
  }

  @Test
  void eachThreadGetsItsOwnAnswerThroughOneBuffer() throws InterruptedException {
    double[] answers = new double[200];
    CompletableFuture<?> work =
        start(() -> execution.forEach(200, k -> answers[k] = calls.ask(new double[] {k})[0]));
    double[] first = calls.exchange(new double[0], LONG_TURN);
    double[] question = first;
    while (question.length > 0) {
      assertSame(first, question);
      question = calls.exchange(new double[] {2 * question[3]}, LONG_TURN);
    }
    work.join();
    for (int k = 0; k < answers.length; k++) {
      assertEquals(2.0 * k, answers[k]);
    }
  }

  @Test
  void cancellingFreesAThreadThatGetsNoAnswer() {
    execution.cancel();
    assertThrows(CancellationException.class, () -> calls.ask(new double[] {1}));
  }
}
