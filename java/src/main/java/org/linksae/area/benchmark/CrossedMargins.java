package org.linksae.area.benchmark;

import java.util.Arrays;
import java.util.function.DoublePredicate;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * Meets two margins at once. Meeting each in turn is slow where one area weighs most in a group of
 * each, so every such sweep is followed by Newton's step in all multipliers. Those of the second
 * margin are numbered after the first's.
 */
final class CrossedMargins {
  /** The share of their sums by which the margins may disagree, and by which a result may miss. */
  private static final double AGREEMENT = 1e-9;

  private static final double MET = 1e-14;
  private static final int MOST_STEPS = 200;
  private static final int MOST_IN_A_ROW = 5;
  private static final int MOST_HALVINGS = 60;
  private static final double CLOSE = 1e-6;

  /** The margins share their grand total, so Newton's equations are singular without this. */
  private static final double RIDGE = 1e-11;

  private final GapSharing values;
  private final GroupSums first;
  private final GroupSums second;
  private final int[] rows;
  private final int count;

  CrossedMargins(GapSharing values, GroupSums first, GroupSums second, int[] rows) {
    this.values = values;
    this.first = first;
    this.second = second;
    this.rows = rows;
    count = first.count() + second.count();
  }

  void meet(double[] estimates) {
    double[] scales = new double[count];
    Arrays.setAll(scales, k -> margin(k).scale(group(k), estimates));
    reconcile(scales);
    double[] misses = new double[count];
    double last = Double.POSITIVE_INFINITY;
    for (int step = 0; step < MOST_STEPS; step++) {
      values.sweep(first);
      values.sweep(second);
      double[] gaps = gaps(new double[count]);
      Arrays.setAll(misses, k -> scales[k] > 0 ? Math.abs(gaps[k]) / scales[k] : 0);
      double miss = Vectors.maxAbs(misses);
      if (!Vectors.allFinite(misses)) {
        break;
      }
      if (miss <= MET || (miss <= AGREEMENT && (miss >= last || step + 1 == MOST_STEPS))) {
        return;
      }
      last = miss;
      newtonSteps();
    }
    throw new LinksaeException(
        "The two margins contradict each other in {areas}: no estimates that this method can reach "
            + "within their range meet both. Check the targets and the groups.",
        Arrays.stream(rows).filter(row -> !(sumAt(row, misses) <= AGREEMENT)).toArray());
  }

  /** A short step is repeated, since a sweep would push back out the row that cut it short. */
  private void newtonSteps() {
    double length = 0.5;
    for (int step = 0; step < MOST_IN_A_ROW && length > 0 && length < 1; step++) {
      double[] change = newtonStep(gaps(new double[count]));
      length = bestLength(change);
      double[] taken = times(length, change);
      for (int k = 0; k < rows.length && length > 0; k++) {
        values.step(rows[k], sumAt(rows[k], taken));
      }
    }
  }

  private GroupSums margin(int k) {
    return k < first.count() ? first : second;
  }

  private int group(int k) {
    return k < first.count() ? k : k - first.count();
  }

  /** Returns the sum of the terms of a row's groups. */
  private double sumAt(int row, double[] terms) {
    int one = first.groups()[row];
    int other = second.groups()[row];
    return (one < 0 ? 0 : terms[one]) + (other < 0 ? 0 : terms[first.count() + other]);
  }

  /**
   * Groups of the two margins that hold the same rows between them must have the same total. Throws
   * unless they do, and takes any rounding out of the second margin.
   */
  private void reconcile(double[] scales) {
    boolean[] seen = new boolean[count];
    int[] queue = new int[count];
    for (int start = 0; start < first.count(); start++) {
      if (seen[start]) {
        continue;
      }
      seen[start] = true;
      queue[0] = start;
      int size = 1;
      boolean closed = true;
      for (int next = 0; next < size; next++) {
        int k = queue[next];
        for (int row : margin(k).rows()[group(k)]) {
          int group = (k < first.count() ? second : first).groups()[row];
          int other = k < first.count() ? first.count() + group : group;
          closed &= group >= 0 || first.weights()[row] == 0;
          if (group >= 0 && first.weights()[row] > 0 && !seen[other]) {
            seen[other] = true;
            queue[size++] = other;
          }
        }
      }
      if (closed && size > 1) {
        reconcile(Arrays.copyOf(queue, size), scales);
      }
    }
  }

  private void reconcile(int[] linked, double[] scales) {
    int[] ours = Arrays.stream(linked).filter(k -> k < first.count()).toArray();
    int[] theirs = Arrays.stream(linked).filter(k -> k >= first.count()).toArray();
    double total = Vectors.sum(NewVectors.pick(first.totals(), ours));
    double other = Arrays.stream(theirs).mapToDouble(k -> second.totals()[group(k)]).sum();
    double scale = Vectors.sum(NewVectors.pick(scales, theirs));
    if (Math.abs(total - other) > AGREEMENT * scale) {
      double[] divisors = NewVectors.pick(first.divisors(), ours);
      double divisor = first.sums() ? 1 : Vectors.sum(divisors);
      throw new LinksaeException(
          "The two margins contradict each other: over {areas}, the first comes to "
              + GroupSums.shown(total / divisor, 10)
              + " and the second to "
              + GroupSums.shown(other / divisor, 10)
              + ". Check that they rest on the same weights, and scale one to the other.",
          Arrays.stream(ours).flatMap(k -> IntStream.of(first.rows()[k])).sorted().toArray());
    }
    double size = Arrays.stream(theirs).mapToDouble(k -> Math.abs(second.totals()[group(k)])).sum();
    for (int k : theirs) {
      double own = second.totals()[group(k)];
      second.totals()[group(k)] += own == 0 ? 0 : (total - other) * Math.abs(own) / size;
    }
  }

  /** Returns each target less its sum, after this change of the multipliers. */
  private double[] gaps(double[] change) {
    double[] gaps = new double[count];
    Arrays.setAll(
        gaps,
        k ->
            margin(k).totals()[group(k)]
                - margin(k).sum(group(k), row -> values.value(row, sumAt(row, change))));
    return gaps;
  }

  /** Solves for the change that closes the gaps at today's slopes, by conjugate gradients. */
  private double[] newtonStep(double[] gaps) {
    double[] diagonal = new double[count];
    Arrays.setAll(diagonal, k -> margin(k).sum(group(k), values::slope));
    double[] inverse = Arrays.stream(diagonal).map(sum -> sum > 0 ? 1 / sum : 0).toArray();
    double[] change = new double[count];
    double[] left = gaps.clone();
    double[] direction = NewVectors.product(left, inverse);
    double[] product = new double[count];
    double norm = Vectors.dot(left, direction);
    double enough = 1e-16 * norm;
    int most = 2 * Math.min(first.count(), second.count()) + 10;
    for (int step = 0; step < most && norm > enough; step++) {
      Arrays.setAll(
          product,
          k ->
              margin(k).sum(group(k), row -> values.slope(row) * sumAt(row, direction))
                  + RIDGE * diagonal[k] * direction[k]);
      double length = norm / Vectors.dot(direction, product);
      Vectors.addScaled(length, direction, change);
      Vectors.addScaled(-length, product, left);
      double[] scaled = NewVectors.product(left, inverse);
      double next = Vectors.dot(left, scaled);
      Vectors.scale(next / norm, direction);
      Vectors.addScaled(1, scaled, direction);
      norm = next;
    }
    return change;
  }

  /**
   * Returns the part of a change over which the dual function, whose gradient is the gaps, rises.
   * Its end may be just past the point where a row comes back from its limit, which halving never
   * reaches.
   */
  private double bestLength(double[] change) {
    double allowed = -1e-6 * Vectors.dot(gaps(new double[count]), change);
    DoublePredicate rises = length -> Vectors.dot(gaps(times(length, change)), change) >= allowed;
    double length = 1;
    for (int halving = 0; !rises.test(length); halving++) {
      if (halving == MOST_HALVINGS) {
        return 0;
      }
      length /= 2;
    }
    for (double more = length / 2; length < 1 && more > CLOSE * length; more /= 2) {
      length += rises.test(length + more) ? more : 0;
    }
    return length;
  }

  private static double[] times(double factor, double[] values) {
    return Arrays.stream(values).map(value -> factor * value).toArray();
  }
}
