package org.linksae.resampling;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.DoubleConsumer;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.linksae.Internal;
import org.linksae.LinksaeException;

/**
 * The threads that a call may use, its progress, and the switch that cancels it. The number of
 * threads never changes a result.
 */
public final class Execution {
  private static final ExecutorService POOL =
      Executors.newCachedThreadPool(
          work -> {
            Thread thread = new Thread(work, "linksae");
            thread.setDaemon(true);
            return thread;
          });

  private final int threads;
  private final AtomicBoolean cancelled;
  private volatile double progress = Double.NaN;
  private @Nullable Delegation delegation;
  private DoubleConsumer reporter = share -> progress = share;

  private Execution(int threads, AtomicBoolean cancelled) {
    this.threads = threads;
    this.cancelled = cancelled;
  }

  public static Execution on(int threads) {
    LinksaeException.require(threads > 0, "The number of threads must be positive.");
    return new Execution(threads, new AtomicBoolean());
  }

  public static Execution onAllCores() {
    return on(Runtime.getRuntime().availableProcessors());
  }

  /** Makes the running call throw a {@link CancellationException}. Any thread may call this. */
  public void cancel() {
    cancelled.set(true);
  }

  /** Returns the share of the replicates that is done, or NaN before the first. */
  public double progress() {
    return progress;
  }

  @Internal
  public void reportProgress(double share) {
    reporter.accept(share);
  }

  /** Throws if the call was cancelled. Long loops call this several times a second. */
  @Internal
  public void checkpoint() {
    if (cancelled.get()) {
      throw new CancellationException();
    }
  }

  /** Returns a one-thread execution that is cancelled with this one, for use in a replicate. */
  @Internal
  public Execution serial() {
    return new Execution(1, cancelled);
  }

  /**
   * Returns an execution for a stage of this one's work, which takes its progress between these
   * shares. Its loops stay in this process unless they are {@code shared}.
   */
  @Internal
  public Execution stage(double from, double to, boolean shared) {
    Execution stage = new Execution(threads, cancelled);
    stage.reporter = share -> reportProgress(from + share * (to - from));
    stage.delegation = shared ? delegation : null;
    return stage;
  }

  /** Shares the replicate loops on this execution between processes. */
  @Internal
  public void delegate(Delegation delegation) {
    this.delegation = delegation;
  }

  Optional<Delegation> delegation() {
    return Optional.ofNullable(delegation);
  }

  /** Starts work on a thread of the engine's pool. */
  @Internal
  public static CompletableFuture<?> start(Runnable work) {
    return CompletableFuture.runAsync(work, POOL);
  }

  /** Runs the task for each index below {@code count}, in parallel and in no fixed order. */
  @Internal
  public void forEach(int count, IntConsumer task) {
    forEachWithWorkspace(count, () -> task);
  }

  /** As {@link #forEach}, but each thread makes its own task, which may hold a workspace. */
  @Internal
  public void forEachWithWorkspace(int count, Supplier<IntConsumer> tasks) {
    if (threads == 1 || count == 1) {
      IntConsumer task = tasks.get();
      for (int index = 0; index < count; index++) {
        checkpoint();
        task.accept(index);
      }
      return;
    }
    AtomicInteger next = new AtomicInteger();
    AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
    Runnable worker =
        () -> {
          try {
            IntConsumer task = tasks.get();
            for (int index = next.getAndIncrement();
                index < count;
                index = next.getAndIncrement()) {
              checkpoint();
              task.accept(index);
            }
          } catch (RuntimeException | Error thrown) {
            failure.compareAndSet(null, thrown);
            next.set(count);
          }
        };
    List<CompletableFuture<?>> others = new ArrayList<>();
    for (int thread = 1; thread < Math.min(threads, count); thread++) {
      others.add(start(worker));
    }
    worker.run();
    others.forEach(CompletableFuture::join);
    if (failure.get() instanceof RuntimeException exception) {
      throw exception;
    }
    if (failure.get() instanceof Error error) {
      throw error;
    }
  }
}
