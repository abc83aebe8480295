package org.linksae.area.direct;

import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.linksae.Internal;
import org.linksae.data.JointError;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;

/**
 * The joint error of direct estimates under a calibrated design, which ties every area to every
 * other. With the scores Z, the {@link Calibration} C and the {@link ClusterNoise} R, it is F F'
 * for F = (R C Z)'. A few rows keep that matrix. Many keep F times {@link BalancedSigns}, as
 * replicate weights would, and each its exact variance.
 */
@Internal
public final class CalibratedError {
  private static final int MOST_FACTORS = 512;

  private final DirectSample sample;
  private final int[] places;
  private final int units;
  private final List<ClusterNoise> stages;
  private final Calibration calibration;

  /**
   * The stages and the calibration go by the design's units, which may be more than the sample's.
   *
   * @param places of the sample's units among the design's
   */
  public CalibratedError(
      DirectSample sample, int[] places, List<Stage> stages, Calibration calibration) {
    this.sample = sample;
    this.places = places;
    this.calibration = calibration;
    units = stages.get(0).cluster().length;
    this.stages =
        IntStream.range(0, stages.size()).mapToObj(at -> new ClusterNoise(stages, at)).toList();
  }

  public JointError compute(Execution execution) {
    int rows = sample.estimates.length;
    if (rows <= MOST_FACTORS) {
      double[][] covariance = new double[rows][];
      execution.forEach(rows, row -> covariance[row] = errors(loadings(row)::get));
      return DesignError.ofCovariance(new DMatrixRMaj(covariance));
    }
    int count = Integer.highestOneBit(Math.min(MOST_FACTORS, 2 * JointError.mostReplicates(rows)));
    List<BalancedSigns> signs =
        stages.stream().map(stage -> new BalancedSigns(areasOf(stage), count)).toList();
    double[][] factors = new double[count][];
    execution.forEach(
        count,
        k -> {
          RandomStream random = new RandomStream(0, k);
          factors[k] = errors(level -> signs.get(level).of(k, random));
        });
    double[] variances = new double[rows];
    execution.forEach(
        rows,
        row -> variances[row] = loadings(row).stream().mapToDouble(f -> Vectors.dot(f, f)).sum());
    return JointError.of(new double[rows], factors).scaledTo(variances);
  }

  /** Returns an area of each cluster, which is the first if it has no unit of the sample. */
  private int[] areasOf(ClusterNoise stage) {
    int[] areas = new int[stage.size()];
    for (int unit = 0; unit < places.length; unit++) {
      areas[stage.cluster[places[unit]]] = sample.area[unit];
    }
    return areas;
  }

  /** Returns a row of F, by stage. */
  private List<double[]> loadings(int row) {
    int area = row / sample.kinds.size();
    double[] own = sample.scores[row % sample.kinds.size()];
    double[] scores = new double[units];
    for (int unit = 0; unit < places.length; unit++) {
      if (sample.area[unit] == area && Double.isFinite(own[unit])) {
        scores[places[unit]] = own[unit];
      }
    }
    calibration.apply(scores, false);
    return stages.stream().map(stage -> stage.ofScores(scores)).toList();
  }

  /** Returns F times the values of each stage's clusters. */
  private double[] errors(IntFunction<double[]> values) {
    double[] noise = new double[units];
    for (int level = 0; level < stages.size(); level++) {
      stages.get(level).addToUnits(values.apply(level), noise);
    }
    calibration.apply(noise, true);
    double[] errors = new double[sample.estimates.length];
    for (int k = 0; k < sample.scores.length; k++) {
      for (int unit = 0; unit < places.length; unit++) {
        errors[sample.row(sample.area[unit], k)] += sample.scores[k][unit] * noise[places[unit]];
      }
    }
    return errors;
  }
}
