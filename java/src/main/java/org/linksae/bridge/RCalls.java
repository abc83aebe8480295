package org.linksae.bridge;

import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.linksae.resampling.Execution;

/**
 * Calls from the engine's threads into R. Only R's own thread may enter R, so they wait in a queue,
 * which that thread serves while it waits for the job.
 */
final class RCalls {
  private static final int PATIENCE_MILLISECONDS = 50;

  /** A task that calls R. */
  interface Caller {
    void connect(RCalls calls);
  }

  private final BlockingQueue<Runnable> queue = new LinkedBlockingQueue<>();
  private final Execution execution;

  RCalls(Execution execution) {
    this.execution = execution;
  }

  /** Has R's thread run the call, and waits for it unless the job is cancelled. */
  double[] onRThread(Supplier<double[]> call) {
    CompletableFuture<double[]> answer = CompletableFuture.supplyAsync(call, queue::add);
    while (true) {
      try {
        return answer.get(PATIENCE_MILLISECONDS, TimeUnit.MILLISECONDS);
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

  /** Wakes {@link #serve}, so that it sees that the work has ended. */
  void wake() {
    queue.add(() -> {});
  }

  /** On R's thread: answers calls until the work has ended or the time is up. */
  void serve(CompletableFuture<?> work, int milliseconds) throws InterruptedException {
    long end = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(milliseconds);
    while (!work.isDone() && end - System.nanoTime() > 0) {
      Runnable call = queue.poll(end - System.nanoTime(), TimeUnit.NANOSECONDS);
      if (call != null) {
        call.run();
      }
    }
  }
}
