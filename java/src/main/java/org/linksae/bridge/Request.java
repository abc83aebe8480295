package org.linksae.bridge;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.linksae.data.Covariates;
import org.linksae.data.MseMethod;
import org.linksae.data.Settings;
import org.linksae.numeric.DesignMatrix;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.StoredRows;
import org.linksae.resampling.Execution;

/**
 * What R sent: options as JSON, and named arrays. An array can be taken once; the request then lets
 * go of it, so that a large one does not stay in the heap beside the engine's copy.
 */
final class Request {
  private final Map<?, ?> options;
  private final Map<String, Object> arrays = new HashMap<>();
  private final Execution execution;
  private final RCalls calls;
  private volatile boolean seedRead;

  Request(String json) {
    options = Json.object(json);
    execution = has("threads") ? Execution.on(integer("threads")) : Execution.onAllCores();
    calls = new RCalls(execution);
  }

  private Request(Map<?, ?> options, Request whole) {
    this.options = options;
    execution = whole.execution;
    calls = whole.calls;
  }

  /** Takes the options in the object of this name, and the arrays named "name.something". */
  Request part(String name) {
    Request part = new Request((Map<?, ?>) option(name), this);
    for (String key : List.copyOf(arrays.keySet())) {
      if (key.startsWith(name + ".")) {
        part.put(key.substring(name.length() + 1), present(arrays.remove(key), key));
      }
    }
    return part;
  }

  void put(String name, Object array) {
    arrays.put(name, array);
  }

  void release() {
    arrays.clear();
  }

  /** Returns whether there is an option, or an array not yet taken, of this name. */
  boolean has(String name) {
    return options.containsKey(name) || arrays.containsKey(name);
  }

  private Object option(String name) {
    return present(options.get(name), name);
  }

  double number(String name) {
    return Double.parseDouble(text(name));
  }

  /** Reads an option of any length: R leaves out an empty one, and sends one number bare. */
  double[] numbers(String name) {
    if (!has(name)) {
      return new double[0];
    }
    return option(name) instanceof List<?> items
        ? items.stream().mapToDouble(item -> Double.parseDouble((String) item)).toArray()
        : new double[] {number(name)};
  }

  int integer(String name) {
    return (int) number(name);
  }

  boolean flag(String name) {
    return Boolean.parseBoolean(text(name));
  }

  String text(String name) {
    return (String) option(name);
  }

  /** Returns the constant that a text option names, in any letter case. */
  <E extends Enum<E>> E choice(String name, Class<E> type) {
    return Enum.valueOf(type, text(name).toUpperCase(Locale.ROOT));
  }

  double[] doubles(String name) {
    return (double[]) present(arrays.remove(name), name);
  }

  int[] integers(String name) {
    return (int[]) present(arrays.remove(name), name);
  }

  /** Takes R's one-based codes as zero-based indexes. */
  int[] indexes(String name) {
    int[] codes = integers(name);
    for (int i = 0; i < codes.length; i++) {
      codes[i]--;
    }
    return codes;
  }

  /**
   * Takes an R matrix as its columns. R sends it whole, stored by column, or else as "name.1",
   * "name.2" and so on, where one number stands for a constant column.
   */
  double[][] columns(String name) {
    int[] shape = integers(name + ".dim");
    double[][] columns = new double[shape[1]][];
    if (has(name + ".1")) {
      for (int k = 0; k < columns.length; k++) {
        double[] column = doubles(name + "." + (k + 1));
        columns[k] = column.length == 1 ? NewVectors.filled(shape[0], column[0]) : column;
      }
      return columns;
    }
    double[] values = doubles(name);
    Arrays.setAll(columns, k -> Arrays.copyOfRange(values, k * shape[0], (k + 1) * shape[0]));
    return columns;
  }

  /** Takes the matrix of this name, with the offset "name_offset" if there is one. */
  Covariates covariates(String name) {
    Covariates covariates = has(name + ".row") ? entries(name) : Covariates.of(columns(name));
    return has(name + "_offset") ? covariates.withOffset(doubles(name + "_offset")) : covariates;
  }

  /** Takes a matrix that R sent as its entries, with their rows and columns. */
  private Covariates entries(String name) {
    int[] shape = integers(name + ".dim");
    StoredRows rows =
        StoredRows.ofEntries(
            shape[0], shape[1], indexes(name + ".row"), indexes(name + ".column"), doubles(name));
    return new Covariates(DesignMatrix.of(rows), new double[shape[0]]);
  }

  Settings settings() {
    return new Settings(
        choice("mse", MseMethod.class),
        integer("replicates"),
        number("level"),
        this::seed,
        number("tolerance"),
        integer("max_iterations"));
  }

  long seed() {
    seedRead = true;
    return (long) number("seed");
  }

  /** Returns whether the work has asked for the seed. If not, R takes back its draw. */
  boolean wasSeedRead() {
    return seedRead;
  }

  RCalls calls() {
    return calls;
  }

  Execution execution() {
    return execution;
  }

  private static <T> T present(@Nullable T value, String name) {
    if (value == null) {
      throw new IllegalArgumentException("the request lacks " + name);
    }
    return value;
  }
}
