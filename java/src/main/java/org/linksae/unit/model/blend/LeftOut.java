package org.linksae.unit.model.blend;

import java.util.Arrays;
import org.linksae.data.Clustering;
import org.linksae.data.Clusters;
import org.linksae.data.Sample;
import org.linksae.linkage.InAreaDesign;
import org.linksae.linkage.MissingLinks;
import org.linksae.numeric.Line;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.ClusterShares;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.mismatch.InAreaMixture;
import org.linksae.unit.model.quadrature.QuadratureFit;

/**
 * Sets each record against what the candidates predict for its area without it, with their
 * parameters held. With c = (x - xbar)'b from the uncorrected fit, z = y - c is unbiased for the
 * area's mean whatever went wrong within the area. Records of one cluster share its effect, so they
 * are left out, and judged, together.
 */
public final class LeftOut {
  /**
   * The standard errors by which the uncorrected fit must prove itself. More gain more where links
   * are wrong, and lose more where none are.
   */
  private static final double MEAN_CAUTION = 0.75;

  private static final double TERM_CAUTION = 1;

  private final BlendedFit<?> blend;
  private final InAreaDesign links;
  private final Sample sample;
  private final Clusters clusters;
  private final double[] weights;

  /** By candidate: each record's prediction without it, and each area's from all its records. */
  private final double[][] without;

  private final double[][] with;
  private final double[] controls;

  /** The variance that the records without a link add to the proxies' mean. */
  private final double unlinkedVariance;

  /** Takes the response on the candidates' scale and a weight, both for each of all records. */
  public LeftOut(BlendedFit<?> blend, double[] response, double[] weights, Execution execution) {
    this.blend = blend;
    links = blend.links();
    this.weights = weights;
    sample = links.sample().withResponse(response);
    // Without a corrected candidate there is nothing to weigh.
    clusters =
        blend.corrected().isEmpty()
            ? new Clusters(sample, Clustering.of())
            : blend.corrected().get(0).likelihood().design().clusters();
    without = new double[blend.candidates().size()][];
    with = new double[without.length][];
    controls = sample.covariates().predict(blend.uncorrected().likelihood().coefficients());
    leaveOutOfUncorrected();
    for (int index = 1; index < without.length; index++) {
      QuadratureFit fit = (QuadratureFit) blend.candidates().get(index).likelihood();
      without[index] = fit.leftOutEffects(execution);
      with[index] = fit.sampledParts(links::size, sample.areaCount());
      Vectors.addScaled(1, clusterParts(fit), with[index]);
      for (int area = 0; area < sample.areaCount(); area++) {
        double line = links.means().predict(area, fit.coefficients());
        with[index][area] += line + fit.effects(area)[0];
        for (int unit = sample.start(area); unit < sample.end(area); unit++) {
          without[index][unit] += line + fit.level();
        }
      }
    }
    double[] slopes = blend.uncorrected().likelihood().coefficients();
    Vectors.addScaled(
        -1, ForeignCovariates.of(links, slopes, controls, weights).drifts(), controls);
    MissingLinks missing =
        MissingLinks.of(links, NewVectors.difference(response, without[0]), controls, weights);
    System.arraycopy(missing.controls(), 0, controls, 0, controls.length);
    unlinkedVariance = missing.variance();
    if (without.length > 1) {
      restoreForeign((QuadratureFit) blend.corrected().get(0).likelihood());
    }
  }

  /**
   * A foreign response lacks what sets the record's area apart, so the proxy gets that back. The
   * proxies' mean stays, since no link changes the mean of all responses.
   */
  private void restoreForeign(QuadratureFit fit) {
    InAreaMixture mixture = (InAreaMixture) fit.units();
    double[] lacking = new double[controls.length];
    for (int area = 0; area < sample.areaCount(); area++) {
      double foreignMean = mixture.others().foreignAreaMean(area);
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        double chance = links.isLinked(unit) ? mixture.rate(unit) * mixture.modelledForeign() : 0;
        lacking[unit] = chance * (without[1][unit] - foreignMean);
      }
    }
    double mean = Vectors.dot(weights, lacking) / Vectors.sum(weights);
    Arrays.setAll(controls, unit -> controls[unit] + mean - lacking[unit]);
  }

  private double[] clusterParts(LikelihoodFit fit) {
    return new ClusterShares(fit.design(), links::size, sample.areaCount()).predictedParts(fit);
  }

  /** Replaces each record's value by the total of any cluster. */
  private void pool(double[] values) {
    double[] totals = clusters.sums(values);
    for (int unit = 0; totals.length > 0 && unit < values.length; unit++) {
      values[unit] = totals[clusters.ofUnit(unit)];
    }
  }

  /**
   * An area's effect is T sum a r / (1 + T sum a), with T = s2u / s2e and a the effective weights.
   * In a cluster of effective size m, they are divided by 1 + m s2v / s2e.
   */
  private void leaveOutOfUncorrected() {
    LikelihoodFit fit = blend.uncorrected().likelihood();
    Sample linked = fit.design().sample();
    Clusters ofLinked = fit.design().clusters();
    double clusterRatio = fit.variances().cluster() / fit.variances().unit();
    double[] effective = fit.design().effectiveWeightsInArea();
    ofLinked.scale(
        effective,
        Arrays.stream(ofLinked.sums(fit.design().effectiveWeights()))
            .map(size -> 1 / (1 + size * clusterRatio))
            .toArray());
    double[] residuals = fit.design().residuals(fit.coefficients());
    double ratio = fit.variances().area() / fit.variances().unit();
    double[] ownWeights = new double[sample.size()];
    double[] parts = new double[sample.size()];
    for (int area = 0; area < sample.areaCount(); area++) {
      for (int own = linked.start(area); own < linked.end(area); own++) {
        int unit = sample.start(area) + own - linked.start(area);
        ownWeights[unit] = effective[own];
        parts[unit] = effective[own] * residuals[own];
      }
    }
    pool(ownWeights);
    pool(parts);
    without[0] = new double[sample.size()];
    with[0] = links.means().predict(fit.coefficients());
    for (int area = 0; area < sample.areaCount(); area++) {
      double total = linked.dot(area, effective, residuals);
      double size = linked.sum(area, effective);
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        without[0][unit] =
            with[0][area] + ratio * (total - parts[unit]) / (1 + ratio * (size - ownWeights[unit]));
        controls[unit] -= with[0][area];
      }
      double effect = fit.effects(area)[0];
      with[0][area] +=
          sample.count(area) == 0
              ? 0
              : effect
                  + (linked.sum(area, residuals) - linked.count(area) * effect) / links.size(area);
    }
    Vectors.addScaled(1, clusterParts(fit), with[0]);
  }

  /** Returns the blend for area means on the candidates' scale. */
  public Blend ofMeans() {
    return blend(
        NewVectors.difference(sample.response(), controls),
        without,
        weights,
        MEAN_CAUTION,
        unlinkedVariance);
  }

  private Blend blend(
      double[] proxies, double[][] predictions, double[] used, double caution, double unlinked) {
    Blend.Known known = new Blend.Known(caution, blend.side(), blend.tilt(), unlinked);
    return clusters.isEmpty()
        ? Blend.of(proxies, predictions, used, known)
        : Blend.of(
            clusters.means(proxies, used),
            Arrays.stream(predictions)
                .map(values -> clusters.means(values, used))
                .toArray(double[][]::new),
            clusters.sums(used),
            known);
  }

  /**
   * Returns the blend for the mean of other terms of the records, such as being poor. Leaving a
   * record out moves a candidate's estimate of that by the terms' slope on the response, times the
   * move in its mean.
   *
   * @param estimates by candidate, its estimate in each area
   */
  public Blend ofTerms(double[] terms, double[][] estimates) {
    double slope = Line.of(sample.response(), terms, weights).slope();
    double[] proxies = terms.clone();
    Vectors.addScaled(-slope, controls, proxies);
    double[][] predictions = new double[without.length][sample.size()];
    double[] used = weights.clone();
    for (int area = 0; area < sample.areaCount(); area++) {
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        used[unit] = area < estimates[0].length ? weights[unit] : 0;
        for (int index = 0; index < without.length && used[unit] > 0; index++) {
          predictions[index][unit] =
              estimates[index][area] + slope * (without[index][unit] - with[index][area]);
        }
      }
    }
    return blend(proxies, predictions, used, TERM_CAUTION, slope * slope * unlinkedVariance);
  }
}
