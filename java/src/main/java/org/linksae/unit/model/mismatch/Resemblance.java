package org.linksae.unit.model.mismatch;

import java.util.Arrays;
import org.apache.commons.math3.special.Gamma;
import org.ejml.data.DMatrixRMaj;
import org.linksae.linkage.InAreaDesign;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/** Tests for and estimates the slopes that wrong links keep, because they go to look-alikes. */
final class Resemblance {
  private static final double TEST_LEVEL = 0.05;
  private static final double LEVEL_BESIDE_TAIL = 0.001;

  /** A kept slope has a normal prior whose variance is that of x'b in an area, over this. */
  private static final double PRIOR_PRECISION = 2;

  /** The kept slopes explain at most this share of the variance of x'b. */
  private static final double MOST_KEPT = 0.9;

  private final InAreaMixture mixture;
  private final InAreaDesign links;
  private final double[][] columns;
  private final int width;

  Resemblance(InAreaMixture mixture) {
    this.mixture = mixture;
    links = mixture.links;
    columns = mixture.sample.covariates().columns();
    width = columns.length;
  }

  private void deviations(RecordTerms.Link link, double[] out) {
    for (int k = 0; k < width; k++) {
      out[k] = columns[k][link.unit()] - links.means().columns()[k][link.area()];
    }
  }

  /**
   * Takes the score test, from the outer products of the records' scores. Beside those of the kept
   * slopes are those of the right links' slopes, of the scale and of the rate. A tail keeps slopes
   * in proportion to b, so beside one, those are no evidence.
   */
  boolean isEvident(RecordTerms records, boolean besideTail) {
    int others = width + 3;
    int degrees = width - (besideTail ? 2 : 1);
    double[] pilot = mixture.others().held().pilot();
    double ofTail = besideTail ? 1 / Math.sqrt(links.meanSpread(pilot)) : 0;
    double scale = mixture.scale;
    DMatrixRMaj products = new DMatrixRMaj(others + width, others + width);
    double[] totals = new double[products.numRows];
    double[] scores = new double[totals.length];
    double[] gaps = new double[width];
    records.forEach(
        link -> {
          double error = link.error() / scale;
          double pull = link.local() * link.gap() / Math.sqrt(link.variance());
          deviations(link, gaps);
          for (int k = 0; k < width; k++) {
            scores[k] = link.own() * error * gaps[k];
            scores[others + k] = pull * gaps[k];
          }
          scores[width] = link.own() * (error * error - 1);
          scores[width + 1] = link.wrong() - mixture.rate(link.unit());
          scores[width + 2] = ofTail * pull * Vectors.dot(gaps, pilot);
          Vectors.scale(link.weight(), scores);
          Vectors.addScaled(1, scores, totals);
          Matrices.addOuter(1, scores, products);
        });
    double statistic =
        length(totals, products)
            - length(Arrays.copyOf(totals, others), Matrices.leading(products, others));
    return statistic > 0
        && degrees > 0
        && Gamma.regularizedGammaQ(degrees / 2.0, statistic / 2)
            < (besideTail ? LEVEL_BESIDE_TAIL : TEST_LEVEL);
  }

  private static double length(double[] totals, DMatrixRMaj products) {
    double largest = Vectors.maxAbs(products.data);
    return Vectors.dot(totals, solved(products, totals, 1e-10 * largest));
  }

  /** Returns zeros if even the ridge leaves the matrix singular. */
  private static double[] solved(DMatrixRMaj matrix, double[] right, double ridge) {
    DMatrixRMaj ridged = matrix.copy();
    for (int k = 0; k < right.length; k++) {
      ridged.add(k, k, ridge);
    }
    Cholesky cholesky = new Cholesky(right.length);
    double[] solution = new double[right.length];
    if (cholesky.factor(ridged)) {
      System.arraycopy(right, 0, solution, 0, right.length);
      cholesky.solve(solution);
    }
    return solution;
  }

  /**
   * Takes an EM step, which regresses the wrong links' responses on their covariates. A partner is
   * no more like a unit than that is like itself, so the result c is shortened until Var(x'c) <=
   * Cov(x'c, x'b).
   */
  double[] nextSlopes(RecordTerms records) {
    OtherOwners owners = mixture.others();
    DMatrixRMaj products = new DMatrixRMaj(width, width);
    double[] totals = new double[width];
    double[] gaps = new double[width];
    records.forEach(
        link -> {
          double weight = link.weight() * link.local() / link.variance();
          deviations(link, gaps);
          Matrices.addOuter(weight, gaps, products);
          Vectors.addScaled(weight * link.gap(), gaps, totals);
          if (link.foreign() > 0) {
            int unit = link.unit();
            weight = link.weight() * link.foreign() / owners.foreignVariance();
            Arrays.setAll(gaps, k -> columns[k][unit] - owners.centre()[k]);
            Matrices.addOuter(weight, gaps, products);
            double gap = mixture.sample.response()[unit] - owners.foreignMean(unit);
            Vectors.addScaled(weight * gap, gaps, totals);
          }
        });
    WrongLinks held = owners.held();
    double spread = links.meanSpread(held.pilot());
    Vectors.addScaled(-PRIOR_PRECISION / spread, held.kept(), totals);
    double[] kept = solved(products, totals, PRIOR_PRECISION / spread);
    Vectors.addScaled(1, held.kept(), kept);
    double own = links.meanSpreadOfColumns(kept);
    double common = links.meanCovariance(kept, held.pilot());
    double factor = Math.min(Math.min(1, common / own), Math.sqrt(MOST_KEPT * spread / own));
    Vectors.scale(factor, kept);
    return factor > 0 && Vectors.allFinite(kept) ? kept : new double[width];
  }

  /** Returns how far the slopes moved, beside the pilot's. */
  double distance(double[] from, double[] to) {
    double spread = links.meanSpread(mixture.others().held().pilot());
    return Math.sqrt(links.meanSpreadOfColumns(NewVectors.difference(to, from)) / spread);
  }
}
