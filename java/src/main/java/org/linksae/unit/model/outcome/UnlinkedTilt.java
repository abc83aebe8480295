package org.linksae.unit.model.outcome;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import org.linksae.data.Sample;
import org.linksae.linkage.MissingLinks;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * What is held of the tilt t of the {@link TiltedPools}. If the response decides who finds a link,
 * t is zero; if the covariates do, it is free. Where the first has the probability p, a normal
 * prior with p / (1 - p) times the sample's information gives t the mean of the two cases, and the
 * mean of their variances.
 *
 * @param precision of that prior
 * @param doubt the standard error, on the scale of eta, that not knowing the case adds to all areas
 * @param logOdds of finding no link, among all records
 * @param ranking the coefficients at which x'b ranks the donors
 */
record UnlinkedTilt(double precision, double doubt, double logOdds, double[] ranking) {
  /** Past this p, there is no tilt. */
  private static final double SURE = 0.999;

  /** Keeps t finite where the unlinked responses lie beyond all donors. */
  private static final double LEAST_PRECISION = 0.1;

  /** Takes a fit without a tilt. */
  static Optional<UnlinkedTilt> of(OutcomeFit fit) {
    InAreaOutcomes units = (InAreaOutcomes) fit.units();
    Sample sample = units.sample;
    if (IntStream.range(0, sample.size()).allMatch(fit::isLinked)) {
      return Optional.empty();
    }
    double[] weights = NewVectors.product(fit.design().weightsOrOnes(), units.trials);
    double total = Vectors.sum(weights);
    double linked =
        IntStream.range(0, weights.length)
            .filter(fit::isLinked)
            .mapToDouble(unit -> weights[unit])
            .sum();
    double logOdds = Math.log((total - linked) / linked);
    TiltedPools pools = new TiltedPools(units.links.donors, logOdds, fit.coefficients());
    OutcomeFit.Moments moments = fit.moments();
    double[] gaps = sample.response().clone();
    double[] controls = moments.expected().clone();
    double information = 0;
    double slope = 0;
    for (int area = 0; area < sample.areaCount(); area++) {
      if (sample.count(area) == 0) {
        continue;
      }
      int cell = units.links.cells[sample.start(area)];
      double effect = fit.effects(area)[0];
      double[] etas = Arrays.stream(units.donorEtas[cell]).map(eta -> eta + effect).toArray();
      double[] means = Arrays.stream(etas).map(units.density::mean).toArray();
      double[] shares = units.links.donors[cell].shares();
      double mean = Vectors.dot(shares, means);
      double byTilt = pools.slope(cell, means);
      Arrays.setAll(etas, k -> units.density.slope(etas[k], means[k]));
      slope += sample.sum(area, weights) * Vectors.dot(shares, etas);
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        gaps[unit] -= mean;
        controls[unit] -= mean;
        if (!fit.isLinked(unit) && moments.variance()[unit] > 0) {
          information +=
              units.weights[unit] * units.trials[unit] * byTilt * byTilt / moments.variance()[unit];
        }
      }
    }
    MissingLinks missing = MissingLinks.of(fit::isLinked, gaps, controls, weights);
    double p = missing.byResponse();
    // The intercept takes up the unlinked records' share of the information.
    return p < SURE && information > 0
        ? Optional.of(
            new UnlinkedTilt(
                LEAST_PRECISION + p / (1 - p) * information * linked / total,
                Math.sqrt(missing.variance()) * total / slope,
                logOdds,
                fit.coefficients()))
        : Optional.empty();
  }

  double[] packed() {
    return NewVectors.joined(new double[] {precision, doubt, logOdds}, ranking);
  }

  static UnlinkedTilt unpack(double[] packed) {
    return new UnlinkedTilt(
        packed[0], packed[1], packed[2], Arrays.copyOfRange(packed, 3, packed.length));
  }
}
