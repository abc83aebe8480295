package org.linksae.resampling;

import java.util.Arrays;
import org.apache.commons.math3.distribution.GammaDistribution;
import org.apache.commons.math3.random.BitsStreamGenerator;
import org.linksae.Internal;

/**
 * The random numbers of one replicate, fixed by a seed and an index: SplitMix64 (Steele, Lea and
 * Flood, 2014) with ziggurat normals (Marsaglia and Tsang, 2000). The JDK's generators do not
 * promise the same normals in every release, and a cluster may mix releases. Any Commons Math
 * distribution can draw from a stream.
 */
@Internal
public final class RandomStream extends BitsStreamGenerator {
  private static final long serialVersionUID = 1L;
  private static final long GOLDEN_GAMMA = 0x9e3779b97f4a7c15L;
  private static final int LAYERS = 256;
  private static final double TAIL_START = 3.654152885361009;
  private static final double LAYER_AREA = 4.92867323399e-3;
  private static final double[] EDGES = layerEdges();
  private static final double[] HEIGHTS = Arrays.stream(EDGES).map(RandomStream::bell).toArray();

  private long state;

  public RandomStream(long seed, long index) {
    state = mix(mix(seed + GOLDEN_GAMMA) + index * GOLDEN_GAMMA);
  }

  private static long mix(long value) {
    long z = (value ^ (value >>> 30)) * 0xbf58476d1ce4e5b9L;
    z = (z ^ (z >>> 27)) * 0x94d049bb133111ebL;
    return z ^ (z >>> 31);
  }

  private static double bell(double x) {
    return StrictMath.exp(-0.5 * x * x);
  }

  private static double[] layerEdges() {
    double[] edges = new double[LAYERS + 1];
    edges[0] = LAYER_AREA / bell(TAIL_START);
    edges[1] = TAIL_START;
    for (int layer = 2; layer < LAYERS; layer++) {
      double below = edges[layer - 1];
      edges[layer] = Math.sqrt(-2 * StrictMath.log(LAYER_AREA / below + bell(below)));
    }
    return edges;
  }

  @Override
  public long nextLong() {
    state += GOLDEN_GAMMA;
    return mix(state);
  }

  @Override
  protected int next(int bits) {
    return (int) (nextLong() >>> (64 - bits));
  }

  @Override
  public double nextDouble() {
    return (nextLong() >>> 11) * 0x1.0p-53;
  }

  @Override
  public double nextGaussian() {
    while (true) {
      long bits = nextLong();
      int layer = (int) bits & (LAYERS - 1);
      double x = (bits >> 11) * 0x1.0p-52 * EDGES[layer];
      if (Math.abs(x) < EDGES[layer + 1]) {
        return x;
      }
      if (layer == 0) {
        return Math.copySign(nextTail(), x);
      }
      double low = HEIGHTS[layer];
      if (low + nextDouble() * (HEIGHTS[layer + 1] - low) < bell(x)) {
        return x;
      }
    }
  }

  private double nextTail() {
    while (true) {
      double excess = -StrictMath.log(1 - nextDouble()) / TAIL_START;
      if (-2 * StrictMath.log(1 - nextDouble()) > excess * excess) {
        return TAIL_START + excess;
      }
    }
  }

  public double nextChiSquared(double degrees) {
    return degrees > 0 ? new GammaDistribution(this, degrees / 2, 2).sample() : 0;
  }

  /** Splits many trials at the median's beta variate (Devroye, 1986), so the cost is O(log n). */
  public int nextBinomial(int trials, double probability) {
    if (trials <= 64) {
      int successes = 0;
      for (int trial = 0; trial < trials; trial++) {
        successes += nextDouble() < probability ? 1 : 0;
      }
      return successes;
    }
    int rank = trials / 2;
    double below = nextChiSquared(2.0 * rank);
    double median = below / (below + nextChiSquared(2.0 * (trials + 1.0 - rank)));
    return median > probability
        ? nextBinomial(rank - 1, probability / median)
        : rank + nextBinomial(trials - rank, (probability - median) / (1 - median));
  }

  /** Skips most of a large mean by the gamma time of one arrival (Devroye, 1986). */
  public double nextPoisson(double mean) {
    if (mean <= 16) {
      int count = 0;
      for (double left = mean + StrictMath.log(1 - nextDouble()); left > 0; count++) {
        left += StrictMath.log(1 - nextDouble());
      }
      return count;
    }
    int rank = (int) Math.min(Integer.MAX_VALUE, 0.875 * mean);
    double arrival = nextChiSquared(2.0 * rank) / 2;
    return arrival > mean
        ? nextBinomial(rank - 1, mean / arrival)
        : rank + nextPoisson(mean - arrival);
  }

  @Override
  public void setSeed(long seed) {
    state = mix(seed);
  }

  @Override
  public void setSeed(int seed) {
    setSeed((long) seed);
  }

  @Override
  public void setSeed(int[] seed) {
    for (int part : seed) {
      setSeed(state + part);
    }
  }
}
