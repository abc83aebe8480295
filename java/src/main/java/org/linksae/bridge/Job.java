package org.linksae.bridge;

import com.sun.management.OperatingSystemMXBean;
import java.lang.management.ManagementFactory;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.linksae.LinksaeException;
import org.linksae.resampling.Execution;

/**
 * One call from R at a time, and the only class that R sees. R opens the job, puts the arrays in,
 * calls {@link #await} until it returns true, reads the reply and closes the job. The work runs on
 * another thread, so that R can show progress and notice an interrupt between two waits. Between
 * them it also answers the work's questions, by {@link #exchange} or {@link #serveByJri}.
 *
 * <p>R opens a closed job again, since a new reference costs it more than the rest of a short call.
 * Work that was cancelled may still run then, and shares nothing with the new call.
 */
public final class Job {
  private String task = "";
  private Request request = new Request("{}");

  private @Nullable CompletableFuture<Reply> work;

  public void open(String task, String options) {
    this.task = task;
    request = new Request(options);
  }

  /** Returns the most bytes that the heap may hold. */
  public static double heapLimit() {
    return (double) Runtime.getRuntime().maxMemory();
  }

  /** Returns the bytes of memory in this machine or container, or NaN if Java cannot tell. */
  public static double machineMemory() {
    try {
      return (double)
          ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize();
    } catch (LinkageError slimRuntime) {
      return Double.NaN;
    }
  }

  public void put(String name, double[] values) {
    request.put(name, values);
  }

  /** Takes a matrix, stored by column. */
  public void put(String name, double[] values, int[] shape) {
    put(name, values);
    put(name + ".dim", shape);
  }

  public void put(String name, double value, int[] shape) {
    put(name, new double[] {value}, shape);
  }

  public void put(String name, int[] values) {
    request.put(name, values);
  }

  /** Takes a vector of length one, which rJava passes as a scalar. */
  public void put(String name, double value) {
    put(name, new double[] {value});
  }

  public void put(String name, int value) {
    put(name, new int[] {value});
  }

  /** Starts the work if need be, waits for it at most this long, and returns whether it ended. */
  public boolean await(int milliseconds) throws InterruptedException, ExecutionException {
    try {
      started().get(milliseconds, TimeUnit.MILLISECONDS);
      return true;
    } catch (TimeoutException stillRunning) {
      return false;
    }
  }

  /** Starts the work if need be, and gives an answer for a question: {@link RCalls#exchange}. */
  public double[] exchange(double[] answer, int milliseconds) throws InterruptedException {
    return started().isDone() ? new double[0] : request.calls().exchange(answer, milliseconds);
  }

  public double[] exchange(double answer, int milliseconds) throws InterruptedException {
    return exchange(new double[] {answer}, milliseconds);
  }

  /** Starts the work if need be, and has JRI answer its questions for this long. */
  public void serveByJri(int milliseconds) throws InterruptedException {
    if (!started().isDone()) {
      Jri.serve(request.calls(), milliseconds);
    }
  }

  private CompletableFuture<Reply> started() {
    if (work == null) {
      work = start(task, request);
    }
    return work;
  }

  private static CompletableFuture<Reply> start(String task, Request request) {
    CompletableFuture<Reply> reply = new CompletableFuture<>();
    var unused =
        Execution.start(
            () -> {
              try {
                reply.complete(run(task, request));
              } catch (Error unanswerable) {
                reply.completeExceptionally(unanswerable);
              }
              request.calls().wake();
            });
    return reply;
  }

  public double progress() {
    return request.execution().progress();
  }

  public String[] descriptions() {
    return started().join().descriptions();
  }

  public double[] numbers() {
    return started().join().takeNumbers();
  }

  public double[] longEntry() {
    return started().join().takeLongEntry();
  }

  /** Stops the work if it still runs, and frees what R would otherwise hold until it collects. */
  public void close() {
    request.execution().cancel();
    request.calls().release();
    if (work == null) {
      request.release();
    }
    work = null;
  }

  private static Reply run(String task, Request request) {
    try {
      return answer(Task.named(task), request);
    } catch (LinksaeException badInput) {
      return failure(String.valueOf(badInput.getMessage()), badInput.indexes());
    } catch (OutOfMemoryError full) {
      return failure("{heap}");
    } catch (CancellationException interrupted) {
      return failure("The call was cancelled.");
    } catch (RuntimeException | Error fault) {
      StackTraceElement[] trace = fault.getStackTrace();
      return failure(
          "A fault in linksae stopped this call; please report it: "
              + fault
              + (trace.length > 0 ? " in " + trace[0].getFileName() : ""));
    }
  }

  private static Reply answer(Task task, Request request) {
    try {

      Reply reply = new Reply();
      task.run(request, reply);
      if (request.wasSeedRead()) {
        reply.flag("seed_read", true);
      }
      return reply;
    } finally {
      request.release();
    }
  }

  private static Reply failure(String text, int... indexes) {
    Reply reply = new Reply();
    reply.error(text, indexes);
    return reply;
  }
}
