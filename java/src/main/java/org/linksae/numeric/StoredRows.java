package org.linksae.numeric;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;

/**
 * A matrix S whose full columns are arrays, and whose other columns, such as a factor's, are kept
 * as each row's nonzero entries. An operation costs in proportion to what is kept. The arrays are
 * shared, not copied.
 */
public final class StoredRows {
  /** A column is full if more than this share of it is nonzero. */
  private static final double FULL_SHARE = 0.25;

  private final int rows;
  private final int width;

  /** The full columns, and their places among all columns. */
  private final double[][] full;

  private final int[] fullPlaces;

  /** Row i has the entries from starts[i] to starts[i + 1]. Empty if all columns are full. */
  private final int[] starts;

  private final int[] places;
  private final double[] values;

  private StoredRows(
      int rows,
      int width,
      double[][] full,
      int[] fullPlaces,
      int[] starts,
      int[] places,
      double[] values) {
    this.rows = rows;
    this.width = width;
    this.full = full;
    this.fullPlaces = fullPlaces;
    this.starts = starts;
    this.places = places;
    this.values = values;
  }

  /** Takes every column as full. */
  public static StoredRows dense(double[][] columns) {
    int[] all = new int[columns.length];
    Arrays.setAll(all, k -> k);
    int rows = columns.length == 0 ? 0 : columns[0].length;
    return new StoredRows(rows, all.length, columns, all, new int[0], new int[0], new double[0]);
  }

  /** Takes entries in any order, with at most one for a row and place. The rest are zero. */
  public static StoredRows ofEntries(int rows, int width, int[] row, int[] place, double[] value) {
    int[] counts = new int[width];
    for (int entry = 0; entry < place.length; entry++) {
      counts[place[entry]] += value[entry] == 0 ? 0 : 1;
    }
    int[] fullPlaces = IntStream.range(0, width).filter(k -> isFull(counts[k], rows)).toArray();
    double[][] byPlace = new double[width][];
    double[][] full = new double[fullPlaces.length][rows];
    for (int k = 0; k < full.length; k++) {
      byPlace[fullPlaces[k]] = full[k];
    }
    int[] starts = new int[rows + 1];
    for (int entry = 0; entry < place.length; entry++) {
      if (byPlace[place[entry]] != null) {
        byPlace[place[entry]][row[entry]] = value[entry];
      } else if (value[entry] != 0) {
        starts[row[entry] + 1]++;
      }
    }
    for (int i = 0; i < rows; i++) {
      starts[i + 1] += starts[i];
    }
    int[] next = starts.clone();
    int[] places = new int[starts[rows]];
    double[] values = new double[places.length];
    for (int entry = 0; entry < place.length; entry++) {
      if (byPlace[place[entry]] == null && value[entry] != 0) {
        places[next[row[entry]]] = place[entry];
        values[next[row[entry]]++] = value[entry];
      }
    }
    return new StoredRows(rows, width, full, fullPlaces, starts, places, values);
  }

  private static boolean isFull(int nonzeros, int rows) {
    return nonzeros > FULL_SHARE * rows;
  }

  /** Returns the same matrix without the zeros of its sparse columns, if that pays. */
  StoredRows compacted() {
    if (!isDense() || !pays(width, 0)) {
      return this;
    }
    int[] counts = Arrays.stream(full).mapToInt(StoredRows::nonzeros).toArray();
    long kept = Arrays.stream(counts).mapToLong(count -> isFull(count, rows) ? rows : count).sum();
    if (!pays(width, (double) kept / rows)) {
      return this;
    }
    int[] row = new int[Arrays.stream(counts).sum()];
    int[] place = new int[row.length];
    double[] value = new double[row.length];
    int entry = 0;
    for (int k = 0; k < width; k++) {
      for (int i = 0; i < rows; i++) {
        if (full[k][i] != 0) {
          row[entry] = i;
          place[entry] = k;
          value[entry++] = full[k][i];
        }
      }
    }
    return ofEntries(rows, width, row, place, value);
  }

  private static int nonzeros(double[] column) {
    int count = 0;
    for (double value : column) {
      count += value == 0 ? 0 : 1;
    }
    return count;
  }

  private static boolean pays(int width, double keptByRow) {
    return width >= 16 && 3 * keptByRow <= width;
  }

  /** Returns whether so little is kept that working with the entries beats working by column. */
  boolean isSparse() {
    return !isDense() && pays(width, full.length + (double) values.length / rows);
  }

  /** Returns whether every column is kept in full. */
  public boolean isDense() {
    return starts.length == 0;
  }

  public int rows() {
    return rows;
  }

  public int width() {
    return width;
  }

  /** Returns all columns as arrays. Those that are full are shared. */
  double[][] columns() {
    if (isDense()) {
      return full;
    }
    double[][] columns = new double[width][];
    Arrays.setAll(columns, k -> isFull(k) ? fullColumn(k) : new double[rows]);
    for (int i = 0; i < rows; i++) {
      for (int entry = starts[i]; entry < starts[i + 1]; entry++) {
        columns[places[entry]][i] = values[entry];
      }
    }
    return columns;
  }

  boolean isFull(int place) {
    return Arrays.binarySearch(fullPlaces, place) >= 0;
  }

  double[] fullColumn(int place) {
    return full[Arrays.binarySearch(fullPlaces, place)];
  }

  boolean allFinite() {
    return Vectors.allFinite(values) && Arrays.stream(full).allMatch(Vectors::allFinite);
  }

  /** Returns a copy of these rows. */
  StoredRows pick(int[] picked) {
    double[][] columns = NewVectors.pick(full, picked);
    if (isDense()) {
      return dense(columns);
    }
    int[] newStarts = new int[picked.length + 1];
    for (int i = 0; i < picked.length; i++) {
      newStarts[i + 1] = newStarts[i] + starts[picked[i] + 1] - starts[picked[i]];
    }
    int[] newPlaces = new int[newStarts[picked.length]];
    double[] newValues = new double[newPlaces.length];
    for (int i = 0; i < picked.length; i++) {
      for (int at = newStarts[i], entry = starts[picked[i]]; at < newStarts[i + 1]; at++) {
        newPlaces[at] = places[entry];
        newValues[at] = values[entry++];
      }
    }
    return new StoredRows(
        picked.length, width, columns, fullPlaces, newStarts, newPlaces, newValues);
  }

  /** Returns this matrix with a further full column, which may be overwritten between uses. */
  StoredRows with(double[] column) {
    double[][] columns = Arrays.copyOf(full, full.length + 1);
    columns[full.length] = column;
    int[] all = Arrays.copyOf(fullPlaces, columns.length);
    all[full.length] = width;
    return new StoredRows(rows, width + 1, columns, all, starts, places, values);
  }

  /** Writes the places and values that a row keeps, in no order, and returns their number. */
  public int row(int row, int[] rowPlaces, double[] rowValues) {
    int count = full.length;
    for (int k = 0; k < count; k++) {
      rowPlaces[k] = fullPlaces[k];
      rowValues[k] = full[k][row];
    }
    if (!isDense()) {
      for (int entry = starts[row]; entry < starts[row + 1]; entry++) {
        rowPlaces[count] = places[entry];
        rowValues[count++] = values[entry];
      }
    }
    return count;
  }

  /** Adds S c to rows {@code [from, to)} of {@code sum}. */
  public void addProduct(double[] c, double[] sum, int from, int to) {
    for (int k = 0; k < full.length; k++) {
      Vectors.addScaled(c[fullPlaces[k]], full[k], sum, from, to);
    }
    for (int i = from; i < to && !isDense(); i++) {
      for (int entry = starts[i]; entry < starts[i + 1]; entry++) {
        sum[i] += values[entry] * c[places[entry]];
      }
    }
  }

  /** Adds S'v over rows {@code [from, to)} to {@code sum}. */
  public void addTotals(double[] v, int from, int to, double[] sum) {
    addTotals(v, from, from, to - from, sum);
  }

  /** The same for a v whose first value belongs to row {@code from}. */
  public void addRunTotals(double[] v, int from, int to, double[] sum) {
    addTotals(v, 0, from, to - from, sum);
  }

  private void addTotals(double[] v, int first, int from, int length, double[] sum) {
    for (int k = 0; k < full.length; k += 3) {
      addThreeTotals(k, v, first, from, length, sum);
    }
    for (int i = 0; i < length && !isDense(); i++) {
      for (int entry = starts[from + i]; entry < starts[from + i + 1]; entry++) {
        sum[places[entry]] += values[entry] * v[first + i];
      }
    }
  }

  /** Three full columns share each load of v. The last stands in for any that are missing. */
  private void addThreeTotals(int k, double[] v, int first, int from, int length, double[] sum) {
    double[] a = full[k];
    double[] b = full[Math.min(k + 1, full.length - 1)];
    double[] c = full[Math.min(k + 2, full.length - 1)];
    double ofA = 0;
    double ofB = 0;
    double ofC = 0;
    double nextOfA = 0;
    double nextOfB = 0;
    double nextOfC = 0;
    int i = 0;
    for (; i < length - 1; i += 2) {
      double value = v[first + i];
      double next = v[first + i + 1];
      ofA += value * a[from + i];
      ofB += value * b[from + i];
      ofC += value * c[from + i];
      nextOfA += next * a[from + i + 1];
      nextOfB += next * b[from + i + 1];
      nextOfC += next * c[from + i + 1];
    }
    if (i < length) {
      ofA += v[first + i] * a[from + i];
      ofB += v[first + i] * b[from + i];
      ofC += v[first + i] * c[from + i];
    }
    sum[fullPlaces[k]] += ofA + nextOfA;
    if (k + 1 < full.length) {
      sum[fullPlaces[k + 1]] += ofB + nextOfB;
    }
    if (k + 2 < full.length) {
      sum[fullPlaces[k + 2]] += ofC + nextOfC;
    }
  }

  /** Adds the columns' sums over rows {@code [from, to)} to {@code sum}. */
  public void addSums(int from, int to, double[] sum) {
    for (int k = 0; k < full.length; k++) {
      sum[fullPlaces[k]] += Vectors.sum(full[k], from, to);
    }
    if (!isDense()) {
      for (int entry = starts[from]; entry < starts[to]; entry++) {
        sum[places[entry]] += values[entry];
      }
    }
  }

  /**
   * Adds S' diag(weight) S over rows {@code [from, to)} to the leading block of the symmetric
   * {@code sum}.
   */
  public void addProducts(double[] weight, int from, int to, DMatrixRMaj sum) {
    if (isDense()) {
      new CrossProducts().add(full, weight, from, to, sum);
      return;
    }
    DMatrixRMaj among = new DMatrixRMaj(full.length, full.length);
    new CrossProducts().add(full, weight, from, to, among);
    double[][] across = new double[full.length][width];
    for (int i = from; i < to; i++) {
      for (int entry = starts[i]; entry < starts[i + 1]; entry++) {
        int place = places[entry];
        double weighted = weight[i] * values[entry];
        for (int k = 0; k < full.length; k++) {
          across[k][place] += weighted * full[k][i];
        }
        for (int other = starts[i]; other <= entry; other++) {
          CrossProducts.addSymmetric(sum, place, places[other], weighted * values[other]);
        }
      }
    }
    for (int k = 0; k < full.length; k++) {
      for (int l = 0; l <= k; l++) {
        across[k][fullPlaces[l]] = among.unsafe_get(k, l);
      }
      for (int place = 0; place < width; place++) {
        CrossProducts.addSymmetric(sum, fullPlaces[k], place, across[k][place]);
      }
    }
  }
}
