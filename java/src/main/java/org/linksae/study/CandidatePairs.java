package org.linksae.study;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Roots;
import org.linksae.resampling.RandomStream;

/**
 * Scores a record's candidates as a linker does. Of k candidates, one is the true one with chance
 * q. A pair's score w is N(d / 2, 1) if it is true, and N(-d / 2, 1) if not. So, ignoring its
 * rivals, it is true with the odds exp(d w) q / (k - q).
 */
public final class CandidatePairs {
  /** A record's best pair is always returned, and others from this probability on. */
  private static final double LEAST_PROBABILITY = 0.01;

  /** At this d the true pair is the best, to within rounding. */
  private static final double WIDEST_SEPARATION = 16;

  private static final double STEP = 0.125;
  private static final int STEPS_TO_A_SIDE = 72;

  /** A record, one of its candidates, and the probability that they are the same unit. */
  public record Pair(int record, int candidate, double probability) {}

  private record Setting(double rate, int count) {}

  /** The q and d above. */
  private record Power(double present, double separation) {}

  private final Lookalikes lookalikes;
  private final int most;
  private final Map<Setting, Power> powers = new HashMap<>();

  CandidatePairs(Lookalikes lookalikes, int most) {
    this.lookalikes = lookalikes;
    this.most = most;
  }

  /** Returns a record's pairs, best first. The best is wrong at this rate, if it can be. */
  List<Pair> of(int record, double rate, RandomStream random) {
    int[] candidates = rate > 0 ? lookalikes.draw(record, most, random) : new int[0];
    if (candidates.length == 0) {
      return List.of(new Pair(record, record, 1));
    }
    Power power =
        powers.computeIfAbsent(new Setting(rate, candidates.length), CandidatePairs::power);
    if (random.nextDouble() < power.present) {
      candidates[random.nextInt(candidates.length)] = record;
    }
    double d = power.separation;
    List<Pair> pairs = new ArrayList<>();
    for (int candidate : candidates) {
      double score = random.nextGaussian() + (candidate == record ? d : -d) / 2;
      double against = Math.exp(-d * score) * (candidates.length / power.present - 1);
      pairs.add(new Pair(record, candidate, 1 / (1 + against)));
    }
    pairs.sort(Comparator.comparingDouble(Pair::probability).reversed());
    pairs.subList(1, pairs.size()).removeIf(pair -> pair.probability < LEAST_PROBABILITY);
    return pairs;
  }

  /**
   * Half of the wrong best pairs are so because the true one is absent. It is absent more often
   * where the scores would otherwise have to be worse than chance.
   */
  private static Power power(Setting setting) {
    double right = 1 - setting.rate;
    double present = 1 - setting.rate / 2;
    DoubleUnaryOperator excess = d -> present * chanceOfBest(d, setting.count) - right;
    if (excess.applyAsDouble(0) >= 0) {
      return new Power(right * setting.count, 0);
    }
    return new Power(
        present,
        excess.applyAsDouble(WIDEST_SEPARATION) <= 0
            ? WIDEST_SEPARATION
            : Roots.between(excess::applyAsDouble, 0, WIDEST_SEPARATION, 1e-9));
  }

  /** The true pair beats its rivals with the chance E Phi(z + d)^(k - 1), for normal z. */
  private static double chanceOfBest(double separation, int count) {
    double sum = 0;
    for (int node = -STEPS_TO_A_SIDE; node <= STEPS_TO_A_SIDE; node++) {
      double z = node * STEP;
      sum += STEP * Normal.density(z) * Math.pow(Normal.distribution(z + separation), count - 1);
    }
    return sum;
  }
}
