package org.linksae.unit.model.robust;

import java.util.Arrays;
import org.linksae.data.Sample;
import org.linksae.numeric.AbsoluteMedian;
import org.linksae.numeric.Huber;
import org.linksae.numeric.Vectors;

/**
 * Each area's mean bounded residual (Welsh and Ronchetti, 1998; Chambers et al., 2014). Residuals
 * count by the probability that their link is right, or the correction would add the wrong links
 * back.
 *
 * @param bounded by unit
 * @param slopes the derivative of each bounded residual
 */
public record LocalCorrection(double[] bounded, double[] slopes) {
  /** An area with fewer right links than this takes the scale of the whole sample. */
  private static final double LEAST_FOR_OWN_SCALE = 2.5;

  static LocalCorrection of(Sample sample, double[] residuals, LinkWeights links, double k) {
    AbsoluteMedian median = new AbsoluteMedian(sample.size());
    double pooled = median.scale(residuals, links.match(), 0, sample.size());
    double[] bounded = new double[sample.size()];
    double[] slopes = new double[sample.size()];
    for (int area = 0; area < sample.areaCount(); area++) {
      int from = sample.start(area);
      int to = sample.end(area);
      boolean enough = links.divisor(from, to) >= LEAST_FOR_OWN_SCALE;
      double own = enough ? median.scale(residuals, links.match(), from, to) : 0;
      double limit = k * (own > 1e-8 * pooled ? own : pooled);
      for (int unit = from; unit < to; unit++) {
        bounded[unit] = Huber.clip(residuals[unit], limit);
        slopes[unit] = Huber.slope(residuals[unit], limit);
      }
    }
    return new LocalCorrection(bounded, slopes);
  }

  /** Returns, by area, how much of the uncorrected area effect the correction leaves standing. */
  public double[] remainder(Sample sample, LinkWeights links) {
    double slope = Vectors.dot(links.match(), slopes) / Vectors.sum(links.match());
    double[] remainder = new double[sample.areaCount()];
    Arrays.setAll(remainder, area -> 1 - slope * Math.min(1, sample.sum(area, links.match())));
    return remainder;
  }

  /** Returns the influence of the corrected area effect, from that of the uncorrected one. */
  public Influence addTo(Influence effect, Sample sample, LinkWeights links) {
    Influence kept = effect.times(sample, remainder(sample, links));
    Influence added = links.influence(sample, bounded, slopes);
    Vectors.addScaled(1, kept.share(), added.share());
    Vectors.addScaled(1, kept.noise(), added.noise());
    return added;
  }
}
