package org.linksae.unit.model.robust;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import org.linksae.LinksaeException;
import org.linksae.data.DrawOrder;
import org.linksae.data.Sample;
import org.linksae.numeric.Huber;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.RandomStream;
import org.linksae.unit.model.ErrorModel;

/**
 * The residuals of the bounded block bootstrap, which adapts Chambers and Chandra (2013). Area and
 * unit residuals are scaled to the moment estimates of their variances, clipped at c standard
 * deviations and centred. An area takes all its unit errors from one random donor area, each in
 * proportion to the probability that its link is right.
 */
public final class BoundedBlocks implements ErrorModel {
  /** A sum of more errors than this is drawn as a normal with their mean and variance. */
  private static final int LONGEST_SUM = 100;

  /** An area needs this many right links to show anything of the scatter within areas. */
  private static final double LEAST_DONOR = 1.5;

  private final Pool effects;
  private final List<Pool> donors = new ArrayList<>();

  public BoundedBlocks(
      Sample sample,
      double[] residuals,
      LinkWeights links,
      ResidualVariances model,
      double c,
      DrawOrder order) {
    DoubleStream.Builder means = DoubleStream.builder();
    for (int area : order.areas()) {
      int[] units = Arrays.copyOfRange(order.units(), sample.start(area), sample.end(area));
      double[] weights = NewVectors.pick(links.match(), units);
      double total = Vectors.sum(weights);
      if (total >= 0.5) {
        Pool pool = new Pool(NewVectors.pick(residuals, units), weights);
        means.add(pool.mean);
        if (total >= LEAST_DONOR) {
          // Residuals about their own mean are too small by this factor.
          double shrunk = Math.sqrt(1 - Vectors.dot(weights, weights) / (total * total));
          donors.add(pool.map(value -> (value - pool.mean) / shrunk));
        }
      }
    }
    LinksaeException.require(
        !donors.isEmpty(), "The block bootstrap needs an area with two rightly linked units.");
    double[] areaMeans = means.build().toArray();
    List<Pool> between =
        new ArrayList<>(List.of(new Pool(areaMeans, NewVectors.filled(areaMeans.length, 1))));
    bound(between, model.areaVariance(), c);
    bound(donors, model.unitVariance(), c);
    effects = between.get(0);
  }

  private static void bound(List<Pool> pools, double variance, double c) {
    double present = pools.stream().mapToDouble(pool -> pool.variance).average().orElse(0);
    double factor = present > 0 ? Math.sqrt(variance / present) : 0;
    double limit = c * Math.sqrt(variance);
    pools.replaceAll(pool -> pool.map(value -> Huber.clip(factor * (value - pool.mean), limit)));
    double mean = pools.stream().mapToDouble(pool -> pool.mean).average().orElse(0);
    pools.replaceAll(pool -> pool.map(value -> value - mean));
  }

  @Override
  public double[] areaEffects(RandomStream random) {
    return new double[] {effects.one(random)};
  }

  @Override
  public UnitErrors unitErrors(RandomStream random) {
    return donors.get(random.nextInt(donors.size()));
  }

  /** Values to draw from, with weights of at most one. */
  private static final class Pool implements UnitErrors {
    private final double[] values;
    private final double[] weights;
    private final double mean;
    private final double variance;

    Pool(double[] values, double[] weights) {
      this.values = values;
      this.weights = weights;
      double total = Vectors.sum(weights);
      mean = Vectors.dot(values, weights) / total;
      double squares = 0;
      for (int index = 0; index < values.length; index++) {
        squares += weights[index] * (values[index] - mean) * (values[index] - mean);
      }
      variance = squares / total;
    }

    Pool map(DoubleUnaryOperator change) {
      return new Pool(Arrays.stream(values).map(change).toArray(), weights);
    }

    @Override
    public double one(RandomStream random) {
      while (true) {
        int index = (int) (random.nextDouble() * values.length);
        if (random.nextDouble() < weights[index]) {
          return values[index];
        }
      }
    }

    @Override
    public double sum(RandomStream random, double count) {
      int drawn = count > LONGEST_SUM ? 0 : (int) count;
      double rest = count - drawn;
      double sum = rest * mean + Math.sqrt(rest * variance) * random.nextGaussian();
      for (int index = 0; index < drawn; index++) {
        sum += one(random);
      }
      return sum;
    }
  }
}
