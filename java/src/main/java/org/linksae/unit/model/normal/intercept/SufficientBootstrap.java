package org.linksae.unit.model.normal.intercept;

import java.util.Arrays;
import java.util.function.Function;
import java.util.function.Supplier;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.Covariates;
import org.linksae.data.DrawOrder;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;

/**
 * The parametric bootstrap of the plain EBLUP, drawing sufficient statistics in place of units, so
 * that a replicate's cost does not depend on n. The area means of the errors, their projection on
 * the within-area covariates and the rest of their sum of squares are independent normals and a
 * chi-squared. Errors of prediction do not depend on the coefficients, which are taken as zero.
 */
final class SufficientBootstrap implements Supplier<Function<RandomStream, double[]>> {
  private final boolean restricted;
  private final Execution execution;
  private final UnitData data;
  private final AreaStatistics statistics;
  private final DrawOrder order;
  private final Covariates unsampled;
  private final double areaScale;
  private final double unitScale;
  private final double freeDegrees;

  /** Rows whose outer products sum to the within-area products of the covariates. */
  private final double[][] withinRoot;

  SufficientBootstrap(UnitData data, InterceptFit fit, boolean restricted, Execution execution) {
    this.data = data;
    this.restricted = restricted;
    this.execution = execution;
    Sample sample = fit.design().sample();
    statistics = AreaStatistics.of(sample, sample.covariates(), execution);
    order = DrawOrder.of(data, fit.coefficients());
    unsampled = data.unsampledPart(sample.covariates());
    areaScale = Math.sqrt(fit.variances().area());
    unitScale = Math.sqrt(fit.variances().unit());
    WithinSpace space = WithinSpace.of(statistics);
    freeDegrees = space.degreesOfFreedom();
    withinRoot = withinRoot(space);
  }

  /**
   * Any root would do. This one takes its orientation from fixed random contrasts of the units, so
   * that a seed gives the same result however the covariates are coded.
   */
  private double[][] withinRoot(WithinSpace space) {
    int rank = space.values().length;
    double[][] directions = new double[rank][rank];
    double[][] root = new double[rank][statistics.width()];
    for (int k = 0; k < rank; k++) {
      execution.checkpoint();
      double[] products = withinProducts(new RandomStream(0, k));
      double[] direction = directions[k];
      for (int l = 0; l < rank; l++) {
        direction[l] = Vectors.dot(space.vectors()[l], products) / Math.sqrt(space.values()[l]);
      }
      for (int l = 0; l < k; l++) {
        Vectors.addScaled(-Vectors.dot(directions[l], direction), directions[l], direction);
      }
      Vectors.scale(1 / Math.sqrt(Vectors.dot(direction, direction)), direction);
      for (int l = 0; l < rank; l++) {
        Vectors.addScaled(direction[l] * Math.sqrt(space.values()[l]), space.vectors()[l], root[k]);
      }
    }
    return root;
  }

  /** Returns the products of the covariates with a random contrast within areas. */
  private double[] withinProducts(RandomStream random) {
    Sample sample = data.sample();
    double[] contrast = new double[sample.size()];
    for (int area : order.areas()) {
      int from = sample.start(area);
      int to = sample.end(area);
      for (int place = from; place < to; place++) {
        contrast[order.units()[place]] = random.nextDouble();
      }
      double total = Vectors.sum(contrast, from, to);
      for (int unit = from; unit < to; unit++) {
        contrast[unit] -= total / (to - from);
      }
    }
    return sample.covariates().matrix().totals(contrast);
  }

  @Override
  public Function<RandomStream, double[]> get() {
    return new Workspace()::errors;
  }

  private final class Workspace {
    private final AreaStatistics drawn = statistics.forAnotherResponse();
    private final double[] cross = new double[statistics.width()];
    private final double[] errors = new double[data.areaCount()];
    private final ProfileLikelihood profile =
        new ProfileLikelihood(drawn, restricted, execution.serial());

    double[] errors(RandomStream random) {
      drawAreas(random);
      drawWithin(random);
      profile.maximiseFrom(areaScale * areaScale / (unitScale * unitScale));
      for (int k = 0; k < cross.length; k++) {
        Vectors.addScaled(profile.correction()[k], unsampled.columns()[k], errors);
      }
      for (int area = 0; area < errors.length; area++) {
        errors[area] += data.unsampledShare(area) * profile.areaEffect(area);
      }
      return errors;
    }

    /** Draws the sample's area means, and starts each error at minus the unsampled units' part. */
    private void drawAreas(RandomStream random) {
      double[] means = drawn.means()[cross.length];
      for (int area : order.areas()) {
        double effect = areaScale * random.nextGaussian();
        int count = data.sample().count(area);
        if (count > 0) {
          means[area] = effect + unitScale / Math.sqrt(count) * random.nextGaussian();
        }
        if (area < errors.length) {
          double share = data.unsampledShare(area);
          double noise = unitScale * Math.sqrt(share / data.size(area)) * random.nextGaussian();
          errors[area] = -share * effect - noise;
        }
      }
    }

    private void drawWithin(RandomStream random) {
      Arrays.fill(cross, 0);
      double squares = unitScale * unitScale * random.nextChiSquared(freeDegrees);
      for (double[] row : withinRoot) {
        double projection = unitScale * random.nextGaussian();
        squares += projection * projection;
        Vectors.addScaled(projection, row, cross);
      }
      DMatrixRMaj within = drawn.within();
      for (int k = 0; k < cross.length; k++) {
        within.set(k, cross.length, cross[k]);
        within.set(cross.length, k, cross[k]);
      }
      within.set(cross.length, cross.length, squares);
    }
  }
}
