package org.linksae.area.fh;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.descriptive.rank.Percentile;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.AreaEstimates;
import org.linksae.data.FitStatus;
import org.linksae.data.JointError;
import org.linksae.data.MseMethod;
import org.linksae.data.Notice;
import org.linksae.data.Settings;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/** Summarises a {@link ProportionChain}. Moments use every sweep, and quantiles every tenth. */
final class ProportionPosterior {
  private static final int SWEEPS_PER_REPLICATE = 50;
  private static final int THINNING = 10;
  private static final int BATCHES = 25;
  private static final double LEAST_EFFECTIVE_DRAWS = 100;

  private final ModelScale scale;
  private final double[] sizes;
  private final int sweeps;
  private final RunningMoments values;
  private final RunningMoments factors;
  private final RunningMoments coefficients;
  private final DMatrixRMaj products;
  private final double[] batchMeans = new double[BATCHES];
  private final RunningMoments areaVariance = new RunningMoments(1);
  private final float[][] draws;

  /** The coefficients and then the root of A, in the sweeps of the draws. */
  private final double[][] parameterDraws;

  private ProportionPosterior(ModelScale scale, double[] sizes, int sweeps) {
    this.scale = scale;
    this.sizes = sizes;
    this.sweeps = sweeps;
    values = new RunningMoments(scale.size());
    factors = new RunningMoments(scale.size());
    coefficients = new RunningMoments(scale.used().width());
    products = new DMatrixRMaj(scale.used().width(), scale.used().width());
    draws = new float[scale.size()][sweeps / THINNING];
    parameterDraws = new double[scale.used().width() + 1][sweeps / THINNING];
  }

  static Inference infer(
      ModelScale scale,
      double[] sizes,
      Linking start,
      IntervalMethod interval,
      Settings settings,
      Execution execution) {
    int sweeps = Math.multiplyExact(SWEEPS_PER_REPLICATE, settings.replicates());
    ProportionPosterior posterior = new ProportionPosterior(scale, sizes, sweeps);
    ProportionChain chain = new ProportionChain(scale, sizes, start, settings.seed());
    for (int sweep = -sweeps / 10; sweep < sweeps; sweep++) {
      execution.checkpoint();
      chain.sweep();
      if (sweep >= 0) {
        posterior.add(chain, sweep);
        execution.reportProgress((sweep + 1.0) / sweeps);
      }
    }
    return posterior.summarise(interval, settings);
  }

  private void add(ProportionChain chain, int sweep) {
    for (int area = 0; area < scale.size(); area++) {
      double theta = chain.theta()[area];
      values.add(area, theta);
      draws[area][sweep / THINNING] = (float) theta;
      if (scale.isUsed(area)) {
        double variance = theta * (1 - theta) / sizes[area];
        factors.add(area, variance / (variance + chain.areaVariance()));
      }
    }
    for (int k = 0; k < products.numRows; k++) {
      coefficients.add(k, chain.coefficients()[k]);
      parameterDraws[k][sweep / THINNING] = chain.coefficients()[k];
    }
    parameterDraws[products.numRows][sweep / THINNING] = Math.sqrt(chain.areaVariance());
    Matrices.addOuter(1.0 / sweeps, chain.coefficients(), products);
    areaVariance.add(0, chain.areaVariance());
    batchMeans[sweep / (sweeps / BATCHES)] += chain.areaVariance() * BATCHES / sweeps;
  }

  private Inference summarise(IntervalMethod interval, Settings settings) {
    double[] mean = values.means(sweeps);
    double[] variance = values.variances(sweeps);
    double[] mse = settings.mse() == MseMethod.NONE ? AreaEstimates.noMse(mean.length) : variance;
    AreaEstimates estimates =
        AreaEstimates.withNormalIntervals(mean.clone(), mse, settings.level());
    if (interval == IntervalMethod.AUTO && settings.mse() != MseMethod.NONE) {
      setQuantiles(estimates, settings.level());
    }
    double[] sampling =
        Arrays.stream(scale.used().areas())
            .mapToDouble(area -> (mean[area] * (1 - mean[area]) - variance[area]) / sizes[area])
            .toArray();
    double[] centre = coefficients.means(sweeps);
    Matrices.addOuter(-1, centre, products);
    double effective = BATCHES * areaVariance.variances(sweeps)[0] / Vectors.variance(batchMeans);
    List<Notice> notices =
        effective >= LEAST_EFFECTIVE_DRAWS
            ? List.of()
            : List.of(
                Notice.of(
                    "The Markov chain is worth only about "
                        + Math.round(effective)
                        + " independent draws, so the results depend on the seed. Raise B."));
    return new Inference(
        settings.mse() == MseMethod.NONE
            ? estimates
            : estimates.withJointError(jointError(variance)),
        new Regression(areaVariance.means(sweeps)[0], centre, products),
        scale.withVariance(sampling),
        mean,
        factors.means(sweeps),
        factors.variances(sweeps),
        FitStatus.of(true, sweeps, settings, 0, notices));
  }

  /** The areas are independent given the parameters, so they share their regressions on those. */
  private JointError jointError(double[] variance) {
    int count = sweeps / THINNING;
    List<double[]> scores =
        SharedError.centredScores(NewVectors.filled(count, 1.0 / count), List.of(parameterDraws));
    double[][] factors = new double[scores.size()][draws.length];
    double[] kept = new double[count];
    for (int area = 0; area < draws.length; area++) {
      float[] stored = draws[area];
      Arrays.setAll(kept, draw -> stored[draw]);
      for (int k = 0; k < factors.length; k++) {
        factors[k][area] = Vectors.dot(scores.get(k), kept);
      }
    }
    return SharedError.within(variance, factors);
  }

  private void setQuantiles(AreaEstimates estimates, double level) {
    Percentile percentile = new Percentile();
    double[] kept = new double[sweeps / THINNING];
    for (int area = 0; area < draws.length; area++) {
      float[] stored = draws[area];
      Arrays.setAll(kept, draw -> stored[draw]);
      estimates.lower()[area] = percentile.evaluate(kept, 50 * (1 - level));
      estimates.upper()[area] = percentile.evaluate(kept, 50 * (1 + level));
    }
  }

  /** Sums and sums of squares. The values are at most about 1, so little cancels. */
  private record RunningMoments(double[] sums, double[] squares) {
    RunningMoments(int size) {
      this(new double[size], new double[size]);
    }

    void add(int index, double value) {
      sums[index] += value;
      squares[index] += value * value;
    }

    double[] means(int count) {
      return Arrays.stream(sums).map(sum -> sum / count).toArray();
    }

    double[] variances(int count) {
      return IntStream.range(0, sums.length)
          .mapToDouble(k -> Math.max(0, squares[k] - sums[k] * sums[k] / count) / count)
          .toArray();
    }
  }
}
