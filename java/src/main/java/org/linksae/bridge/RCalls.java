package org.linksae.bridge;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.linksae.resampling.Execution;

/**
 * Questions from the engine's threads to R. Only R's own thread may run R code, so they wait in a
 * queue, from which that thread takes them while it waits for the job. A question is any number of
 * arrays, and its answer is one.
 */
final class RCalls {
  private static final int PATIENCE_MILLISECONDS = 50;
  private static final int BUFFER_STEP = 1 << 20;

  /** Who in R answers, with the number by which R knows them. */
  enum Topic {
    /** The function that R gave for this task. */
    TASK(1),
    /** See {@link PulledRows}. */
    ROWS(2),
    /** See {@link SharedTask}. */
    LOOP(3);

    private final int number;

    Topic(int number) {
      this.number = number;
    }
  }

  private record Question(Topic topic, double[][] arrays, CompletableFuture<double[]> answer) {}

  private final BlockingQueue<Question> queue = new LinkedBlockingQueue<>();
  private final Execution execution;

  /** R holds on to an array until it collects its own garbage, so it gets the same few again. */
  private final Map<Integer, double[]> buffers = new HashMap<>();

  private @Nullable Question open;
  private long turnEnd;

  RCalls(Execution execution) {
    this.execution = execution;
  }

  double[] ask(double[]... arrays) {
    return ask(Topic.TASK, arrays);
  }

  /** Returns R's answer, for which it waits unless the job is cancelled. */
  double[] ask(Topic topic, double[]... arrays) {
    Question question = new Question(topic, arrays, new CompletableFuture<>());
    queue.add(question);
    while (true) {
      try {
        return question.answer().get(PATIENCE_MILLISECONDS, TimeUnit.MILLISECONDS);
      } catch (TimeoutException stillWaiting) {
        execution.checkpoint();
      } catch (InterruptedException interrupted) {
        Thread.currentThread().interrupt();
        throw new CancellationException();
      } catch (ExecutionException failed) {
        throw new IllegalStateException(failed.getCause());
      }
    }
  }

  /** Ends R's turn, because the work has ended. */
  void wake() {
    queue.add(new Question(Topic.TASK, new double[0][], new CompletableFuture<>()));
  }

  /**
   * On R's thread: answers the open question, or starts a turn of this length if none is open.
   * Returns the next question, or nothing once the turn is over. A question is packed as its topic,
   * the number of its arrays, their lengths, their values, and padding.
   */
  double[] exchange(double[] answer, int milliseconds) throws InterruptedException {
    if (open == null) {
      turnEnd = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(milliseconds);
    } else {
      open.answer().complete(answer);
      open = null;
    }
    long left = turnEnd - System.nanoTime();
    Question next = left > 0 ? queue.poll(left, TimeUnit.NANOSECONDS) : null;
    if (next == null || next.arrays().length == 0) {
      return new double[0];
    }
    open = next;
    return packed(next.topic(), next.arrays());
  }

  /** Lets go of the questions and buffers. */
  void release() {
    queue.clear();
    buffers.clear();
    open = null;
  }

  private double[] packed(Topic topic, double[][] arrays) {
    int length = 2 + arrays.length;
    for (double[] array : arrays) {
      length = Math.addExact(length, array.length);
    }
    int step = Math.min(BUFFER_STEP, Integer.highestOneBit(length));
    double[] buffer = buffers.computeIfAbsent((length / step + 1) * step, double[]::new);
    buffer[0] = topic.number;
    buffer[1] = arrays.length;
    int at = 2 + arrays.length;
    for (int k = 0; k < arrays.length; k++) {
      buffer[2 + k] = arrays[k].length;
      System.arraycopy(arrays[k], 0, buffer, at, arrays[k].length);
      at += arrays[k].length;
    }
    return buffer;
  }
}
